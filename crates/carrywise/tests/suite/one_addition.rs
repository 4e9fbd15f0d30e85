//! Best choices, slices and rotations of one addition, against brute force.

use carrywise::cipher::{
    best_correlation, best_differential, correlation, correlations, differential_probabilities,
    differential_probability, rotational_probability,
};
use carrywise::{BigUint, Law};

use crate::reference::{Noise, Reference};
use crate::{law, noise, refused};

fn plain(reference: &Reference) -> Law {
    reference.operation().try_into().unwrap()
}

#[test]
fn no_other_choice_beats_the_best() {
    let compositions = (0..16).map(|index| plain(&Reference::composition(2, 5, index)));
    for law in compositions.chain([law("3+2/4,0,2,1,3"), law("5/reversed")]) {
        let mut all = [vec![0.0; 1 << 15], vec![0.0; 1 << 15]];
        let [x, y, z] =
            [10, 5, 0].map(|shift| Vec::from_iter((0..1 << 15).map(|i| i >> shift & 31)));
        differential_probabilities(&law, [&x, &y, &z], &mut all[0]).unwrap();
        correlations(&law, [&y, &z, &x], &mut all[1]).unwrap();
        let largest = |values: &[f64]| values.iter().fold(0.0, |most, value| value.abs().max(most));
        for (pair, row) in (0u64..).zip(all[0].chunks(32)) {
            let (dz, found) = best_differential(&law, pair >> 5, pair & 31).unwrap();
            assert_eq!([row[dz as usize], found.to_f64()], [largest(row); 2], "{law} {pair}");
        }
        for (mz, square) in (0u64..).zip(all[1].chunks(1024)) {
            let (mx, my, found) = best_correlation(&law, mz).unwrap();
            let at = square[(mx << 5 | my) as usize];
            assert_eq!([at, found.to_f64()], [largest(square); 2], "{law} {mz}");
        }
    }
}

#[test]
fn best_choices_need_no_loop_over_long_words() {
    let (law, ones) = (law("1000+3000"), (BigUint::from(1u8) << 4000) - 1u8);
    let (dz, found) = best_differential(&law, &ones, &BigUint::ZERO).unwrap();
    assert_eq!(differential_probability(&law, &ones, &BigUint::ZERO, &dz), Ok(found));
    let (mx, my, best) = best_correlation(&law, &ones).unwrap();
    assert_eq!(correlation(&law, &mx, &my, &ones), Ok(best));
    assert_eq!((found.weight, best.weight), (3998, 2000));
}

#[test]
fn slices_agree_with_the_loops_over_bits() {
    let (mut shapes, mut noise) = (Noise(5), noise(6));
    let drawn = [1, 7, 16, 33, 63, 64].into_iter().flat_map(|bits| [(bits, false), (bits, true)]);
    let drawn =
        drawn.map(|(bits, wired)| plain(&Reference::random(&mut shapes, 2, bits, wired, false)));
    for law in drawn.chain([law("64"), law("1x64"), law("64/reversed")]) {
        let mask = u64::MAX >> (64 - law.length());
        // Random triples are nearly all impossible, so start from possible ones.
        let mut triples = Vec::new();
        for i in 0..150 {
            let [a, b, x, y] = [(); 4].map(|()| noise() & mask);
            let dz = law.add(x ^ a, y ^ b).unwrap() ^ law.add(x, y).unwrap();
            let (mx, my, _) = best_correlation(&law, a).unwrap();
            let (free, flip) = ((mx ^ a) & b, 1 << (i % law.length()));
            triples.extend([[a, b, dz], [a, b, dz ^ flip], [mx ^ flip, my ^ flip, a]]);
            triples.push([mx ^ free, my ^ free, a]);
        }
        for triples in [&triples[..], &triples[..7]] {
            let words = [0, 1, 2].map(|i| Vec::from_iter(triples.iter().map(|triple| triple[i])));
            let mut found = [vec![9.0; triples.len()], vec![9.0; triples.len()]];
            let words = words.each_ref().map(Vec::as_slice);
            differential_probabilities(&law, words, &mut found[0]).unwrap();
            correlations(&law, words, &mut found[1]).unwrap();
            for (i, &[x, y, z]) in triples.iter().enumerate() {
                let expected =
                    [differential_probability(&law, x, y, z), correlation(&law, x, y, z)];
                let expected = expected.map(|value| value.unwrap().to_f64().to_bits());
                assert_eq!([found[0][i], found[1][i]].map(f64::to_bits), expected, "{law} {i}");
            }
        }
    }
}

#[test]
fn rotational_probabilities_by_counting() {
    for reference in (0..32).map(|index| Reference::composition(2, 6, index)) {
        let (law, table) = (plain(&reference), reference.table());
        for r in 0..6 {
            let rotate = |x: u32| (x << r | x >> (6 - r)) & 63;
            let sum = |x: u32, y: u32| table[(x * 64 + y) as usize];
            let commutes =
                |&i: &u32| sum(rotate(i / 64), rotate(i % 64)) == rotate(table[i as usize]);
            let share = (0..4096).filter(commutes).count() as f64 / 4096.0;
            for r in [r, r - 6, r + 600] {
                assert_eq!(rotational_probability(&law, r).unwrap().to_f64(), share, "{law} {r}");
            }
        }
    }
    assert_eq!(rotational_probability(&law("8"), 4).unwrap().to_string(), "289/1024");
}

#[test]
fn bad_input() {
    for text in ["4", "4/reversed"] {
        let found = correlations(&law(text), [&[0, 0], &[0, 16], &[0, 0]], &mut [0.0; 2]);
        assert_eq!(found.clone().unwrap_err().index(), Some(1));
        refused(found, "my: ");
    }
    let none = |text| differential_probabilities(&law(text), [&[], &[], &[0]], &mut []);
    refused(none("4"), "dz has 1 words, but the output has room for 0");
    refused(none("65"), "at most 64");
    refused(none("3:2"), "base 3");
    refused(best_differential(&law("4"), 0u8, 16), "dy: ");
    refused(best_correlation(&law("4:2"), 0u8), "base 4");
    refused(rotational_probability(&law("4/reversed"), 1), "needs a plain law");
    refused(rotational_probability(&law("3:4"), 1), "base 3");
    refused(rotational_probability(&law("1048577"), 1), "past the limit");
}
