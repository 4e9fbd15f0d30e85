//! Laws with a base for each digit, and with bases of up to 64 bits.

use carrywise::census::{Census, Classes, Kind, identify};
use carrywise::cipher::{Key, Mask, SBox, differential_probability_under};
use carrywise::fourier::{Complex, Norm, Transform, character, characters};
use carrywise::qmc::System;
use carrywise::{BigUint, Law, Layout, Op};
use proptest::prelude::*;

use crate::blockwise::SEVEN;
use crate::converters::check_conversions;
use crate::long_inputs::{all_ops, check};
use crate::reference::{Noise, Reference, gcd};
use crate::{law, operation, refused, seeded};

/// Bases of at most so many bits: often a power of 2, the largest, or the same as the one before.
fn draw_bases(noise: &mut Noise, bits: u64) -> impl Iterator<Item = u64> {
    let (is_binary, mut base) = (noise.below(6) == 0, 0);
    std::iter::repeat_with(move || {
        let top = u64::MAX >> (64 - [bits, 1 + noise.below(bits)][noise.below(2) as usize]);
        let power = top.checked_add(1).unwrap_or(1 << 63);
        let choices = [power, base, top, top / 2 + 2, noise.below(top)];
        base = choices[noise.below(if is_binary { 2 } else { 5 }) as usize].max(2);
        base
    })
}

/// A mixed law, with a layout and a size of element that hold it.
pub fn draw(noise: &mut Noise) -> (Reference, (&'static str, usize)) {
    let layout = ["words", "packed", "digits", "digits"][noise.below(4) as usize];
    let size = 1 << noise.below(if layout == "digits" { 4 } else { 5 });
    let (length, mut room) = (2 + (noise.below(300) >> noise.below(9)) as usize, 8 * size);
    let bases = if layout == "digits" {
        let bits = room - noise.below(2);
        draw_bases(noise, bits).take(length).collect()
    } else {
        let bits = 1 + noise.below(room.min(65) - 1);
        let fits = |base: &u64| {
            room.checked_sub((base - 1).ilog2() as u64 + 1).map(|rest| room = rest).is_some()
        };
        draw_bases(noise, bits).take_while(fits).collect()
    };
    let twisted = noise.below(4) == 0;
    (Reference::mixed(noise, bases, twisted), (layout, size as usize))
}

/// At most `most` vectors.
fn draw_small(noise: &mut Noise, most: u64) -> Reference {
    let mut size = 1;
    let fits = |base: &u64| {
        size *= base;
        size <= most
    };
    let bases = draw_bases(noise, 4).take_while(fits).collect();
    Reference::mixed(noise, bases, false)
}

fn law_of(reference: &Reference) -> Law {
    reference.operation().try_into().unwrap()
}

/// χ_k(x) for all k and x, from the definition.
fn character_table(reference: &Reference) -> Vec<Vec<Complex<f64>>> {
    let float = |value| u64::try_from(value).unwrap() as f64;
    let blocks = |x| {
        Vec::from_iter(
            reference
                .numbers(&reference.digits(x), false)
                .into_iter()
                .map(|(p, n)| (float(p), float(n))),
        )
    };
    let all = Vec::from_iter((0..reference.bases.iter().product()).map(blocks));
    let value = |k: &[(f64, f64)], x: &[(f64, f64)]| {
        let turns: f64 = k.iter().zip(x).map(|((k, n), (x, _))| k * x % n / n).sum();
        Complex::cis(std::f64::consts::TAU * turns)
    };
    all.iter().map(|k| all.iter().map(|x| value(k, x)).collect()).collect()
}

#[track_caller]
fn assert_close(
    found: &[Complex<f64>],
    expected: impl IntoIterator<Item = Complex<f64>>,
    name: &Law,
) {
    let expected = Vec::from_iter(expected);
    let size = expected.iter().fold(1.0, |size: f64, value| size.max(value.norm()));
    // The reference sums term by term, so its own error grows with the length.
    let tolerance = 8.0 * f64::EPSILON * size * found.len() as f64;
    assert_eq!(found.len(), expected.len());
    assert!(found.iter().zip(expected).all(|(a, b)| (a - b).norm() <= tolerance), "{name}");
}

#[test]
fn the_worked_sums() {
    let (clock, mut sum) = (law("60:2*24:1").digits::<u8>().unwrap(), [0; 6]);
    clock.add(&[59, 59, 23, 59, 0, 0], &[1, 0, 0, 1, 0, 0], &mut sum).unwrap();
    assert_eq!(sum, [0, 0, 0, 0, 1, 0]);
    assert_eq!(law("12:1+5:1+7:1").add(419u16, 419), Ok(346));
    assert_eq!(law("1+50:1").add(99u8, 1), Ok(98));
    // Fermat's little theorem, modulo the largest prime of 64 bits.
    let (prime, mut power) = (u64::MAX - 58, [1u64]);
    let residues = Law::from_moduli([prime]).unwrap().words().unwrap();
    for bit in (0..64).rev() {
        let square = power[0];
        residues.scale_assign(&mut power, square).unwrap();
        residues.scale_assign(&mut power, 1 + 2 * ((prime - 1) >> bit & 1)).unwrap();
    }
    assert_eq!(power, [1]);
}

#[test]
fn what_a_law_says_of_itself() {
    let mixed = law("60:2*24:1+7:1");
    assert_eq!((mixed.base(), mixed.common_base(), mixed.length()), (0, None, 4));
    assert!(mixed.bases().eq([60, 60, 24, 7]) && mixed.blocks().eq([3, 1]));
    assert!(mixed.moduli().eq([86400u32, 7].map(BigUint::from)));
    assert_eq!((mixed.size(), mixed.packed_bits()), (604_800u32.into(), 20));
    let large = law("4294967296:2");
    assert_eq!((large.base(), large.common_base()), (0, Some(1 << 32)));
    assert_eq!(Law::from_moduli([2, 2]).unwrap(), law("1+1"));

    assert_eq!(law("12:1+5:1+7:1").group().to_string(), "Z/420");
    assert_eq!(law("12:1+10:1*3:1").group().to_string(), "Z/6 x Z/60");
    // 2^64 − 1 is the product of the Fermat numbers up to the fifth, which Euler factored.
    let primes = [3u32, 5, 17, 257, 641, 65537, 6_700_417];
    assert!(law("18446744073709551615:1").group().primary_factors().eq(primes.map(BigUint::from)));
    let square = Law::from_moduli([4_294_967_291 * 4_294_967_291]).unwrap();
    assert_eq!(square.order(4_294_967_291u64), Ok(4_294_967_291u32.into()));
    assert_eq!(square.twist_count(), Ok(BigUint::from(4_294_967_291u64 * 4_294_967_290)));
}

#[test]
fn errors_name_the_position_and_its_base() {
    let (clock, mut rows) = (law("60:2*24:1"), vec![0u8; 60_000]);
    rows[45_002] = 24;
    let words = "digit 24 at row 15000, position 2 is not below base 24";
    for notation in ["60:2*24:1", "60:1+1+24:1", "60:2@7+24:1", "60:2*24:1@7"] {
        let (adder, mut sums) = (operation(notation).digits::<u8>().unwrap(), vec![1; 60_000]);
        refused(adder.add_assign(&mut sums, &rows), words);
        assert!(sums.iter().all(|&digit| digit == 1), "{notation} has changed its operand");
    }
    refused(clock.digits().unwrap().maximum(&rows, &rows, &mut [0; 60_000]), words);
    refused(clock.from_digit_rows(&rows, &mut [0u32; 20_000]), words);
    refused(clock.from_digits(&[0u8, 0, 24]), "digit 24 at position 2 is not below base 24");
    refused(clock.add(86_400u32, 0), "is not below 60^2 * 24 = 86400");
    refused(clock.from_packed(24u32 << 12), "has 24 at position 2, which is no digit of base 24");
    refused(
        clock.to_block_rows(&[0u32], &mut [0u16]),
        "u16 cannot hold the values of a block modulo",
    );
    refused(law("3+300:1").digits::<u8>(), "u8 cannot hold the digits of base 300");
    refused(Law::from_moduli([7, 1]), "base 1 is too small");
    refused(Law::from_moduli([]), "at least one digit");
}

#[test]
fn what_needs_one_base_says_so() {
    let (mixed, words) = (law("2+4:1"), "`2+4:1` has mixed bases");
    refused(mixed.wired(&[0, 1, 2]), words);
    refused(mixed.bits(), words);
    refused(mixed.converter::<u8, u8>(Layout::BitsHighFirst, Layout::Words), words);
    refused(System::of_law(&mixed), words);
    refused(Census::new(Kind::Compositions, 3, 2).unwrap().index(&mixed.clone().into()), words);
    refused(differential_probability_under(&mixed, &law("3"), 0u8, 0, 0), words);
    refused(differential_probability_under(&law("3"), &mixed, 0u8, 0, 0), words);
    refused(System::of_law(&law("4294967296:1")), "past the limit of 4294967295");
}

#[test]
fn every_class_has_a_model() {
    let models = |length, base| {
        Vec::from_iter(
            Classes::new(length, base, 0u32)
                .unwrap()
                .map(|class| class.model().unwrap().to_string()),
        )
    };
    assert_eq!(models(2, 10), ["10:2", "1+50:1", "5:1+20:1", "10:1+1"]);
    for (length, base) in [(3, 12), (4, 4), (1, 720), (30, 10)] {
        for class in Classes::new(length, base, 0u32).unwrap().take(200) {
            assert_eq!(class.model().unwrap().group(), class.group);
        }
    }
    let second = Classes::new(30, 10, 1u32).unwrap().next().unwrap();
    assert_eq!(second.model().unwrap().to_string(), "1+29*5:30");
}

#[test]
fn a_long_vector_with_many_bases() {
    let noise = &mut Noise(5);
    let bases = draw_bases(noise, 64).take(700).collect();
    check_single(&Reference::mixed(noise, bases, false), noise);
}

fn check_single(reference: &Reference, noise: &mut Noise) {
    let (operation, (x, y)) = (reference.operation(), noise.rows(&reference.bases, 1));
    let [left, right] = [&x, &y].map(|row| reference.value(row));
    assert_eq!(operation.to_string().parse(), Ok(operation.clone()));
    assert_eq!(operation.to_digits(&left), Ok(x.clone()));
    assert_eq!(operation.to_blocks(&left), Ok(reference.block_values(&x)));
    assert_eq!(operation.from_blocks(&reference.block_values(&x)), Ok(left.clone()));
    assert_eq!(operation.to_packed(&left), Ok(reference.packed(&x)));
    assert_eq!(operation.from_packed(&reference.packed(&x)), Ok(left.clone()));
    for op in [Op::Add, Op::Sub] {
        assert_eq!(
            operation.apply(op, &left, &right),
            Ok(reference.value(&reference.apply(op, &x, &y)))
        );
    }
    let Ok(law) = Law::try_from(operation) else { return };
    for op in SEVEN {
        assert_eq!(law.apply(op, &left, &right), Ok(reference.value(&reference.apply(op, &x, &y))));
        assert_eq!(
            law.apply_signed(op, &left, &right),
            Ok(reference.value(&reference.apply_signed(op, &x, &y)))
        );
    }
    let k = noise.below(u64::MAX) as i64;
    assert_eq!(law.scale(&left, k), Ok(reference.value(&reference.times(&x, k))));
    assert_eq!(
        law.lerp_signed(&left, &right, 3, 7),
        Ok(reference.value(&reference.lerp([&x, &y], true, 3, 7)))
    );
}

proptest! {
    #![proptest_config(seeded(120))]

    #[test]
    fn every_call_in_every_layout(seed: u64) {
        let noise = &mut Noise(seed);
        let (reference, layout) = draw(noise);
        check(&reference, layout, 5000, &all_ops(), seed);
        check_single(&reference, noise);
    }
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn every_conversion(seed: u64) {
        let noise = &mut Noise(seed);
        let reference = draw(noise).0;
        check_conversions(&reference, 1 + noise.below(2000) as usize / reference.length(), noise);
    }

    #[test]
    fn orders_and_twists_by_exhaustion(seed: u64) {
        let reference = draw_small(&mut Noise(seed), 200);
        let (law, table) = (law_of(&reference), reference.table());
        let size = table.len().isqrt();
        let order = |x: usize| 1 + std::iter::successors(Some(x), |sum| Some(table[x * size + sum] as usize)).take_while(|&sum| sum != 0).count();
        let (words, mut orders) = (Vec::from_iter(0..size as u32), vec![0u32; size]);
        law.orders(&words, &mut orders).unwrap();
        for (x, &found) in orders.iter().enumerate() {
            assert_eq!((found as usize, law.order(x as u32).unwrap()), (order(x), found.into()));
        }
        assert_eq!(law.group().exponent(), (*orders.iter().max().unwrap()).into());
        let units = |n: u64| (1..n).filter(|&unit| gcd(unit, n) == 1).count();
        let twists: usize = law.moduli().map(|n| units(n.try_into().unwrap())).product();
        assert_eq!(law.twist_count().unwrap(), twists.into());
        assert_eq!(law.table().unwrap(), table);
    }

    #[test]
    fn any_abelian_table_gets_a_model(seed: u64, base in 2..7u32) {
        let noise = &mut Noise(seed);
        let plain = draw_small(noise, 300).table();
        let size = plain.len().isqrt();
        let (names, mut table) = (noise.permutation(size), vec![0; plain.len()]);
        for (at, &sum) in plain.iter().enumerate() {
            table[names[at / size] * size + names[at % size]] = names[sum as usize] as u32;
        }
        let found = identify(&table, base).unwrap();
        let (model, r) = (Reference::of(&found.model.unwrap().into()).table(), found.relabelling.unwrap());
        assert_eq!(std::collections::HashSet::<_>::from_iter(&r).len(), size);
        for (at, &sum) in model.iter().enumerate() {
            assert_eq!(table[r[at / size] as usize * size + r[at % size] as usize], r[sum as usize]);
        }
    }

    #[test]
    fn transforms_and_convolutions_by_their_definitions(seed: u64, stride in 1..4usize) {
        let noise = &mut Noise(seed);
        let reference = draw_small(noise, 500);
        let (law, chi, sums) = (law_of(&reference), character_table(&reference), reference.table());
        let size = chi.len();
        let [f, g] = [(); 2].map(|()| Vec::from_iter((0..size).map(|_| noise.below(100) as i64 - 50)));
        let floats = |signal: &[i64]| Vec::from_iter(signal.iter().map(|&value| value as f64));

        let mut data = Vec::from_iter(floats(&f).into_iter().flat_map(|value| vec![Complex::from(value); stride]));
        Transform::with_stride(&law, stride).unwrap().forward(&mut data, Norm::Backward).unwrap();
        let spectrum = chi.iter().map(|chi| chi.iter().zip(&f).map(|(chi, &f)| chi.conj() * f as f64).sum());
        assert_close(&data, spectrum.flat_map(|value| vec![value; stride]), &law);

        let mut expected = vec![0; size];
        sums.iter().enumerate().for_each(|(at, &sum)| expected[sum as usize] += f[at / size] * g[at % size]);
        let plan = Transform::<f64>::new(&law).unwrap();
        assert_eq!(plan.convolve_exact(&f, &g).unwrap(), expected);
        let real = plan.convolve_real(&floats(&f), &floats(&g)).unwrap();
        assert_eq!(Vec::from_iter(real.iter().map(|value| value.round() as i64)), expected);

        let (k, mut row) = (noise.below(size as u64) as u16, vec![Complex::ZERO; size]);
        characters(&law, &vec![k; size], &Vec::from_iter(0..size as u16), &mut row).unwrap();
        assert_close(&row, chi[usize::from(k)].clone(), &law);
        assert_close(&row, (0..size as u16).map(|x| character(&law, k, x).unwrap()), &law);
    }

    #[test]
    fn sbox_tables_by_their_definitions(seed: u64) {
        let noise = &mut Noise(seed);
        let source = draw_small(noise, 40);
        let reversed = source.bases.iter().rev().copied().collect();
        let target = Reference::mixed(noise, reversed, false);
        let ([from, to], [plus, output_plus]) = ([&source, &target].map(law_of), [&source, &target].map(Reference::table));
        let (size, [chi, output_chi]) = (plus.len().isqrt(), [&source, &target].map(character_table));
        let values = noise.permutation(size);
        let sbox = SBox::new(&Vec::from_iter(values.iter().map(|&y| y as u64)), size as u32, None).unwrap();
        let cells = || (0..size * size).map(|at| (at / size, at % size));
        let moved = |x: usize, a: usize| values[plus[x * size + a] as usize];
        let differ_by = |high: usize, low: usize, c: usize| output_plus[low * size + c] as usize == high;

        let differences = cells().map(|(a, c)| (0..size).filter(|&x| differ_by(moved(x, a), values[x], c)).count() as u64);
        assert!(sbox.ddt(&from, &to).unwrap().into_iter().eq(differences));
        let returns = |(a, c)| cells().filter(|&(x, y)| differ_by(values[y], values[x], c) && differ_by(moved(y, a), moved(x, a), c)).count() as u64;
        assert!(sbox.bct(&from, &to).unwrap().into_iter().eq(cells().map(returns)));
        let sums = cells().map(|(a, c)| (0..size).map(|x| output_chi[c][values[x]] * chi[a][x].conj()).sum());
        assert_close(&sbox.spectrum(&from, &to).unwrap(), sums, &to);
    }

    /// Under one base a mask is pinned elsewhere, and each key digit depends only on its own base.
    #[test]
    fn a_mask_gives_each_digit_the_key_of_its_base(seed: u64) {
        let noise = &mut Noise(seed);
        let bases = draw_bases(noise, 64).take(5).collect();
        let (reference, key) = (Reference::mixed(noise, bases, seed % 2 == 0), Key::new(&[7; 32]).unwrap());
        let masked = |operation, mut rows: Vec<u64>| {
            Mask::new(&key, &[1; 12], &operation).unwrap().mask_digits(&mut rows, 3).map(|()| rows).unwrap()
        };
        let by_base = Vec::from_iter(reference.bases.iter().map(|base| masked(operation(&format!("{base}:1x5")), vec![0; 2500])));
        let keys = Vec::from_iter((0..2500).map(|at| by_base[at % 5][at]));
        let rows = noise.rows(&reference.bases, 500).0;
        assert!(masked(reference.operation(), rows.clone()) == reference.add_rows(&rows, &keys));
    }
}
