//! The formulas of `carrywise-swar` for one law, as C.

use std::fmt::Write;

use crate::error::{brief, ensure, error};
use crate::kernel::swar::comparisons::Downward;
use crate::plan::constants::plain_masks;
use crate::{Law, Result};

const KEYWORDS: &str = "auto break case char const continue default do double else enum extern float \
    for goto if inline int long register restrict return short signed sizeof static struct switch \
    typedef union unsigned void volatile while _Bool _Complex _Imaginary";

/// The name of each function, what it does to one field, and its formula. The words in capitals stand
/// for the masks and for the prefix.
const FUNCTIONS: [(&str, &str, &str); 10] = [
    ("add", "p + q modulo n", "((a & LOWER) + (b & LOWER)) ^ ((a ^ b) & TOPS)"),
    ("sub", "p - q modulo n", "(((a & LOWER) | TOPS) - (b & LOWER)) ^ (~(a ^ b) & TOPS)"),
    ("neg", "-p modulo n", "(TOPS - (a & LOWER)) ^ (~a & TOPS)"),
    ("saturating_add", "min(p + q, n - 1)", "NAME_internal_carried(a, b) | NAME_add(x, y)"),
    ("saturating_sub", "max(p - q, 0)", "NAME_sub(x, y) & ~NAME_internal_borrowed(a, b)"),
    ("midpoint", "(p + q) / 2, rounded down", "(a & b & ALL) + (((a ^ b) >> 1) & LOWER)"),
    ("minimum", "min(p, q)", "(b & ALL) ^ ((a ^ b) & NAME_internal_borrowed(a, b))"),
    ("maximum", "max(p, q)", "(a & ALL) ^ ((a ^ b) & NAME_internal_borrowed(a, b))"),
    ("overflow", "1 if p + q >= n, else 0", "NAME_internal_carried(a, b) & ONES"),
    ("underflow", "1 if p < q, else 0", "NAME_internal_borrowed(a, b) & ONES"),
];

fn check_name(name: &str) -> Result<()> {
    let shown = brief(name);
    let is_word = name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
    ensure!(
        is_word && name.starts_with(|c: char| !c.is_ascii_digit()),
        Invalid,
        "the name `{shown}` is no C identifier: use letters, digits and `_`, and no digit first"
    );
    ensure!(
        !KEYWORDS.split_whitespace().any(|keyword| keyword == name),
        Invalid,
        "the name `{shown}` is no C identifier: it is a keyword"
    );
    Ok(())
}

/// A self-contained header for C99 and C++, whose `static inline` functions `NAME_add`, `NAME_sub`,
/// `NAME_neg` and those of the seven [blockwise operations](crate::Op) work on one word.
///
/// ```
/// let header = carrywise::text::c_header(&"5+6+5".parse()?, "rgb565")?;
/// assert!(header.contains("static inline uint16_t rgb565_add(uint16_t x, uint16_t y)"));
/// # Ok::<(), carrywise::Error>(())
/// ```
///
/// # Errors
///
/// For a name that is no C identifier, a wired law, a base that is no power of 2, and past 64 bits.
pub fn c_header(law: &Law, name: &str) -> Result<String> {
    check_name(name)?;
    let (shape, shown, bits) = (&law.shape, brief(law), law.packed_bits());
    ensure!(
        shape.is_binary(),
        Invalid,
        "`{shown}` has a base that is no power of 2, but a header needs bit fields"
    );
    ensure!(
        shape.order.is_none(),
        Invalid,
        "`{shown}` is wired, but a header needs each field's bits side by side"
    );
    let masks = plain_masks(shape).filter(|_| bits <= 64).ok_or_else(|| {
        error!(Limit, "`{shown}` has {bits} bits, past the limit of 64 for a header")
    })?;
    let (tops, lower) = (masks.tops(), masks.mask() & !masks.tops());
    let size = bits.next_power_of_two().max(8);
    let word = format!("uint{size}_t");
    // C would do the arithmetic of narrower words in a signed int.
    let (wide, narrowed) =
        if size <= 16 { ("unsigned", format!("({word})")) } else { (&*word, String::new()) };
    let constant = |mask: u128| format!("{mask:#0digits$x}u", digits = 2 + size as usize / 4);
    let spelled = |formula: &str| {
        let names =
            [("TOPS", tops), ("LOWER", lower), ("ALL", masks.mask()), ("ONES", masks.ones())];
        let formula = names
            .into_iter()
            .fold(formula.to_owned(), |text, (name, mask)| text.replace(name, &constant(mask)));
        formula.replace("NAME", name)
    };
    let widths = shape.blocks().map(|block| block.bases.packed_bits().to_string());
    let widths = Vec::from_iter(widths).join(", ");
    let spreading = Downward::new(lower as u64, 1).steps.into_iter().map(|(distance, inside)| {
        format!("    flags |= (flags >> {distance}) & {};\n", constant(inside.into()))
    });
    let (spreading, guard) = (String::from_iter(spreading), format!("CARRYWISE_{name}_{tops:X}_H"));
    let (tops, lower) = (constant(tops), constant(lower));
    // A notation may hold a `*`, but only wired ones hold a `/`, so none can end the comment.
    let mut header = format!(
        "\
/* Arithmetic on all bit fields of a word at once, under the law {law}. Made by carrywise.
 *
 * The widths of the fields, from the least significant: {widths}.
 * Below, p and q are one field of x and of y, and n is 2 to the power of its width.
 * Bits above the last field are ignored, and are zero in a result.
 */
#ifndef {guard}
#define {guard}

#include <stdint.h>

#ifdef __cplusplus
extern \"C\" {{
#endif

/* For the functions below: copies the top bit of each field to its other bits. */
static inline {wide} {name}_internal_spread({wide} flags) {{
    flags &= {tops};
{spreading}    return flags;
}}

/* For the functions below: all bits of the fields with p + q >= n. */
static inline {wide} {name}_internal_carried({wide} a, {wide} b) {{
    return {name}_internal_spread((a & b) | ((a | b) & ((a & {lower}) + (b & {lower}))));
}}

/* For the functions below: all bits of the fields with p < q. */
static inline {wide} {name}_internal_borrowed({wide} a, {wide} b) {{
    return {name}_internal_carried(~a, b);
}}
"
    );
    for (function, meaning, formula) in FUNCTIONS {
        let (parameters, copies) = if function == "neg" {
            (format!("{word} x"), "a = x")
        } else {
            (format!("{word} x, {word} y"), "a = x, b = y")
        };
        let formula = if narrowed.is_empty() {
            spelled(formula)
        } else {
            format!("{narrowed}({})", spelled(formula))
        };
        write!(
            header,
            "
/* In each field, {meaning}. */
static inline {word} {name}_{function}({parameters}) {{
    const {wide} {copies};
    return {formula};
}}
"
        )
        .expect("a String takes any text");
    }
    Ok(header + "\n#ifdef __cplusplus\n}\n#endif\n\n#endif\n")
}
