//! One vector of an operation, as people write it.

use num_bigint::{BigInt, BigUint};

use super::numeral::{
    Form, Prefix, Style, hex_width, in_radix, may_group, natural, negative, small,
};
use crate::error::{Hint, brief, ensure, error, message};
use crate::plan::shape::Shape;
use crate::{Error, Result, Twisted};

/// The digit at `position` of a vector of `operation`.
pub(in crate::text) fn digit(text: &str, position: usize, operation: &Twisted) -> Result<u64> {
    let (shape, digit) = (&operation.shape, small::<u64>(text)?);
    // A digit past the end has no base. It is left for the caller, who counts them.
    match position < shape.length as usize && digit >= shape.bases.at(position) {
        true => Err(shape.digit_error(digit.into(), position)),
        false => Ok(digit),
    }
}

/// `#ff0000`, given the digits after its `#`.
fn colour(digits: &str, operation: &Twisted) -> Result<(BigUint, Form)> {
    let (value, width) = (in_radix(digits, 16), digits.len());
    let value = value.ok_or_else(|| error!(Syntax, "`#{}` is no number", brief(digits)))?;
    ensure!(
        !matches!(width, 3 | 4) || hex_width(operation) < 2 * width,
        Syntax,
        "`#{digits}` is ambiguous: write `0x{digits}`, or the colour in full as `#{}`",
        String::from_iter(digits.chars().flat_map(|digit| [digit; 2]))
    );
    Ok((value, Form(Style::Numeral { radix: 16, prefix: Prefix::Colour, width })))
}

/// Whether a decimal with zeros in front reads just as well as digits of the operation's base.
pub(in crate::text) fn may_be_in_base(text: &[u8], operation: &Twisted) -> bool {
    let (base, significant) = (operation.base(), text.iter().skip_while(|&&c| c == b'0').count());
    (base != 10 && base <= 36)
        && matches!(text, [b'0', _, ..])
        && text.iter().all(|c| c.is_ascii_digit() && u32::from(c - b'0') < base)
        && (significant > 1 || text.len() == operation.length() as usize)
}

/// What a user should be told about how [`parse_vector`] reads `text`, if it has a second reading:
/// `0012` is twelve, also in base 3, and `2.000` is two.
pub fn note_on_vector(text: &str, operation: &Twisted) -> Option<String> {
    let (text, base) = (text.trim(), operation.base());
    if let Some(whole) = text.strip_suffix(".000").filter(|_| may_group(text, '.')) {
        return Some(format!("read `{text}` as {whole}, and not its point as grouping thousands"));
    }
    may_be_in_base(text.as_bytes(), operation).then(|| {
        let text = brief(text);
        format!("read `{text}` as decimal: for digits of base {base}, write `{base}#{text}`")
    })
}

/// One vector of `operation`, by its value.
pub(in crate::text) fn word(text: &str, operation: &Twisted) -> Result<(BigUint, Form)> {
    let (value, form) = match text.strip_prefix('#') {
        Some(digits) => colour(digits, operation),
        None => natural(text),
    }?;
    operation.shape.check_value(&value).map(|()| (value, form))
}

/// Reads a vector of `operation`: its value as [`parse_integer`](crate::text::parse_integer) takes it or as a colour such as
/// `#ff0000`, or its digits with commas between them, digit 0 first.
///
/// ```
/// let law = "3+2+1+1+1".parse()?;
/// let (x, form) = carrywise::text::parse_vector("0xbd", &law)?;
/// let (y, _) = carrywise::text::parse_vector("0,1,1,1,0,1,1,0", &law)?;
/// assert_eq!(form.format(&law.add(&x, &y)?, &law)?, "0xc3");
/// # Ok::<(), carrywise::Error>(())
/// ```
///
/// # Errors
///
/// For other text, and for a value, a digit or a number of digits that does not fit.
pub fn parse_vector(text: &str, operation: &Twisted) -> Result<(BigUint, Form)> {
    let text = text.trim().trim_start_matches(['(', '[']).trim_end_matches([')', ']']).trim();
    if !text.contains(',') {
        return word(text, operation);
    }
    let digits =
        text.strip_suffix(',').unwrap_or(text).split(',').enumerate().map(|(position, text)| {
            digit(text.trim(), position, operation)
                .map_err(|error| error.at(format_args!("position {position}")))
        });
    let value = operation.from_digits(&digits.collect::<Result<Vec<_>>>()?)?;
    Ok((value, Form(Style::Digits { separator: ',' })))
}

/// As [`parse_vector`], but a value may be negative, down to −⌊b^m/2⌋. It then stands for its
/// complement, which in base 2 has the same bits.
///
/// ```
/// let (value, _) = carrywise::text::parse_signed("-2", &"12".parse()?)?;
/// assert_eq!(value, 0xffeu32.into());
/// # Ok::<(), carrywise::Error>(())
/// ```
///
/// # Errors
///
/// As [`parse_vector`], and for a value below that range.
pub fn parse_signed(text: &str, operation: &Twisted) -> Result<(BigUint, Form)> {
    let Some((magnitude, form)) = negative(text) else { return parse_vector(text, operation) };
    let size = operation.size();
    if &magnitude << 1 > size {
        return Err(Shape::block_error(&-BigInt::from(magnitude), &operation.shape.bases, true));
    }
    Ok((size - magnitude, form))
}

/// Adds to the refusal of a negative value that a setting would take it.
pub(in crate::text) fn suggest_signed(error: Error) -> Error {
    error.advise(message![" (for signed values, use ", Hint::Signed, ")"])
}

/// Reads a vector that is written as its [packed](crate::Law::packed) word, such as `0x1999` in base 10.
/// Returns its value, and a form that packs again.
///
/// # Errors
///
/// For other text, a field that is no digit, and too many fields.
pub fn parse_packed(text: &str, operation: &Twisted) -> Result<(BigUint, Form)> {
    let (packed, form) = natural(text.trim())?;
    Ok((operation.from_packed(&packed)?, form.packed()))
}
