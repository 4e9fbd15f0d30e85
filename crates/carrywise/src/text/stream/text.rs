//! Two operands as text.
//!
//! Each file keeps a batch of the plain lines that come next. While both have some, they are worked
//! on in bulk. A line that is not plain goes through the reader of rows, and meets its partner alone.
//! Plain lines cause no error and no note, so reading them early changes nothing that can be seen.

use std::io::Write;

use num_bigint::BigUint;

use super::arithmetic::{Arithmetic, Plan};
use super::operand::{Input, Side, no_file, unequal};
use super::printing::Printer;
use crate::text::decode::numeral::{Style, write_digits};
use crate::text::readers::batch::Batch;
use crate::text::readers::vectors::{Vector, Vectors};
use crate::text::{Column, Form, Layout};
use crate::{Result, Twisted};

/// The numbers in a batch: with their text, they stay in the second-level cache.
pub(super) const BATCH: usize = 4096;

/// How text is read and written.
#[derive(Clone, Copy)]
pub(super) struct Settings<'a> {
    pub(super) layout: Option<Layout>,
    pub(super) column: Option<&'a Column>,
    /// Between the digits of a result.
    pub(super) separator: char,
}

type TextSide<'a> = Side<(Vectors<'a>, Batch), BigUint>;

impl TextSide<'_> {
    /// Moves to the next vector. A constant has no say in where the operands end.
    fn advance(&mut self) -> Result<Option<bool>> {
        self.file().map(|(file, batch)| Ok(batch.len() > 0 || file.advance()?)).transpose()
    }

    fn name(&mut self) -> &str {
        self.file().map_or("", |(file, _)| file.rows.name())
    }

    /// The current vector, unless this is a constant.
    fn take(&mut self) -> Result<Side<Vector, &BigUint>> {
        match self {
            Self::File((file, batch)) => batch.take_or_read(file).map(Side::File),
            Self::Constant(value) => Ok(Side::Constant(value)),
        }
    }
}

struct Job<'a> {
    arithmetic: Arithmetic<'a>,
    separator: char,
    sides: [TextSide<'a>; 2],
    /// Each is made when the first such vectors come.
    on_words: Option<Plan<u64>>,
    on_digits: Option<Plan<u64>>,
    /// Copies of the constant.
    words: Vec<u64>,
    digits: Vec<u64>,
    printer: Printer,
    out: &'a mut dyn Write,
}

/// Returns how many of the vectors went in bulk. With batches of size 0, none do.
pub(super) fn run(
    arithmetic: Arithmetic<'_>,
    [x, y]: [Input; 2],
    settings: Settings<'_>,
    batch_size: usize,
    out: &mut dyn Write,
) -> Result<u64> {
    let open = |source| {
        let mut file = Vectors::open(source, arithmetic.operation, settings.layout)?;
        file.is_signed = Some(arithmetic.is_signed);
        Ok((file, Batch::default()))
    };
    let mut sides = [x.open(open)?, y.open(open)?];
    if let Some(column) = settings.column {
        let files = sides.iter_mut().filter_map(Side::file).map(|(file, _)| file);
        Vectors::choose(&mut Vec::from_iter(files), column)?;
    }
    let mut job = Job {
        arithmetic,
        separator: settings.separator,
        sides,
        on_words: None,
        on_digits: None,
        words: Vec::new(),
        digits: Vec::new(),
        printer: Printer::default(),
        out,
    };
    let (mut done, mut in_bulk) = (0, 0);
    loop {
        match job.bulk(batch_size)? as u64 {
            0 if job.advance(done)? => done += job.single().map(|()| 1)?,
            0 => return Ok(in_bulk),
            count => (done, in_bulk) = (done + count, in_bulk + count),
        }
    }
}

fn made<T>(slot: &mut Option<T>, make: impl FnOnce() -> Result<T>) -> Result<&mut T> {
    match slot {
        Some(made) => Ok(made),
        None => make().map(|made| slot.insert(made)),
    }
}

/// Fills `buffer` with `count` copies of a vector, for a count from 1.
fn copies<'a, T: Copy>(buffer: &'a mut Vec<T>, vector: &[T], count: usize) -> &'a mut [T] {
    let len = count * vector.len();
    vector.clone_into(buffer);
    while buffer.len() < len {
        buffer.extend_from_within(..buffer.len().min(len - buffer.len()));
    }
    buffer
}

fn value_and_form(
    side: Side<Vector, &BigUint>,
    operation: &Twisted,
    separator: char,
) -> Result<(BigUint, Option<Form>)> {
    Ok(match side {
        Side::Constant(value) => (value.clone(), None),
        Side::File(Vector::Value(value, form)) => (value, Some(form)),
        Side::File(Vector::Digits(digits)) => {
            (operation.from_digits(&digits)?, Some(Form(Style::Digits { separator })))
        }
    })
}

impl Job<'_> {
    /// Works on the plain lines that both sides have next, and returns their number.
    fn bulk(&mut self, batch_size: usize) -> Result<usize> {
        let (mut count, mut any_digits, mut all_digits) = (usize::MAX, false, true);
        for (file, batch) in self.sides.iter_mut().filter_map(Side::file) {
            batch.refill(file, batch_size);
            count = count.min(batch.len());
            any_digits |= batch.has_digits();
            all_digits &= batch.has_digits();
        }
        match count {
            0 => Ok(0),
            _ if all_digits => self.bulk_rows(count).map(|()| count),
            _ if any_digits => Ok(0),
            _ => self.bulk_values(count).map(|()| count),
        }
    }

    fn bulk_values(&mut self, count: usize) -> Result<()> {
        let (left, right, spellings) = match &mut self.sides {
            [Side::File((_, x)), Side::File((_, y))] => {
                let (left, spellings) = x.take_values(count);
                (left, y.take_values(count).0, spellings)
            }
            [Side::File((_, x)), Side::Constant(y)] => {
                let (left, spellings) = x.take_values(count);
                (left, copies(&mut self.words, &[self.arithmetic.word(y)?], count), spellings)
            }
            [Side::Constant(x), Side::File((_, y))] => {
                let (right, spellings) = y.take_values(count);
                (copies(&mut self.words, &[self.arithmetic.word(x)?], count), right, spellings)
            }
            _ => return Err(no_file()),
        };
        made(&mut self.on_words, || self.arithmetic.on_words())?.apply(left, right)?;
        Ok(self.out.write_all(self.printer.values(left, spellings))?)
    }

    fn bulk_rows(&mut self, count: usize) -> Result<()> {
        let operation = self.arithmetic.operation;
        let (left, right) = match &mut self.sides {
            [Side::File((_, x)), Side::File((_, y))] => (x.take_rows(count), y.take_rows(count)),
            [Side::File((_, x)), Side::Constant(y)] => {
                (x.take_rows(count), copies(&mut self.digits, &operation.to_digits(&*y)?, count))
            }
            [Side::Constant(x), Side::File((_, y))] => {
                (copies(&mut self.digits, &operation.to_digits(&*x)?, count), y.take_rows(count))
            }
            _ => return Err(no_file()),
        };
        made(&mut self.on_digits, || self.arithmetic.on_digits())?.apply(left, right)?;
        let length = operation.length() as usize;
        Ok(self.out.write_all(self.printer.rows(left, length, self.separator as u8))?)
    }

    /// Moves both sides to their next vector, after `done` of them; false at the end.
    fn advance(&mut self, done: u64) -> Result<bool> {
        let [x, y] = &mut self.sides;
        match (x.advance()?, y.advance()?) {
            (Some(false), Some(true)) => Err(unequal(x.name(), y.name(), done, "vectors")),
            (Some(true), Some(false)) => Err(unequal(y.name(), x.name(), done, "vectors")),
            (left, right) => Ok(left.or(right) == Some(true)),
        }
    }

    fn on_values(&mut self, x: &BigUint, y: &BigUint) -> Result<BigUint> {
        let arithmetic = self.arithmetic;
        arithmetic.on_values(x, y).unwrap_or_else(|| {
            let operation = arithmetic.operation;
            let (mut x, y) = (operation.to_digits(x)?, operation.to_digits(y)?);
            made(&mut self.on_digits, || arithmetic.on_digits())?.apply(&mut x, &y)?;
            operation.from_digits(&x)
        })
    }

    fn single(&mut self) -> Result<()> {
        let (operation, separator) = (self.arithmetic.operation, self.separator);
        let [x, y] = &mut self.sides;
        let mut line = String::new();
        match (x.take()?, y.take()?) {
            (Side::File(Vector::Digits(mut left)), Side::File(Vector::Digits(right))) => {
                made(&mut self.on_digits, || self.arithmetic.on_digits())?
                    .apply(&mut left, &right)?;
                write_digits(&mut line, &left, separator);
            }
            (left, right) => {
                let (left, first) = value_and_form(left, operation, separator)?;
                let (right, second) = value_and_form(right, operation, separator)?;
                let form = first.or(second).ok_or_else(no_file)?;
                line = form.format(&self.on_values(&left, &right)?, operation)?;
            }
        }
        line.push('\n');
        Ok(self.out.write_all(line.as_bytes())?)
    }
}
