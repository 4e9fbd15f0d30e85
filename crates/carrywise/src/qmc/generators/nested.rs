//! Owen's nested scramble, with its permutations drawn by SplitMix64 from one key.
//!
//! The plain loop hashes every prefix of a point's digits. But points end in zeros, and what the
//! permutations along a path of zeros make of them is just a string of uniform digits. One hash
//! gives all of that string. No choice is shared between two prefixes, so this is the same
//! distribution.

/// Points that are walked side by side.
pub(super) const LANES: usize = 256;

/// The state of the SplitMix64 generator that starts at `seed`, for output `index`.
#[inline(always)]
fn state(seed: u64, index: u64) -> u64 {
    seed.wrapping_add(index.wrapping_mul(0x9e37_79b9_7f4a_7c15))
}

/// SplitMix64's outputs for these states. Each round has its own loop, since in a single loop SIMD
/// would mostly wait for the 64-bit multiplications.
#[inline(always)]
fn mix(states: impl Iterator<Item = u64>, outputs: &mut [u64]) {
    for (output, z) in outputs.iter_mut().zip(states) {
        *output = z ^ z >> 30;
    }
    for (factor, shift) in [(0xbf58_476d_1ce4_e5b9, 27), (0x94d0_49bb_1331_11eb, 31)] {
        for output in &mut *outputs {
            let z = output.wrapping_mul(factor);
            *output = z ^ z >> shift;
        }
    }
}

/// The binary digits that one hash scrambles: they have 63 prefixes, and each takes a bit of it.
const CHUNK: u32 = 6;
/// Up to this depth, a run of zeros is hashed like any other digits, which saves a hash for each chunk.
const SHALLOW: u32 = 3 * CHUNK;
/// The bits of such a hash that belong to prefixes of zeros.
const ZERO_PATH: u64 = 1 << 1 | 1 << 2 | 1 << 4 | 1 << 8 | 1 << 16 | 1 << 32;

/// Which digits of the lowest chunk of `x` flip. Digit j looks at bit 2^j + its prefix.
#[inline(always)]
fn flips(tree: u64, x: u64) -> u64 {
    let mut flips = 0;
    for j in 0..CHUNK {
        flips |= tree >> ((1 << j) - j) >> (x & ((1 << j) - 1)) & 1 << j;
    }
    flips
}

/// Scrambles binary coordinates that have digit 0 in bit 0, each with its own key. All four slices
/// have one length.
#[inline(always)]
pub(super) fn scramble_mirrored(words: &[u64], keys: &[u64], out: &mut [u64], hashes: &mut [u64]) {
    let (mut seen, keyed) = (0, || words.iter().zip(keys));
    for (out, (&x, &key)) in out.iter_mut().zip(keyed()) {
        (*out, seen) = (x ^ flips(key, x), seen | x);
    }
    let depth = (64 - seen.leading_zeros()).next_multiple_of(CHUNK).max(SHALLOW);
    for done in (CHUNK..=depth).step_by(CHUNK as usize).filter(|&done| done < 64) {
        let (node, is_deep) = (1 << done, done >= SHALLOW);
        if is_deep {
            let digits = if done < depth { (1 << CHUNK) - 1 } else { u64::MAX } << done;
            mix(keyed().map(|(&x, &key)| state(!key, x & (node - 1))), hashes);
            for (out, of_zeros) in out.iter_mut().zip(&*hashes) {
                *out ^= of_zeros & digits;
            }
        }
        if done < depth {
            mix(keyed().map(|(&x, &key)| state(key, node | x & (node - 1))), hashes);
            let own = if is_deep { !ZERO_PATH } else { u64::MAX };
            for ((out, &x), tree) in out.iter_mut().zip(words).zip(&*hashes) {
                *out ^= flips(tree & own, x >> done) << done;
            }
        }
    }
}

/// The nonzero digits that Fisher and Yates's shuffle places. Tracing digit k through that shuffle
/// takes k steps, so higher digits are mixed by the swap-or-not shuffle instead.
const SHUFFLED: u64 = 64;
/// The output of a prefix's generator at which the swap-or-not rounds start.
const ROUNDS: u64 = 1 << 8;
/// Added to its seed, this moves far along the generator, to where its children's seeds are.
const CHILDREN: u64 = 1 << 63;

/// A number below `bound`, from 32 random bits.
#[inline(always)]
fn below(bits: u64, bound: u64) -> u64 {
    (u64::from(bits as u32) * u64::from(bound as u32)) >> 32
}

/// The random bits of two steps of the shuffle, the earlier in the lower half.
#[inline(always)]
fn draw_steps(seeds: &[u64], pair: u64, bits: &mut [u64]) {
    mix(seeds.iter().map(|&seed| state(seed, 1 + pair)), bits);
}

/// Sends each place below `count` through the permutation of its seed. `last` is the highest given.
#[inline(always)]
fn permute(places: &mut [u64], seeds: &[u64], count: u64, last: u64, hashes: &mut [u64]) {
    if last >= SHUFFLED {
        let (others, coins) = (count - SHUFFLED, &mut [0; LANES][..places.len()]);
        let pair = |place: u64, key: u64| {
            let x = place.wrapping_sub(SHUFFLED) as i64;
            let mirror = (below(key >> 32, others) as i64).wrapping_sub(x);
            (x, if mirror < 0 { mirror.wrapping_add(others as i64) } else { mirror })
        };
        for round in 0..32 + 2 * u64::from(others.ilog2()) {
            mix(seeds.iter().map(|&seed| state(seed, ROUNDS + round)), hashes);
            let higher = |(&place, &key): (&u64, &u64)| {
                let (x, partner) = pair(place, key);
                state(key, x.max(partner) as u64)
            };
            mix(places.iter().zip(&*hashes).map(higher), coins);
            for ((place, &key), &coin) in places.iter_mut().zip(&*hashes).zip(&*coins) {
                let (x, partner) = pair(*place, key);
                *place = if coin as i64 & !x < 0 {
                    (partner as u64).wrapping_add(SHUFFLED)
                } else {
                    *place
                };
            }
        }
    }
    for step in (0..=last.min(SHUFFLED - 1)).rev() {
        if step % 2 == 1 || step == last {
            draw_steps(seeds, step / 2, hashes);
        }
        for (place, bits) in places.iter_mut().zip(&*hashes) {
            let other = step + below(bits >> (step % 2 * 32), count - step);
            *place ^= if (*place == step) | (*place == other) { step ^ other } else { 0 };
        }
    }
}

/// For a small base, how far each of the first `digits` lands from the image of 0, with a row for
/// each digit and a column for each seed. Whole shuffles take one step for each entry.
#[inline(always)]
pub(super) fn distances(base: u32, seeds: &[u64], digits: usize) -> Option<Vec<u8>> {
    let count = Some(u64::from(base) - 1).filter(|&count| count <= SHUFFLED)?;
    let mut table = vec![0; digits * seeds.len()];
    for (i, part) in seeds.chunks(LANES).enumerate() {
        let mut decks =
            [std::array::from_fn::<u8, { SHUFFLED as usize }, _>(|place| place as u8 + 1); LANES];
        let bits = &mut [0; LANES][..part.len()];
        for (step, row) in (0..).zip(table.chunks_mut(seeds.len()).skip(1)) {
            if step % 2 == 0 {
                draw_steps(part, step / 2, bits);
            }
            for ((entry, deck), bits) in row[i * LANES..].iter_mut().zip(&mut decks).zip(&*bits) {
                let other = (step + below(bits >> (step % 2 * 32), count - step)) % SHUFFLED;
                let own = deck[(step % SHUFFLED) as usize];
                *entry = std::mem::replace(&mut deck[other as usize], own);
            }
        }
    }
    Some(table)
}

/// Up to [`LANES`] points in a base above 2, on their way through their digits.
pub(super) struct Walk<'a> {
    /// The number that the scrambled digits so far make.
    pub(super) coarse: &'a mut [u64],
    /// The fraction that zeros from here on would become, in units of 2^-64. It starts as the key,
    /// and seeds all that follows.
    pub(super) rest: &'a mut [u64],
}

impl Walk<'_> {
    /// Scrambles one more digit of each. `known` has their [`distances`], if there is a table.
    #[inline(always)]
    pub(super) fn descend(
        &mut self,
        base: u32,
        digits: &[u32],
        known: Option<&[u8]>,
        scratch: &mut [[u64; LANES]; 2],
    ) {
        let (base, [places, hashes]) =
            (u64::from(base), scratch.each_mut().map(|words| &mut words[..digits.len()]));
        let mut highest = 0;
        for (place, &digit) in places.iter_mut().zip(digits) {
            (*place, highest) = (u64::from(digit).wrapping_sub(1), highest.max(digit));
        }
        if highest > 0 {
            match known {
                Some(known) => {
                    for (place, &distance) in places.iter_mut().zip(known) {
                        *place = u64::from(distance).wrapping_sub(1);
                    }
                }
                None => permute(places, self.rest, base - 1, u64::from(highest) - 1, hashes),
            }
            let children = self.rest.iter().zip(digits);
            mix(
                children.map(|(&seed, &digit)| state(seed.wrapping_add(CHILDREN), digit.into())),
                hashes,
            );
        }
        let lanes = self.coarse.iter_mut().zip(&mut *self.rest).zip(places.iter().zip(&*hashes));
        for ((coarse, rest), (&place, &child)) in lanes {
            let of_zero = ((*rest >> 32) * base + below(*rest, base)) >> 32;
            let sum = (of_zero + place.wrapping_add(1)) as i64;
            let image = if sum < base as i64 { sum } else { sum - base as i64 };
            *coarse = coarse.wrapping_mul(base).wrapping_add(image as u64);
            *rest = if place == u64::MAX { rest.wrapping_mul(base) } else { child };
        }
    }
}
