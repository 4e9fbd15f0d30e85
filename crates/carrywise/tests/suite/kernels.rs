//! The edges of the kernels: words that fill their lane, and lengths around a vector and a tile.

use crate::layouts::{as_bytes, check_all_words, check_calls, check_digits, check_words, rows};
use crate::reference::{Noise, Reference};

const STYLES: [(bool, bool); 4] = [(false, false), (false, true), (true, false), (true, true)];

/// Digits that are mostly the largest or zero, so that values lie next to multiples of any place.
fn extreme_rows(reference: &Reference, noise: &mut Noise, count: usize) -> [Vec<u64>; 3] {
    let [x, y] = [(); 2].map(|()| {
        let row = |_| {
            let (length, top) = (reference.length(), reference.bases[0] - 1);
            let (cut, low) = (noise.below(length as u64 + 1) as usize, noise.below(2) * top);
            let high = [top, noise.below(top + 1)][noise.below(2) as usize];
            (0..length).map(move |position| if position < cut { low } else { high })
        };
        Vec::from_iter((0..count).flat_map(row))
    });
    let z = reference.add_rows(&x, &y);
    [x, y, z]
}

#[test]
fn words_that_fill_their_lane() {
    let full = [(3, 5), (15, 2), (255, 1), (11, 2), (3, 10), (255, 2), (6, 6), (181, 2), (3, 20)];
    let wide = [(65535, 2), (10, 9), (3, 40), (10, 19), (7, 22), (u32::MAX.into(), 2), (65535, 4)];
    let noise = &mut Noise(11);
    let floats = [
        (3, 13),
        (11, 6),
        (1023, 2),
        (1447, 2),
        (3, 31),
        (10, 15),
        (23_726_565, 2),
        (33_554_431, 2),
    ];
    for (base, length) in
        full.into_iter().chain(wide).chain(floats).chain([(2, 16), (2, 32), (2, 64)])
    {
        for (wired, twisted) in STYLES.repeat(6) {
            let reference = Reference::random(noise, base, length, wired, twisted);
            check_all_words(&reference, &extreme_rows(&reference, noise, 150), 1);
            check_all_words(&reference, &rows(&reference, noise, 150), 0);
        }
    }
}

#[test]
fn every_count_around_a_vector_and_a_tile() {
    let noise = &mut Noise(12);
    let around = |count: usize| count - 2..count + 3;
    for (base, length) in [(2, 7), (3, 5), (10, 4), (2, 13)] {
        for (wired, twisted) in STYLES {
            let reference = Reference::random(noise, base, length, wired, twisted);
            let all = rows(&reference, noise, 4100);
            for count in (0..20).chain([32, 64, 128, 256, 2048, 4096].into_iter().flat_map(around))
            {
                let some = all.each_ref().map(|rows| rows[..count * length].to_vec());
                check_all_words(&reference, &some, count % 3);
                check_digits::<u8>(&reference, &some, count % 3);
            }
        }
    }
}

#[test]
fn rows_fill_whole_tiles_of_columns() {
    let noise = &mut Noise(13);
    let sizes = [(2, 1), (3, 16), (10, 19), (128, 9), (129, 33), (256, 100), (257, 7), (10, 300)];
    for (base, length) in sizes.into_iter().chain([(65536, 5), (1 << 31, 3), (u32::MAX.into(), 2)])
    {
        for (wired, twisted) in STYLES {
            let reference = Reference::random(noise, base, length, wired, twisted);
            let rows = rows(&reference, noise, 270.max(14_000 / length));
            check_digits::<u8>(&reference, &rows, 1);
            check_digits::<u16>(&reference, &rows, 1);
            check_digits::<u32>(&reference, &rows, 1);
            check_digits::<u64>(&reference, &rows, 1);
        }
    }
}

#[test]
fn reversed_rows() {
    let noise = &mut Noise(15);
    for (base, widths) in [(10, &[1, 4, 2][..]), (128, &[19]), (256, &[3, 1, 1]), (3, &[5000, 3])] {
        let mut reference = Reference::plain(base, widths);
        reference.blocks.iter_mut().for_each(|(positions, _)| positions.reverse());
        let rows = rows(&reference, noise, 21_000 / reference.length());
        check_digits::<u8>(&reference, &rows, 1);
        check_digits::<u32>(&reference, &rows, 1);
    }
}

#[test]
fn every_narrow_word_meets_every_place_value() {
    let noise = &mut Noise(16);
    for base in (3..=41u64).chain([63, 127, 181, 183, 249, 255]) {
        for length in [255u64, 65535].map(|top| top.ilog(base) as usize) {
            let mut reference = Reference::plain(base, &vec![1; length]);
            let x = Vec::from_iter((0..base.pow(length as u32)).flat_map(|x| reference.digits(x)));
            let y = noise.operands(base, x.len()).1;
            if base % 8 == 7 && length > 1 {
                reference.blocks = vec![(Vec::from_iter((0..length).rev()), vec![1])];
            }
            let z = reference.add_rows(&x, &y);
            let rows = [x, y, z];
            check_words::<u8>(&reference, &rows, 0);
            check_words::<u16>(&reference, &rows, 0);
        }
    }
}

#[test]
fn bits_fill_whole_tiles() {
    let noise = &mut Noise(14);
    let short = [(1, 3), (1, 33), (1, 57), (1, 58), (1, 64), (2, 2), (5, 12)];
    for (bits, length) in
        short.into_iter().chain([(1, 65), (1, 200), (3, 23), (7, 10), (8, 9), (9, 8)])
    {
        for (wired, twisted) in STYLES {
            let reference = Reference::random(noise, 1 << bits, length, wired, twisted);
            let streams = rows(&reference, noise, 1200).map(|digits| as_bytes(&digits, bits));
            check_calls(&reference.operation().bits().unwrap(), streams, 5);
        }
    }
}
