//! Two operands as `.npy` arrays of words or of digit rows.

use std::io::Write;

use num_bigint::BigUint;

use super::arithmetic::Arithmetic;
use super::operand::{Input, Side, no_file};
use crate::error::{Hint, Message, ensure, error, message, zeros};
use crate::text::Layout;
use crate::text::readers::npy::{Class, Dtype, Npy, negative_word, tuple, write_header};
use crate::{Digit, Error, Result, Twisted};

/// The result, and what the operands' elements stand for.
struct Array {
    shape: Vec<u64>,
    dtype: Dtype,
    has_digits: bool,
    /// What an element must be below, as messages say it.
    bound: String,
    /// What to add about an element that is too large.
    advice: Message,
}

pub(super) fn run(
    arithmetic: Arithmetic<'_>,
    [x, y]: [Input; 2],
    layout: Option<Layout>,
    out: &mut dyn Write,
) -> Result<()> {
    let mut sides = [x.open(Npy::open)?, y.open(Npy::open)?];
    let mut array = match &sides {
        [Side::File(x), Side::File(y)] => Array::of(arithmetic, x, y, layout),
        [Side::File(only), _] | [_, Side::File(only)] => Array::of(arithmetic, only, only, layout),
        _ => Err(no_file()),
    }?;
    if arithmetic.is_signed && !array.has_digits {
        for npy in sides.iter_mut().filter_map(Side::file) {
            array.dtype = npy.read_as_bits(arithmetic.operation).unwrap_or(array.dtype);
        }
    }
    match array.dtype.size {
        1 => array.write::<u8>(arithmetic, sides, out),
        2 => array.write::<u16>(arithmetic, sides, out),
        4 => array.write::<u32>(arithmetic, sides, out),
        _ => array.write::<u64>(arithmetic, sides, out),
    }
}

impl Array {
    fn of(arithmetic: Arithmetic<'_>, x: &Npy, y: &Npy, layout: Option<Layout>) -> Result<Self> {
        let operation = arithmetic.operation;
        let length = operation.length();
        let (first, second, shape) = (x.source.name(), y.source.name(), &x.header.shape);
        let (this, other) = (tuple(shape), tuple(&y.header.shape));
        ensure!(
            this == other,
            Mismatch,
            "the operands differ in shape: {first} has {this} and {second} has {other}"
        );
        let word_bits = operation.word_bits().filter(|&bits| bits <= 64);
        let ends_in_length = shape.last() == Some(&length.into());
        let guess = word_bits.is_none() || ends_in_length && shape.len() > 1;
        let has_digits = layout.map_or(guess, |layout| layout == Layout::Digits);
        ensure!(
            !has_digits || ends_in_length,
            Mismatch,
            "{first} has shape {this}, but digit rows need a last axis of {length}"
        );
        let size = operation.shape.describe_size();
        let bits = match layout {
            Some(Layout::Packed) => {
                operation.shape.packed_limit().map(|_| Some(operation.packed_bits()))?
            }
            _ if has_digits => Some(operation.shape.code_bits()),
            _ => word_bits,
        };
        let bits = bits.ok_or_else(|| {
            error!(Overflow, "no dtype holds all {size} vectors: use digit rows or raw bits")
        })?;
        let mut advice = Message::default();
        if has_digits && layout.is_none() && word_bits.is_some() && length > 1 {
            x.source.note_hinted(message![
                format!("read as digit rows, since shape {this} ends in the law's length: "),
                Hint::Digits,
                " or ",
                Hint::Words,
                " decides"
            ]);
            advice = message![
                format!(" (the last axis has {length} elements, so it was read as digits: see "),
                Hint::Words,
                ")"
            ];
        }
        let bound = match has_digits {
            true => digit_bound(operation),
            false if arithmetic.is_packed => format!("2^{bits}, where packed vectors end"),
            false => size,
        };
        let dtype = result_dtype(x.header.dtype, y.header.dtype, bits);
        Ok(Self { shape: shape.clone(), dtype, has_digits, bound, advice })
    }

    fn refuse(&self, value: i128, is_signed: bool) -> Error {
        if value < 0 && !self.has_digits {
            return negative_word(value, is_signed);
        }
        let subject = format!("{} {value}", if self.has_digits { "digit" } else { "value" });
        if value < 0 {
            return Error::out_of_range(subject, "is negative".into());
        }
        Error::out_of_range(subject, format!("is not below {}", self.bound))
            .advise(self.advice.clone())
    }

    fn write<T: Digit>(
        &self,
        arithmetic: Arithmetic<'_>,
        [x, y]: [Side<Npy, BigUint>; 2],
        out: &mut dyn Write,
    ) -> Result<()> {
        let mut plan =
            if self.has_digits { arithmetic.on_digits::<T>() } else { arithmetic.on_words() }?;
        let elements = |value: &BigUint| match self.has_digits {
            true => arithmetic.operation.to_digits(value),
            false => Ok(vec![T::from_low_bits(arithmetic.word(value)?.into())]),
        };
        let (mut x, mut y) = (x.repeated(elements)?, y.repeated(elements)?);
        let total: u64 = self.shape.iter().product();
        let mut remaining = total;
        let piece = remaining.min(plan.piece_len as u64);
        let (mut left, mut right) = (zeros(piece as usize)?, zeros(piece as usize)?);
        write_header(out, self.dtype, &self.shape)?;
        while remaining > 0 {
            let len = piece.min(remaining) as usize;
            let (left, right) = (&mut left[..len], &mut right[..len]);
            for (side, piece) in [(&mut x, &mut *left), (&mut y, &mut *right)] {
                match side {
                    Side::File(npy) => {
                        let refuse = |value| self.refuse(value, arithmetic.is_signed);
                        // Where digits have ranges of their own, the plan checks and names them.
                        let is_mixed = self.has_digits && arithmetic.operation.shape.is_mixed();
                        let largest =
                            if is_mixed { T::from_low_bits(u128::MAX) } else { plan.largest() };
                        npy.read_words(piece, largest, refuse)?;
                        if (arithmetic.is_packed || is_mixed)
                            && let Err(error) = plan.check(piece)
                        {
                            let element = total - remaining + error.index().unwrap_or(0) as u64;
                            return Err(npy.locate(error, element));
                        }
                    }
                    Side::Constant(cycle) => cycle.fill(piece),
                }
            }
            plan.next_piece(left, right)?;
            out.write_all(bytemuck::cast_slice(left))?;
            remaining -= len as u64;
        }
        Ok(())
    }
}

/// What every digit is below, as messages say it.
fn digit_bound(operation: &Twisted) -> String {
    operation.common_base().map_or("any of the bases".into(), |base| format!("base {base}"))
}

/// NumPy's common dtype if that is an integer type with `bits` for values, and else the smallest
/// unsigned one.
pub(super) fn result_dtype(x: Dtype, y: Dtype, bits: u32) -> Dtype {
    let size_as = |class, dtype: Dtype| match dtype.class {
        Class::Bool => 1,
        Class::Unsigned if class == Class::Signed => 2 * dtype.size,
        Class::Unsigned | Class::Signed => dtype.size,
        Class::Float | Class::Complex => usize::MAX,
    };
    let class =
        if [x.class, y.class].contains(&Class::Signed) { Class::Signed } else { Class::Unsigned };
    let size = size_as(class, x).max(size_as(class, y));
    if size <= 8 && 8 * size as u32 >= bits + u32::from(class == Class::Signed) {
        return Dtype::native(class, size);
    }
    Dtype::native(Class::Unsigned, bits.div_ceil(8).next_power_of_two() as usize)
}
