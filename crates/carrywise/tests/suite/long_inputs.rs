//! A long input gives what its pieces give: across tiles, threads and the buffers of files.
//!
//! The reference is too slow for megabytes. So it works out a few short pieces, and a long input is
//! those pieces in a random order.

use std::fmt::Debug;
use std::io::Cursor;
use std::time::{Duration, Instant, SystemTime};

use carrywise::Operand::{Constant, Output, Slice};
use carrywise::cipher::{Key, Mask};
use carrywise::text::{FileJob, Format, Source};
use carrywise::{Adder, Law, Layout, Op, Twisted, Word};

use crate::blockwise::SEVEN;
use crate::converters::check_conversions;
use crate::layouts::{as_bytes, as_bytes_high_first, as_packed, as_words};
use crate::operands::{length_for, narrow};
use crate::operation;
use crate::probes::PROBES;
use crate::reference::{Noise, Reference};

/// Several tiles of most kernels.
const TILES: usize = 70_000;
/// Enough to be shared among threads.
const THREADS: usize = (4 << 20) + 50_000;
/// Eight vectors fill whole bytes in every layout.
const VECTORS_IN_A_PIECE: usize = 8;

/// Turns rows of digits into the elements of a layout.
type Lay<'a, T> = &'a dyn Fn(&[u64]) -> Vec<T>;

struct Trial<'a, T> {
    reference: &'a Reference,
    lay: Lay<'a, T>,
    /// The pieces of both operands, as rows of digits.
    pieces: Vec<(Vec<u64>, Vec<u64>)>,
    constant: Vec<u64>,
    /// Which piece stands at each place of the long input.
    order: Vec<usize>,
    name: String,
}

impl<'a, T: Word + Debug> Trial<'a, T> {
    fn new(reference: &'a Reference, lay: Lay<'a, T>, bytes: usize, noise: &mut Noise) -> Self {
        let digits = VECTORS_IN_A_PIECE * reference.length();
        let count = (3000 / digits).clamp(2, 7);
        let pieces =
            Vec::from_iter((0..count).map(|_| noise.rows(&reference.bases, VECTORS_IN_A_PIECE)));
        let places = bytes.div_ceil(size_of_val(&*lay(&pieces[0].0)));
        let order = (0..places).map(|_| noise.below(count as u64) as usize).collect();
        let constant = noise.rows(&reference.bases, 1).1;
        let name = format!("{} in {bytes} bytes of {}", reference.operation(), size_of::<T>());
        Self { reference, lay, pieces, constant, order, name }
    }

    /// The long input whose vectors are `each(x, y)`.
    fn long(&self, each: impl Fn(&[u64], &[u64]) -> Vec<u64>) -> Vec<T> {
        let length = self.reference.length();
        let pieces = Vec::from_iter(self.pieces.iter().map(|(x, y)| {
            let pairs = x.chunks(length).zip(y.chunks(length));
            (self.lay)(&Vec::from_iter(pairs.flat_map(|(x, y)| each(x, y))))
        }));
        let mut long = Vec::new();
        self.order.iter().for_each(|&piece| long.extend_from_slice(&pieces[piece]));
        long
    }

    fn operands(&self) -> [Vec<T>; 2] {
        [self.long(|x, _| x.to_vec()), self.long(|_, y| y.to_vec())]
    }

    /// Slices, constants and the output itself, on either side.
    fn check_operand_forms(&self, adder: &Adder<T, Twisted>, op: Op) {
        let ([x, y], constant) = (self.operands(), (self.lay)(&self.constant));
        let (c, apply) = (&self.constant, |x: &[u64], y: &[u64]| self.reference.apply(op, x, y));
        let check = |left, right, start: &[T], expected: &[T], form| {
            let mut out = start.to_vec();
            adder.apply(op, left, right, &mut out).unwrap();
            assert!(out == expected, "{op}({form}) under {}", self.name);
        };
        let pairwise = self.long(apply);
        check(Slice(&x), Slice(&y), &y, &pairwise, "x, y");
        check(Output, Slice(&y), &x, &pairwise, "out, y");
        check(Slice(&x), Output, &y, &pairwise, "x, out");
        check(Output, Output, &x, &self.long(|x, _| apply(x, x)), "out, out");
        check(Output, Constant(&constant), &x, &self.long(|x, _| apply(x, c)), "out, c");
        check(Constant(&constant), Slice(&y), &x, &self.long(|_, y| apply(c, y)), "c, y");
    }

    /// Folds and running results, which pass a total from each piece to the next.
    fn check_folds(&self, adder: &Adder<T, Twisted>, op: Op) {
        let ([mut x, _], length) = (self.operands(), self.reference.length());
        let (mut whole, mut by_pieces) = ((self.lay)(&self.constant), (self.lay)(&self.constant));
        let piece = x.len() / self.order.len();
        adder.fold(op, &mut whole, &x).unwrap();
        x.chunks(piece).for_each(|piece| adder.fold(op, &mut by_pieces, piece).unwrap());
        assert_eq!(whole, by_pieces, "fold by {op} under {}", self.name);

        // The last running results follow from how often each piece comes before them.
        let last = self.order[self.order.len() - 1];
        if op == Op::Add {
            let add = |total: Vec<u64>, row: &[u64]| self.reference.add(&total, row);
            let mut total = vec![0; length];
            for (index, (rows, _)) in self.pieces.iter().enumerate() {
                let times = self.order[..self.order.len() - 1].iter().filter(|&&at| at == index);
                let sum = rows.chunks(length).fold(vec![0; length], add);
                total = add(total, &self.reference.scale(&sum, times.count() as u64));
            }
            let running = self.pieces[last].0.chunks(length).flat_map(|row| {
                total = add(total.clone(), row);
                total.clone()
            });
            let expected = (self.lay)(&Vec::from_iter(running));
            adder.accumulate(op, &mut x).unwrap();
            assert!(x.ends_with(&expected), "running sums under {}", self.name);
        }
    }

    fn check_signed(&self, adder: &Adder<T, Twisted>, op: Op) {
        let [mut x, y] = self.operands();
        adder.signed().apply(op, Output, Slice(&y), &mut x).unwrap();
        assert!(
            x == self.long(|x, y| self.reference.apply_signed(op, x, y)),
            "signed {op} under {}",
            self.name
        );
    }

    /// The number that goes with each vector, as a function of its first operand.
    fn numbers<K: Copy>(&self, of: impl Fn(&[u64]) -> K) -> Vec<K> {
        let rows = self.pieces.iter().map(|(x, _)| x.chunks(self.reference.length()));
        let pieces = Vec::from_iter(rows.map(|rows| Vec::from_iter(rows.map(&of))));
        self.order.iter().flat_map(|&piece| pieces[piece].iter().copied()).collect()
    }

    fn check_weighted(&self, adder: &Adder<T>, n: u16) {
        let ([x, y], reference, c) = (self.operands(), self.reference, &self.constant);
        let hash = |x: &[u64]| {
            x.iter().fold(1u64, |hash, digit| {
                hash.wrapping_add(*digit).wrapping_mul(0x9e37_79b9_7f4b) >> 1
            })
        };
        let weight = |x: &[u64]| (hash(x) % (u64::from(n) + 1)) as u16;
        let mut out = x.clone();
        adder.lerp(Output, Slice(&y), &self.numbers(weight), n, &mut out).unwrap();
        assert!(
            out == self.long(|x, y| reference.lerp([x, y], false, weight(x), n)),
            "lerp of {n} under {}",
            self.name
        );
        adder.signed().lerp(Slice(&x), Constant(&(self.lay)(c)), &[n / 3], n, &mut out).unwrap();
        assert!(
            out == self.long(|x, _| reference.lerp([x, c], true, n / 3, n)),
            "signed lerp of {n} under {}",
            self.name
        );
        let factor = |x: &[u64]| (hash(x) as i64).wrapping_mul(5) >> (hash(x) % 64);
        adder.scale_by(&x, &self.numbers(factor), &mut out).unwrap();
        assert!(
            out == self.long(|x, _| reference.times(x, factor(x))),
            "factors under {}",
            self.name
        );
    }

    fn check_multiples(&self, adder: &Adder<T>) {
        let ([x, mut out], k) = (self.operands(), 11);
        adder.scale(&x, k, &mut out).unwrap();
        assert!(out == self.long(|x, _| self.reference.scale(x, k)), "scale under {}", self.name);
        adder.neg(&x, &mut out).unwrap();
        let negatives = self.long(|x, _| self.reference.sub(&vec![0; x.len()], x));
        assert!(out == negatives, "neg under {}", self.name);
    }
}

/// Files are read in buffers, and a mask makes its keystream in pieces of another size.
fn check_streams(trial: &Trial<'_, u8>, operation: &Twisted) {
    let [x, y] = trial.operands();
    let source = |bytes: &[u8]| Source::from_reader("operand", Cursor::new(bytes.to_vec()));
    let written = |job: FileJob<'_>| {
        let mut bytes = Vec::new();
        job.format(Format::Raw).write(&mut bytes).map(|()| bytes).unwrap()
    };
    let sums = written(FileJob::apply(operation, Op::Add, source(&x), source(&y)));
    assert!(sums == trial.long(|x, y| trial.reference.add(x, y)), "files under {}", trial.name);

    let mask = Mask::new(&Key::new(&[7; 32]).unwrap(), &[1; 12], operation).unwrap();
    let (mut whole, mut by_pieces, piece) = (x.clone(), x.clone(), x.len() / trial.order.len());
    mask.mask(&mut whole, 0).unwrap();
    for (offset, part) in (0..).step_by(9 * piece).zip(by_pieces.chunks_mut(9 * piece)) {
        mask.mask(part, offset).unwrap();
    }
    assert!(whole == by_pieces, "the mask under {}", trial.name);
    assert!(written(FileJob::unmask(&mask, source(&whole), 0)) == x, "unmask under {}", trial.name);
}

/// Checks these operations, where the operation has them, on about so many bytes.
pub fn check(
    reference: &Reference,
    (layout, size): (&str, usize),
    bytes: usize,
    ops: &[Op],
    seed: u64,
) {
    let (operation, noise) = (reference.operation(), &mut Noise(seed));
    let law = Law::try_from(operation.clone()).ok();
    let ops = ops.iter().filter(|op| law.is_some() || !SEVEN.contains(op));
    let layout: Layout = layout.parse().unwrap();
    macro_rules! check {
        ($lay:expr, $($type:ty),*) => {$(
            if size == size_of::<$type>() {
                let (adder, lay) = (operation.adder::<$type>(layout).unwrap(), |rows: &[u64]| $lay(rows));
                let trial = Trial::new(reference, &lay, bytes, noise);
                ops.clone().for_each(|&op| trial.check_operand_forms(&adder, op));
                if let Some(law) = &law {
                    ops.clone().filter(|op| SEVEN.contains(op)).for_each(|&op| trial.check_signed(&adder, op));
                    trial.check_folds(&adder, Op::Add);
                    trial.check_folds(&adder, Op::Maximum);
                    trial.check_multiples(&law.adder(layout).unwrap());
                    trial.check_weighted(&law.adder(layout).unwrap(), [255, 1, 65535, 10][seed as usize % 4]);
                }
            }
        )*};
    }
    let (length, bits) = (reference.length(), reference.bases[0].ilog2());
    match layout {
        Layout::Words => {
            check!(|rows| as_words(reference, rows), u8, u16, u32, u64, u128);
        }
        Layout::Packed => {
            check!(|rows| as_packed(reference, rows), u8, u16, u32, u64, u128);
        }
        Layout::Digits => {
            check!(narrow, u8, u16, u32, u64);
        }
        Layout::BitsHighFirst => {
            check!(|rows| as_bytes_high_first(rows, length, bits), u8);
        }
        _ => {
            let lay = |rows: &[u64]| as_bytes(rows, bits);
            check!(lay, u8);
            // Past one buffer of a file.
            check_streams(&Trial::new(reference, &lay, bytes.max(280_000), noise), &operation);
        }
    }
}

pub fn all_ops() -> Vec<Op> {
    [Op::Add, Op::Sub].into_iter().chain(SEVEN).collect()
}

#[test]
fn every_kernel_across_tiles() {
    for (seed, &(notation, layout, size, ..)) in (0..).zip(PROBES) {
        check(&Reference::of(&operation(notation)), (layout, size), TILES, &all_ops(), seed);
    }
}

/// What cuts work for threads is the same for all kernels, but for the places where they allow it.
#[test]
fn every_kind_of_cut_across_threads() {
    let probes = [
        ("5+6+5", "words", 2),
        ("10:7+12", "digits", 2),
        ("10:3+3/interleaved", "digits", 1),
        ("60:2*24:1+7:2", "digits", 1),
        ("251:1+241:1+256:1", "digits", 1),
        ("33+5", "bits", 1),
        ("13/reversed", "bits", 1),
        ("65536:5/reversed", "bits", 1),
    ];
    for (seed, (notation, layout, size)) in (0..).zip(probes) {
        let reference = Reference::of(&operation(notation));
        check(&reference, (layout, size), THREADS, &[Op::Sub, Op::SaturatingAdd], seed);
    }
}

#[test]
fn long_reversed_vectors_of_wide_digits() {
    let (x, mut sum) = (vec![0xff; 5_000_000], vec![0; 5_000_000]);
    operation("65536:5/reversed").bits().unwrap().add(&x, &x, &mut sum).unwrap();
    assert!(
        sum.chunks(10).all(|vector| vector == [255, 255, 255, 255, 255, 255, 255, 255, 254, 255])
    );
}

fn draw(noise: &mut Noise) -> (Reference, (&'static str, usize)) {
    if noise.below(3) == 0 {
        return crate::mixed::draw(noise);
    }
    let layout = ["words", "packed", "digits", "bits", "bits-high-first"][noise.below(5) as usize];
    let power = 1 << [1, 1 + (noise.below(63) >> noise.below(2))][noise.below(2) as usize];
    let bases = [power, 3, 10, 2 + noise.below(power), power - 1];
    let base =
        if layout.starts_with("bits") { power } else { bases[noise.below(5) as usize].max(2) };
    let digit_bits = (base - 1).ilog2() + 1;
    let least = digit_bits.next_power_of_two().max(8);
    let bits = (least << noise.below(4)).min(if layout == "digits" { 64 } else { 128 });
    let used = [bits, 1 + noise.below(bits.into()) as u32][noise.below(2) as usize];
    let length = match layout {
        "words" => length_for(base, used),
        "packed" => (used / digit_bits).max(1) as usize,
        _ => 1 + (noise.below(600) >> noise.below(8)) as usize,
    };
    let (wiring, twisted) = (noise.below(4), noise.below(4) == 0);
    let mut reference = Reference::random(noise, base, length, wiring == 0, twisted);
    if wiring == 1 {
        reference.blocks.iter_mut().for_each(|(positions, _)| positions.reverse());
    }
    (reference, (layout, if layout.starts_with("bits") { 1 } else { bits as usize / 8 }))
}

#[test]
#[ignore = "scripts/stress runs it"]
fn stress() {
    let number = |name| std::env::var(name).ok().map(|text| text.parse::<u64>().unwrap());
    let now = SystemTime::now().duration_since(SystemTime::UNIX_EPOCH).unwrap().as_micros() as u64;
    let (start, seconds) = (Instant::now(), number("STRESS_SECONDS").unwrap_or(60));
    for seed in (number("STRESS_SEED").unwrap_or(now)..)
        .take_while(|_| start.elapsed() < Duration::from_secs(seconds))
    {
        let noise = &mut Noise(seed);
        let (reference, layout) = draw(noise);
        let bytes = [300_000 + noise.below(1 << 20) as usize, THREADS][usize::from(seed % 4 == 0)];
        let ops = [Op::Add, Op::Sub, SEVEN[noise.below(7) as usize]];
        println!("seed {seed}: {:.60} as {layout:?}", reference.operation().to_string());
        check(&reference, layout, bytes, &ops, seed);
        check_conversions(&reference, bytes / 8 / reference.length() + 1, noise);
    }
}
