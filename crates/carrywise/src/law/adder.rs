//! Bulk addition and subtraction.

use std::fmt;
use std::marker::PhantomData;

use num_integer::Integer;

use super::Law;
use super::element::{Digit, Word};
use super::plan::{self, Shared};
use super::shape::Shape;
use crate::error::{ensure, error};
use crate::kernel::{self, Cursor, Operands, Sign, Stop};
use crate::{Error, Result};

/// A plan for adding slices in one layout, from [`Law::words`], [`Law::digits`] or [`Law::bits`].
///
/// `O` is the type of the operation: only the adder of a [`Law`] can negate, scale and sum.
///
/// Every call checks its operands. After an error, an operand that was to be changed in place is as
/// it was, and a separate output holds nothing of use.
///
/// ```
/// let adder = "10:2+2".parse::<carrywise::Law>()?.digits::<u8>()?;
/// let mut sum = [0; 4];
/// adder.add(&[9, 9, 9, 1], &[1, 0, 0, 0], &mut sum)?; // 1999 + 1, digit 0 first
/// assert_eq!(sum, [0, 0, 9, 1]);
///
/// let error = adder.add_assign(&mut sum, &[0, 12, 0, 0]).unwrap_err();
/// assert_eq!(error.to_string(), "y: digit 12 at row 0, position 1 is not below base 10");
/// # Ok::<(), carrywise::Error>(())
/// ```
#[derive(Clone)]
pub struct Adder<T, O = Law> {
    kernel: Shared<T>,
    pub(super) layout: Layout,
    /// The largest element allowed.
    pub(crate) largest: T,
    /// What an element must be below, as messages say it.
    bound: String,
    /// The base, and the widest block: together, the group's exponent.
    pub(super) exponent: (u32, u32),
    operation: PhantomData<O>,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Layout {
    Words,
    Digits { length: usize },
    Bits { bits: usize, wired: bool },
}

impl<T: Word, O> Adder<T, O> {
    fn new(shape: &Shape, layout: Layout, largest: u128, bound: String, kernel: Shared<T>) -> Self {
        let exponent = (shape.base, shape.runs.iter().fold(1, |widest, run| run.width.max(widest)));
        Self {
            kernel,
            layout,
            largest: T::truncate(largest),
            bound,
            exponent,
            operation: PhantomData,
        }
    }

    pub(crate) fn words(shape: &Shape) -> Result<Self> {
        let largest = shape.check_word_bits(T::BITS)?;
        Ok(Self::new(shape, Layout::Words, largest, shape.describe_size(), T::word_kernel(shape)))
    }

    pub(crate) fn digits(shape: &Shape) -> Result<Self>
    where
        T: Digit,
    {
        shape.check_digit_bits(T::BITS)?;
        let (layout, bound) =
            (Layout::Digits { length: shape.length as usize }, format!("base {}", shape.base));
        Ok(Self::new(shape, layout, (shape.base - 1).into(), bound, T::digit_kernel(shape)?))
    }

    /// `out = x + y`.
    ///
    /// # Errors
    ///
    /// If the lengths differ, or [`check`](Self::check) refuses an operand. So too for the others.
    pub fn add(&self, x: &[T], y: &[T], out: &mut [T]) -> Result<()> {
        self.run_whole(Sign::Plus, Operands::new(x, y, out))
    }

    /// `x = x + y`.
    pub fn add_assign(&self, x: &mut [T], y: &[T]) -> Result<()> {
        self.run_whole(Sign::Plus, Operands::in_place(x, y))
    }

    /// `out = x - y`: the vectors that give `x` when `y` is added.
    pub fn sub(&self, x: &[T], y: &[T], out: &mut [T]) -> Result<()> {
        self.run_whole(Sign::Minus, Operands::new(x, y, out))
    }

    /// `x = x - y`.
    pub fn sub_assign(&self, x: &mut [T], y: &[T]) -> Result<()> {
        self.run_whole(Sign::Minus, Operands::in_place(x, y))
    }

    /// Checks an operand without adding it.
    ///
    /// # Errors
    ///
    /// For an element out of range, with its [`index`](Error::index), and for a row of digits or a
    /// wired vector of bits that is cut short.
    pub fn check(&self, x: &[T]) -> Result<()> {
        self.check_whole_vectors(x.len() as u64)?;
        self.check_range(x, 0)
    }

    pub(crate) fn check_whole_vectors(&self, len: u64) -> Result<()> {
        match self.layout {
            Layout::Digits { length } => {
                ensure!(
                    len.is_multiple_of(length as u64),
                    Mismatch,
                    "{len} digits are no whole number of rows of {length}"
                );
            }
            Layout::Bits { bits, wired: true } => {
                ensure!(
                    len.is_multiple_of(self.period() as u64),
                    Mismatch,
                    "a wired law needs whole vectors, but {len} bytes are no whole number of {bits}-bit vectors"
                );
            }
            _ => {}
        }
        Ok(())
    }

    /// `offset` is the number of elements before the slice.
    pub(crate) fn check_range(&self, x: &[T], offset: u64) -> Result<()> {
        // A maximum vectorises; a search does not.
        const STEP: usize = 1024;
        let too_large =
            |part: &[T]| part.iter().fold(self.largest, |top, &x| top.max(x)) > self.largest;
        let Some(part) = x.chunks(STEP).position(too_large) else { return Ok(()) };
        let index =
            part * STEP + x[part * STEP..].iter().take_while(|&&x| x <= self.largest).count();
        let (value, place): (u128, _) = (x[index].into(), offset + index as u64);
        let (subject, place) = match self.layout {
            Layout::Digits { length } => {
                let (row, position) = place.div_rem(&(length as u64));
                (format!("digit {value}"), format!("row {row}, position {position}"))
            }
            _ => (format!("value {value}"), format!("index {place}")),
        };
        Err(Error::out_of_range(subject, format!("is not below {}", self.bound))
            .with_index(index)
            .at(place))
    }

    /// The fewest elements that hold a whole number of vectors.
    pub(crate) fn period(&self) -> usize {
        match self.layout {
            Layout::Words => 1,
            Layout::Digits { length } => length,
            Layout::Bits { bits, .. } => bits.lcm(&8) / 8,
        }
    }

    /// A stream may be cut at multiples of this, with the carry handed on through [`Self::run`].
    pub(crate) fn grain(&self) -> usize {
        self.kernel.grain()
    }

    fn run_whole(&self, sign: Sign, io: Operands<'_, T>) -> Result<()> {
        let (x, y, out) = (io.left().len(), io.y.len(), io.len());
        ensure!(
            x == y,
            Mismatch,
            "the operands differ in length: x has {x} elements and y has {y}"
        );
        check_output(x, out)?;
        self.check_whole_vectors(x as u64)?;
        self.run(sign, io, Cursor::default()).map(drop)
    }

    /// Runs one piece of a stream, and returns the place of the next.
    pub(crate) fn run(&self, sign: Sign, mut io: Operands<'_, T>, at: Cursor) -> Result<Cursor> {
        let len = io.len();
        match kernel::run(&*self.kernel, sign, io.part(0..len), at) {
            Ok(carry) => Ok(Cursor { position: at.position + len as u64, carry }),
            Err(Stop::Cancelled(error)) => Err(error),
            Err(Stop::OutOfRange) => {
                self.check_range(io.left(), at.position).map_err(|error| error.within("x"))?;
                self.check_range(io.y, at.position).map_err(|error| error.within("y"))?;
                Err(error!(OutOfRange, "an operand was changed while it was being added"))
            }
        }
    }
}

pub(crate) fn check_output(operand: usize, out: usize) -> Result<()> {
    ensure!(
        operand == out,
        Mismatch,
        "the output has {out} elements, but the result has {operand}"
    );
    Ok(())
}

impl<O> Adder<u8, O> {
    pub(crate) fn bits(shape: &Shape) -> Result<Self> {
        let digit_bits = shape.digit_bits().ok_or_else(|| {
            error!(
                Invalid,
                "packed bits need a base that is a power of 2, not {}: use words or digits",
                shape.base
            )
        })?;
        let layout = Layout::Bits {
            bits: (shape.length * digit_bits) as usize,
            wired: shape.order.is_some(),
        };
        Ok(Self::new(shape, layout, 255, String::new(), plan::bits(shape, digit_bits)?))
    }
}

impl<T, O> fmt::Debug for Adder<T, O> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Adder").field("layout", &self.layout).finish_non_exhaustive()
    }
}
