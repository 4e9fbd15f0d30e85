//! The vectorised paths against the exact ones. The Python tests hold those to the definitions.

use carrywise::qmc::{Engine, Order, Points, Scramble, System};
use carrywise::{BigUint, Random};

use crate::refused;

pub const SCRAMBLES: [Scramble; 3] = [Scramble::Linear, Scramble::Twist, Scramble::Nested];

fn engines() -> Vec<Engine> {
    let sobol = |dimension| Engine::sobol(dimension).unwrap();
    let plain = [
        sobol(1),
        sobol(3).ordered(Order::Natural).unwrap(),
        sobol(8),
        sobol(130),
        Engine::halton(14).unwrap(),
        Engine::halton_with(&[4, 1021, u32::MAX]).unwrap(),
        Engine::hybrid(&[Engine::faure(3).unwrap(), Engine::kronecker(2).unwrap()]).unwrap(),
        Engine::hybrid(&[sobol(5), Engine::kronecker(3).unwrap()]).unwrap(),
    ];
    let shifts = ["xor", "carry", "mod1", "3+1+7"].map(|shift| shift.parse().unwrap());
    let shifted =
        |engine: &Engine| shifts.each_ref().map(|shift| engine.shifted(shift, &mut Random::new(1)));
    let nets = [sobol(4), Engine::halton(3).unwrap(), Engine::faure(4).unwrap()];
    let scrambled = SCRAMBLES.into_iter().flat_map(|kind| {
        nets.iter().map(move |net| net.scrambled(kind, &mut Random::new(2)).unwrap())
    });
    let with_interlaced = |engine: Engine| engine.interlaced(2).into_iter().chain([engine]);
    let scrambled = scrambled.flat_map(with_interlaced);
    plain.iter().flat_map(shifted).flatten().chain(plain.clone()).chain(scrambled).collect()
}

/// Whether `value` is within 2 ulp of the fraction, in integers.
fn is_near(value: f64, numerator: u128, denominator: u128) -> bool {
    let scaled = |x: f64| {
        <BigUint as num_traits::FromPrimitive>::from_f64(x.max(0.0) * 2f64.powi(200)).unwrap()
            * denominator
    };
    let range = scaled(value.next_down().next_down())..=scaled(value.next_up().next_up());
    range.contains(&(BigUint::from(numerator) << 200))
}

/// For a denominator that is a power of 2.
fn is_rounded_down(single: f32, numerator: u128, denominator: u128) -> bool {
    let scaled = |x: f32| (f64::from(x) * denominator as f64).ceil() as u128;
    (scaled(single)..scaled(single.next_up())).contains(&numerator)
}

#[test]
fn single_floats_stay_in_their_binary_cells() {
    // Even the nearest `f64` of these columns lies in the next cell.
    let columns = (0..12).map(|j| BigUint::from(u64::MAX >> (5 * j))).collect();
    let lattice = Engine::lattice(&[77], 1 << 40).unwrap();
    let shifted =
        |shift: &str| lattice.shifted(&shift.parse().unwrap(), &mut Random::new(1)).unwrap();
    let net = Engine::net(2, 64, &[columns]).unwrap();
    for engine in [net, shifted("mod1"), shifted("carry"), lattice.ordered(Order::Linear).unwrap()]
    {
        for count in [40, 3000] {
            let start = (engine.size() - 3000) as u64 * u64::from(engine.size() > 4096);
            let (mut singles, mut exact) = (vec![0f32; count], vec![0; count]);
            engine.points(start, &mut singles).unwrap();
            engine.integers(start, &mut exact).unwrap();
            let whole = engine.denominators()[0];
            assert!(singles.iter().zip(exact).all(|(&x, exact)| is_rounded_down(x, exact, whole)));
        }
    }
}

#[test]
fn floats_are_the_exact_points_however_a_range_is_split() {
    for engine in engines() {
        let (dimension, denominators) = (engine.dimension(), engine.denominators());
        let count = if dimension > 100 {
            70
        } else if dimension == 14 {
            4200
        } else {
            1100
        };
        for start in [0, (1 << 40) - 333, u64::MAX - count as u64 + 1] {
            let (mut whole, mut exact) = (vec![0.0; count * dimension], vec![0; count * dimension]);
            engine.points(start, &mut whole).unwrap();
            engine.integers(start, &mut exact).unwrap();
            for (i, (&value, &numerator)) in whole.iter().zip(&exact).enumerate() {
                assert!(
                    value < 1.0 && is_near(value, numerator, denominators[i % dimension]),
                    "{engine:?} {start} {i}"
                );
            }
            let mut pieces = vec![0.0; whole.len()];
            for (i, piece) in pieces.chunks_mut(37 * dimension).enumerate() {
                engine.points(start + 37 * i as u64, piece).unwrap();
            }
            assert!(pieces == whole);
            let mut singles = vec![0f32; whole.len()];
            engine.points(start, &mut singles).unwrap();
            let bases = engine.bases();
            for (i, &single) in singles.iter().enumerate() {
                if bases[i % dimension].is_some_and(u32::is_power_of_two) {
                    assert!(is_rounded_down(single, exact[i], denominators[i % dimension]));
                } else {
                    assert_eq!(single, (whole[i] as f32).min(1f32.next_down()));
                }
            }
        }
    }
}

#[test]
fn threads_share_a_long_range() {
    for engine in [Engine::sobol(3).unwrap(), Engine::halton(3).unwrap()] {
        let (mut long, mut last) = (vec![0.0; 3 * 400_000], [0.0; 3]);
        engine.points::<f64>(5, &mut long).unwrap();
        engine.points(400_004, &mut last).unwrap();
        assert!(long.ends_with(&last));
    }
}

#[test]
fn seeded_shifts_are_pinned() {
    // The first word of ChaCha20 under the zero key (RFC 8439, appendix A.1).
    let engine =
        Engine::sobol(1).unwrap().shifted(&"xor".parse().unwrap(), &mut Random::new(0)).unwrap();
    let mut first = [0];
    engine.integers(0, &mut first).unwrap();
    assert_eq!(first, [0x903d_f1a0_ade0_b876]);
}

fn squared_diaphony(engine: &Engine, count: u64, systems: &[&str]) -> f64 {
    let systems: Vec<System> = systems.iter().map(|system| system.parse().unwrap()).collect();
    Points::from_engine(engine, 0, count, &systems).unwrap().diaphony().unwrap().powi(2)
}

#[test]
fn diaphony_has_its_closed_forms() {
    let close = |found: f64, expected: f64| {
        assert!((found / expected - 1.0).abs() < 1e-9, "{found} {expected}")
    };
    for count in [1, 3, 5, 100, 255, 257, 1000] {
        let n = count as f64;
        let terms = (1..80).map(|u| {
            (f64::from(u), (n / 2f64.powi(u) - (n / 2f64.powi(u)).round()).powi(2) / (n * n))
        });
        close(
            squared_diaphony(&Engine::halton(1).unwrap(), count, &["adic:2"]),
            terms.clone().map(|(_, term)| 3.0 * term).sum(),
        );
        close(
            squared_diaphony(&Engine::sobol(2).unwrap(), count, &["3+1"]),
            terms.map(|(u, term)| 2.25 * u * term).sum(),
        );
    }
    close(squared_diaphony(&Engine::halton(2).unwrap(), 11, &["adic:2", "adic:3"]), 51.0 / 1331.0);
    // The lattice is a grid of 16 by 27.
    let peak = std::f64::consts::PI.powi(2) / 3.0;
    close(
        squared_diaphony(&Engine::lattice(&[27, 16], 432).unwrap(), 432, &["trig"]),
        ((1.0 + peak / 256.0) * (1.0 + peak / 729.0) - 1.0) / ((1.0 + peak).powi(2) - 1.0),
    );
}

#[test]
fn bad_input() {
    refused(Engine::halton_with(&[6, 5, 9]), "bases 6 and 9 share the factor 3");
    refused(Engine::sobol(21_202), "limit of 21201");
    refused(Engine::lattice(&[1], 5).unwrap().points(3, &mut [0.0; 3]), "past the end");
    refused(Engine::sobol(1).unwrap().points(u64::MAX, &mut [0.0; 2]), "which has 2^64");
    refused(
        Engine::halton(2).unwrap().shifted(&"2+1".parse().unwrap(), &mut Random::new(0)),
        "coordinate 1 has base 3",
    );
    refused(
        Points::from_floats(&[0.5, 0.5, 0.5, 1.0], 2, &[System::trig()], &[]),
        "row 1, column 1",
    );
    refused("2+2/reversed".parse::<System>(), "wired");
}

/// A few points go the exact way, and many by blocks of rows.
#[test]
fn rotations_in_bulk_are_the_same_floats() {
    let vector = [1, 75, u64::MAX / 3, 12_345_678_901, 0];
    let mut engines = vec![Engine::kronecker(5).unwrap()];
    engines.push(Engine::kronecker_with(&[0.5, 1e-9, 1e-30, 1.0 / 3.0, 0.999_999_999]).unwrap());
    for size in [
        2048,
        4099,
        1_000_003,
        (1 << 42) - 11,
        (1 << 50) + 1,
        (1 << 52) - 1,
        u64::MAX.into(),
        1 << 64,
    ] {
        let lattice = Engine::lattice(&vector, size).unwrap();
        engines.extend(
            [Order::Gray, Order::Natural, Order::Linear]
                .into_iter()
                .flat_map(|order| lattice.ordered(order)),
        );
    }
    for plain in engines {
        let shifted = ["mod1", "xor", "carry", "3+2"]
            .map(|shift| plain.shifted(&shift.parse().unwrap(), &mut Random::new(3)).unwrap());
        for engine in shifted.iter().chain([&plain]) {
            for start in [0, 77, (engine.size() - 1900) as u64] {
                let (mut whole, mut pieces) = (vec![0.0f64; 5 * 1900], vec![0.0; 5 * 1900]);
                engine.points(start, &mut whole).unwrap();
                for (i, piece) in pieces.chunks_mut(5 * 50).enumerate() {
                    engine.points(start + 50 * i as u64, piece).unwrap();
                }
                assert!(whole == pieces, "{engine:?} from {start}");
            }
        }
    }
}
