//! One coordinate of a sequence, as exact fractions.

use std::sync::{Arc, OnceLock};

use num_bigint::BigUint;

use super::Order;
use super::shift::Offset;
use crate::qmc::fraction::{self, MAX_DIGITS, join, precision};

/// The bits of a Kronecker coordinate: enough that even a tiny one fills a float.
const KRONECKER_BITS: u32 = 120;

#[derive(Debug)]
pub(super) enum Source {
    /// The columns of a matrix in base 2, as numerators.
    Binary(Vec<u64>),
    /// The columns of a matrix in an odd prime base, each as its digits.
    Net {
        base: u32,
        columns: Vec<Vec<u32>>,
    },
    /// The radical inverse in a base above 2.
    Halton {
        base: u32,
    },
    Lattice {
        step: u64,
        size: u128,
    },
    /// The step as 192 bits after the point, the lowest word first.
    Kronecker {
        step: [u64; 3],
    },
}

impl Source {
    pub(super) fn kronecker(step: &BigUint) -> Self {
        let mut words = step.iter_u64_digits();
        Self::Kronecker { step: [(); 3].map(|()| words.next().unwrap_or(0)) }
    }
}

#[derive(Clone, Debug)]
pub(in crate::qmc) struct Coordinate {
    pub(super) source: Arc<Source>,
    pub(super) order: Order,
    pub(super) offsets: Vec<Offset>,
    /// For a Halton coordinate with these offsets, made on first use.
    pub(super) table: OnceLock<Vec<u32>>,
}

impl Coordinate {
    pub(super) fn new(source: Source, order: Order) -> Self {
        Self { source: Arc::new(source), order, offsets: Vec::new(), table: OnceLock::new() }
    }

    /// The base of the construction, if it works on digits.
    pub(super) fn own_base(&self) -> Option<u32> {
        match *self.source {
            Source::Binary(_) => Some(2),
            Source::Net { base, .. } | Source::Halton { base } => Some(base),
            Source::Lattice { .. } | Source::Kronecker { .. } => None,
        }
    }

    /// Coordinates without digits of their own are shifted on their first 64 bits.
    pub(super) fn base(&self) -> u32 {
        self.own_base().unwrap_or(2)
    }

    pub(in crate::qmc) fn denominator(&self) -> u128 {
        match *self.source {
            Source::Lattice { size, .. } if self.offsets.is_empty() => size,
            Source::Kronecker { .. } if self.offsets.is_empty() => 1 << KRONECKER_BITS,
            _ => fraction::denominator(self.base()),
        }
    }

    fn shifted_word(&self, word: u64) -> u128 {
        self.offsets.iter().fold(word, |word, offset| offset.add_word(word)).into()
    }

    /// Applies the shifts to `digits`, and joins them.
    pub(super) fn shifted_digits(&self, digits: &mut [u32], base: u32) -> u128 {
        self.offsets.iter().for_each(|offset| offset.add(digits, base));
        join(digits, base)
    }

    pub(super) fn ordered(&self, index: u64) -> u64 {
        if self.order == Order::Gray { index ^ index >> 1 } else { index }
    }

    /// The numerators from index `start` on. The range must lie inside the set.
    pub(in crate::qmc) fn numerators(&self, start: u64, out: &mut [u128]) {
        let indexed = out.iter_mut().enumerate().map(|(i, out)| (start + i as u64, out));
        match &*self.source {
            Source::Binary(columns) => {
                let (mut code, mut word) = (0, 0);
                for (index, out) in indexed {
                    word ^= super::matrices::image(columns, code ^ self.ordered(index));
                    (code, *out) = (self.ordered(index), self.shifted_word(word));
                }
            }
            &Source::Halton { base } => {
                indexed.for_each(|(index, out)| *out = self.halton(base, index.into()))
            }
            &Source::Lattice { step, size } => {
                for (index, out) in indexed {
                    let multiple = match self.order {
                        Order::Linear => index,
                        _ => self.ordered(index).reverse_bits().unbounded_shr(64 - size.ilog2()),
                    };
                    let product = u128::from(multiple) * u128::from(step);
                    *out =
                        if size.is_power_of_two() { product & (size - 1) } else { product % size };
                    if !self.offsets.is_empty() {
                        let word = if size.is_power_of_two() {
                            *out << (64 - size.ilog2())
                        } else {
                            (*out << 64) / size
                        };
                        *out = self.shifted_word(word as u64);
                    }
                }
            }
            &Source::Kronecker { step } => {
                for (index, out) in indexed {
                    let [low, middle, high] = step.map(|word| u128::from(word) * u128::from(index));
                    let top = (middle + (low >> 64)).wrapping_add(high << 64);
                    *out = match self.offsets.is_empty() {
                        true => top >> (128 - KRONECKER_BITS),
                        false => self.shifted_word((top >> 64) as u64),
                    };
                }
            }
            Source::Net { base, columns } => self.net(*base, columns, start, out),
        }
    }

    /// The index may pass 2^64 by less than a factor of the base.
    pub(super) fn halton(&self, base: u32, index: u128) -> u128 {
        let digits = &mut [0; MAX_DIGITS][..precision(base)];
        let (mut rest, radix) = ((index / u128::from(base)) as u64, u64::from(base));
        digits[0] = (index % u128::from(base)) as u32;
        for digit in &mut digits[1..] {
            if rest == 0 {
                break;
            }
            (*digit, rest) = ((rest % radix) as u32, rest / radix);
        }
        self.shifted_digits(digits, base)
    }

    /// Counting up raises by 1, modulo b, each digit that the carry reaches; in Gray order only the
    /// last of those. So a step adds their columns.
    fn net(&self, base: u32, columns: &[Vec<u32>], start: u64, out: &mut [u128]) {
        let (radix, gray) = (u64::from(base), self.order == Order::Gray);
        let (mut index, state) = ([0; MAX_DIGITS + 1], &mut [0; MAX_DIGITS][..precision(base)]);
        index.iter_mut().fold(start, |rest, digit| {
            *digit = rest % radix;
            rest / radix
        });
        for (j, column) in columns.iter().enumerate() {
            let times = if gray { (index[j] + radix - index[j + 1]) % radix } else { index[j] };
            for (digit, &entry) in state.iter_mut().zip(column).filter(|_| times > 0) {
                *digit = ((u64::from(*digit) + times * u64::from(entry)) % radix) as u32;
            }
        }
        for out in out {
            let mut digits = [0; MAX_DIGITS];
            digits[..state.len()].copy_from_slice(state);
            *out = self.shifted_digits(&mut digits[..state.len()], base);
            for (counted, column) in index.iter_mut().zip(columns) {
                *counted = if *counted + 1 == radix { 0 } else { *counted + 1 };
                for (digit, &entry) in
                    state.iter_mut().zip(column).filter(|_| !gray || *counted > 0)
                {
                    let sum = u64::from(*digit) + u64::from(entry);
                    *digit = sum.min(sum.wrapping_sub(radix)) as u32;
                }
                if *counted > 0 {
                    break;
                }
            }
        }
    }
}
