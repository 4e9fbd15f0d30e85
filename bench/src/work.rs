//! Operands for one adder, and its rows beside XOR or a plain loop.

use std::error::Error;

use bytemuck::{Pod, cast_slice, cast_slice_mut};
use carrywise::Operand::Slice;
use carrywise::{Adder, Layout, Op, Twisted, Word};

use crate::harness::{Bench, Buffers, Target, noise};
use crate::loops;

pub type Result<T = ()> = std::result::Result<T, Box<dyn Error>>;

pub const SMALL: usize = 256 << 10;
const SIZES: [(&str, usize); 2] = [("256 KiB", SMALL), ("64 MiB", 64 << 20)];

pub struct Work<T> {
    pub name: String,
    adder: Adder<T, Twisted>,
    /// The elements in a row.
    row: usize,
    /// The largest value of each element of a row, or of all.
    largest: Vec<u64>,
    /// Whether every element passes a carry on.
    long_carries: bool,
    pub op: Op,
}

impl<T: Word + Pod + TryFrom<u64>> Work<T> {
    pub fn words(law: &str) -> Result<Self> {
        let operation: Twisted = law.parse()?;
        let (name, largest) = (
            format!("u{} words, `{law}`", 8 * size_of::<T>()),
            (operation.size() - 1u32).try_into()?,
        );
        Ok(Self {
            name,
            adder: operation.words()?,
            row: 1,
            largest: vec![largest],
            long_carries: false,
            op: Op::Add,
        })
    }

    pub fn digits(law: &str) -> Result<Self> {
        let operation: Twisted = law.parse()?;
        Ok(Self {
            name: format!("u{} digits, `{law}`", 8 * size_of::<T>()),
            adder: operation.adder(Layout::Digits)?,
            row: operation.length() as usize,
            largest: operation.bases().map(|base| base - 1).collect(),
            long_carries: false,
            op: Op::Add,
        })
    }

    pub fn named(mut self, name: impl Into<String>) -> Self {
        self.name = name.into();
        self
    }

    pub fn operands(&self, bytes: usize) -> Buffers {
        let row_bytes = self.row * size_of::<T>();
        let (mut buffers, mut noise) = (Buffers::new(bytes / row_bytes * row_bytes), noise());
        let [x, y, _] = buffers.split::<T>();
        for (i, (x, y)) in x.iter_mut().zip(y).enumerate() {
            let largest = self.largest[i % self.largest.len()];
            let mut draw = || largest.checked_add(1).map_or(noise(), |bound| noise() % bound);
            let pair = if self.long_carries {
                [largest, u64::from(i % self.row == 0)]
            } else {
                [draw(), draw()]
            };
            [*x, *y] = pair.map(|value| T::try_from(value).unwrap_or_default());
        }
        buffers
    }

    /// `limits` are for the small and the large operands.
    pub fn beside_xor(&self, bench: &Bench, limits: &[f64]) {
        for (&(size, bytes), &limit) in SIZES.iter().zip(limits) {
            let name = format!(
                "{}{}, {size}",
                self.name,
                if self.long_carries { ", longest carries" } else { "" }
            );
            if bench.wants(&name) {
                let mut buffers = self.operands(bytes);
                let [x, y, out] = buffers.split::<T>();
                bench.compare(&name, "XOR", Target::AtMost(limit), |ours| match ours {
                    true => self
                        .adder
                        .apply(self.op, Slice(x), Slice(y), out)
                        .expect("the operands are in range"),
                    false => {
                        loops::xor(bench.level, cast_slice(x), cast_slice(y), cast_slice_mut(out))
                    }
                });
            }
        }
    }

    /// Beside the same work under another law.
    pub fn beside_law(&self, bench: &Bench, law: &str) -> Result {
        let works = [&Self::words(law)?, self];
        // Both laws add the same words, so those of the smaller.
        let mut buffers = works[usize::from(self.largest < works[0].largest)].operands(SMALL);
        let [x, y, out] = buffers.split::<T>();
        let (name, peer) = (format!("{}, 256 KiB", self.name), format!("`{law}`"));
        bench.compare(&name, &peer, Target::AtMost(1.0), |ours| {
            works[usize::from(ours)].adder.add(x, y, out).expect("the operands are in range");
        });
        Ok(())
    }

    pub fn beside_loop(
        &self,
        bench: &Bench,
        peer: &str,
        least: f64,
        plain: impl Fn(&[u64], &[u64], &mut [u64]),
    ) {
        let mut buffers = self.operands(SMALL);
        let [x, y, out] = buffers.split::<T>();
        let mut job = |ours| {
            match ours {
                true => self
                    .adder
                    .apply(self.op, Slice(x), Slice(y), out)
                    .expect("the operands are in range"),
                false => plain(cast_slice(x), cast_slice(y), cast_slice_mut(out)),
            }
            cast_slice::<_, u64>(out)[1000]
        };
        assert_eq!(job(true), job(false), "{peer} does other work");
        bench.compare(&format!("{}, 256 KiB", self.name), peer, Target::AtLeast(least), |ours| {
            _ = job(ours)
        });
    }
}

pub fn bits(law: &str, row: usize, long_carries: bool) -> Result<Work<u8>> {
    Ok(Work {
        name: format!("bits, `{law}`"),
        adder: law.parse::<Twisted>()?.bits()?,
        row,
        largest: vec![255],
        long_carries,
        op: Op::Add,
    })
}

pub fn digits(law: &str, long_carries: bool) -> Result<Work<u8>> {
    Ok(Work { long_carries, ..Work::digits(law)?.named(format!("digits, `{law}`")) })
}
