//! Generating vectors of rank-1 lattices.

use num_bigint::BigUint;

use super::parser::{Line, Parser, all_values, check_count};
use crate::Result;
use crate::error::{Hint, Message, ensure, error, hinted, message};
use crate::number::show;
use crate::qmc::Engine;
use crate::text::decode::numeral::{natural, small};

pub(super) fn ask_for_size() -> Message {
    message!["give its number of points with ", Hint::Modulus]
}

/// The first line that is not a count from 0 or 1 with an entry beside it.
fn first_unnumbered(lines: &[Line]) -> Option<&Line> {
    let from_zero = all_values(lines).next() == Some(&BigUint::ZERO);
    let mut numbered = lines.iter().zip(usize::from(!from_zero)..);
    let found = numbered.find(|(line, j)| line.values.len() != 2 || line.values[0] != (*j).into());
    found.map(|(line, _)| line)
}

/// Whether the lines are as Kuo lists a vector: j and z_j.
pub(super) fn is_numbered(lines: &[Line]) -> bool {
    lines.len() > 1 && first_unnumbered(lines).is_none()
}

fn engine<'a>(vector: impl Iterator<Item = &'a BigUint>, size: u128) -> Result<Engine> {
    let steps = vector.map(|step| (step % size.max(1)).try_into().unwrap_or(0));
    Engine::lattice(&Vec::from_iter(steps), size)
}

impl Parser {
    fn numbered(&self, lines: &[Line], size: u128) -> Result<Engine> {
        self.note("skipped the first column, which numbers the coordinates");
        engine(lines.iter().map(|line| &line.values[1]), size)
    }

    fn announced(&self, body: &[Line], dimension: usize, size: u128) -> Result<Engine> {
        if body.len() == dimension && is_numbered(body) {
            return self.numbered(body, size);
        }
        check_count(dimension, all_values(body).count())?;
        engine(all_values(body), size)
    }

    /// Reads a file that states its dimension and its size.
    pub(super) fn lattice(&mut self) -> Result<Engine> {
        if self.rows.len() > 1 {
            let error = hinted!(
                Syntax,
                "expected the dimension alone; for a bare vector, ",
                ask_for_size()
            );
            return Err(self.rows.locate(error));
        }
        let dimension = self.header("dimension", small)?;
        let size = self.header("number of points", |cell| Ok(natural(cell)?.0))?;
        let body = self.lines()?;
        // A bare vector starts with 1 too.
        if dimension == 1 && body.len() > 1 {
            let cause =
                format!("the header announces 1 dimension, but the body has {}", body.len());
            return Err(hinted!(Mismatch, cause, "; for a bare vector, ", ask_for_size()));
        }
        self.announced(&body, dimension, size.try_into().unwrap_or(u128::MAX))
    }

    /// Reads a vector for this size. A header before it must agree.
    pub(super) fn lattice_of_size(&mut self, size: u128, is_named: bool) -> Result<Engine> {
        let lines = self.lines()?;
        ensure!(!lines.is_empty(), Invalid, "there is no vector in it");
        if let [first, second, body @ ..] = &lines[..]
            && let ([dimension], [stated]) = (&first.values[..], &second.values[..])
        {
            let dimension = dimension.try_into().unwrap_or(usize::MAX);
            let counts_body = [body.len(), all_values(body).count()].contains(&dimension);
            // A vector starts with 1 as a rule, which is then weak evidence of a header.
            let signs = [is_named, counts_body, dimension != 1].into_iter().filter(|&sign| sign);
            if *stated == size.into() {
                return self.announced(body, dimension, size);
            } else if signs.count() >= 2 {
                return Err(second.locate(error!(
                    Mismatch,
                    "the file states {} points, but the modulus is {size}",
                    show(stated)
                )));
            }
        }
        if is_numbered(&lines) {
            return self.numbered(&lines, size);
        }
        let stray = match lines[0].values.len() {
            1 => lines.iter().find(|line| line.values.len() != 1),
            _ => first_unnumbered(&lines).filter(|_| lines.len() > 1),
        };
        stray.map_or_else(
            || engine(all_values(&lines), size),
            |line| {
                Err(line.locate(error!(
                    Syntax,
                    "a vector is one row, one column, or a column beside one that counts 1, 2, 3, …"
                )))
            },
        )
    }
}
