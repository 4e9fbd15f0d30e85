//! What an adder does, on bytes: the checks around a kernel, and the errors that it cannot word.

use std::sync::{Arc, OnceLock};

use num_integer::Integer;

use crate::error::{ensure, error, zeros};
use crate::kernel::swar::sums::FieldSums;
use crate::kernel::{
    AnyOp, Blockwise, Cursor, Job, Limit, Op, Operand, Scale, Shared, Step, Stop, Sum,
};
use crate::plan::Layout;
use crate::plan::constants::{digit_limit, packed_limit};
use crate::plan::recipe::Plan;
use crate::plan::shape::Shape;
use crate::{Error, Result};

#[derive(Clone)]
pub(crate) struct Bulk {
    pub(super) shape: Arc<Shape>,
    pub(super) layout: Layout,
    pub(super) limit: Limit,
    /// The fewest bytes that hold a whole number of vectors.
    pub(super) period: usize,
    /// The bits that a vector takes up.
    pub(super) vector_bits: usize,
    /// Whether the blockwise operations and blends read blocks as signed.
    pub(super) is_signed: bool,
    pub(super) sums: Shared<Sum>,
    pub(super) blockwise: OnceLock<Result<Shared<Blockwise>>>,
    /// Set for plain binary words, whose folds can stay in registers.
    pub(super) masks: Option<FieldSums>,
    pub(super) multiples: OnceLock<Option<Shared<Scale>>>,
}

impl Shape {
    /// The range of packed words, if 64 bits hold them.
    #[cfg(feature = "text")]
    pub(crate) fn packed_limit(&self) -> Result<Limit> {
        self.limit(Layout::Packed, size_of::<u64>())
    }

    /// The range of elements of `size` bytes, if they can hold this shape.
    pub(super) fn limit(&self, layout: Layout, size: usize) -> Result<Limit> {
        let largest = match layout {
            Layout::Packed if !self.is_binary() => {
                let (bits, needed) = (8 * size, self.bases.packed_bits());
                ensure!(
                    needed as usize <= bits,
                    Overflow,
                    "u{bits} cannot hold a packed vector of {needed} bits: use a wider type, or digits"
                );
                return Ok(packed_limit(self, size));
            }
            Layout::Words | Layout::Packed => self.check_word_bits(8 * size as u32)?,
            Layout::Digits => {
                ensure!(size <= 8, Invalid, "digits have at most 64 bits, so they cannot be u128");
                return self.check_digit_bits(8 * size as u32).map(|()| digit_limit(self, size));
            }
            Layout::Bits | Layout::BitsHighFirst => {
                ensure!(
                    size == 1,
                    Invalid,
                    "a stream of bits is a slice of u8, not of u{}",
                    8 * size
                );
                self.check_binary().map(|_| 255)?
            }
            Layout::Blocks => return Err(error!(Invalid, "rows of blocks can only be converted")),
        };
        Ok(Limit::up_to(largest, size))
    }

    /// `offset` is the number of elements before the slice.
    pub(super) fn check_limit(
        &self,
        layout: Layout,
        limit: &Limit,
        x: &[u8],
        offset: u64,
    ) -> Result<()> {
        let Some((index, value)) = limit.first_fault(x) else { return Ok(()) };
        let place = offset + index as u64;
        let error = match layout {
            Layout::Digits => {
                let (row, position) = place.div_rem(&self.length.into());
                self.digit_error(value, position as usize)
                    .at(format_args!("row {row}, position {position}"))
            }
            Layout::Packed if limit.coded.is_some() => {
                self.packed_error(&value.into(), Some(place))
            }
            _ => self.value_error(&value.into()).at(format_args!("index {place}")),
        };
        Err(error.with_index(index))
    }
}

impl Bulk {
    /// For elements of `size` bytes.
    pub(crate) fn new(shape: &Shape, layout: Layout, size: usize) -> Result<Self> {
        let (limit, length) = (shape.limit(layout, size)?, shape.length as usize);
        let is_binary = layout == Layout::Packed && limit.coded.is_none();
        let layout = if is_binary { Layout::Words } else { layout };
        let vector_bits = match layout {
            Layout::Words | Layout::Packed => 8 * size,
            Layout::Digits | Layout::Blocks => 8 * size * length,
            Layout::Bits | Layout::BitsHighFirst => shape.bases.packed_bits() as usize,
        };
        Ok(Self {
            shape: Arc::new(shape.clone()),
            layout,
            limit,
            period: vector_bits.lcm(&8) / 8,
            vector_bits,
            is_signed: false,
            sums: shape.kernel(layout, size)?,
            blockwise: OnceLock::new(),
            masks: (layout == Layout::Words).then(|| shape.plain_fields(size)).flatten(),
            multiples: OnceLock::new(),
        })
    }

    pub(super) fn signed(&self) -> Self {
        Self { is_signed: true, blockwise: OnceLock::new(), ..self.clone() }
    }

    pub(super) fn step_for(&self, op: Op) -> Result<Step<'_>> {
        match op.into() {
            AnyOp::Sum(sum) => Ok(Step::Sum(&*self.sums, sum)),
            AnyOp::Blockwise(blockwise) => {
                self.shape.check_op(op)?;
                let kernel = planned(&self.blockwise, || match self.is_signed {
                    true => Plan::choose_signed(&self.shape, self.layout, self.limit.size).build(),
                    false => self.shape.kernel(self.layout, self.limit.size),
                });
                Ok(Step::Blockwise(kernel.as_deref().map_err(Clone::clone)?, blockwise))
            }
        }
    }

    pub(super) fn elements(&self, bytes: usize) -> usize {
        bytes >> self.limit.size.trailing_zeros()
    }

    /// `len` counts elements.
    pub(super) fn check_whole_vectors(&self, len: u64) -> Result<()> {
        let (period, bits) = (self.elements(self.period), self.vector_bits);
        match self.layout {
            Layout::Digits => {
                ensure!(
                    len.is_multiple_of(period as u64),
                    Mismatch,
                    "{len} digits are no whole number of rows of {period}"
                );
            }
            Layout::Bits | Layout::BitsHighFirst if self.shape.order.is_some() => {
                ensure!(
                    len.is_multiple_of(period as u64),
                    Mismatch,
                    "a wired law needs whole vectors, but {len} bytes are no whole number of {bits}-bit vectors"
                );
            }
            _ => {}
        }
        Ok(())
    }

    /// `offset` is the number of elements before the slice.
    pub(super) fn check_range(&self, x: &[u8], offset: u64) -> Result<()> {
        self.shape.check_limit(self.layout, &self.limit, x, offset)
    }

    pub(super) fn check(&self, x: &[u8]) -> Result<()> {
        self.check_whole_vectors(self.elements(x.len()) as u64)?;
        self.check_range(x, 0)
    }

    /// Checks that `vector` is one vector, with no bit beyond it.
    pub(super) fn check_vector(&self, vector: &[u8]) -> Result<()> {
        let bytes = self.vector_bits.div_ceil(8);
        let [given, needed] = [vector.len(), bytes].map(|bytes| self.elements(bytes));
        ensure!(given == needed, Mismatch, "a vector has {needed} elements, not {given}");
        let used = self.vector_bits % 8;
        if used > 0 && vector[bytes - 1] & self.layout.bits_after(used) != 0 {
            ensure!(
                self.layout == Layout::Bits,
                OutOfRange,
                "the bits after the first {} are set, but a vector starts at the top of its first byte",
                self.vector_bits
            );
            return Err(self.shape.value_error(&num_bigint::BigUint::from_bytes_le(vector)));
        }
        self.check_range(vector, 0)
    }

    pub(super) fn apply(
        &self,
        op: Op,
        x: Operand<'_, u8>,
        y: Operand<'_, u8>,
        out: &mut [u8],
    ) -> Result<()> {
        self.apply_step(self.step_for(op)?, [x, y], out)
    }

    pub(super) fn apply_step(
        &self,
        step: Step<'_>,
        [x, y]: [Operand<'_, u8>; 2],
        out: &mut [u8],
    ) -> Result<()> {
        let len = self.elements(out.len());
        let [x_len, y_len] = [x, y].map(|operand| match operand {
            Operand::Slice(slice) => Some(self.elements(slice.len())),
            Operand::Output => Some(len),
            Operand::Constant(_) => None,
        });
        if let (Some(x), Some(y)) = (x_len, y_len) {
            ensure!(
                x == y,
                Mismatch,
                "the operands differ in length: x has {x} elements and y has {y}"
            );
        }
        check_output(x_len.or(y_len).unwrap_or(len), len)?;
        self.check_whole_vectors(len as u64)?;
        let mut periods = [Vec::new(), Vec::new()];
        let [left, right] = &mut periods;
        let x = self.whole_period(x, left).map_err(|error| error.within("x"))?;
        let y = self.whole_period(y, right).map_err(|error| error.within("y"))?;
        self.run(step, [x, y], out, Cursor::default()).map(drop)
    }

    /// Checks a constant, and repeats one that ends inside a byte until it does not.
    fn whole_period<'a>(
        &self,
        operand: Operand<'a, u8>,
        period: &'a mut Vec<u8>,
    ) -> Result<Operand<'a, u8>> {
        let Operand::Constant(vector) = operand else { return Ok(operand) };
        self.check_vector(vector)?;
        if vector.len() == self.period && self.vector_bits.is_multiple_of(8) {
            return Ok(operand);
        }
        *period = zeros(self.period)?;
        for start in (0..8 * self.period).step_by(self.vector_bits) {
            self.layout.copy_bits(vector, 0, period, start, self.vector_bits);
        }
        Ok(Operand::Constant(period))
    }

    /// Runs one piece of a stream, and returns the place of the next. The lengths must agree.
    pub(super) fn run(
        &self,
        step: Step<'_>,
        [x, y]: [Operand<'_, u8>; 2],
        out: &mut [u8],
        at: Cursor,
    ) -> Result<Cursor> {
        let check = |out: &[u8]| {
            [("x", x), ("y", y)].into_iter().try_for_each(|(name, operand)| {
                let checked = match operand {
                    Operand::Slice(slice) => self.check_range(slice, at.position),
                    Operand::Output => self.check_range(out, at.position),
                    Operand::Constant(_) => Ok(()),
                };
                checked.map_err(|error| error.within(name))
            })
        };
        let next = at.position + self.elements(out.len()) as u64;
        let start = Cursor { position: at.position * self.limit.size as u64, ..at };
        let job = Job { step, period: self.period, x, y, out, at: start };
        if !job.can_undo() {
            check(job.out)?;
        }
        match job.run() {
            Ok(carry) => Ok(Cursor { position: next, carry }),
            Err(Stop::Cancelled(error)) => Err(error),
            Err(Stop::OutOfRange) => check(out).and(Err(changed())),
        }
    }
}

/// What `cell` holds, made on first use. That happens outside the cell's lock, so that no thread
/// waits for one that a `fork` left behind.
pub(super) fn planned<T>(cell: &OnceLock<T>, plan: impl FnOnce() -> T) -> &T {
    cell.get().unwrap_or_else(|| {
        let made = plan();
        cell.get_or_init(|| made)
    })
}

/// For a refusal by a kernel that a second look does not bear out.
pub(super) fn changed() -> Error {
    error!(OutOfRange, "an operand was changed while it was being added")
}

pub(crate) fn check_output(operand: usize, out: usize) -> Result<()> {
    ensure!(
        operand == out,
        Mismatch,
        "the output has {out} elements, but the result has {operand}"
    );
    Ok(())
}
