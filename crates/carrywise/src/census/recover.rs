//! The operations that fit known sums.

use num_bigint::BigUint;
use num_integer::Integer;
use num_traits::{One, Zero};

use super::compositions;
use crate::error::ensure;
use crate::law::check_count_bits;
use crate::number::{factorise, power};
use crate::progress::Meter;
use crate::{Law, Result, Twisted};

/// What known sums reveal.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Recovery {
    /// How many operations fit all sums.
    pub count: BigUint,
    /// The operation, where `count` is 1.
    pub operation: Option<Twisted>,
    /// Each j for which some fitting operations carry from digit j into j + 1 and others do not.
    pub open_boundaries: Vec<u32>,
    /// Operands whose sums, added to the known ones, would leave one operation.
    pub settling_sums: Vec<[BigUint; 2]>,
    /// Where `count` is 0: the index of the first sum that fits nothing together with those before.
    pub conflict: Option<usize>,
}

impl Recovery {
    fn conflict(index: usize) -> Self {
        Self { conflict: Some(index), ..Self::default() }
    }
}

fn check(sums: &[[BigUint; 3]], law: &Law) -> Result<()> {
    for (index, sum) in sums.iter().enumerate() {
        let checked = sum.iter().try_for_each(|value| law.shape.check_value(value));
        checked.map_err(|error| error.with_index(index).at(format_args!("sum {index}")))?;
    }
    Ok(())
}

/// The compositions under which x + y = z for every `[x, y, z]`.
///
/// ```
/// let sums = [[255u32, 255, 22].map(Into::into)];
/// let found = carrywise::census::recover(&sums, 8, 2)?;
/// assert_eq!(found.operation, Some("3+2+1+1+1".parse()?));
/// # Ok::<(), carrywise::Error>(())
/// ```
///
/// # Errors
///
/// For a value that is not below b^m, and past length 2^22.
pub fn recover(sums: &[[BigUint; 3]], length: u32, base: u32) -> Result<Recovery> {
    let law = Law::xor(length, base)?;
    check_count_bits((length - 1).into(), "compositions")?;
    check(sums, &law)?;
    let meter = Meter::start(sums.len() as u64);
    let mut carries = vec![None; length as usize - 1];
    for (index, [x, y, z]) in sums.iter().enumerate() {
        meter.advance(1)?;
        let [x, y, z] = [law.to_digits::<u64>(x)?, law.to_digits(y)?, law.to_digits(z)?];
        let (base, mut overflowed) = (u64::from(base), false);
        for j in 0..length as usize {
            // Where the digit before overflowed, the carry shows whether its block goes on.
            let carry = (z[j] + 2 * base - x[j] - y[j]) % base;
            let expected = overflowed && *carries[j - 1].get_or_insert(carry == 1);
            if carry != u64::from(expected) {
                return Ok(Recovery::conflict(index));
            }
            overflowed = x[j] + y[j] + carry >= base;
        }
    }
    let open_boundaries: Vec<_> =
        (0..length - 1).filter(|&j| carries[j as usize].is_none()).collect();
    let mut recovery = Recovery {
        count: power(2u32, open_boundaries.len() as u64),
        open_boundaries,
        ..Recovery::default()
    };
    if recovery.count.is_one() {
        let mut index = BigUint::ZERO;
        (0..).zip(carries).for_each(|(j, carry)| index.set_bit(j, carry == Some(true)));
        recovery.operation = Some(compositions::nth(&index, length, base)?);
    } else {
        let largest = law.size() - 1u32;
        recovery.settling_sums.push([largest.clone(), largest]);
    }
    Ok(recovery)
}

/// A stretch of digits that may be a block, with any unit that is `residue` modulo `step`.
struct Candidate {
    start: usize,
    end: usize,
    residue: BigUint,
    step: BigUint,
}

impl Candidate {
    /// Keeps the units u with u·sum = z modulo `size`; false if none is left.
    fn narrow(&mut self, sum: BigUint, z: BigUint, size: &BigUint) -> bool {
        let missing = (z + size - &self.residue * &sum % size) % size;
        let slope = &self.step * sum % size;
        if slope.is_zero() {
            return missing.is_zero();
        }
        let common = slope.gcd(size);
        let period = size / &common;
        let Some(inverse) =
            (slope / &common).modinv(&period).filter(|_| missing.is_multiple_of(&common))
        else {
            return false;
        };
        self.residue += missing / common * inverse % &period * &self.step;
        self.step *= period;
        self.residue.gcd(&self.step).is_one()
    }

    fn units(&self, size: &BigUint, primes: &[(u32, u32)]) -> BigUint {
        let free = primes.iter().filter(|&&(prime, _)| !(&self.step % prime).is_zero());
        free.fold(size / &self.step, |units, &(prime, _)| units / prime * (prime - 1))
    }
}

/// Keeps the candidates that are part of some cut of the whole vector.
fn prune(candidates: &mut Vec<Candidate>, length: usize) {
    let (mut from_start, mut to_end) = (1u128, 1u128 << length);
    candidates.iter().for_each(|block| from_start |= (from_start >> block.start & 1) << block.end);
    candidates.iter().rev().for_each(|block| to_end |= (to_end >> block.end & 1) << block.start);
    candidates.retain(|block| from_start >> block.start & to_end >> block.end & 1 == 1);
}

/// As [`recover`], among the twisted operations. Blocks do not affect each other, so each stretch of
/// digits is tested as a block by itself, and the survivors are chained.
///
/// # Errors
///
/// For a value that is not below b^m, and past length 64.
pub fn recover_twisted(sums: &[[BigUint; 3]], length: u32, base: u32) -> Result<Recovery> {
    ensure!(
        length <= 64,
        Limit,
        "length {length} is past the limit of 64 for recovering a twisted operation"
    );
    check(sums, &Law::xor(length, base)?)?;
    let (places, length): (Vec<_>, _) =
        ((0..=length).map(|j| power(base, j)).collect(), length as usize);
    let stretches = (0..length).flat_map(|start| (start + 1..=length).map(move |end| (start, end)));
    let mut candidates: Vec<_> = stretches
        .map(|(start, end)| Candidate { start, end, residue: BigUint::ZERO, step: BigUint::one() })
        .collect();
    let meter = Meter::start(sums.len() as u64);
    for (index, sum) in sums.iter().enumerate() {
        meter.advance(1)?;
        candidates.retain_mut(|block| {
            let size = &places[block.end - block.start];
            let [x, y, z] = sum.each_ref().map(|value| value / &places[block.start] % size);
            block.narrow(x + y, z, size)
        });
        prune(&mut candidates, length);
        if candidates.is_empty() {
            return Ok(Recovery::conflict(index));
        }
    }
    summarise(&candidates, &places, base)
}

fn summarise(candidates: &[Candidate], places: &[BigUint], base: u32) -> Result<Recovery> {
    let (length, primes) = (places.len() - 1, factorise(base));
    let mut ways = vec![BigUint::ZERO; length + 1];
    ways[0] = BigUint::one();
    let mut open_units = Vec::new();
    for block in candidates {
        let units = block.units(&places[block.end - block.start], &primes);
        if !units.is_one() && open_units.last() != Some(&block.start) {
            open_units.push(block.start);
        }
        ways[block.end] = units * &ways[block.start] + &ways[block.end];
    }
    let is_open = |&j: &usize| {
        candidates.iter().any(|block| block.end == j + 1)
            && candidates.iter().any(|block| block.start <= j && j + 1 < block.end)
    };
    let open: Vec<_> = (0..length).filter(is_open).collect();
    // A lone carry is lost exactly at the end of a block, and 1 + 0 in a block is its unit.
    let lone_carries = open.iter().map(|&j| [&places[j] * (base - 1), places[j].clone()]);
    let settling_sums = lone_carries
        .chain(open_units.iter().map(|&j| [places[j].clone(), BigUint::ZERO]))
        .collect();
    let count = ways.swap_remove(length);
    let blocks = candidates.iter().map(|block| {
        // Only half of the residues modulo 2 are units, so a block's unit can be known before it is seen.
        let unit = if base.is_even() && block.residue.is_even() {
            &block.residue + &block.step
        } else {
            block.residue.clone()
        };
        ((block.end - block.start) as u32, unit)
    });
    let operation = count.is_one().then(|| Twisted::new(blocks, base)).transpose()?;
    let open_boundaries = open.into_iter().map(|j| j as u32).collect();
    Ok(Recovery { count, operation, open_boundaries, settling_sums, conflict: None })
}
