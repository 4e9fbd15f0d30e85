//! The paper's experiment: does changing a cipher's additions add diffusion, and is a secret law
//! worth having?
//!
//! `cargo run --release --example experiment [PICTURE.png]`

mod ciphers;

use anyhow::{Result, anyhow};
use carrywise::census::{Census, Kind, recover_twisted};
use carrywise::cipher::{Key, Mask};
use carrywise::{BigUint, Law, Random};
use ciphers::{CIPHERS, Cipher, Laws};
use kuva::backend::png::PngBackend;
use kuva::plot::LinePlot;
use kuva::render::figure::Figure;
use kuva::render::layout::Layout;
use kuva::render::plots::Plot;

const SAMPLES: usize = 1024;
const ROUNDS: usize = 6;
const VARIANTS: [(&str, &str); 4] = [
    ("standard", "#222222"),
    ("all XOR", "#d95f02"),
    ("all carry", "#1b9e77"),
    ("random laws", "#7570b3"),
];

/// Seeded bytes: a mask of zeros is its keystream.
fn noise(len: usize, nonce: u8) -> Result<Vec<u8>> {
    let mut bytes = vec![0; len];
    Mask::new(&Key::new(&[0; 32])?, &[nonce; 12], &"1x8".parse()?)?.mask(&mut bytes, 0)?;
    Ok(bytes)
}

/// The laws of one variant. Random ones are drawn once, as if they were part of a long-term key.
fn laws(cipher: &Cipher, variant: usize) -> Result<Laws> {
    let (bits, mut random) = (cipher.word_bits, Random::new(1));
    let (xor, carry) = (Law::xor(bits, 2)?, Law::carry(bits, 2)?);
    let mut draw = || Law::try_from(Census::new(Kind::Compositions, bits, 2)?.sample(&mut random)?);
    Ok(match variant {
        0 => Laws { xor, carry },
        1 => Laws { carry: xor.clone(), xor },
        2 => Laws { xor: carry.clone(), carry },
        _ => Laws { xor: draw()?, carry: draw()? },
    })
}

/// For each round, the mean of |2p − 1| over all input and output bits, where p is the chance that
/// flipping the one flips the other. It is 1 for a linear map, and near 0 for a random one.
fn bias(cipher: &Cipher, laws: &Laws, samples: usize) -> Result<Vec<f64>> {
    let (bits, inputs) = (8 * cipher.block_bytes, noise(samples * (16 + cipher.block_bytes), 1)?);
    let mut flips = vec![[0u16; 8]; bits * ROUNDS * cipher.block_bytes];
    for sample in inputs.chunks(16 + cipher.block_bytes) {
        let (key, block) = sample.split_first_chunk().expect("a sample has a key");
        let (before, mut block) = ((cipher.run)(laws, key, block).concat(), block.to_vec());
        for (bit, counts) in flips.chunks_mut(ROUNDS * cipher.block_bytes).enumerate() {
            block[bit / 8] ^= 1 << (bit % 8);
            for ((counts, old), new) in
                counts.iter_mut().zip(&before).zip((cipher.run)(laws, key, &block).concat())
            {
                (0..8).for_each(|j| counts[j] += u16::from((old ^ new) >> j & 1));
            }
            block[bit / 8] ^= 1 << (bit % 8);
        }
    }
    let of_round = |round| {
        let counts =
            flips.chunks(cipher.block_bytes).skip(round).step_by(ROUNDS).flatten().flatten();
        counts.map(|&count| (2.0 * f64::from(count) / samples as f64 - 1.0).abs()).sum::<f64>()
            / (bits * bits) as f64
    };
    Ok((0..ROUNDS).map(of_round).collect())
}

/// How many words of known plaintext and keystream give away the operation of a key.
fn words_to_recover(key: &Key) -> Result<usize> {
    let (secret, plain) = (key.operation(64, 2)?, noise(8 * 400, 2)?);
    let (mut masked, mut keystream) = (plain.clone(), vec![0; plain.len()]);
    Mask::new(key, &[0; 12], &secret)?.mask(&mut masked, 0)?;
    Mask::new(key, &[0; 12], &"1x8".parse()?)?.mask(&mut keystream, 0)?;
    let mut sums = Vec::new();
    for i in (0..plain.len()).step_by(8) {
        sums.push(
            [&plain, &keystream, &masked].map(|bytes| BigUint::from_bytes_le(&bytes[i..i + 8])),
        );
        if recover_twisted(&sums, 64, 2)?.operation.is_some_and(|found| found == secret) {
            return Ok(sums.len());
        }
    }
    Err(anyhow!("the operation was not recovered"))
}

fn main() -> Result<()> {
    let (mut plots, mut layouts) = (Vec::new(), Vec::new());
    println!(
        "Bias after rounds 1 to {ROUNDS}. {SAMPLES} samples of a random map give {:.3}.",
        (2.0 / std::f64::consts::PI / SAMPLES as f64).sqrt()
    );
    for cipher in &CIPHERS {
        let mut lines = Vec::new();
        for (variant, (name, colour)) in VARIANTS.into_iter().enumerate() {
            let bias = bias(cipher, &laws(cipher, variant)?, SAMPLES)?;
            println!(
                "{:8}{name:12}{}",
                cipher.name,
                String::from_iter(bias.iter().map(|bias| format!("{bias:7.3}")))
            );
            let line = LinePlot::new()
                .with_data((1..).map(f64::from).zip(bias))
                .with_color(colour)
                .with_stroke_width(5.0 - variant as f64);
            lines.push(Plot::Line(line.with_legend(name)));
        }
        let layout = Layout::auto_from_plots(&lines)
            .with_title(format!("{} ({} rounds)", cipher.name, cipher.rounds));
        let layout = layout
            .with_x_label("round")
            .with_y_label("bias")
            .with_x_tick_step(1.0)
            .with_y_tick_step(0.25);
        layouts.push(
            layout
                .with_x_axis_min(1.0)
                .with_x_axis_max(ROUNDS as f64)
                .with_y_axis_min(0.0)
                .with_y_axis_max(1.05),
        );
        plots.push(lines);
    }
    let mut words = noise(32 * 101, 3)?
        .chunks(32)
        .map(|key| words_to_recover(&Key::new(key)?))
        .collect::<Result<Vec<_>>>()?;
    words.sort_unstable();
    println!(
        "101 secret operations of 64 bits fell to {} to {} known sums, half of them to {}.",
        words[0], words[100], words[50]
    );
    if let Some(path) = std::env::args().nth(1) {
        let figure = Figure::new(1, 3)
            .with_cell_size(330.0, 330.0)
            .with_plots(plots)
            .with_layouts(layouts)
            .with_shared_legend();
        std::fs::write(
            path,
            PngBackend::new().render_scene(&figure.render()).map_err(|cause| anyhow!("{cause}"))?,
        )?;
    }
    Ok(())
}

#[test]
fn salsa20_without_carries_stays_linear() {
    let salsa = &CIPHERS[1];
    let [standard, xor] =
        [0, 1].map(|variant| bias(salsa, &laws(salsa, variant).unwrap(), 16).unwrap());
    assert!(standard[ROUNDS - 1] < 0.21 && xor == [1.0; ROUNDS]);
}

#[test]
fn a_secret_operation_is_recovered() {
    assert!(words_to_recover(&Key::new(&[1; 32]).unwrap()).unwrap() < 100);
}
