//! S-box figures and a law's properties against brute force, and stored masks.

use carrywise::cipher::{Key, Mask, SBox, avalanche, correlation, differential_probability};
use carrywise::fourier::{Complex, character};
use carrywise::{BigUint, Law};

use crate::{law, noise, operation, refused};

#[test]
fn tables_follow_their_definitions() {
    let mut noise = noise(3);
    for (source, target) in
        [("1x5", "1x3"), ("2+1", "3+2/4,0,2,1,3"), ("3:1+2", "3:2"), ("10:1", "10:1+1"), ("6", "1")]
    {
        let (source, target) = (law(source), law(target));
        let [rows, columns]: [u16; 2] =
            [&source, &target].map(|law| law.size().try_into().unwrap());
        let values = Vec::from_iter((0..rows).map(|_| noise() % u64::from(columns)));
        let sbox = SBox::new(&values, source.base(), Some(target.length())).unwrap();
        let s = |x: u16| values[usize::from(x)] as u16;
        let (ddt, spectrum) =
            (sbox.ddt(&source, &target).unwrap(), sbox.spectrum(&source, &target).unwrap());
        let (mut uniformity, mut linearity) = (0, 0f64);
        for (i, (a, c)) in (0..rows).flat_map(|a| (0..columns).map(move |c| (a, c))).enumerate() {
            let count = (0..rows)
                .filter(|&x| s(source.add(x, a).unwrap()) == target.add(s(x), c).unwrap())
                .count() as u32;
            let sum: Complex<f64> = (0..rows)
                .map(|x| {
                    character(&target, c, s(x)).unwrap() * character(&source, a, x).unwrap().conj()
                })
                .sum();
            assert_eq!(ddt[i], count.into());
            assert!((spectrum[i] - sum).norm() < 8.0 * f64::EPSILON * f64::from(rows));
            uniformity = uniformity.max(count * u32::from(a > 0));
            linearity = linearity.max(sum.norm() * f64::from(c > 0));
        }
        let best = sbox.best_differential(&source, &target).unwrap();
        assert_eq!(
            [best.count, ddt[(best.input * u32::from(columns) + best.output) as usize] as u32],
            [uniformity; 2]
        );
        let best = sbox.best_approximation(&source, &target).unwrap();
        for found in [
            best.magnitude,
            spectrum[(best.input * u32::from(columns) + best.output) as usize].norm(),
        ] {
            assert!((found - linearity).abs() < 8.0 * f64::EPSILON * f64::from(rows));
        }
    }
}

#[test]
fn diffusion_by_brute_force() {
    for law in ["4", "1x4", "3+1", "1+3", "2+2/interleaved", "3+1/2,0,3,1"].map(law) {
        let table = law.table().unwrap();
        let add = |x: u8, y: u8| table[usize::from(x) * 16 + usize::from(y)] as u8;
        let mean = |term: &dyn Fn(u8, u8) -> f64| {
            (0..=255).map(|i| term(i / 16, i % 16)).sum::<f64>() / 256.0
        };
        let mut possible = 0;
        for [a, b, c] in (0..4096u32).map(|i| [i >> 8, i >> 4 & 15, i & 15].map(|part| part as u8))
        {
            let chance = mean(&|x, y| f64::from(add(x ^ a, y ^ b) == add(x, y) ^ c));
            assert_eq!(differential_probability(&law, a, b, c).unwrap().to_f64(), chance);
            possible += u32::from(chance > 0.0);
            let sign = |x: u8, y: u8| {
                1.0 - 2.0 * f64::from(((a & x) ^ (b & y) ^ (c & add(x, y))).count_ones() % 2)
            };
            assert_eq!(correlation(&law, a, b, c).unwrap().to_f64(), mean(&sign));
        }
        let blocks = law.blocks().count() as u32;
        assert_eq!(possible, 4u32.pow(blocks) * 7u32.pow(4 - blocks));
        for (i, chance) in avalanche(&law).unwrap().into_iter().enumerate() {
            assert_eq!(
                chance,
                mean(&|x, y| f64::from((add(x ^ 1 << (i / 4), y) ^ add(x, y)) >> (i % 4) & 1))
            );
        }
    }
    let ones = (BigUint::from(1u32) << 5000) - 1u32;
    let found =
        differential_probability(&Law::carry(5000, 2).unwrap(), &ones, &BigUint::ZERO, &ones)
            .unwrap();
    assert_eq!(found.to_string(), "2^-4999");
}

fn mask(text: Option<&str>, length: u32, base: u32) -> Mask {
    let key = Key::new(&Vec::from_iter(0..32)).unwrap();
    let operation = text.map_or_else(|| key.operation(length, base).unwrap(), operation);
    Mask::new(&key, &[0, 0, 0, 9, 0, 0, 0, 0x4a, 0, 0, 0, 0], &operation).unwrap()
}

/// Users have stored data under these. The Python tests derive them again from the specification.
#[test]
fn masks_are_pinned() {
    let mut data = [0; 8];
    mask(Some("1x8"), 0, 0).mask(&mut data, 64).unwrap();
    assert_eq!(u64::from_be_bytes(data), 0x10f1_e7e4_d13b_5915, "RFC 8439, section 2.3.2");
    let (mut data, mut digits) = (*b"carrywise", [0u8, 1, 2, 3, 4, 5, 6, 7, 8, 9]);
    mask(None, 64, 2).mask(&mut data, 8).unwrap();
    mask(None, 10, 10).mask_digits(&mut digits, 1).unwrap();
    let found = format!(
        "{} {data:?} {} {digits:?}",
        mask(None, 64, 2).operation(),
        mask(None, 10, 10).operation()
    );
    assert_eq!(
        found,
        "8@63+2+1+1+1+3@7+1+5@3+2+3@5+1+2@3+1x4+3@3+10@279+3@5+3@7+7@111+4@9 \
         [2, 172, 219, 2, 222, 112, 231, 162, 247] 10:5@93981+5@46059 [6, 1, 6, 0, 8, 5, 3, 0, 6, 5]"
    );
}

#[test]
fn the_keystream_ends() {
    let mask = mask(Some("8"), 0, 0);
    let mut data = [1; 65];
    mask.mask(&mut data[..64], (1 << 38) - 64).unwrap();
    let before = data;
    refused(mask.mask(&mut data, (1 << 38) - 64), "end of the keystream");
    refused(mask.mask(&mut data, u64::MAX), "end of the keystream");
    refused(mask.mask_digits(&mut [0u8; 8], 1 << 31), "end of the keystream");
    assert_eq!(data, before);
    assert_eq!(format!("{mask:?}"), "Mask { .. }");
}

#[test]
fn boomerangs_and_autocorrelations_follow_their_definitions() {
    let mut noise = noise(7);
    for (source, target) in
        [("1x6", "1x6"), ("6", "2+3"), ("3+3/interleaved", "1x2"), ("3:1+2", "3:3")]
    {
        let (source, target) = (law(source), law(target));
        let [size, columns] = [&source, &target].map(|law| u32::try_from(law.size()).unwrap());
        // The second table has long chains of equal differences.
        for spread in [columns, 2] {
            let values = Vec::from_iter((0..size).map(|_| noise() % u64::from(spread)));
            let sbox = SBox::new(&values, source.base(), Some(target.length())).unwrap();
            let gap = |y: u32, x: u32| target.sub(values[y as usize], values[x as usize]).unwrap();
            let (bct, sums) = (
                sbox.bct(&source, &target).unwrap(),
                sbox.autocorrelation(&source, &target).unwrap(),
            );
            for a in 0..size {
                let (moved, mut counts) =
                    (|x| source.add(x, a).unwrap(), vec![0; columns as usize]);
                for (x, y) in (0..size).flat_map(|x| (0..size).map(move |y| (x, y))) {
                    counts[gap(y, x) as usize] += u64::from(gap(y, x) == gap(moved(y), moved(x)));
                }
                assert_eq!(bct[(a * columns) as usize..][..counts.len()], counts);
                let term = |x| character(&target, 3, gap(moved(x), x)).unwrap();
                assert!(
                    (0..size)
                        .map(term)
                        .fold(sums[(a * columns + 3) as usize], |rest, term| rest - term)
                        .norm()
                        < 1e-12
                );
            }
        }
    }
}
