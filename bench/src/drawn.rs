//! Every kind of operation in every layout beside XOR, on laws drawn at random.

use bytemuck::Pod;
use carrywise::census::{Census, Kind};
use carrywise::{Random, Twisted, Word};

use crate::harness::Bench;
use crate::work::{Result, Work, bits, digits};

struct Draws<'a> {
    bench: &'a Bench,
    random: Random,
}

impl Draws<'_> {
    /// An operation that is truly of its kind, and a name for it.
    fn draw(&mut self, kind: Kind, base: u32, length: u32) -> Result<(Twisted, String)> {
        let drawn = loop {
            let drawn = Census::new(kind, length, base)?.sample(&mut self.random)?;
            if kind == Kind::Compositions || !drawn.is_group() || drawn.wiring().is_some() {
                break drawn;
            }
        };
        let adjective = match kind {
            Kind::Twisted => "twisted",
            Kind::Wired => "wired",
            _ => "plain",
        };
        let blocks = drawn.blocks().count();
        Ok((drawn, format!("{adjective}, {base}^{length} in {blocks} blocks")))
    }

    fn words<T: Word + Pod + TryFrom<u64>>(&mut self, base: u32, length: u32) -> Result {
        let (width, bench) = (8 * size_of::<T>(), self.bench);
        if base > 2 {
            let name = format!("u{width} words, one block, {base}^{length}");
            Work::<T>::words(&format!("{base}:{length}"))?.named(name).beside_xor(bench, &[1.5]);
        }
        for kind in [Kind::Compositions, Kind::Twisted, Kind::Wired] {
            let (drawn, name) = self.draw(kind, base, length)?;
            let (blocks, length) = (drawn.blocks().count() as f64, f64::from(length));
            let target = match (kind, base) {
                (Kind::Twisted, 2) => 6.0,
                (Kind::Wired, 2) => 10.0,
                (_, 2) => 1.2,
                (Kind::Twisted, _) => 4.0 + 4.0 * blocks,
                (Kind::Wired, _) => 4.0 + 4.0 * length,
                _ if width <= 32 => 1.0 + 2.0 * blocks,
                _ => 2.0 + 4.0 * blocks,
            };
            let work = Work::<T>::words(&drawn.to_string())?;
            work.named(format!("u{width} words, {name}")).beside_xor(bench, &[target]);
        }
        Ok(())
    }

    fn rows(&mut self, base: u32, length: u32) -> Result {
        for (kind, target) in
            [(Kind::Compositions, 2.0), (Kind::Wired, 10.0), (Kind::Twisted, 20.0)]
        {
            let (drawn, name) = self.draw(kind, base, length)?;
            let work = digits(&drawn.to_string(), false)?;
            work.named(format!("digits, {name}")).beside_xor(self.bench, &[target]);
            if kind == Kind::Compositions {
                let work = digits(&format!("{drawn}/reversed"), false)?;
                let name = name.replace("plain", "digits, reversed");
                work.named(name).beside_xor(self.bench, &[4.0]);
            }
        }
        Ok(())
    }

    fn bits(&mut self, length: u32) -> Result {
        for (kind, target) in
            [(Kind::Compositions, 1.8), (Kind::Wired, 30.0), (Kind::Twisted, 30.0)]
        {
            let (drawn, name) = self.draw(kind, 2, length)?;
            let work = bits(&drawn.to_string(), length as usize, false)?;
            work.named(format!("bits, {name}")).beside_xor(self.bench, &[target]);
        }
        Ok(())
    }
}

pub fn run(bench: &Bench) -> Result {
    Work::<u16>::words("10:2+2")?.beside_xor(bench, &[2.5]);
    let mut draws = Draws { bench, random: Random::new(2026) };
    for (base, lengths) in [(2, [8, 16, 32, 64]), (3, [5, 10, 20, 40]), (10, [2, 4, 9, 19])] {
        draws.words::<u8>(base, lengths[0])?;
        draws.words::<u16>(base, lengths[1])?;
        draws.words::<u32>(base, lengths[2])?;
        draws.words::<u64>(base, lengths[3])?;
    }
    for (base, length) in [(3, 8), (10, 19), (256, 16), (10, 100), (3, 1000)] {
        draws.rows(base, length)?;
    }
    [5, 13, 33, 64, 100, 1000].into_iter().try_for_each(|length| draws.bits(length))
}
