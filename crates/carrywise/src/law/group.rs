//! Finite abelian groups up to isomorphism.

use std::collections::BTreeMap;
use std::fmt;

use num_bigint::BigUint;

use super::Law;
use crate::Result;
use crate::bases::{Bases, Primes};
use crate::error::ensure;
use crate::number::{factorise, power, product};
use crate::plan::shape::{Builder, Shape};

/// Refuses a count so long that writing it out would take many seconds.
pub(crate) fn check_count_bits(bits: f64, counted: impl fmt::Display) -> Result<()> {
    const LIMIT: u32 = 1 << 22;
    ensure!(
        bits <= LIMIT.into(),
        Limit,
        "the number of {counted} has about {bits:.0} bits, past the limit of {LIMIT}"
    );
    Ok(())
}

/// A finite abelian group up to isomorphism: two are equal if they are isomorphic.
///
/// ```
/// use carrywise::Law;
///
/// let group = "10:1+2".parse::<Law>()?.group();
/// assert_eq!(group.to_string(), "Z/10 x Z/100");
/// assert!(group.primary_factors().eq([2u32, 4, 5, 25].map(Into::into)));
/// assert_eq!(group, "10:2+1".parse::<Law>()?.group());
/// # Ok::<(), carrywise::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Group {
    /// For each prime p and each exponent e, the number of factors Z/p^e.
    primes: BTreeMap<u64, BTreeMap<u32, u32>>,
}

/// A number as primes and their exponents.
type Factored = Vec<(u64, u32)>;

fn value(number: &Factored) -> BigUint {
    number.iter().map(|&(prime, exponent)| power(prime, exponent)).product()
}

/// The same, if it fits.
fn short_value(number: &Factored) -> Option<u64> {
    number
        .iter()
        .try_fold(1u64, |n, &(prime, exponent)| n.checked_mul(prime.checked_pow(exponent)?))
}

impl Group {
    /// Takes a prime, an exponent and a multiplicity for each kind of factor.
    pub(crate) fn new(factors: impl IntoIterator<Item = (u64, u32, u32)>) -> Self {
        let mut primes = BTreeMap::<_, BTreeMap<_, _>>::new();
        for (prime, exponent, count) in factors.into_iter().filter(|factor| factor.2 > 0) {
            *primes.entry(prime).or_default().entry(exponent).or_default() += count;
        }
        Self { primes }
    }

    /// The Chinese remainder theorem splits each block into one factor for each prime of its modulus.
    pub(super) fn of(shape: &Shape) -> Self {
        let primes = Primes::of(&shape.bases);
        Self::new(shape.runs.iter().flat_map(|run| {
            let powers = primes.in_size_of(&run.bases).into_iter();
            powers.map(|(prime, exponent)| (prime, exponent, run.count))
        }))
    }

    /// The product of φ(p^e) = (p − 1)·p^(e−1) over the primary factors.
    pub(super) fn unit_count(&self) -> Result<BigUint> {
        let powers = self.primes.iter().flat_map(|(&prime, powers)| {
            powers.iter().flat_map(move |(&exponent, &count)| {
                [(prime - 1, u64::from(count)), (prime, u64::from(exponent - 1) * u64::from(count))]
            })
        });
        let bits = powers.clone().map(|(factor, times)| (factor as f64).log2() * times as f64);
        check_count_bits(bits.sum(), "twists")?;
        Ok(product(&Vec::from_iter(powers.map(|(factor, times)| power(factor, times)))))
    }

    /// The distinct invariant factors, ascending, each with its multiplicity.
    pub(crate) fn invariant_runs(&self) -> Vec<(Factored, u32)> {
        let (mut left, mut runs) = (self.primes.clone(), Vec::new());
        // The largest invariant factor takes the largest remaining power of every prime.
        while let Some(count) =
            left.values().filter_map(|powers| powers.values().last().copied()).min()
        {
            let mut factor = Vec::new();
            for (&prime, powers) in &mut left {
                if let Some(mut largest) = powers.last_entry() {
                    factor.push((prime, *largest.key()));
                    *largest.get_mut() -= count;
                    if *largest.get() == 0 {
                        largest.remove();
                    }
                }
            }
            runs.push((factor, count));
        }
        runs.reverse();
        runs
    }

    /// The orders of cyclic factors of which each divides the next, as Sage gives them.
    pub fn invariant_factors(&self) -> impl Iterator<Item = BigUint> + use<> {
        let runs = self.invariant_runs().into_iter();
        runs.flat_map(|(factor, count)| std::iter::repeat_n(value(&factor), count as usize))
    }

    /// The orders of cyclic factors that are prime powers, ascending, as GAP gives them.
    pub fn primary_factors(&self) -> impl Iterator<Item = BigUint> + use<> {
        let mut runs = Vec::new();
        for (&prime, powers) in &self.primes {
            runs.extend(powers.iter().map(|(&exponent, &count)| (power(prime, exponent), count)));
        }
        runs.sort();
        runs.into_iter().flat_map(|(factor, count)| std::iter::repeat_n(factor, count as usize))
    }

    /// A law with this group: a block for each invariant factor, ascending. A block is one digit if
    /// its modulus fits 64 bits, and else has a digit for each of its prime factors.
    ///
    /// ```
    /// let law: carrywise::Law = "10:1*5:1+2:1".parse()?;
    /// assert_eq!(law.group().model()?.to_string(), "1+50:1");
    /// # Ok::<(), carrywise::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// For the group of one element, and past the limits of a law.
    pub fn model(&self) -> Result<Law> {
        let mut builder = Builder::default();
        for (factor, count) in self.invariant_runs() {
            let bases = short_value(&factor)
                .map_or_else(|| Bases::of(factor), |modulus| Bases::uniform(modulus, 1));
            builder.push(bases, None, count)?;
        }
        builder.finish().map(Law::from_shape)
    }

    /// The law in this base that has this group, widest block first, if there is one.
    pub(crate) fn composition(&self, base: u32) -> Option<Law> {
        let (primes, mut builder) = (factorise(u64::from(base)), Builder::default());
        for (factor, count) in self.invariant_runs().into_iter().rev() {
            let width = factor[0].1 / primes[0].1;
            let power = primes.iter().map(|&(prime, per_digit)| (prime, per_digit * width));
            power
                .eq(factor)
                .then(|| builder.push(Bases::uniform(base, width), None, count))?
                .ok()?;
        }
        builder.finish().map(Law::from_shape).ok()
    }

    /// The largest order of an element.
    pub fn exponent(&self) -> BigUint {
        value(&self.invariant_runs().pop().unwrap_or_default().0)
    }

    /// The number of automorphisms, by Theorem 4.1 of Hillar and Rhea, *Automorphisms of finite
    /// abelian groups*, with equal factors taken together.
    ///
    /// # Errors
    ///
    /// If the number would have more than 2^22 bits, as it does past `1x2048`.
    pub fn automorphism_count(&self) -> Result<BigUint> {
        // There are p^min(e, f) maps from Z/p^e to Z/p^f. Of the maps among n equal factors,
        // those that are invertible modulo p make the share (1 - 1/p) ··· (1 - 1/p^n).
        let maps = |powers: &BTreeMap<u32, u32>| {
            let (mut larger, mut log) = (0u128, 0u128);
            for (&exponent, &count) in powers.iter().rev() {
                log += u128::from(exponent) * u128::from(count) * (u128::from(count) + 2 * larger);
                larger += u128::from(count);
            }
            log
        };
        let bits: f64 =
            self.primes.iter().map(|(&p, powers)| maps(powers) as f64 * (p as f64).log2()).sum();
        check_count_bits(bits, "automorphisms")?;
        let mut factors = Vec::new();
        for (&prime, powers) in &self.primes {
            let ranks = powers.values().flat_map(|&count| 1..=count);
            factors.push(power(
                prime,
                maps(powers) as u64 - ranks.clone().map(u64::from).sum::<u64>(),
            ));
            factors.extend(ranks.map(|rank| power(prime, rank) - 1u32));
        }
        Ok(product(&factors))
    }
}

/// Writes the invariant factors: `(Z/2)^3 x Z/4 x Z/8`. One past 64 bits is written in primes.
impl fmt::Display for Group {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let runs = self.invariant_runs();
        if runs.is_empty() {
            return f.write_str("Z/1");
        }
        for (i, (factor, count)) in runs.into_iter().enumerate() {
            let short = short_value(&factor);
            let powers: Vec<_> =
                factor.iter().map(|(prime, exponent)| format!("{prime}^{exponent}")).collect();
            let order =
                short.map_or_else(|| format!("({})", powers.join("*")), |order| order.to_string());
            f.write_str(if i > 0 { " x " } else { "" })?;
            if count == 1 { write!(f, "Z/{order}") } else { write!(f, "(Z/{order})^{count}") }?;
        }
        Ok(())
    }
}
