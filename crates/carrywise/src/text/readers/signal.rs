//! Signals: arrays of integers, reals or complex numbers.

use std::io::Write;

use super::axis::{is_named_axis, looks_like_axis};
use super::npy::{Class, Dtype, Element, MAGIC, Npy, tuple, write_header};
use crate::error::{Hint, Message, brief, collect, ensure, error, hinted, message, reserve};
use crate::fourier::{self, Complex};
use crate::text::decode::column::Chosen;
use crate::text::decode::numeral::{self, Shortest, may_group, parse_integer};
use crate::text::decode::rows::Rows;
use crate::text::signal::{Signal, Values};
use crate::text::{Column, Format, Source};
use crate::{Error, Law, Result};

impl Values {
    fn push(&mut self, element: Element) -> Result<()> {
        fn push<T>(values: &mut Vec<T>, value: T) -> Result<()> {
            reserve(values, 1).map(|()| values.push(value))
        }
        match (&mut *self, element) {
            (Self::Integer(values), Element::Integer(value)) => {
                let too_large = |_| {
                    error!(
                        Overflow,
                        "{value} does not fit a signed 64-bit integer: write it as a float"
                    )
                };
                push(values, value.try_into().map_err(too_large)?)
            }
            (Self::Real(values), Element::Integer(value)) => push(values, value as f64),
            (Self::Real(values), Element::Real(value, _)) => push(values, value),
            (Self::Complex(values), Element::Integer(value)) => push(values, (value as f64).into()),
            (Self::Complex(values), Element::Real(value, _)) => push(values, value.into()),
            (Self::Complex(values), Element::Complex(re, im)) => push(values, Complex::new(re, im)),
            (Self::Integer(_), _) => {
                *self = Self::Real(self.to_real()?.unwrap_or_default());
                self.push(element)
            }
            (Self::Real(_), _) => {
                *self =
                    Self::Complex(std::mem::replace(self, Self::Real(Vec::new())).into_complex()?);
                self.push(element)
            }
        }
    }
}

/// `3`, `0.5`, `1-2j`, `(1-2j)` or `2i`.
fn number(cell: &str) -> Result<Element> {
    if let Some(value) = parse_integer(cell).ok().and_then(|value| i128::try_from(value).ok()) {
        return Ok(Element::Integer(value));
    }
    let Some(parts) = cell.strip_suffix(['j', 'J', 'i']) else {
        return numeral::real(cell).map(|value| Element::Real(value, 53));
    };
    // `numpy.savetxt` once wrote `+-` between the parts.
    let parts = parts.replace(' ', "").replace('\u{2212}', "-").replace("+-", "-");
    let mut signs = parts.rmatch_indices(['+', '-']).map(|(at, _)| at);
    let (re, im) =
        parts.split_at(signs.find(|&at| !parts[..at].ends_with(['e', 'E'])).unwrap_or(0));
    let part = |text: &str, otherwise: &str| {
        let text = if text.len() <= 1 && !text.starts_with(char::is_numeric) {
            format!("{text}{otherwise}")
        } else {
            text.into()
        };
        numeral::real(&text).map_err(|_| error!(Syntax, "`{}` is no number", brief(cell)))
    };
    Ok(Element::Complex(part(re, "0")?, part(im, "1")?))
}

/// Refuses a cell that its neighbours make ambiguous. `seen` is for a decimal comma, and for a point
/// that may group thousands.
fn check_marks(rows: &Rows, index: usize, seen: &mut [bool; 2]) -> Result<()> {
    let cell = rows.cell(index);
    *seen = [seen[0] || cell.contains(','), seen[1] || may_group(cell, '.')];
    ensure!(
        *seen != [true; 2] && (rows.has_decimal_commas() || !may_group(cell, ',')),
        Syntax,
        "`{}` is ambiguous: a comma or point here may group thousands or start decimals",
        brief(cell)
    );
    let is_imaginary = |cell: &str| cell.ends_with(['j', 'J', 'i']);
    let may_be_a_half = index > 0
        && rows.is_spaced()
        && cell.starts_with(['+', '-'])
        && is_imaginary(cell)
        && !is_imaginary(rows.cell(index - 1));
    ensure!(
        !may_be_a_half,
        Syntax,
        "`{}` may belong to the number before it: remove the space, or use commas",
        brief(cell)
    );
    Ok(())
}

fn choose_column() -> Message {
    message!["choose the signal with ", Hint::Column]
}

/// Whether this one of `width` columns looks like an axis.
fn is_axis(values: &[f64], width: usize, column: usize) -> Result<bool> {
    Ok(looks_like_axis(&collect(values.iter().skip(column).step_by(width).copied())?))
}

/// Two columns are the real and imaginary parts, unless one may be an axis.
fn pair_up(values: Values, rows: &Rows, names: &[String]) -> Result<Values> {
    let is_named = matches!(names, [re, im] if re.starts_with("re") && im.starts_with("im"));
    let Some(parts) = values.to_real()? else {
        return Err(hinted!(
            Mismatch,
            "there are two columns of complex numbers: ",
            choose_column()
        ));
    };
    if !is_named {
        let cause = match () {
            // `1,5` may as well have a decimal comma.
            () if matches!(values, Values::Integer(_)) => Some(
                "the two columns of integers are ambiguous: end each line in `;` if the commas are decimal, ",
            ),
            () if rows.headings.len() == 2
                || names.first().is_some_and(|name| is_named_axis(name))
                || is_axis(&parts, 2, 0)? =>
            {
                Some("the first of the two columns may be an index, a time or the real part: ")
            }
            () if parts.len() > 4 && is_axis(&parts, 2, 1)? => Some(
                "the second of the two columns may be an index, a time or the imaginary part: ",
            ),
            () => None,
        };
        if let Some(cause) = cause {
            return Err(hinted!(
                Syntax,
                cause,
                choose_column(),
                ", or head the columns `re` and `im`"
            ));
        }
        rows.lines.source.note("read the two columns as real and imaginary parts");
    }
    collect(parts.as_chunks().0.iter().map(|&[re, im]| Complex::new(re, im))).map(Values::Complex)
}

/// The doubt about a signal in each row whose first column, and not every other, looks like an axis.
/// Signals may well be so, and nothing could say that they are: so it is no error.
fn doubt_about_rows(values: &Values, width: usize) -> Result<Option<Message>> {
    let Some(reals) = values.to_real()?.filter(|reals| reals.len() > 2 * width) else {
        return Ok(None);
    };
    Ok((is_axis(&reals, width, 0)? && (width == 2 || !is_axis(&reals, width, width - 1)?)).then(
        || {
            message![
                "read each row as a signal, though the first column looks like an axis: or else ",
                choose_column()
            ]
        },
    ))
}

/// A file of signals, of which perhaps one column is wanted.
enum Input {
    Text(Box<Rows>, Option<Chosen>),
    Npy(Source, Option<Column>),
}

impl Input {
    /// Beside a file that has the column, a plain list is read as it is.
    fn all<const N: usize>(sources: [Source; N], column: Option<&Column>) -> Result<[Self; N]> {
        let (mut inputs, mut missing, mut is_somewhere) = (Vec::new(), None, false);
        for mut source in sources {
            if source.peek()?.starts_with(MAGIC) {
                let is_numbered = matches!(column, Some(Column::Number(_)));
                if column.is_some() && !is_numbered {
                    missing = Some(
                        error!(Invalid, "the columns of .npy have no names: count them from 1")
                            .within(source.name()),
                    );
                }
                is_somewhere |= is_numbered;
                inputs.push(Self::Npy(source, column.cloned()));
                continue;
            }
            let mut rows = Box::new(Rows::new(source)?);
            let chosen =
                match column.map(|column| Chosen::find(&mut rows.lines, column)).transpose() {
                    Err(error) if Chosen::is_needless(&mut rows.lines)? => {
                        missing = Some(error);
                        None
                    }
                    chosen => chosen?,
                };
            is_somewhere |= chosen.is_some();
            inputs.push(Self::Text(rows, chosen));
        }
        match missing.filter(|_| !is_somewhere) {
            Some(error) => Err(error),
            None => Ok(inputs.try_into().ok().expect("each source gave an input")),
        }
    }

    fn whole(source: Source) -> Result<Self> {
        Self::all([source], None).map(|[input]| input)
    }

    fn name(&self) -> &str {
        match self {
            Self::Text(rows, _) => rows.name(),
            Self::Npy(source, _) => source.name(),
        }
    }

    fn read(self, size: Option<u64>) -> Result<(Signal, Option<Rounded>)> {
        match self {
            Self::Text(rows, chosen) => read_text(*rows, chosen, size),
            Self::Npy(source, column) => Ok((read_npy(source, column)?, None)),
        }
    }
}

/// Text whose numbers are all whole, though some are in a float form that may have lost digits.
struct Rounded {
    source: Source,
    /// Why the first such cell is no exact integer.
    refusal: Option<Error>,
}

impl Rounded {
    fn accept(self) {
        self.source.note("some of the integers are in float form and may have been rounded, so all are taken as floats");
    }
}

/// `1e3` is how people type a round number; a spreadsheet abbreviates so only from 10^11 up.
fn is_round_number(cell: &str, value: f64) -> bool {
    !cell.contains(['.', ',']) && value.abs() < 1e11
}

fn read_text(
    mut rows: Rows,
    chosen: Option<Chosen>,
    size: Option<u64>,
) -> Result<(Signal, Option<Rounded>)> {
    let mut values = Values::Integer(Vec::new());
    let (mut height, mut width, mut seen, mut refusal) = (0, None, [false; 2], None);
    while match &chosen {
        Some(chosen) => chosen.next_row(&mut rows)?,
        None => rows.next_data()?,
    } {
        let cells = match &chosen {
            Some(chosen) => chosen.index..chosen.index + 1,
            None => rows.check_width(&mut width).map(|()| 0..rows.len())?,
        };
        // A date or a label in the first row shows a table, and no slip.
        let may_be_table = height == 0 && cells.len() > 1;
        for i in cells {
            let element = rows.parse(i, |cell| {
                check_marks(&rows, i, &mut seen)?;
                let element = number(cell).map_err(|error| match may_be_table {
                    true => error.advise(message![": if this is a table, ", choose_column()]),
                    false => error,
                })?;
                values.push(element).map(|()| element)
            })?;
            if let (None, Element::Real(value, _)) = (&refusal, element)
                && !is_round_number(rows.cell(i), value)
            {
                refusal = rows.parse(i, parse_integer).err();
            }
        }
        height += 1;
    }
    let is_rounded =
        matches!(&values, Values::Real(values) if values.iter().all(|value| value.fract() == 0.0));
    let names = rows.column_names(width.unwrap_or(1));
    let shape = match width.unwrap_or(1) as u64 {
        1 => vec![height],
        width if height == 1 => vec![width],
        2 if size != Some(2)
            || rows.headings.first().is_some_and(|first| first.starts_with("re")) =>
        {
            values = pair_up(values, &rows, &names).map_err(|error| error.within(rows.name()))?;
            vec![height]
        }
        width => {
            if let Some(name) = names.first().filter(|name| is_named_axis(name)) {
                let cause =
                    format!("the column `{}` is an axis, and no part of a signal: ", brief(name));
                return Err(hinted!(Syntax, cause, choose_column()).within(rows.name()));
            }
            if let Some(doubt) = doubt_about_rows(&values, width as usize)? {
                rows.lines.source.note_hinted(doubt);
            }
            vec![height, width]
        }
    };
    let rounded = is_rounded.then_some(Rounded { source: rows.lines.source, refusal });
    Ok((Signal { shape, values }, rounded))
}

fn read_npy(source: Source, column: Option<Column>) -> Result<Signal> {
    let mut npy = Npy::open(source)?;
    let mut values = match npy.header.dtype.class {
        Class::Float => Values::Real(Vec::new()),
        Class::Complex => Values::Complex(Vec::new()),
        _ => Values::Integer(Vec::new()),
    };
    let (shape, width, wanted) = match (&npy.header.shape[..], column) {
        (shape, None) | (shape @ [_], _) => (shape.to_vec(), 1, 0),
        (&[height, width], Some(Column::Number(number)))
            if (1..=width).contains(&(number as u64)) =>
        {
            (vec![height], width, number as u64 - 1)
        }
        (shape, Some(column)) => {
            let error =
                error!(Mismatch, "shape {} has no column `{}`", tuple(shape), brief(column));
            return Err(error.within(npy.source.name()));
        }
    };
    let mut places = (0..width).cycle();
    npy.for_each(
        |element| if places.next() == Some(wanted) { values.push(element) } else { Ok(()) },
    )?;
    if let [_, width @ (2..)] = shape[..]
        && let Some(doubt) = doubt_about_rows(&values, width as usize)?
    {
        npy.source.note_hinted(doubt);
    }
    Ok(Signal { shape, values })
}

/// Reads signals of a law's size from `.npy` or from text.
///
/// Text holds one signal in a column, in two columns of real and imaginary parts, or in a row; or
/// else a signal in each row.
///
/// # Errors
///
/// For a file that cannot be read, and if the last axis does not have b^m entries.
pub fn read_signal(source: Source, law: &Law) -> Result<Signal> {
    read(Input::whole(source)?, law).map(accepted)
}

fn accepted((signal, rounded): (Signal, Option<Rounded>)) -> Signal {
    rounded.into_iter().for_each(Rounded::accept);
    signal
}

/// As [`read_signal`], under a law that is given as text. With `xor` and `carry` it is in base 2, and
/// as long as the signal needs.
pub fn read_signal_under(source: Source, law: &str) -> Result<(Signal, Law)> {
    read_under(Input::whole(source)?, law).map(|(read, law)| (accepted(read), law))
}

/// As [`read_signal_pair`], with the law that [`read_signal_under`] finds for the first.
pub fn read_signal_pair_under(a: Source, b: Source, law: &str) -> Result<([Signal; 2], Law)> {
    read_pair_under(Input::all([a, b], None)?, law)
}

/// As [`read_signal_under`], for one column of a table whose other columns may hold anything.
pub fn read_signal_column(source: Source, law: &str, column: &Column) -> Result<(Signal, Law)> {
    let [input] = Input::all([source], Some(column))?;
    read_under(input, law).map(|(read, law)| (accepted(read), law))
}

/// As [`read_signal_pair_under`], for one column of each table. One of the two may be a plain list.
pub fn read_signal_column_pair(
    a: Source,
    b: Source,
    law: &str,
    column: &Column,
) -> Result<([Signal; 2], Law)> {
    read_pair_under(Input::all([a, b], Some(column))?, law)
}

fn read_pair_under([a, b]: [Input; 2], law: &str) -> Result<([Signal; 2], Law)> {
    let (first, law) = read_under(a, law)?;
    Ok((exact_or_accepted([first, read(b, &law)?])?, law))
}

fn read_under(input: Input, law: &str) -> Result<((Signal, Option<Rounded>), Law)> {
    // Only a name gives laws of different lengths.
    let given = Law::parse_sized(law, 1, 2)?;
    if given == Law::parse_sized(law, 2, 2)? {
        return Ok((read(input, &given)?, given));
    }
    let name = input.name().to_owned();
    let read = input.read(None)?;
    let law = fourier::law_for(law, read.0.size() as u64).map_err(|error| error.within(name))?;
    Ok((read, law))
}

/// Reads two signals to convolve, which is exact if both hold integers.
///
/// # Errors
///
/// As [`read_signal`], and if both hold integers but one of those may have been rounded in saving,
/// as `1.23457E+11` was.
pub fn read_signal_pair(a: Source, b: Source, law: &Law) -> Result<[Signal; 2]> {
    exact_or_accepted([read(Input::whole(a)?, law)?, read(Input::whole(b)?, law)?])
}

fn exact_or_accepted(pair: [(Signal, Option<Rounded>); 2]) -> Result<[Signal; 2]> {
    let is_whole = |(signal, rounded): &(Signal, Option<Rounded>)| {
        rounded.is_some() || matches!(signal.values, Values::Integer(_))
    };
    let refusal = pair.iter().find_map(|(_, rounded)| rounded.as_ref()?.refusal.clone());
    if let Some(refusal) = refusal.filter(|_| pair.iter().all(is_whole)) {
        return Err(refusal);
    }
    Ok(pair.map(accepted))
}

fn read(input: Input, law: &Law) -> Result<(Signal, Option<Rounded>)> {
    let size = law.shape.largest().and_then(|largest| u64::try_from(largest).ok()?.checked_add(1));
    let name = input.name().to_owned();
    let (signal, rounded) = input.read(size)?;
    let (length, needed) = (signal.shape.last().copied().unwrap_or(1), law.shape.describe_size());
    if Some(length) != size {
        let rows = if signal.shape.len() > 1 {
            format!(" (the last axis of shape {})", tuple(&signal.shape))
        } else {
            String::new()
        };
        let mut error =
            error!(Mismatch, "the signal has length {length}{rows}, but the law has size {needed}");
        if matches!(signal.shape[..], [height, _] if Some(height) == size) {
            error = error.advise(message![": if it runs down the rows, ", choose_column()]);
        }
        return Err(error.within(name));
    }
    Ok((signal, rounded))
}

/// Writes `.npy`, or text that [`read_signal`] and `numpy.loadtxt` read: one signal as a column,
/// and several as rows. Complex numbers are written `1-2j`, unless all are real.
///
/// # Errors
///
/// If the shape does not fit the values, for [`Format::Raw`], and if a write fails.
pub fn write_signal(signal: &Signal, format: Format, mut out: impl Write) -> Result<()> {
    let (shape, len) = (&signal.shape, signal.values.len());
    let claimed = shape.iter().try_fold(1u64, |len, &axis| len.checked_mul(axis));
    ensure!(
        claimed == Some(len as u64),
        Mismatch,
        "shape {} does not fit {len} values",
        tuple(shape)
    );
    let Some(separator) = format.separator()? else {
        let (dtype, bytes) = match &signal.values {
            Values::Integer(values) => {
                (Dtype::native(Class::Signed, 8), bytemuck::cast_slice(values))
            }
            Values::Real(values) => (Dtype::native(Class::Float, 8), bytemuck::cast_slice(values)),
            Values::Complex(values) => {
                (Dtype::native(Class::Complex, 16), bytemuck::cast_slice(values))
            }
        };
        write_header(&mut out, dtype, shape)?;
        return Ok(out.write_all(bytes)?);
    };
    let width = if shape.len() > 1 { shape[shape.len() - 1] as usize } else { 1 };
    let is_real = matches!(&signal.values, Values::Complex(values) if values.iter().all(|value| value.im == 0.0));
    for i in 0..len {
        let end = if (i + 1) % width == 0 { '\n' } else { separator };
        match &signal.values {
            Values::Integer(values) => write!(out, "{}{end}", values[i]),
            Values::Real(values) => write!(out, "{}{end}", Shortest(values[i])),
            Values::Complex(values) if is_real => write!(out, "{}{end}", Shortest(values[i].re)),
            Values::Complex(values) => {
                let Complex { re, im } = values[i];
                write!(
                    out,
                    "{}{}{}j{end}",
                    Shortest(re),
                    if im < 0.0 { '-' } else { '+' },
                    Shortest(im.abs())
                )
            }
        }?;
    }
    Ok(())
}
