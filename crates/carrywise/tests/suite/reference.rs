//! Addition as taught at school, one digit at a time. It shares no code with the library.

use carrywise::{Adder, BigInt, BigUint, Layout, Op, Twisted, Word};
use num_integer::Integer;

#[derive(Clone, Debug)]
pub struct Reference {
    /// The base of each position.
    pub bases: Vec<u64>,
    /// For each block, its positions and the digits of its unit, in the bases of those positions.
    pub blocks: Vec<(Vec<usize>, Vec<u64>)>,
}

impl Reference {
    pub fn plain(base: u64, widths: &[usize]) -> Self {
        let mut positions = 0..;
        let blocks =
            widths.iter().map(|&width| (positions.by_ref().take(width).collect(), vec![1]));
        Self { bases: vec![base; widths.iter().sum()], blocks: blocks.collect() }
    }

    /// The blocks of an operation, as the library lists them.
    pub fn of(operation: &Twisted) -> Self {
        let bases = Vec::from_iter(operation.bases());
        let order =
            operation.wiring().map_or(Vec::from_iter(0..operation.length()), <[u32]>::to_vec);
        let mut positions = order.into_iter().map(|position| position as usize);
        let block = |(width, mut unit): (u32, BigUint)| {
            let positions = Vec::from_iter(positions.by_ref().take(width as usize));
            let digit = |&position: &usize| {
                let digit = u64::try_from(&unit % bases[position]).unwrap();
                unit /= bases[position];
                digit
            };
            let unit = positions.iter().map(digit).collect();
            (positions, unit)
        };
        let blocks = operation.blocks().zip(operation.units()).map(block).collect();
        Self { bases, blocks }
    }

    /// Bit j of `index` says that digit j carries.
    pub fn composition(base: u64, length: usize, index: u64) -> Self {
        let mut widths = vec![1];
        for j in 0..length - 1 {
            if index >> j & 1 == 1 { *widths.last_mut().unwrap() += 1 } else { widths.push(1) }
        }
        Self::plain(base, &widths)
    }

    pub fn random(noise: &mut Noise, base: u64, length: usize, wired: bool, twisted: bool) -> Self {
        let (mut widths, mut left) = (Vec::new(), length);
        let widest = [2, 5, 70, 4 * length][noise.below(4) as usize] as u64;
        while left > 0 {
            widths.push((1 + noise.below(widest) as usize).min(left));
            left -= widths[widths.len() - 1];
        }
        let mut reference = Self::plain(base, &widths);
        let (order, ascending) = (noise.permutation(length), noise.below(2) == 0);
        for (positions, unit) in &mut reference.blocks {
            if wired {
                positions.iter_mut().for_each(|position| *position = order[*position]);
            }
            if ascending {
                positions.sort();
            }
            if twisted {
                *unit = (0..positions.len().min(90)).map(|_| noise.below(base)).collect();
                while gcd(unit[0], base) != 1 {
                    unit[0] = noise.below(base);
                }
            }
        }
        reference
    }

    /// Random blocks on these bases.
    pub fn mixed(noise: &mut Noise, bases: Vec<u64>, twisted: bool) -> Self {
        let mut reference =
            Self { blocks: Self::random(noise, 2, bases.len(), false, false).blocks, bases };
        if noise.below(4) == 0 {
            reference.blocks = Self::plain(2, &vec![1; reference.length()]).blocks;
        }
        for block in (0..reference.blocks.len()).filter(|_| twisted) {
            let positions = reference.blocks[block].0.clone();
            let digits =
                |_| Vec::from_iter(positions.iter().map(|&at| noise.below(reference.bases[at])));
            let is_unit = |unit: &Vec<u64>| {
                reference
                    .value_in(&positions, unit)
                    .modinv(&reference.modulus(&positions))
                    .is_some()
            };
            reference.blocks[block].1 = (0..).map(digits).find(is_unit).unwrap();
        }
        reference
    }

    pub fn length(&self) -> usize {
        self.bases.len()
    }

    /// The bits of a digit, if the bits layout takes this law.
    pub fn digit_bits(&self) -> Option<u32> {
        let base = self.bases[0];
        (base.is_power_of_two() && self.bases.iter().all(|&other| other == base))
            .then(|| base.ilog2())
    }

    /// The digits of the largest vector.
    pub fn top(&self) -> Vec<u64> {
        self.bases.iter().map(|base| base - 1).collect()
    }

    /// Whether elements of `T` hold this layout.
    pub fn fits<T>(&self, layout: Layout) -> bool {
        let largest = match layout {
            Layout::Words => self.value(&self.top()),
            Layout::Packed => self.packed(&self.top()),
            Layout::Digits => self.top().into_iter().max().unwrap().into(),
            _ => return self.digit_bits().is_some(),
        };
        largest.bits() <= 8 * size_of::<T>() as u64
    }

    /// The library's plan. It must make one if and only if the layout fits.
    #[track_caller]
    pub fn adder<T: Word>(&self, layout: Layout) -> Option<Adder<T, Twisted>> {
        let adder = self.operation().adder(layout);
        assert_eq!(adder.is_ok(), self.fits::<T>(layout), "{layout}: {adder:?}");
        adder.ok()
    }

    pub fn operation(&self) -> Twisted {
        let block = |(positions, unit): &(Vec<usize>, Vec<u64>)| {
            let stretches = positions.chunk_by(|&low, &high| self.bases[low] == self.bases[high]);
            let stretches =
                stretches.map(|stretch| format!("{}:{}", self.bases[stretch[0]], stretch.len()));
            format!("{}@{}", Vec::from_iter(stretches).join("*"), self.value_in(positions, unit))
        };
        let mut notation = Vec::from_iter(self.blocks.iter().map(block)).join("+");
        let order = self.blocks.iter().flat_map(|(positions, _)| positions);
        if !order.clone().is_sorted() {
            notation =
                format!("{notation}/{}", Vec::from_iter(order.map(usize::to_string)).join(","));
        }
        notation.parse().unwrap()
    }

    pub fn value(&self, digits: &[u64]) -> BigUint {
        digits
            .iter()
            .zip(&self.bases)
            .rfold(BigUint::ZERO, |value, (&digit, &base)| value * base + digit)
    }

    /// The value of digits that have the bases of these positions.
    fn value_in(&self, positions: &[usize], digits: &[u64]) -> BigUint {
        let placed = digits.iter().zip(positions);
        placed.rfold(BigUint::ZERO, |value, (&digit, &at)| value * self.bases[at] + digit)
    }

    fn modulus(&self, positions: &[usize]) -> BigUint {
        positions.iter().fold(1u32.into(), |modulus, &at| modulus * self.bases[at])
    }

    /// With each digit in the bits that its largest value needs.
    pub fn packed(&self, digits: &[u64]) -> BigUint {
        let placed = digits.iter().zip(&self.bases);
        placed
            .rfold(BigUint::ZERO, |word, (&digit, base)| (word << ((base - 1).ilog2() + 1)) + digit)
    }

    pub fn digits(&self, mut value: u64) -> Vec<u64> {
        let digit = |base: &u64| {
            let digit = value % base;
            value /= base;
            digit
        };
        self.bases.iter().map(digit).collect()
    }

    pub fn add(&self, x: &[u64], y: &[u64]) -> Vec<u64> {
        let mut z = vec![0; x.len()];
        for (positions, unit) in &self.blocks {
            // A unit that is one digit multiplies the digits as they are added.
            let is_short = unit[1..].iter().all(|&digit| digit == 0) && unit[0] >> 62 == 0;
            let (factor, mut carry) = (if is_short { unit[0].into() } else { 1 }, 0u128);
            for &at in positions {
                carry += factor * (u128::from(x[at]) + u128::from(y[at]));
                z[at] = (carry % u128::from(self.bases[at])) as u64;
                carry /= u128::from(self.bases[at]);
            }
            if !is_short {
                self.place(
                    self.block_value(positions, &z) * self.value_in(positions, unit),
                    positions,
                    &mut z,
                );
            }
        }
        z
    }

    /// The z with z + y = x.
    pub fn sub(&self, x: &[u64], y: &[u64]) -> Vec<u64> {
        let mut z = vec![0; x.len()];
        let values = self.block_values(x).into_iter().zip(self.block_values(y));
        for ((positions, unit), (p, q)) in self.blocks.iter().zip(values) {
            let n = self.modulus(positions);
            self.place(
                p * self.value_in(positions, unit).modinv(&n).unwrap() + n - q,
                positions,
                &mut z,
            );
        }
        z
    }

    /// Writes the digits of a value, modulo the block's modulus, to their positions.
    fn place(&self, mut value: BigUint, positions: &[usize], z: &mut [u64]) {
        for &position in positions {
            z[position] = (&value % self.bases[position]).try_into().unwrap();
            value /= self.bases[position];
        }
    }

    fn block_value(&self, positions: &[usize], x: &[u64]) -> BigUint {
        positions.iter().rfold(BigUint::ZERO, |value, &at| value * self.bases[at] + x[at])
    }

    pub fn block_values(&self, x: &[u64]) -> Vec<BigUint> {
        self.blocks.iter().map(|(positions, _)| self.block_value(positions, x)).collect()
    }

    /// With the blocks in the order that the library lists them in.
    pub fn canonical(mut self) -> Self {
        self.blocks.sort();
        self
    }

    /// Any operation, by its definition on the values of the blocks.
    pub fn apply(&self, op: Op, x: &[u64], y: &[u64]) -> Vec<u64> {
        let mut z = vec![0; x.len()];
        let values = self.block_values(x).into_iter().zip(self.block_values(y));
        for ((positions, _), (p, q)) in self.blocks.iter().zip(values) {
            let n = self.modulus(positions);
            let value = match op {
                Op::Add => return self.add(x, y),
                Op::Sub => return self.sub(x, y),
                Op::SaturatingAdd => (p + q).min(n - 1u32),
                Op::SaturatingSub => p.max(q.clone()) - q,
                Op::Midpoint => (p + q) / 2u32,
                Op::Minimum => p.min(q),
                Op::Maximum => p.max(q),
                Op::Overflow => (p + q >= n).into(),
                Op::Underflow => (p < q).into(),
                _ => unreachable!(),
            };
            self.place(value, positions, &mut z);
        }
        z
    }

    /// The values of the blocks as numbers, each with its modulus.
    pub fn numbers(&self, x: &[u64], signed: bool) -> Vec<(BigInt, BigInt)> {
        let number = |((positions, _), value): (&(Vec<usize>, _), BigUint)| {
            let (p, n) = (BigInt::from(value), BigInt::from(self.modulus(positions)));
            (if signed && 2 * &p >= n { p - &n } else { p }, n)
        };
        self.blocks.iter().zip(self.block_values(x)).map(number).collect()
    }

    /// The vector with `each(p, q, n)` modulo n in each block.
    fn combine(
        &self,
        [x, y]: [&[u64]; 2],
        signed: bool,
        each: impl Fn(BigInt, BigInt, &BigInt) -> BigInt,
    ) -> Vec<u64> {
        let mut z = vec![0; x.len()];
        let pairs = self.numbers(x, signed).into_iter().zip(self.numbers(y, signed));
        for ((positions, _), ((p, n), (q, _))) in self.blocks.iter().zip(pairs) {
            self.place(each(p, q, &n).mod_floor(&n).into_parts().1, positions, &mut z);
        }
        z
    }

    pub fn apply_signed(&self, op: Op, x: &[u64], y: &[u64]) -> Vec<u64> {
        self.combine([x, y], true, |p, q, n| {
            let clamped = |value: &BigInt| value.clone().clamp(-n / 2, (n - 1) / 2);
            let (sum, difference) = (&p + &q, &p - &q);
            match op {
                Op::SaturatingAdd => clamped(&sum),
                Op::SaturatingSub => clamped(&difference),
                Op::Midpoint => sum.div_floor(&2.into()),
                Op::Minimum => p.min(q),
                Op::Maximum => p.max(q),
                Op::Overflow => (clamped(&sum) != sum).into(),
                Op::Underflow => (clamped(&difference) != difference).into(),
                _ => unreachable!(),
            }
        })
    }

    pub fn lerp(&self, operands: [&[u64]; 2], signed: bool, k: u16, n: u16) -> Vec<u64> {
        self.combine(operands, signed, |p, q, _| (p * (n - k) + q * k + n / 2).div_floor(&n.into()))
    }

    pub fn times(&self, x: &[u64], k: i64) -> Vec<u64> {
        self.combine([x, x], false, |p, _, _| p * k)
    }

    pub fn scale(&self, x: &[u64], k: u64) -> Vec<u64> {
        (0..64 - k.leading_zeros()).rev().fold(vec![0; x.len()], |product, bit| {
            let doubled = self.add(&product, &product);
            if k >> bit & 1 == 1 { self.add(&doubled, x) } else { doubled }
        })
    }

    pub fn add_rows(&self, x: &[u64], y: &[u64]) -> Vec<u64> {
        x.chunks(self.length())
            .zip(y.chunks(self.length()))
            .flat_map(|(x, y)| self.add(x, y))
            .collect()
    }

    pub fn table(&self) -> Vec<u32> {
        let vectors: Vec<_> =
            (0..self.bases.iter().product()).map(|value| self.digits(value)).collect();
        let value = |digits: Vec<u64>| {
            digits.iter().zip(&self.bases).rfold(0, |value, (digit, base)| value * base + digit)
                as u32
        };
        vectors.iter().flat_map(|x| vectors.iter().map(|y| value(self.add(x, y)))).collect()
    }
}

pub fn gcd(a: u64, b: u64) -> u64 {
    if b == 0 { a } else { gcd(b, a % b) }
}

/// SplitMix64.
pub struct Noise(pub u64);

impl Noise {
    pub fn below(&mut self, bound: u64) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let z = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let z = (z ^ z >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        (z ^ z >> 31) % bound
    }

    pub fn permutation(&mut self, length: usize) -> Vec<usize> {
        let mut order = Vec::from_iter(0..length);
        (1..length).for_each(|i| order.swap(i, self.below(i as u64 + 1) as usize));
        order
    }

    /// Two runs of digits, with long stretches that pass on a carry or a borrow.
    pub fn operands(&mut self, base: u64, count: usize) -> (Vec<u64>, Vec<u64>) {
        self.rows(&[base], count)
    }

    /// The same for `count` rows with these bases.
    pub fn rows(&mut self, bases: &[u64], count: usize) -> (Vec<u64>, Vec<u64>) {
        let mut style = 0;
        let pair = |&base: &u64| {
            if self.below(150) == 0 {
                style = self.below(5);
            }
            let (x, y) = (self.below(base), self.below(base));
            [(x, y), (x, base - 1 - x), (x, 0), (0, 0), (base - 1, base - 1)][style as usize]
        };
        (0..count).flat_map(|_| bases).map(pair).unzip()
    }
}
