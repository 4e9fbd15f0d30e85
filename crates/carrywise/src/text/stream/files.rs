//! Adds two files, piece by piece.

use std::io::Write;

use num_bigint::BigUint;

use crate::error::{ensure, error, zeros};
use crate::kernel::{Cursor, Op, Operands};
use crate::text::decode::numeral::{Style, write_digits};
use crate::text::decode::rows::Rows;
use crate::text::readers::npy::{Class, Dtype, MAGIC, Npy, tuple, write_header};
use crate::text::readers::sums::{digits_in_row, vector_in_cell};
use crate::text::{Form, Format, Source};
use crate::{Adder, Digit, Error, Result, Twisted};

/// Small enough that both pieces stay in the second-level cache between reading and writing.
pub(in crate::text) const PIECE_BYTES: usize = 256 << 10;

/// Writes the sums of the vectors in `x` and `y`, in the same format, in memory that does not grow
/// with the files.
///
/// # Errors
///
/// For a file that cannot be read, files of unequal length, and a value out of range. Part of the
/// result may have been written by then.
pub fn add_files(
    operation: &Twisted,
    x: Source,
    y: Source,
    format: Format,
    mut out: impl Write,
) -> Result<()> {
    Job { operation, op: Op::Add, out: &mut out }.run([x, y], format)
}

/// As [`add_files`], for the differences.
pub fn sub_files(
    operation: &Twisted,
    x: Source,
    y: Source,
    format: Format,
    mut out: impl Write,
) -> Result<()> {
    Job { operation, op: Op::Sub, out: &mut out }.run([x, y], format)
}

struct Job<'a> {
    operation: &'a Twisted,
    op: Op,
    out: &'a mut dyn Write,
}

pub(in crate::text) enum Vector {
    Value(BigUint, Form),
    Digits(Vec<u32>),
}

impl Vector {
    pub(in crate::text) fn read(rows: &Rows, operation: &Twisted) -> Result<Self> {
        match (rows.len(), operation.length() as usize) {
            (1, _) => rows
                .parse(0, |cell| vector_in_cell(cell, operation))
                .map(|(value, form)| Self::Value(value, form)),
            (cells, length) if cells == length => {
                digits_in_row(rows, 0, operation).map(Self::Digits)
            }
            (cells, length) => Err(rows.locate(error!(
                Mismatch,
                "expected one value or {length} digits, but found {cells} cells"
            ))),
        }
    }
}

fn unequal(short: &str, long: &str, count: u64, unit: &str) -> Error {
    error!(
        Mismatch,
        "the operands differ in length: {short} ends after {count} {unit}, but {long} goes on"
    )
}

/// Refuses columns headed like `d3,d2,d1,d0`.
fn check_digit_order(rows: &Rows) -> Result<()> {
    let number = |heading: &String| {
        heading.trim_start_matches(|c: char| !c.is_ascii_digit()).parse::<u32>().ok()
    };
    let numbers: Option<Vec<_>> = rows.headings.iter().map(number).collect();
    if rows.len() > 1
        && numbers.is_some_and(|numbers| {
            numbers.len() == rows.len() && numbers.is_sorted_by(|a, b| a > b)
        })
    {
        return Err(error!(
            Syntax,
            "the header counts the digits downward, but digit 0 must come first"
        )
        .within(rows.name()));
    }
    Ok(())
}

impl Job<'_> {
    fn run(&mut self, [x, y]: [Source; 2], format: Format) -> Result<()> {
        match format {
            Format::Raw => self.raw([x, y]),
            Format::Text => self.text([Rows::new(x)?, Rows::new(y)?], ','),
            Format::TabbedText => self.text([Rows::new(x)?, Rows::new(y)?], '\t'),
            _ => self.npy([Npy::open(x)?, Npy::open(y)?], format),
        }
    }

    fn raw(&mut self, [mut x, mut y]: [Source; 2]) -> Result<()> {
        let adder = self.operation.bits()?;
        for source in [&mut x, &mut y] {
            if source.peek()?.starts_with(MAGIC) {
                source.note("it starts like a .npy file, but is added as raw bits, header and all");
            }
        }
        if let (Some(left), Some(right)) = (x.remaining(), y.remaining()) {
            let (first, second) = (x.name(), y.name());
            ensure!(
                left == right,
                Mismatch,
                "the operands differ in length: {first} has {left} bytes and {second} has {right}"
            );
            adder.check_whole_vectors(left)?;
        }
        let piece = PIECE_BYTES.next_multiple_of(adder.grain());
        let (mut left, mut right, mut at) = (zeros(piece)?, zeros(piece)?, Cursor::default());
        loop {
            let (len, other) = (x.fill(&mut left)?, y.fill(&mut right)?);
            if len != other {
                let (short, long) = if len < other { (&x, &y) } else { (&y, &x) };
                return Err(unequal(short.name(), long.name(), short.position(), "bytes"));
            }
            if len < piece {
                adder.check_whole_vectors(x.position())?;
            }
            at = adder.run(self.op, Operands::in_place(&mut left[..len], &right[..len]), at)?;
            self.out.write_all(&left[..len])?;
            if len < piece {
                return Ok(());
            }
        }
    }

    fn text(&mut self, [mut x, mut y]: [Rows; 2], separator: char) -> Result<()> {
        let (operation, mut adder, mut widths) = (self.operation, None, [None; 2]);
        for count in 0.. {
            match (x.next_data()?, y.next_data()?) {
                (true, true) => {}
                (false, false) => break,
                (false, true) => return Err(unequal(x.name(), y.name(), count, "vectors")),
                (true, false) => return Err(unequal(y.name(), x.name(), count, "vectors")),
            }
            // A row of digits that was cut short after the first would pass for a value.
            x.check_width(&mut widths[0])?;
            y.check_width(&mut widths[1])?;
            if count == 0 {
                [&x, &y].into_iter().try_for_each(check_digit_order)?;
            }
            let mut line = String::new();
            match (Vector::read(&x, operation)?, Vector::read(&y, operation)?) {
                (Vector::Digits(mut left), Vector::Digits(right)) => {
                    let adder = adder
                        .get_or_insert_with(|| operation.digits())
                        .as_ref()
                        .map_err(Error::clone)?;
                    adder.run(self.op, Operands::in_place(&mut left, &right), Cursor::default())?;
                    write_digits(&mut line, &left, separator);
                }
                (left, right) => {
                    let valued = |vector| match vector {
                        Vector::Value(value, form) => Ok((value, form)),
                        Vector::Digits(digits) => operation
                            .from_digits(&digits)
                            .map(|value| (value, Form(Style::Digits { separator }))),
                    };
                    let ((left, form), (right, _)) = (valued(left)?, valued(right)?);
                    line = form
                        .format(&operation.shape.combine_big(self.op, &left, &right)?, operation)?;
                }
            }
            line.push('\n');
            self.out.write_all(line.as_bytes())?;
        }
        Ok(())
    }

    fn npy(&mut self, files: [Npy; 2], format: Format) -> Result<()> {
        let ([x, y], length) = (&files, self.operation.length());
        let (first, second, shape) = (x.source.name(), y.source.name(), &x.header.shape);
        let (this, other) = (tuple(shape), tuple(&y.header.shape));
        ensure!(
            this == other,
            Mismatch,
            "the operands differ in shape: {first} has {this} and {second} has {other}"
        );
        let word_bits = self.operation.word_bits().filter(|&bits| bits <= 64);
        let ends_in_length = shape.last() == Some(&length.into());
        let guess = word_bits.is_none() || ends_in_length && shape.len() > 1;
        let digits = format == Format::NpyDigits || format == Format::Npy && guess;
        ensure!(
            !digits || ends_in_length,
            Mismatch,
            "{first} has shape {this}, but digit rows need a last axis of {length}"
        );
        let size = self.operation.shape.describe_size();
        let bits = if digits { Some((self.operation.base() - 1).ilog2() + 1) } else { word_bits };
        let bits = bits.ok_or_else(|| {
            error!(Overflow, "no dtype holds all {size} vectors: use digit rows or raw bits")
        })?;
        let dtype = result_dtype(x.header.dtype, y.header.dtype, bits);
        let bound = match digits {
            true if format == Format::Npy && word_bits.is_some() => {
                format!(
                    "base {} (the last axis has {length} elements, so it was read as digits: see `--layout words`)",
                    self.operation.base()
                )
            }
            true => format!("base {}", self.operation.base()),
            false => size,
        };
        match dtype.size {
            1 => self.elements::<u8>(files, dtype, digits, &bound),
            2 => self.elements::<u16>(files, dtype, digits, &bound),
            4 => self.elements::<u32>(files, dtype, digits, &bound),
            _ => self.elements::<u64>(files, dtype, digits, &bound),
        }
    }

    fn elements<T: Digit>(
        &mut self,
        [mut x, mut y]: [Npy; 2],
        dtype: Dtype,
        digits: bool,
        bound: &str,
    ) -> Result<()> {
        let adder: Adder<T, _> =
            if digits { self.operation.digits() } else { self.operation.words() }?;
        let refuse = |value: i128| {
            let complaint =
                if value < 0 { "is negative".into() } else { format!("is not below {bound}") };
            Error::out_of_range(
                format!("{} {value}", if digits { "digit" } else { "value" }),
                complaint,
            )
        };
        let piece = ((PIECE_BYTES / size_of::<T>()).next_multiple_of(adder.grain()) as u64)
            .min(x.header.len);
        let (mut left, mut right, mut at) =
            (zeros(piece as usize)?, zeros(piece as usize)?, Cursor::default());
        write_header(self.out, dtype, &x.header.shape)?;
        while at.position < x.header.len {
            let len = piece.min(x.header.len - at.position) as usize;
            let (left, right) = (&mut left[..len], &mut right[..len]);
            x.read_words(left, adder.largest, refuse)?;
            y.read_words(right, adder.largest, refuse)?;
            at = adder.run(self.op, Operands::in_place(left, right), at)?;
            self.out.write_all(bytemuck::cast_slice(left))?;
        }
        Ok(())
    }
}

/// NumPy's common dtype if that is an integer type with `bits` for values, and else the smallest
/// unsigned one.
pub(in crate::text) fn result_dtype(x: Dtype, y: Dtype, bits: u32) -> Dtype {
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
