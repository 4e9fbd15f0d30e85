//! Bulk addition under chosen laws, beside XOR, GMP and plain loops.

use std::hint::black_box;

use carrywise::census::{Census, Kind};
use carrywise::{Law, Random, Twisted};

use crate::gmp::Gmp;
use crate::harness::{Bench, Target};
use crate::loops;
use crate::work::{Result, SMALL, Work, bits, digits};

fn laws(bench: &Bench) -> Result {
    Work::<u8>::words("3+2+1+1+1")?.beside_xor(bench, &[1.2, 1.1]);
    Work::<u16>::words("5+6+5")?.beside_xor(bench, &[1.2, 1.1]);
    Work::<u32>::words("10+10+10")?.beside_xor(bench, &[1.2, 1.1]);
    Work::<u64>::words("13+7+20+1+23")?.beside_xor(bench, &[1.2, 1.1]);
    let for_bits = if bench.level == "avx512" { 1.6 } else { 1.8 };
    for law in ["5+8", "33+67", "300+1+699"] {
        bits(law, 1, false)?.beside_xor(bench, &[for_bits, 1.2]);
    }
    for law in [
        "3:3+5",
        "3:19",
        "3:400+600",
        "10:3+5",
        "10:19",
        "10:400+600",
        "100:3+5",
        "100:19",
        "100:400+600",
    ] {
        digits(law, false)?.beside_xor(bench, &[2.0, 1.25]);
    }
    bits("1000", 125, true)?.beside_xor(bench, &[for_bits]);
    digits("10:1000", true)?.beside_xor(bench, &[2.0]);
    match Gmp::load() {
        Ok(gmp) => {
            bits("2097152", SMALL, false)?
                .beside_loop(bench, "GMP", 1.5, |x, y, out| gmp.add(x, y, out));
            let work = bits("2097152", SMALL, true)?.named("bits, `2097152`, longest carries");
            work.beside_loop(bench, "GMP", 1.5, |x, y, out| gmp.add(x, y, out));
        }
        Err(cause) => {
            println!("| bits, `2097152` | | GMP is missing: {cause} | | **not measured** |")
        }
    }
    Work::<u64>::words("10:4+4+6")?.beside_loop(
        bench,
        "dividing loop",
        2.0,
        loops::divide_by_constants,
    );
    Ok(())
}

fn twists_and_wirings(bench: &Bench) -> Result {
    Work::<u8>::words("3@5+4@3+1")?.beside_xor(bench, &[2.0]);
    Work::<u32>::words("16+16/interleaved")?.beside_xor(bench, &[2.0]);
    Work::<u64>::words("32+32/interleaved")?.beside_xor(bench, &[2.0]);
    Work::<u64>::words("21+21+21/interleaved")?.beside_xor(bench, &[2.0]);
    let draw = |kind| Census::new(kind, 64, 2)?.sample(&mut Random::new(1));
    for (name, twisted) in [
        ("`20@5+20@77+24@1001`", "20@5+20@77+24@1001".parse()?),
        ("a random twist", draw(Kind::Twisted)?),
    ] {
        let (mut blocks, mut shift) = (Vec::new(), 0);
        for (width, unit) in Twisted::blocks(&twisted).zip(twisted.units()) {
            blocks.push((shift, u64::MAX >> (64 - width), unit.try_into()?));
            shift += width;
        }
        let work = Work::<u64>::words(&twisted.to_string())?.named(format!("u64 words, {name}"));
        work.beside_loop(bench, "loop over blocks", 4.0, |x, y, out| {
            loops::over_blocks(&blocks, x, y, out)
        });
    }
    let wired = draw(Kind::Wired)?;
    let goes_on =
        wired.blocks().flat_map(|width| (1..=width).map(move |digit| u64::from(digit < width)));
    let digits: Vec<_> = wired.wiring().unwrap_or_default().iter().copied().zip(goes_on).collect();
    let work = Work::<u64>::words(&wired.to_string())?.named("u64 words, a random wiring");
    work.beside_loop(bench, "loop over digits", 4.0, |x, y, out| {
        loops::over_digits(&digits, x, y, out)
    });
    Ok(())
}

#[inline(never)]
fn running_sum(
    words: &[u64],
    add: impl Fn(u64, u64) -> carrywise::Result<u64>,
) -> carrywise::Result<u64> {
    words.iter().try_fold(0, |sum, &word| add(sum, word))
}

#[inline(never)]
fn pair_by_pair(
    x: &[u64],
    y: &[u64],
    out: &mut [u64],
    add: impl Fn(u64, u64) -> carrywise::Result<u64>,
) -> carrywise::Result<()> {
    for (out, (&x, &y)) in out.iter_mut().zip(x.iter().zip(y)) {
        *out = add(x, y)?;
    }
    Ok(())
}

fn single_words(bench: &Bench, text: &str) -> Result {
    let law: Law = text.parse()?;
    let ends = law.blocks().scan(0, |end, width| {
        *end += width;
        Some(*end)
    });
    let tops = black_box(ends.map(|end| 1 << (end - 1)).sum());
    let (ours, theirs) = (|x, y| law.add(x, y), |x, y| Ok(loops::mask_formula(x, y, tops)));
    let mut buffers = Work::<u64>::words(text)?.operands(SMALL);
    let [x, y, out] = buffers.split::<u64>();
    assert_eq!(running_sum(x, ours)?, running_sum(x, theirs)?);
    bench.compare(
        &format!("`law.add` in a running sum, `{text}`"),
        "mask formula",
        Target::AtMost(1.25),
        |is_ours| {
            black_box(if is_ours {
                running_sum(black_box(x), ours)
            } else {
                running_sum(black_box(x), theirs)
            })
            .ok();
        },
    );
    bench.compare(
        &format!("`law.add` pair by pair, `{text}`"),
        "mask formula",
        Target::AtMost(if law.length() == 64 { 1.25 } else { 1.5 }),
        |is_ours| {
            black_box(if is_ours {
                pair_by_pair(x, y, out, ours)
            } else {
                pair_by_pair(x, y, out, theirs)
            })
            .ok();
        },
    );
    Ok(())
}

pub fn run(bench: &Bench) -> Result {
    laws(bench)?;
    single_words(bench, "13+7+20+1+23")?;
    single_words(bench, "13+7+20")?;
    twists_and_wirings(bench)
}
