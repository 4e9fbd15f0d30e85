//! Every operation against a loop over the fields.

use carrywise_swar::{Law, law};

/// In the order of `results!`.
fn by_field(widths: &[u32], x: u128, y: u128) -> [u128; 10] {
    let (mut words, mut shift) = ([0; 10], 0);
    for &width in widths {
        let top = u128::MAX >> (128 - width);
        let (p, q) = (x >> shift & top, y >> shift & top);
        let values = [
            p.wrapping_add(q) & top,
            p.wrapping_sub(q) & top,
            p.wrapping_neg() & top,
            p.saturating_add(q).min(top),
            p.saturating_sub(q),
            p / 2 + q / 2 + (p % 2 + q % 2) / 2,
            p.min(q),
            p.max(q),
            u128::from(p > top - q),
            u128::from(p < q),
        ];
        words.iter_mut().zip(values).for_each(|(word, value)| *word |= value << shift);
        shift += width;
    }
    words
}

macro_rules! results {
    ($law:expr, $x:expr, $y:expr) => {{
        let (law, x, y) = ($law, $x, $y);
        let saturated = [law.saturating_add(x, y), law.saturating_sub(x, y)];
        [
            law.add(x, y),
            law.sub(x, y),
            law.neg(x),
            saturated[0],
            saturated[1],
            law.midpoint(x, y),
            law.minimum(x, y),
            law.maximum(x, y),
            law.overflow(x, y),
            law.underflow(x, y),
        ]
    }};
}

/// The widths of the fields that end at the bits of `tops`.
fn widths(tops: u128) -> Vec<u32> {
    let ends = (0..128).filter(|bit| tops >> bit & 1 == 1);
    ends.scan(0, |start, end| Some(end + 1 - std::mem::replace(start, end + 1))).collect()
}

#[test]
fn every_law_of_a_byte_on_every_pair() {
    for tops in 1..=255 {
        let widths = widths(tops);
        let law = Law::<u8>::new(&widths);
        for (x, y) in (0..=255u8).flat_map(|x| (0..=255u8).map(move |y| (x, y))) {
            assert_eq!(results!(law, x, y).map(u128::from), by_field(&widths, x.into(), y.into()));
        }
    }
}

#[test]
fn wider_words() {
    let mut state = 2026u128;
    let mut noise = move || {
        state = state.wrapping_mul(0x2360_ed05_1fc6_5da4_4385_df64_9fcc_f645).wrapping_add(1);
        state ^ state >> 64
    };
    for round in 0..20_000 {
        let tops = (0..round % 8).fold(noise(), |tops, _| tops & noise());
        let x = noise();
        // Equal and complementary stretches make long borrows and carries.
        let y = [noise(), x, !x][round % 3] ^ 1 << (noise() % 128);
        macro_rules! check {
            ($($type:ty),*) => {$(
                let cut = widths((tops as $type | 1 << (<$type>::BITS - 1 - round as u32 % 2)).into());
                let found = results!(Law::<$type>::new(&cut), x as $type, y as $type);
                assert_eq!(found.map(u128::from), by_field(&cut, x, y));
            )*};
        }
        check!(u16, u32, u64, u128);
    }
}

#[test]
fn all_is_known_when_compiling() {
    const PIXEL: Law<u16> = law!(u16: 5, 6, 5);
    const FOUND: [u16; 10] = results!(PIXEL, 0x7bff, 0x8821);
    assert_eq!(FOUND[3..], [0xfc1f, 0x03de, 0x8210, 0x7821, 0x8bff, 0x0801, 0x0800]);
    assert_eq!((PIXEL.tops(), PIXEL.ones(), PIXEL.mask()), (0x8410, 0x0821, 0xffff));
    assert!(law!(u8: 3, 2).contains(31) && !law!(u8: 3, 2).contains(32));
}

#[test]
fn invalid_widths_are_refused() {
    for widths in [&[][..], &[0], &[3, 0, 1], &[9], &[4, 5], &[1, u32::MAX]] {
        assert_eq!(Law::<u8>::try_new(widths), None);
    }
}

#[test]
fn signed_fields_of_every_byte_law_on_all_pairs() {
    for tops in 1..=255u8 {
        let (law, ends) =
            (Law::<u8>::from_tops(tops).unwrap(), (1..=8).filter(|end| tops >> (end - 1) & 1 == 1));
        let fields = Vec::from_iter([0].into_iter().chain(ends.clone()).zip(ends));
        for (x, y) in
            (0..=law.mask()).flat_map(|x| (0..=law.mask()).step_by(3).map(move |y| (x, y)))
        {
            let mut plain = [0; 7];
            for &(start, end) in &fields {
                let [p, q] =
                    [x, y].map(|word| i32::from((word << (8 - end)) as i8 >> (8 - end + start)));
                let half = 1 << (end - start - 1);
                let [sum, difference] = [p + q, p - q].map(|value| value.clamp(-half, half - 1));
                let flags = [sum != p + q, difference != p - q].map(i32::from);
                let values =
                    [sum, difference, (p + q) >> 1, p.min(q), p.max(q), flags[0], flags[1]];
                (0..7).for_each(|i| plain[i] |= ((values[i] & (2 * half - 1)) << start) as u8);
            }
            let law = law.signed();
            let ours = [
                law.saturating_add(x, y),
                law.saturating_sub(x, y),
                law.midpoint(x, y),
                law.minimum(x, y),
                law.maximum(x, y),
                law.overflow(x, y),
                law.underflow(x, y),
            ];
            assert_eq!(ours, plain, "{x:#x} and {y:#x} under the tops {tops:#b}");
        }
    }
}
