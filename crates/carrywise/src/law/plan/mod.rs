//! The one place where a shape and a layout choose their kernel.

use std::sync::Arc;

use num_bigint::BigUint;
use num_integer::Integer;
use num_traits::{AsPrimitive, ToPrimitive};

use super::shape::{Block, Shape, largest};
use crate::Result;
use crate::kernel::{
    Adjacent, BitChain, ByteTwist, DigitChain, Factor, Field, Fields, FloatRadix, Interleaved,
    Kernel, Lane, Modulus, Multiplier, Network, Pattern, Repacked, Routed, Rows, Sign, Twist,
    Vectorised, Widened,
};
use crate::number::inverse;

pub(super) type Shared<T> = Arc<dyn Kernel<T>>;

/// The scalar plan, if a vector fits 128 bits.
pub(super) fn fields(shape: &Shape) -> Option<Fields> {
    let (base, whole) = (shape.base, shape.largest()?);
    let field = |block: Block<'_>| {
        let positions: Vec<u32> = block.range().map(|i| shape.position(i)).collect();
        let stretches = positions.chunk_by(|low, high| low + 1 == *high).map(|stretch| {
            let size = Modulus(largest(base, stretch.len() as u32)?);
            Some((u128::from(base).pow(stretch[0]), size))
        });
        let [unit, inverse] = units(base, block);
        Some(Field {
            stretches: stretches.collect::<Option<_>>()?,
            modulus: Modulus(largest(base, block.width)?),
            units: [unit.to_u128()?, inverse.to_u128()?],
        })
    };
    let fields = shape.blocks().map(field).collect::<Option<_>>()?;
    Some(Fields {
        fields,
        largest: whole,
        tops: packed_tops(shape),
        consecutive: shape.order.is_none(),
    })
}

fn units(base: u32, block: Block<'_>) -> [BigUint; 2] {
    match block.unit {
        Some(unit) => [BigUint::clone(unit), inverse(unit, base, block.width)],
        None => [1u32.into(), 1u32.into()],
    }
}

/// The top bit of every block, if the mask formula applies to words of up to 128 bits.
pub(super) fn packed_tops(shape: &Shape) -> Option<u128> {
    let bits = shape.digit_bits().filter(|bits| bits * shape.length <= 128 && shape.is_plain())?;
    Some(sorted_tops(shape, bits))
}

/// The top bit of every block, once the blocks lie side by side.
fn sorted_tops(shape: &Shape, bits: u32) -> u128 {
    shape.blocks().map(|block| 1 << ((block.start + block.width) * bits - 1)).sum()
}

/// The shape's vectors must fit `T`.
pub(super) fn scalar_words<T: Copy + Into<u128> + 'static>(shape: &Shape) -> Shared<T>
where
    u128: AsPrimitive<T>,
{
    Arc::new(fields(shape).expect("the caller checked that a vector fits a word"))
}

/// The shape's vectors must fit `T`.
pub(super) fn words<T: Lane + Into<u128>>(shape: &Shape) -> Shared<T>
where
    u128: AsPrimitive<T>,
{
    if let Some(bits) = shape.digit_bits() {
        return binary_words(shape, bits);
    }
    match float_radix(shape) {
        Some(kernel) => Arc::new(Widened(kernel)),
        None => scalar_words(shape),
    }
}

pub(super) fn words_u64(shape: &Shape) -> Shared<u64> {
    float_radix(shape).map_or_else(|| words(shape), |kernel| Arc::new(kernel))
}

pub(super) fn words_u8(shape: &Shape) -> Shared<u8> {
    let tops = packed_tops(&shape.untwisted()).filter(|_| shape.is_twisted());
    let (Some(tops), Some(fields)) = (tops, fields(shape)) else { return words(shape) };
    let images = [Sign::Plus, Sign::Minus].map(|sign| {
        let image = |half: u128| fields.apply(sign, half & fields.largest, 0) as u8;
        [0, 4].map(|shift| std::array::from_fn(|half| image((half as u128) << shift)))
    });
    Arc::new(Vectorised(ByteTwist { images, tops: tops as u8, spare: !fields.largest as u8 }))
}

fn float_radix(shape: &Shape) -> Option<Vectorised<FloatRadix>> {
    let small = shape.largest()? < FloatRadix::MAX_SIZE.into();
    let moduli = shape.blocks().map(|block| u64::from(shape.base).pow(block.width));
    (small && shape.is_plain() && shape.digit_bits().is_none())
        .then(|| Vectorised(FloatRadix::new(moduli)))
}

fn binary_words<T: Lane>(shape: &Shape, bits: u32) -> Shared<T> {
    let spare = T::truncate(!(u64::MAX >> (64 - shape.length * bits)));
    let tops = T::truncate(sorted_tops(shape, bits) as u64);
    if shape.is_plain() {
        return Arc::new(Vectorised(Adjacent { tops, spare }));
    }
    let positions = (0..shape.length as usize).map(|i| shape.position(i));
    let sources: Vec<u32> =
        positions.flat_map(|position| position * bits..(position + 1) * bits).collect();
    let ascending = |block: Block<'_>| {
        let own = &sources[(block.start * bits) as usize..][..(block.width * bits) as usize];
        (own.is_sorted() && block.unit.is_none())
            .then(|| T::truncate(own.iter().map(|bit| 1 << bit).sum()))
    };
    match shape.blocks().map(ascending).collect::<Option<Vec<_>>>().as_deref() {
        Some(&[a, b]) => return Arc::new(Vectorised(Interleaved { fields: [a, b], spare })),
        Some(&[a, b, c]) => return Arc::new(Vectorised(Interleaved { fields: [a, b, c], spare })),
        Some(&[a, b, c, d]) => {
            return Arc::new(Vectorised(Interleaved { fields: [a, b, c, d], spare }));
        }
        _ => {}
    }
    let multiplier = |block: Block<'_>| Multiplier {
        bits: T::truncate(u64::MAX >> (64 - block.width * bits) << (block.start * bits)),
        units: units(shape.base, block).map(|unit| T::truncate(unit.to_u64().unwrap_or(0))),
    };
    let multipliers: Vec<_> =
        shape.blocks().filter(|block| block.unit.is_some()).map(multiplier).collect();
    let plain = multipliers.iter().fold(!T::zero(), |plain, multiplier| plain & !multiplier.bits);
    Arc::new(Vectorised(Routed {
        network: Network::new(&sources),
        multipliers,
        plain,
        tops,
        spare,
    }))
}

/// The digits after which the pattern of block ends repeats, and where blocks end among them.
fn ends(shape: &Shape) -> (usize, impl Iterator<Item = usize> + Clone) {
    let period = if shape.runs.len() == 1 { shape.runs[0].width } else { shape.length } as usize;
    (period, shape.blocks().map(|block| block.range().end).take_while(move |&end| end <= period))
}

/// The shape's digits must fit `T`.
pub(super) fn digits<T: Lane>(shape: &Shape) -> Result<Shared<T>> {
    let (period, ends) = ends(shape);
    let plain =
        DigitChain::new(T::truncate(u64::from(shape.base) - 1), period, ends.map(|end| end - 1))?;
    if shape.is_plain() {
        return Ok(Arc::new(plain));
    }
    let twists = shape.placed_runs().filter(|(_, run)| run.unit.is_some()).map(|(start, run)| {
        let block = Block { start, width: run.width, unit: run.unit.as_ref() };
        Twist {
            digits: start as usize..(start + run.width * run.count) as usize,
            width: run.width as usize,
            factors: units(shape.base, block).map(|unit| Factor::new(&unit, shape.base, run.width)),
        }
    });
    let (length, order) = (shape.length as usize, shape.order.clone());
    Ok(Arc::new(Rows { plain, length, order, twists: twists.collect() }))
}

/// `digit_bits` is the logarithm of the shape's base.
pub(super) fn bits(shape: &Shape, digit_bits: u32) -> Result<Shared<u8>> {
    let (bits, digit_bits) = ((shape.length * digit_bits) as usize, digit_bits as usize);
    if shape.is_plain() {
        let (period, ends) = ends(shape);
        let period = period * digit_bits;
        let tops = (0..8 / period.gcd(&8))
            .flat_map(|i| ends.clone().map(move |end| i * period + end * digit_bits - 1));
        let pattern =
            Pattern::new(period.lcm(&8) / 8, 0, tops.map(|top| (top / 8, 1 << (top % 8))))?;
        return Ok(Arc::new(BitChain(pattern)));
    }
    Ok(match bits {
        8 => words_u8(shape),
        ..8 => Arc::new(Repacked { inner: words_u8(shape), bits }),
        9..=16 => Arc::new(Repacked { inner: words::<u16>(shape), bits }),
        17..=32 => Arc::new(Repacked { inner: words::<u32>(shape), bits }),
        33..=64 => Arc::new(Repacked { inner: words_u64(shape), bits }),
        _ if digit_bits <= 8 => {
            Arc::new(Repacked { inner: digits::<u8>(shape)?, bits: digit_bits })
        }
        _ => Arc::new(Repacked { inner: digits::<u32>(shape)?, bits: digit_bits }),
    })
}
