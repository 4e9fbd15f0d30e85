//! Reading and writing `10:3@7+2x4/reversed` and `60:2*24:1`.

use std::fmt;
use std::str::FromStr;

use num_bigint::BigUint;

use crate::bases::Bases;
use crate::error::{brief, ensure, error};
use crate::number::from_digits;
use crate::plan::shape::{Builder, MAX_LENGTH, Shape, check_base};
use crate::{Error, Result};

struct Parser<'a> {
    text: &'a str,
    rest: &'a str,
    /// The last base that was named.
    base: u64,
}

impl<'a> Parser<'a> {
    fn eat(&mut self, token: &str) -> bool {
        self.rest = self.rest.trim_start();
        let found =
            self.rest.get(..token.len()).is_some_and(|head| head.eq_ignore_ascii_case(token));
        if found {
            self.rest = &self.rest[token.len()..];
        }
        found
    }

    fn expected(&self, wanted: &str) -> Error {
        let rest = self.rest.trim_start();
        let column = self.text[..self.text.len() - rest.len()].chars().count() + 1;
        match rest.chars().next() {
            Some(found) => {
                error!(Syntax, "expected {wanted} at column {column}, found `{}`", brief(found))
            }
            None => error!(Syntax, "expected {wanted} at column {column}, found the end"),
        }
    }

    fn digits(&mut self, what: &str) -> Result<&'a str> {
        self.rest = self.rest.trim_start();
        let count = self.rest.bytes().take_while(u8::is_ascii_digit).count();
        if count == 0 {
            return Err(self.expected(&format!("a {what}")));
        }
        let digits;
        (digits, self.rest) = self.rest.split_at(count);
        Ok(digits)
    }

    fn number<N: FromStr + Ord + fmt::Display>(&mut self, what: &str, limit: N) -> Result<N> {
        let digits = self.digits(what)?;
        let number = digits.parse().ok().filter(|number| *number <= limit);
        number.ok_or_else(|| error!(Limit, "{what} {} is past the limit of {limit}", brief(digits)))
    }

    fn unit(&mut self) -> Result<BigUint> {
        let digits: Vec<u8> = self.digits("multiplier")?.bytes().rev().map(|c| c - b'0').collect();
        Ok(from_digits(&digits, 10))
    }

    /// Takes `BASE:`, if that comes next.
    fn base(&mut self) -> Result<()> {
        let after_digits = self.rest.trim_start().trim_start_matches(|c: char| c.is_ascii_digit());
        if after_digits.trim_start().starts_with(':') {
            self.base = self.number("base", u64::MAX)?;
            self.eat(":");
        }
        check_base(self.base)
    }

    fn block(&mut self, builder: &mut Builder) -> Result<()> {
        let (mut stretches, mut below) = (Vec::new(), 0);
        while stretches.is_empty() || self.eat("*") {
            self.base()?;
            let width = self.number("width", MAX_LENGTH)?;
            below = builder.check_stretch(self.base, width, below)?;
            stretches.push((self.base, width));
        }
        let unit = self.eat("@").then(|| self.unit()).transpose()?;
        let count = if self.eat("x") { self.number("count", MAX_LENGTH)? } else { 1 };
        builder.push(Bases::of(stretches), unit, count)
    }

    fn blocks(&mut self) -> Result<Shape> {
        let mut builder = Builder::default();
        // The base may stand before a bracket, as in `10:(2, 2)`.
        if self
            .rest
            .split_once(':')
            .is_some_and(|(_, after)| after.trim_start().starts_with(['(', '[']))
        {
            self.base()?;
        }
        let close = [("(", ")"), ("[", "]")].into_iter().find(|(open, _)| self.eat(open));
        self.block(&mut builder)?;
        let separator = if self.rest.trim_start().starts_with(',') { "," } else { "+" };
        while self.eat(separator) {
            // Python writes a tuple of one as `(8,)`.
            if separator == "," && close.is_some_and(|(_, close)| self.eat(close)) {
                return builder.finish();
            }
            self.block(&mut builder)?;
        }
        match close {
            Some((_, close)) if !self.eat(close) => {
                Err(self.expected(&format!("`{separator}` or `{close}`")))
            }
            _ => builder.finish(),
        }
    }

    /// One position, or a range of them in either direction, as in `16-19` and `7-0`.
    fn positions(&mut self, order: &mut Vec<u32>, length: u32) -> Result<()> {
        let first = self.number("position", MAX_LENGTH)?;
        if !self.eat("-") {
            order.push(first);
            return Ok(());
        }
        let last = self.number("position", MAX_LENGTH)?;
        let listed = order.len() + first.abs_diff(last) as usize + 1;
        ensure!(
            listed <= length as usize,
            Mismatch,
            "with the range {first}-{last} the order lists {listed} positions, but the blocks have {length} digits"
        );
        order.extend(
            (0..=first.abs_diff(last))
                .map(|step| if first <= last { first + step } else { first - step }),
        );
        Ok(())
    }

    /// The shape on the positions that follow the slash.
    fn order(&mut self, shape: Shape) -> Result<Shape> {
        shape.one_base("a wiring")?;
        let order: Vec<u32> = if self.eat("reversed") {
            if shape.runs.len() == 1 && shape.runs[0].width() == 1 {
                return Ok(shape);
            }
            (0..shape.length).rev().collect()
        } else if self.eat("interleaved") {
            let equal = has_equal_widths(&shape);
            ensure!(
                equal,
                Invalid,
                "`interleaved` needs blocks of equal width: list the positions instead"
            );
            if shape.runs[0].width() == 1 || shape.block_count() == 1 {
                return Ok(shape);
            }
            interleaved(&shape).collect()
        } else if self.rest.starts_with(|c: char| c.is_ascii_digit()) {
            let mut order = Vec::new();
            self.positions(&mut order, shape.length)?;
            while self.eat(",") {
                self.positions(&mut order, shape.length)?;
            }
            order
        } else {
            return Err(self.expected("`reversed`, `interleaved` or positions"));
        };
        self.end("`,` or the end")?;
        shape.wired(&order)
    }

    fn end(&self, wanted: &str) -> Result<()> {
        if self.rest.trim().is_empty() { Ok(()) } else { Err(self.expected(wanted)) }
    }

    fn operation(&mut self) -> Result<Shape> {
        let name = self.text.trim().to_ascii_lowercase();
        ensure!(
            name != "xor",
            Syntax,
            "the length is not known here: write `1x8` for XOR on 8 digits"
        );
        ensure!(
            name != "carry",
            Syntax,
            "the length is not known here: write `8` for one block of 8 digits"
        );
        let mut shape = self.blocks()?;
        if self.eat("/") {
            shape = self.order(shape)?;
        }
        self.end("`+`, `/` or the end")?;
        Ok(shape)
    }
}

fn has_equal_widths(shape: &Shape) -> bool {
    shape.runs.iter().all(|run| run.width() == shape.runs[0].width())
}

fn interleaved(shape: &Shape) -> impl Iterator<Item = u32> {
    let (width, blocks) = (shape.runs[0].width(), shape.block_count());
    (0..shape.length).map(move |i| i % width * blocks + i / width)
}

impl FromStr for Shape {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let shape = Parser { text, rest: text, base: 2 }.operation();
        shape.map_err(|error| error.at(format_args!("law `{}`", brief(text))))
    }
}

impl fmt::Display for Shape {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (mut separator, mut base) = ("", 2);
        for run in &self.runs {
            let folded = run.count >= 4;
            for _ in 0..if folded { 1 } else { run.count } {
                for part in run.bases.stretches() {
                    f.write_str(std::mem::replace(&mut separator, "*"))?;
                    if std::mem::replace(&mut base, part.base) != part.base {
                        write!(f, "{base}:")?;
                    }
                    write!(f, "{}", part.width)?;
                }
                separator = "+";
                if let Some(unit) = &run.unit {
                    write!(f, "@{unit}")?;
                }
            }
            if folded {
                write!(f, "x{}", run.count)?;
            }
        }
        let Some(order) = &self.order else { return Ok(()) };
        if order.iter().copied().eq((0..self.length).rev()) {
            f.write_str("/reversed")
        } else if has_equal_widths(self) && order.iter().copied().eq(interleaved(self)) {
            f.write_str("/interleaved")
        } else {
            write!(f, "/{}", order[0])?;
            order[1..].iter().try_for_each(|position| write!(f, ",{position}"))
        }
    }
}
