//! Twisted operations by index, in the mixed radix that [`Kind::Twisted`](super::Kind) describes.

use num_bigint::BigUint;
use num_integer::Integer;
use num_traits::ToPrimitive;

use crate::bases::Bases;
use crate::error::zeros;
use crate::law::check_count_bits;
use crate::number::{factorise, from_digits, power, to_digits, totient};
use crate::plan::shape::{Builder, Shape};
use crate::{Result, Twisted};

#[derive(Clone, Debug)]
pub(super) struct Twists {
    length: u32,
    base: u32,
    /// φ(base).
    units: u64,
    /// The squarefree divisors of the base, each with its Möbius sign.
    divisors: Vec<(u32, i64)>,
}

impl Twists {
    pub(super) fn new(length: u32, base: u32) -> Self {
        let mut divisors = vec![(1, 1)];
        for (prime, _) in factorise(base) {
            divisors.extend(
                divisors.clone().into_iter().map(|(divisor, sign)| (divisor * prime, -sign)),
            );
        }
        Self { length, base, units: totient(base).into(), divisors }
    }

    fn radix(&self) -> u64 {
        u64::from(self.base) + self.units
    }

    fn count_bits(&self) -> f64 {
        (self.units as f64).log2() + (self.radix() as f64).log2() * f64::from(self.length - 1)
    }

    fn exact_count(&self) -> BigUint {
        power(self.radix(), self.length - 1) * self.units
    }

    pub(super) fn count(&self) -> Result<BigUint> {
        check_count_bits(self.count_bits(), "twisted operations").map(|()| self.exact_count())
    }

    pub(super) fn contains(&self, index: &BigUint) -> bool {
        (index.bits() as f64) < self.count_bits() - 1.0 || *index < self.exact_count()
    }

    /// How many of 1 ..= n are units.
    fn units_up_to(&self, n: u32) -> u64 {
        self.divisors.iter().map(|&(divisor, sign)| sign * i64::from(n / divisor)).sum::<i64>()
            as u64
    }

    fn nth_unit(&self, rank: u64) -> u32 {
        let (mut low, mut high) = (1, self.base - 1);
        while low < high {
            let middle = low.midpoint(high);
            if self.units_up_to(middle) > rank { high = middle } else { low = middle + 1 }
        }
        low
    }

    /// Places that are not given are 0: blocks of one digit with unit 1.
    fn decode(&self, places: &[u64]) -> Result<Twisted> {
        let mut builder = Builder::default();
        for block in places.chunk_by(|_, &next| next >= self.units) {
            let rest = block[1..].iter().map(|place| place - self.units);
            let digits: Vec<_> = [self.nth_unit(block[0]).into()].into_iter().chain(rest).collect();
            builder.push(
                Bases::uniform(self.base, block.len() as u32),
                Some(from_digits(&digits, self.base.into())),
                1,
            )?;
        }
        if places.len() < self.length as usize {
            builder.push(Bases::uniform(self.base, 1), None, self.length - places.len() as u32)?;
        }
        builder.finish().map(Twisted::from_shape)
    }

    pub(super) fn nth(&self, index: &BigUint) -> Result<Twisted> {
        let (rest, first) = index.div_rem(&self.units.into());
        let mut places = zeros((rest.bits() + 1).min(self.length.into()) as usize)?;
        places[0] = first.to_u64().unwrap_or(0);
        to_digits(&rest, self.radix(), &mut places[1..], |place| place);
        self.decode(&places)
    }

    pub(super) fn index(&self, shape: &Shape) -> Result<BigUint> {
        let mut places = zeros::<u64>(self.length as usize)?;
        for block in shape.blocks() {
            let places = &mut places[block.range()];
            if let Some(unit) = block.unit {
                to_digits(unit, self.base.into(), places, |digit| digit);
                places[0] = self.units_up_to(places[0] as u32) - 1;
            }
            places[1..].iter_mut().for_each(|place| *place += self.units);
        }
        Ok(from_digits(&places[1..], self.radix()) * self.units + places[0])
    }

    /// Draws the places one by one, lowest first.
    #[cfg(feature = "random")]
    pub(super) fn sample(&self, random: &mut crate::Random) -> Result<Twisted> {
        let radices =
            (0..self.length).map(|place| if place == 0 { self.units } else { self.radix() });
        self.decode(&radices.map(|radix| random.below_word(radix)).collect::<Vec<_>>())
    }
}
