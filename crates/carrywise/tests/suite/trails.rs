//! Optimal trails three ways: published weights, exhaustion on small words, and experiment.

use std::time::Duration;

use carrywise::trails::TrailKind::{Differential, Linear};
use carrywise::trails::{Round, TrailKind};
use carrywise::{ErrorKind, Law, Progress};

use crate::reference::Reference;
use crate::{law, noise, refused};

#[track_caller]
fn has_optima(name: &str, notation: &str, kind: TrailKind, optima: &[u32]) {
    let trail =
        Round::named(name).unwrap().trail(optima.len(), &law(notation), kind, None).unwrap();
    assert_eq!(trail.bounds, optima);
    assert!(trail.is_proved() && trail.proved_rounds == optima.len());
}

/// Those of plain addition are the published ones. The others come from a separate model in CaDiCaL.
#[test]
fn known_weights() {
    has_optima("speck32", "16", Differential, &[0, 1, 3, 5, 9, 13]);
    has_optima("speck32", "16", Linear, &[0, 0, 1, 3, 5, 7, 9]);
    has_optima("speck32", "8+8", Differential, &[0, 1, 3, 5, 9, 13]);
    has_optima("speck32", "8+8", Linear, &[0, 0, 1, 3, 4, 6, 8]);
    has_optima("speck32", "5+6+5", Differential, &[0, 1, 2, 4, 7, 10, 14]);
    has_optima("speck32", "5+6+5", Linear, &[0, 0, 0, 2, 4, 5, 7]);
    has_optima("speck48", "24", Differential, &[0, 1, 3, 6, 10, 14]);
    has_optima("speck48", "24", Linear, &[0, 0, 1, 3, 6, 8]);
    has_optima("speck128", "64", Differential, &[0, 1, 3, 6]);
    has_optima("chaskey", "32", Differential, &[0, 4]);
}

#[test]
#[ignore = "takes about a minute"]
fn known_weights_of_many_rounds() {
    has_optima("speck32", "16", Differential, &[0, 1, 3, 5, 9, 13, 18, 24]);
    has_optima("speck32", "16", Linear, &[0, 0, 1, 3, 5, 7, 9, 12, 14]);
    has_optima("speck32", "8+8", Differential, &[0, 1, 3, 5, 9, 13, 18]);
    has_optima("speck64", "32", Differential, &[0, 1, 3, 6, 10, 15]);
    has_optima("chaskey", "32", Differential, &[0, 4, 16]);
}

/// A part of a round on two words of 4 bits, with one addition whose operands are independent. The
/// weights of such a part are those of its table, which is counted here.
type Part = fn(&dyn Fn(usize, usize) -> usize, usize, usize) -> [usize; 2];

fn rotated(x: usize, by: u32) -> usize {
    (x << by | x >> (4 - by)) & 15
}

const SMALL: [(&str, &[Part]); 4] = [
    (
        "x, y: 4; x = (x >>> 1) + y; y = (y <<< 2) ^ x",
        &[|add, x, y| [add(rotated(x, 3), y), rotated(y, 2) ^ add(rotated(x, 3), y)]],
    ),
    (
        "x, y: 4; x += y <<< 1; y = (y ^ x >> 1) + (x <<< 2); x, y = y, x <<< 1 ^ y",
        &[
            |add, x, y| [add(x, rotated(y, 1)), y],
            |add, x, y| [x, add(y ^ x >> 1, rotated(x, 2))],
            |_, x, y| [y, rotated(x, 1) ^ y],
        ],
    ),
    (
        "x, y: 4; t = y << 1 ^ y >> 1 ^ y <<< 2; x, y = y, x <<< 1 ^ t; y += x",
        &[|add, x, y| [y, add(rotated(x, 1) ^ (y << 1 & 15) ^ y >> 1 ^ rotated(y, 2), y)]],
    ),
    // This one is no permutation, so a difference or a mask can vanish.
    (
        "x, y: 4; x = (x <<< 1) + y; y = (y ^ y <<< 1) ^ x <<< 2",
        &[|add, x, y| {
            let sum = add(rotated(x, 1), y);
            [sum, y ^ rotated(y, 1) ^ rotated(sum, 2)]
        }],
    ),
];

/// For each state, the states that can follow it in the direction of the search, with their weights.
fn transitions(part: Part, sums: &[u32], kind: TrailKind) -> Vec<Vec<(usize, u32)>> {
    let add = |x: usize, y: usize| sums[x * 16 + y] as usize;
    let table =
        Vec::from_iter((0..256).map(|i| part(&add, i >> 4, i & 15)).map(|[x, y]| x << 4 | y));
    let row = |known: usize| {
        let mut counts = [0i32; 256];
        if kind == Differential {
            (0..256).for_each(|i| counts[table[i] ^ table[i ^ known]] += 1);
        } else {
            (0..256).for_each(|i| counts[i] = 1 - 2 * ((table[i] & known).count_ones() as i32 % 2));
            for bit in [1, 2, 4, 8, 16, 32, 64, 128] {
                for i in (0..256).filter(|i| i & bit == 0) {
                    let (low, high) = (counts[i], counts[i | bit]);
                    (counts[i], counts[i | bit]) = (low + high, low - high);
                }
            }
        }
        let possible = (0..).zip(counts).filter(|entry| entry.1 != 0);
        possible.map(|(next, count)| (next, 8 - count.abs().ilog2())).collect()
    };
    (0..256).map(row).collect()
}

/// Takes the least weight with which each state is reached through one round.
fn advance(parts: &[Vec<Vec<(usize, u32)>>], weights: [u32; 256]) -> [u32; 256] {
    parts.iter().fold(weights, |weights, part| {
        let mut after = [u32::MAX; 256];
        for (row, weight) in part.iter().zip(weights).filter(|entry| entry.1 != u32::MAX) {
            row.iter().for_each(|&(next, own)| after[next] = after[next].min(weight + own));
        }
        after
    })
}

/// Checks the optimum for each number of rounds, and each round of the trail. Returns its weight.
fn check_by_exhaustion(round: &Round, parts: &[Part], law: &Law, kind: TrailKind) -> u32 {
    let sums = Reference::of(&law.clone().into()).table();
    let mut parts = Vec::from_iter(parts.iter().map(|&part| transitions(part, &sums, kind)));
    let trail = round.trail(6, law, kind, None).unwrap();
    let (mut states, mut weights) = (trail.states.clone(), trail.weights.clone());
    if kind == Linear {
        parts.reverse();
        states.reverse();
        weights.reverse();
    }
    let states = Vec::from_iter(states.iter().map(|state| (state[0] << 4 | state[1]) as usize));
    let mut reached = std::array::from_fn(|state| if state == 0 { u32::MAX } else { 0 });
    for (done, optimum) in trail.bounds.iter().enumerate() {
        reached = advance(&parts, reached);
        assert_eq!(reached.iter().min(), Some(optimum), "{round}: {law}, {kind}");
        let from = std::array::from_fn(|state| if state == states[done] { 0 } else { u32::MAX });
        assert_eq!(advance(&parts, from)[states[done + 1]], weights[done]);
    }
    assert!(states[0] != 0 && trail.is_proved());
    trail.weight()
}

#[test]
fn small_words_under_every_composition() {
    let composition = |index| Reference::composition(2, 4, index).operation().try_into().unwrap();
    let wired = ["4/reversed", "2+2/interleaved", "3+1/2,0,3,1"].map(law);
    let laws = Vec::from_iter((0..8).map(composition).chain(wired));
    for (text, parts) in SMALL {
        let round: Round = text.parse().unwrap();
        for kind in [Differential, Linear] {
            let optimum = |law| check_by_exhaustion(&round, parts, law, kind);
            let optima = Vec::from_iter(laws.iter().map(optimum));
            for (than, own) in laws.iter().zip(&optima) {
                let stronger = (0..8).filter(|&i| optima[i] > *own).map(|i| laws[i].clone());
                let found = round.stronger_laws(6, than, kind, None).unwrap();
                assert_eq!((found.laws, found.unsettled), (stronger.collect(), 0), "{text} {than}");
            }
        }
    }
}

#[test]
fn witnesses_agree_with_a_search_under_each_law() {
    let round: Round = "x, y: 7; x = (x >>> 3) + y; y = (y <<< 1) ^ x".parse().unwrap();
    let composition = |index| Reference::composition(2, 7, index).operation().try_into().unwrap();
    let laws: Vec<Law> = (0..64).map(composition).collect();
    for kind in [Differential, Linear] {
        let weight = |law: &Law| round.trail(5, law, kind, None).unwrap().weight();
        let optima = Vec::from_iter(laws.iter().map(weight));
        for than in ["7", "3+4", "2+2+3", "7/reversed"].map(law) {
            let own = weight(&than);
            let stronger = (0..64).filter(|&i| optima[i] > own).map(|i| laws[i].clone());
            assert!(stronger.eq(round.stronger_laws(5, &than, kind, None).unwrap().laws), "{than}");
        }
    }
}

#[test]
fn few_trails_settle_all_laws_of_speck32() {
    let speck = Round::named("speck32").unwrap();
    let found = speck.stronger_laws(5, &law("16"), Differential, None).unwrap();
    assert!(found.laws.is_empty() && found.unsettled == 0 && found.witnesses <= 25);
}

/// Runs each round on fresh random states, as independent round keys would make them.
#[test]
fn trails_hold_in_experiments() {
    const SAMPLES: usize = 1 << 14;
    let mut noise = noise(8);
    for (name, notation, rounds) in
        [("speck32", "16", 4), ("speck32", "5+6+5", 4), ("speck48", "12+12/interleaved", 4)]
    {
        let (round, law) = (Round::named(name).unwrap(), law(notation));
        let mut random = || Vec::from_iter((0..SAMPLES).map(|_| noise() >> (64 - round.bits())));
        let run = |[x, y]: &mut [Vec<u64>; 2], keys: &[Vec<u64>; 2]| {
            (0..SAMPLES).for_each(|i| (x[i], y[i]) = (x[i] ^ keys[0][i], y[i] ^ keys[1][i]));
            round.apply(&law, &mut [x, y]).unwrap();
        };
        let [differences, masks] =
            [Differential, Linear].map(|kind| round.trail(rounds, &law, kind, None).unwrap());
        let mut one = [random(), random()];
        let moved =
            |word: usize| one[word].iter().map(|x| x ^ differences.states[0][word]).collect();
        let mut other = [0, 1].map(moved);
        let mask = |state: &[Vec<u64>; 2], at: usize, i: usize| {
            (state[0][i] & masks.states[at][0]) ^ (state[1][i] & masks.states[at][1])
        };
        let mut follows = vec![true; SAMPLES];
        let mut parities = Vec::from_iter((0..SAMPLES).map(|i| mask(&one, 0, i)));
        for done in 0..rounds {
            let keys = [random(), random()];
            run(&mut one, &keys);
            run(&mut other, &keys);
            for i in 0..SAMPLES {
                follows[i] &=
                    differences.states[done + 1] == [0, 1].map(|w| one[w][i] ^ other[w][i]);
                parities[i] ^= mask(&keys, done, i);
            }
        }
        let followed = follows.iter().filter(|&&follows| follows).count() as f64;
        let sign =
            |i| 1.0 - 2.0 * f64::from((parities[i] ^ mask(&one, rounds, i)).count_ones() % 2);
        let sum: f64 = (0..SAMPLES).map(sign).sum();
        // Within four standard deviations, which a weight that is off by 1 would not be.
        let [pairs, bias] = [&differences, &masks].map(|trail| (SAMPLES >> trail.weight()) as f64);
        assert!((followed - pairs).abs() < 4.0 * pairs.sqrt(), "{notation}: {followed} {pairs}");
        assert!((sum.abs() - bias).abs() < 4.0 * 128.0, "{notation}: {sum} {bias}");
    }
}

#[test]
fn a_time_limit_leaves_a_trail_and_true_bounds() {
    let (speck, carry) = (Round::named("speck32").unwrap(), law("16"));
    for limit in [0, 100].map(|ms| Some(Duration::from_millis(ms))) {
        let trail = speck.trail(20, &carry, Differential, limit).unwrap();
        let optima = [0, 1, 3, 5, 9, 13, 18, 24, 30, 34];
        assert!(!trail.is_proved() && trail.states.len() == 21 && trail.bounds.len() == 20);
        assert!(trail.bounds.iter().zip(optima).all(|(&bound, optimum)| bound <= optimum));
        assert_eq!(trail.bounds[..trail.proved_rounds], optima[..trail.proved_rounds]);
        assert!(trail.to_string().contains("not proved optimal"));
        let open = speck.stronger_laws(20, &carry, Linear, limit).unwrap();
        assert_eq!((open.laws.len(), open.unsettled), (0, 32768));
    }
    let unlimited = speck.trail(3, &carry, Differential, Some(Duration::MAX)).unwrap();
    assert!(unlimited.is_proved());
}

#[test]
fn a_search_shows_progress_and_can_be_stopped() {
    let (progress, speck) = (Progress::new(), Round::named("speck32").unwrap());
    let search = || progress.run(|| speck.trail(20, &law("16"), Differential, None));
    std::thread::scope(|scope| {
        let search = scope.spawn(search);
        while progress.fraction() < 0.25 && !search.is_finished() {
            std::thread::sleep(Duration::from_millis(1));
        }
        progress.cancel();
        assert_eq!(search.join().unwrap().unwrap_err().kind(), ErrorKind::Cancelled);
    });
    let export = progress.run(|| speck.write_cnf(2, &law("16"), Linear, 1, &mut Vec::new()));
    assert_eq!(export.unwrap_err().kind(), ErrorKind::Cancelled);
}

#[test]
fn rotations_that_commute_are_those_of_the_table() {
    let round: Round = "x, y: 6; x += y; y ^= x".parse().unwrap();
    for law in ["6", "3+3", "2x3", "1x6", "2+1+2+1", "3+3/interleaved", "2x3/0,3,4,1,2,5"].map(law)
    {
        let commutes = |&r: &u32| {
            let rotate = |x: u64| (x << r | x >> (6 - r)) & 63;
            let add = |x, y| law.add(x, y).unwrap();
            (0..4096).all(|i| add(rotate(i / 64), rotate(i % 64)) == rotate(add(i / 64, i % 64)))
        };
        let trail = round.trail(1, &law, Linear, None).unwrap();
        assert_eq!(trail.rotations, Vec::from_iter((1..6).filter(commutes)), "{law}");
        assert_eq!(trail.to_string().contains("commutes"), !trail.rotations.is_empty());
    }
}

/// Reads the text as another solver would, and the trail from its comments.
#[test]
fn exported_models_are_satisfiable_from_the_optimum_on() {
    use batsat::{BasicSolver, Lit, SolverInterface, lbool};
    let (speck, carry) = (Round::named("speck32").unwrap(), law("16"));
    for (kind, weight, exists) in
        [(Differential, 2, false), (Differential, 3, true), (Linear, 0, false), (Linear, 1, true)]
    {
        let (mut text, mut solver) = (Vec::new(), BasicSolver::default());
        speck.write_cnf(3, &carry, kind, weight, &mut text).unwrap();
        batsat::dimacs::parse(&mut &text[..], &mut solver, true, false).unwrap();
        assert_eq!(solver.solve_limited(&[]), lbool::new(exists));
        if exists && kind == Differential {
            let mut word = |line: &str| {
                line.split(' ').skip(2).collect::<Vec<_>>().iter().rev().fold(0u64, |word, bit| {
                    let variable = solver.var_of_int(bit.parse::<u32>().unwrap() - 1);
                    word << 1 | u64::from(solver.value_lit(Lit::new(variable, true)) == lbool::TRUE)
                })
            };
            let lines = str::from_utf8(&text).unwrap().lines();
            let words = Vec::from_iter(
                lines.filter_map(|line| line.strip_prefix("c state ")).map(&mut word),
            );
            let score = |words: &[u64]| {
                let x = (words[0] as u16).rotate_right(7).into();
                carrywise::cipher::differential_probability(&carry, x, words[1], words[2]).unwrap()
            };
            let chances = words.windows(4).step_by(2).map(|words| score(words).to_f64());
            assert_eq!(chances.product::<f64>(), 0.125);
        }
    }
}

#[test]
fn a_sum_that_is_written_twice_is_one_addition() {
    let text = "x, y: 16; x, y = (x >>> 7) + y, (y <<< 2) ^ (y + (x >>> 7))";
    let speck: Round = text.parse().unwrap();
    for (kind, optima) in [(Differential, [0, 1, 3, 5, 9]), (Linear, [0, 0, 1, 3, 5])] {
        assert_eq!(speck.trail(5, &law("16"), kind, None).unwrap().bounds, optima);
    }
}

#[test]
fn a_dense_layer_of_xors_does_not_stall_the_search() {
    let layer = String::from_iter([5, 13, 19, 34, 43, 51].map(|by| format!(" ^ (y <<< {by})")));
    let round: Round = format!("x, y: 64; x += y; y = y{layer}").parse().unwrap();
    for kind in [Differential, Linear] {
        assert_eq!(round.trail(1, &law("64"), kind, None).unwrap().bounds, [0]);
    }
}

#[test]
fn a_trail_that_vanishes_says_so() {
    for (operator, vanishes) in [(">>", true), (">>>", false)] {
        let text = format!("x, y: 16; x = (x {operator} 7) + y; y = (y <<< 2) ^ x");
        let trail = text.parse::<Round>().unwrap().trail(2, &law("16"), Differential, None);
        assert_eq!(trail.unwrap().to_string().contains("is a permutation"), vanishes);
    }
}

#[test]
fn bad_questions() {
    let trail = |rounds, text| Round::named("speck32")?.trail(rounds, &law(text), Linear, None);
    refused(trail(0, "16"), "at least 1 round");
    refused(trail(65, "16"), "65 rounds are past the limit of 64");
    refused(trail(1, "8+7"), "the law has 15 bits, but the words have 16");
    refused(trail(1, "4:8"), "base 4");
    let wide = Round::named("speck64").unwrap();
    refused(wide.stronger_laws(2, &law("32"), Linear, None), "past the limit of 24");
}
