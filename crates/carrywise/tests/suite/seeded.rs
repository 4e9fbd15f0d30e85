//! What a seed or a key gives is the same bit for bit on every processor, and in every release.

use carrywise::Random;
use carrywise::cipher::{Key, Mask};
use carrywise::qmc::{Engine, LatticeSearch};

use crate::qmc::SCRAMBLES;

/// FNV-1a, on words.
fn digest(words: impl IntoIterator<Item = u64>) -> u64 {
    let mix = |hash: u64, word: u64| (hash ^ word).wrapping_mul(0x100_0000_01b3).rotate_left(29);
    words.into_iter().fold(0xcbf2_9ce4_8422_2325, mix)
}

fn of_points(engine: &Engine) -> u64 {
    let mut points = vec![0.0; 3000 * engine.dimension()];
    engine.points(987_654, &mut points).unwrap();
    digest(points.into_iter().map(f64::to_bits))
}

#[test]
fn plain_and_shifted_points() {
    let lattice = |size| Engine::lattice(&[1, 182_667, 469_891], size);
    let engines = [
        Engine::sobol(5),
        Engine::halton(5),
        Engine::faure(5),
        Engine::kronecker(5),
        lattice(1 << 20),
        lattice(1_000_003),
    ];
    let found = engines.map(Result::unwrap).map(|plain| {
        let shifted =
            |shift: &str| plain.shifted(&shift.parse().unwrap(), &mut Random::new(2026)).unwrap();
        digest(["xor", "carry", "mod1"].map(shifted).iter().chain([&plain]).map(of_points))
    });
    assert_eq!(
        found,
        [
            0x51fc_db0a_7761_2e8b,
            0x84a7_4a9a_aba0_1630,
            0x6d36_f90d_2ead_113b,
            0x5bf2_80ea_bb75_0f3b,
            0xcf75_e0cc_06dd_8d71,
            0xbdb6_b1fd_fe04_f72c
        ]
    );
}

#[test]
fn scrambled_points() {
    let engine =
        Engine::hybrid(&[Engine::sobol(2).unwrap(), Engine::halton_with(&[3, 53, 101]).unwrap()])
            .unwrap();
    let found =
        SCRAMBLES.map(|kind| of_points(&engine.scrambled(kind, &mut Random::new(2026)).unwrap()));
    assert_eq!(found, [0x1b5a_39a6_33b6_a72e, 0xb333_ebfd_8b0a_0f78, 0x61ca_109a_ec2a_1f2b]);
}

#[test]
fn searched_lattices() {
    let found =
        [4096, 4099].map(|size| digest(LatticeSearch::run(12, size, &[0.1]).unwrap().vector));
    assert_eq!(found, [0x5f8_d533_b167_0e93, 0xfa8a_c67c_8002_3ba9]);
}

#[test]
fn masks() {
    let key = Key::new(&[7; 32]).unwrap();
    let mask =
        |length, base| Mask::new(&key, &[9; 12], &key.operation(length, base).unwrap()).unwrap();
    let (mut bytes, mut digits) = (vec![0x5a; 13_000], vec![3u8; 13_000]);
    mask(13, 2).mask(&mut bytes, 0).unwrap();
    mask(13, 10).mask_digits(&mut digits, 0).unwrap();
    assert_eq!(
        [bytes, digits].map(|data| digest(data.into_iter().map(u64::from))),
        [0xaf0c_3221_3a55_06f2, 0xa6d6_ceff_a2ec_a148]
    );
}
