//! Transforms against the defining sums.

use std::f64::consts::TAU;

use carrywise::census::{Census, Kind};
use carrywise::fourier::{Complex, Norm, Order, Transform, Walsh, character, characters};
use carrywise::{BigUint, ErrorKind, Law};

use crate::{law, noise, refused};

type C = Complex<f64>;

fn signal(len: usize) -> Vec<C> {
    let mut noise = noise(len as u64);
    let mut part = || (noise() >> 40) as f64 / (1 << 23) as f64 - 1.0;
    (0..len).map(|_| C::new(part(), part())).collect()
}

/// The blocks of every vector, and their moduli.
fn blocks(law: &Law) -> (Vec<Vec<u64>>, Vec<u64>) {
    let base = u64::from(law.base());
    let order = law.wiring().map_or((0..law.length()).collect(), Vec::from);
    let split = |x: u64| {
        let mut digits = order.iter().map(|&position| x / base.pow(position) % base);
        law.blocks().map(|t| (0..t).map(|j| digits.next().unwrap() * base.pow(j)).sum()).collect()
    };
    ((0..base.pow(law.length())).map(split).collect(), law.blocks().map(|t| base.pow(t)).collect())
}

/// The sum with twice the precision: each rounding error is caught and added at the end.
fn exact_sum(terms: impl Iterator<Item = C>) -> C {
    let (sum, lost) = terms.fold((C::ZERO, C::ZERO), |(sum, lost), term| {
        let next = sum + term;
        let taken = next - sum;
        (next, lost + (sum - (next - taken)) + (term - taken))
    });
    sum + lost
}

/// The entries `ks` of the transform of `f`.
fn direct(law: &Law, f: &[C], ks: &[usize]) -> Vec<C> {
    let (split, moduli) = blocks(law);
    let whole = *moduli.iter().max().unwrap();
    let angle = |turns: u64| {
        -TAU * (turns as f64 - (whole * u64::from(2 * turns > whole)) as f64) / whole as f64
    };
    let roots: Vec<_> = (0..whole).map(|turns| C::cis(angle(turns))).collect();
    let entry = |&k: &usize| {
        exact_sum(f.iter().zip(&split).map(|(value, x)| {
            let turns: u64 =
                (0..x.len()).map(|i| x[i] * split[k][i] % moduli[i] * (whole / moduli[i])).sum();
            value * roots[(turns % whole) as usize]
        }))
    };
    ks.iter().map(entry).collect()
}

#[track_caller]
fn assert_close(found: &[C], expected: &[C], epsilon: f64, size: usize, what: &Law) {
    let norm =
        |values: &mut dyn Iterator<Item = C>| values.map(|v| v.norm_sqr()).sum::<f64>().sqrt();
    let error = norm(&mut found.iter().zip(expected).map(|(a, b)| a - b))
        / norm(&mut expected.iter().copied());
    assert!(error <= epsilon * (1.0 + (size as f64).log2()), "{what}: {error:e}");
}

/// Checks up to `samples` entries of the last signal, and that all signals come back.
fn check(law: &Law, batch: usize, stride: usize, samples: usize) {
    let size: usize = law.size().try_into().unwrap();
    let (f, mut noise) = (signal(batch * size * stride), noise(1));
    let ks: Vec<_> = (0..size.min(samples))
        .map(|k| if size > samples { noise() as usize % size } else { k })
        .collect();
    let place = |k: usize| ((batch - 1) * size + k) * stride + stride - 1;
    let expected = direct(law, &Vec::from_iter((0..size).map(|x| f[place(x)])), &ks);
    let picked = |data: &[C]| Vec::from_iter(ks.iter().map(|&k| data[place(k)]));

    // The odd offset moves the data against the cache lines.
    let (plan, mut data) =
        (Transform::with_stride(law, stride).unwrap(), vec![C::ZERO; f.len() + 3]);
    let data = &mut data[size % 3 + 1..][..f.len()];
    plan.forward_into(&f, data, Norm::Backward).unwrap();
    assert_close(&picked(data), &expected, f64::EPSILON, size, law);
    let energy = |data: &[C]| [exact_sum(data.iter().map(|value| value.norm_sqr().into()))];
    assert_close(&energy(data), &energy(&f).map(|sum| sum * size as f64), f64::EPSILON, size, law);
    plan.inverse(data, Norm::Backward).unwrap();
    assert_close(data, &f, f64::EPSILON, size, law);

    let plan = Transform::with_stride(law, stride).unwrap();
    let mut data =
        Vec::from_iter(f.iter().map(|value| Complex::new(value.re as f32, value.im as f32)));
    let wide = |data: &[Complex<f32>]| {
        Vec::from_iter(data.iter().map(|v| C::new(v.re.into(), v.im.into())))
    };
    plan.forward(&mut data, Norm::Backward).unwrap();
    assert_close(&picked(&wide(&data)), &expected, f32::EPSILON.into(), size, law);
    plan.inverse(&mut data, Norm::Backward).unwrap();
    assert_close(&wide(&data), &f, f32::EPSILON.into(), size, law);
}

fn all(kind: Kind, length: u32, base: u32) -> impl Iterator<Item = Law> {
    Census::new(kind, length, base)
        .unwrap()
        .operations(0u32)
        .unwrap()
        .map(|found| found.try_into().unwrap())
}

#[test]
fn every_small_composition() {
    for (base, longest) in [(2, 8), (3, 5), (6, 3), (10, 3)] {
        for law in (1..=longest).flat_map(|length| all(Kind::Compositions, length, base)) {
            check(&law, 1, 1, 1000);
        }
    }
}

#[test]
fn every_small_wiring() {
    all(Kind::Wired, 5, 2).chain(all(Kind::Wired, 3, 3)).for_each(|law| check(&law, 2, 3, 32));
}

#[test]
fn batches_and_strides() {
    for text in ["2", "3:1", "1x5", "2+1+3", "7:2", "11:1+1", "9", "11", "4+5", "5:1+2", "1031:1"] {
        for (batch, stride) in [(19, 1), (3, 2), (2, 7), (1, 33), (1, 300)] {
            check(&law(text), batch, stride, 16);
        }
    }
}

#[test]
fn large_laws() {
    let laws = [
        "3+5+4+1+1+1+2",
        "2x9",
        "1x17",
        "3:2+4+2+1+2",
        "17",
        "1+15+1",
        "6+11",
        "10:2+3",
        "100003:1",
        "8+9/reversed",
        "4+1+7+2+3",
        "7+10",
        "16:1+2+1",
    ];
    laws.into_iter().for_each(|text| check(&law(text), 1, 1, 6));
}

#[test]
fn norms() {
    let plan = Transform::new(&law("2")).unwrap();
    for (norm, forward, inverse) in
        [(Norm::Backward, 4.0, 1.0), (Norm::Ortho, 2.0, 2.0), (Norm::Forward, 1.0, 4.0)]
    {
        let mut out = [C::ZERO; 4];
        plan.forward_into(&[C::ONE; 4], &mut out, norm).unwrap();
        assert_eq!(out[0].re, forward);
        plan.inverse_into(&[C::ONE; 4], &mut out, norm).unwrap();
        assert_eq!(out[0].re, inverse);
    }
}

#[test]
fn characters_are_the_rows_of_the_transform() {
    for law in ["2+1", "3:1+2/2,0,1", "6:1+1", "2+2/interleaved"].map(law) {
        let size: usize = law.size().try_into().unwrap();
        let (ks, words) = (Vec::from_iter(0..size), Vec::from_iter(0..size as u8));
        for &x in &words {
            let spike = Vec::from_iter(words.iter().map(|&y| C::from(f64::from(x == y))));
            let expected = Vec::from_iter(direct(&law, &spike, &ks).iter().map(C::conj));
            let mut row = Vec::from_iter(words.iter().map(|&k| character(&law, k, x).unwrap()));
            assert_close(&row, &expected, f64::EPSILON, 4, &law);
            characters(&law, &words, &vec![x; size], &mut row).unwrap();
            assert_close(&row, &expected, f64::EPSILON, 4, &law);
        }
    }
    let (k, x) = (BigUint::from(1u32) << 298, BigUint::from(5u32));
    assert_eq!(character(&law("300"), &k, &x).unwrap(), C::I);
}

/// Level by level, in integers that cannot overflow.
fn plain_walsh(f: &[i64], size: usize, stride: usize) -> Vec<i128> {
    let mut f = Vec::from_iter(f.iter().map(|&x| i128::from(x)));
    for width in (0..size.ilog2()).map(|bit| stride << bit) {
        for i in (0..f.len()).filter(|i| i / width % 2 == 0) {
            (f[i], f[i + width]) = (f[i] + f[i + width], f[i] - f[i + width]);
        }
    }
    f
}

#[test]
fn walsh_in_every_type_size_and_alignment() {
    let mut noise = noise(5);
    let shapes = (0..=13).flat_map(|bits| {
        [(3, bits, 1), (1 + (2500 >> bits), bits, 1), (1, bits, 2), (2, bits, 3), (1, bits, 20)]
    });
    for (batch, bits, stride) in shapes.chain([(1, 15, 1), (1, 19, 1), (3, 17, 1), (1, 2, 100_001)])
    {
        let (size, skip) = (1 << bits, noise() as usize % 16);
        let f = Vec::from_iter((0..batch * size * stride).map(|_| noise() as i64 >> 60));
        let (plan, expected) = (
            Walsh::with_stride(size, Order::Natural, stride).unwrap(),
            plain_walsh(&f, size, stride),
        );
        macro_rules! each {
            ($($type:ty),*) => {$(
                let mut data = Vec::from_iter([0; 16][..skip].iter().chain(&f).map(|&x| x as $type));
                plan.forward(&mut data[skip..], Norm::Backward).unwrap();
                assert!(data[skip..].iter().map(|&x| x as i128).eq(expected.iter().copied()), "{size} {stride}");
                plan.inverse(&mut data[skip..], Norm::Backward).unwrap();
                assert!(data[skip..].iter().map(|&x| x as i64).eq(f.iter().copied()), "{size} {stride}");
            )*};
        }
        each!(f32, f64, i32, i64);
    }
}

#[test]
fn walsh_orders() {
    for (bits, stride) in [(0, 1), (1, 1), (4, 3), (7, 1), (10, 1), (10, 2)] {
        let size = 1 << bits;
        let function = |order, k: usize| {
            let mut data = Vec::from_iter((0..size * stride).map(|i| i32::from(i / stride == k)));
            Walsh::with_stride(size, order, stride)
                .unwrap()
                .forward(&mut data, Norm::Backward)
                .unwrap();
            data
        };
        for k in 0..size {
            assert_eq!(
                function(Order::Sequency, k).windows(2).filter(|pair| pair[0] != pair[1]).count(),
                k
            );
            let reversed = (0..bits).map(|bit| (k >> bit & 1) << (bits - 1 - bit)).sum();
            assert_eq!(function(Order::Dyadic, k), function(Order::Natural, reversed));
        }
    }
}

#[test]
fn long_signals_come_in_order() {
    for bits in [9, 10, 11, 12, 15, 17] {
        let (size, mut noise) = (1usize << bits, noise(3));
        let f = Vec::from_iter((0..2 * size).map(|_| noise() as i64 >> 56));
        let natural = plain_walsh(&f, size, 1);
        for (order, shift) in [(Order::Dyadic, bits), (Order::Sequency, 1)] {
            let source = |k: usize| (k ^ k >> shift).reverse_bits() >> (usize::BITS - bits);
            let expected = || (0..2 * size).map(|i| natural[i / size * size + source(i % size)]);
            let (mut wide, mut narrow) = (f.clone(), Vec::from_iter(f.iter().map(|&x| x as f32)));
            let plan = Walsh::new(size, order).unwrap();
            plan.forward(&mut wide, Norm::Backward).unwrap();
            plan.forward(&mut narrow, Norm::Backward).unwrap();
            assert!(wide.iter().map(|&x| i128::from(x)).eq(expected()), "{order:?} {bits}");
            assert!(narrow.iter().map(|&x| x as i128).eq(expected()), "{order:?} {bits}");
        }
    }
}

#[test]
fn convolution_modulo_any_number_and_in_batches() {
    let mut noise = noise(4);
    for law in ["1", "1x7", "2", "1+2+3", "6:1+1", "3:1+2", "2+2/interleaved", "202:1"].map(law) {
        let (size, table): (usize, _) = (law.size().try_into().unwrap(), law.table().unwrap());
        let (plan, rows) = (Transform::new(&law).unwrap(), 2 + 1100 / size);
        let by_pairs = |f: &[i64], g: &[i64], modulus: i128| {
            let mut sums = vec![0; size];
            for (i, &z) in table.iter().enumerate() {
                let sum = &mut sums[z as usize];
                *sum =
                    (*sum + i128::from(f[i / size]) * i128::from(g[i % size])).rem_euclid(modulus);
            }
            sums.into_iter().map(|sum| sum as i64)
        };
        let [f, g] = [rows, 1].map(|rows| Vec::from_iter((0..rows * size).map(|_| noise() as i64)));
        for modulus in
            [2, 3, 12, 998_244_353, (1 << 44) - 1, (1 << 48) - 1, (1 << 63) - 25, 1 << 63]
        {
            for shift in [0, 13, 40] {
                let f = Vec::from_iter(f.iter().map(|x| x >> shift));
                let expected = f.chunks(size).flat_map(|f| by_pairs(f, &g, modulus.into()));
                assert!(
                    expected.eq(plan.convolve_modulo(&f, &g, modulus).unwrap()),
                    "{law} {modulus}"
                );
            }
        }
        let [f, g] =
            [f, g.repeat(rows)].map(|signal| Vec::from_iter(signal.iter().map(|x| x & 0xfff)));
        let expected = Vec::from_iter(f.chunks(size).flat_map(|f| by_pairs(f, &g, 1 << 62)));
        assert_eq!(plan.convolve_exact(&f, &g).unwrap(), expected);
        let [f, g] = [f, g].map(|signal| Vec::from_iter(signal.iter().map(|&x| x as f64)));
        assert!(plan.convolve_real(&g, &f).unwrap().iter().map(|x| x.round() as i64).eq(expected));
        refused(plan.convolve_modulo(&vec![0; size], &vec![0; size], 1), "from 2 to 2^63");
    }
}

#[test]
fn integers_overflow_only_if_the_result_does() {
    let (plan, mut noise) = (Walsh::new(4, Order::Natural).unwrap(), noise(9));
    let edges = [0, 1, -1, 1 << 29, -1 << 29, 1 << 30, -1 << 30, i32::MAX, i32::MIN];
    for _ in 0..20_000 {
        let f = [(); 4].map(|()| edges[noise() as usize % edges.len()]);
        let exact = plain_walsh(&f.map(i64::from), 4, 1);
        let forward: Option<Vec<_>> = exact.iter().map(|&x| i32::try_from(x).ok()).collect();
        let inverse: Option<Vec<_>> =
            exact.iter().map(|&x| (x % 4 == 0).then_some((x / 4) as i32)).collect();
        for (norm, expected) in [(Norm::Backward, forward), (Norm::Forward, inverse)] {
            let mut data = f;
            assert_eq!(plan.forward(&mut data, norm).is_ok(), expected.is_some(), "{f:?}");
            assert_eq!(data[..], expected.unwrap_or(f.into()));
        }
    }
}

#[test]
fn convolution_is_the_sum_over_pairs() {
    let mut noise = noise(2);
    for law in ["1x6", "6", "3:1+2", "10:1+1", "3+3/interleaved", "211:1"].map(law) {
        let (size, table): (usize, _) = (law.size().try_into().unwrap(), law.table().unwrap());
        let plan = Transform::new(&law).unwrap();
        for (left, right) in [(3, 3), (27, 27), (52, 2)] {
            let [f, g] = [left, right]
                .map(|bits| Vec::from_iter((0..size).map(|_| noise() as i64 >> (64 - bits))));
            let mut expected = vec![0; size];
            table
                .iter()
                .enumerate()
                .for_each(|(i, &z)| expected[z as usize] += f[i / size] * g[i % size]);
            assert_eq!(plan.convolve_exact(&f, &g).unwrap(), expected, "{law}");

            let real = |signal: &[i64]| Vec::from_iter(signal.iter().map(|&x| x as f64));
            let times =
                |signal: &[f64], factor: C| Vec::from_iter(signal.iter().map(|x| x * factor));
            let found = plan.convolve_real(&real(&f), &real(&g)).unwrap();
            assert_close(
                &times(&found, C::ONE),
                &times(&real(&expected), C::ONE),
                f64::EPSILON,
                size,
                &law,
            );
            let found = plan.convolve(&times(&real(&f), C::I), &times(&real(&g), C::ONE)).unwrap();
            assert_close(&found, &times(&real(&expected), C::I), f64::EPSILON, size, &law);
        }
        let large = vec![1 << 31; size];
        assert_eq!(plan.convolve_exact(&large, &large).unwrap_err().kind(), ErrorKind::Overflow);
        assert!(plan.convolve_exact(&vec![i64::MIN; size], &vec![i64::MIN; size]).is_err());
    }
}

#[test]
fn bad_input() {
    let plan = Transform::<f64>::new(&law("2+1")).unwrap();
    refused(
        plan.forward(&mut [C::ZERO; 7], Norm::Backward),
        "length 7, but the transform has size 8",
    );
    refused(plan.convolve_exact(&[0; 8], &[0; 4]), "lengths 8 and 4");
    refused(Transform::<f32>::new(&law("33")), "limit");
    refused(Walsh::new(12, Order::Natural), "power of 2");
    refused(
        Walsh::new(2, Order::Natural).unwrap().forward(&mut [1, 2], Norm::Ortho),
        "needs floats",
    );
    refused(character(&law("3"), 8u8, 1), "k: value 8");
}
