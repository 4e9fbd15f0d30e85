//! Files of generating vectors and matrices, from LDData, LatNet Builder, and Joe and Kuo.

use num_bigint::BigUint;

use crate::error::{ensure, error};
use crate::number::{power, to_digits};
use crate::qmc::{Engine, matrices};
use crate::text::Source;
use crate::text::decode::numeral::{natural, small};
use crate::text::decode::rows::Rows;
use crate::{Error, Result};

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Lattice,
    Net,
    Polynomial,
    Sobol,
}

/// The kind of file, and the base if a comment gives it in place of a line.
fn recognise(rows: &Rows) -> Result<(Kind, Option<u32>)> {
    let keywords = [
        ("lattice", Kind::Lattice),
        ("dnet", Kind::Net),
        ("plattice", Kind::Polynomial),
        ("soboljk", Kind::Sobol),
    ];
    let phrases = [
        ("sobol", Kind::Sobol),
        ("polynomial", Kind::Polynomial),
        ("net", Kind::Net),
        ("lattice", Kind::Lattice),
    ];
    for comment in &rows.preamble {
        let comment = comment.to_lowercase();
        let words: Vec<_> =
            comment.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).collect();
        if let Some(&(_, kind)) = keywords.iter().find(|(keyword, _)| words == [*keyword]) {
            return Ok((kind, None));
        }
        if words.starts_with(&["parameters", "for"])
            && let Some(&(_, kind)) = phrases.iter().find(|(word, _)| words.contains(word))
        {
            let base = words
                .windows(2)
                .find_map(|pair| pair[1].parse().ok().filter(|_| pair[0] == "base"));
            return Ok((kind, Some(base.unwrap_or(2))));
        }
    }
    let is_joe_kuo = rows.headings.get(..3).is_some_and(|headings| headings == ["d", "s", "a"])
        || rows.len() == 4 && rows.cell(0) == "2";
    ensure!(
        is_joe_kuo,
        Syntax,
        "the kind of point set is not named: start with `# lattice`, `# dnet`, `# plattice` or `# soboljk`"
    );
    Ok((Kind::Sobol, None))
}

struct Parser {
    rows: Rows,
    /// Whether `rows` is at a line that is still to be read.
    pending: bool,
}

impl Parser {
    fn advance(&mut self) -> Result<()> {
        self.rows.next_data().map(|pending| self.pending = pending)
    }

    fn header<T>(&mut self, what: &str, read: impl Fn(&str) -> Result<T>) -> Result<T> {
        ensure!(self.pending, Syntax, "the file ends before the {what}");
        if self.rows.len() != 1 {
            return Err(self.rows.locate(error!(
                Syntax,
                "expected the {what} alone, but found {} cells",
                self.rows.len()
            )));
        }
        let value = self.rows.parse(0, read)?;
        self.advance().map(|()| value)
    }

    /// The number of matrices, and how many of them each coordinate interlaces.
    fn counts(&mut self, latnet: bool) -> Result<(usize, usize)> {
        let dimension: usize = self.header("dimension", small)?;
        if !latnet || !self.rows.comment.to_lowercase().contains("interlacing factor") {
            return Ok((dimension, 1));
        }
        let (factor, count): (usize, usize) = (
            self.header("interlacing factor", small)?,
            self.header("number of components", small)?,
        );
        ensure!(
            factor > 0 && factor.checked_mul(dimension) == Some(count),
            Mismatch,
            "the header has {count} components, which is not {dimension} dimensions interlaced by {factor}"
        );
        Ok((count, factor))
    }

    /// Reads all remaining lines. Nothing is allocated on the word of the header.
    fn body<T>(&mut self, mut read: impl FnMut(&Rows) -> Result<T>) -> Result<Vec<T>> {
        let mut items = Vec::new();
        while self.pending {
            ensure!(
                items.len() < Engine::MAX_DIMENSION,
                Limit,
                "the lines are past the limit of {}",
                Engine::MAX_DIMENSION
            );
            items.push(read(&self.rows)?);
            self.advance()?;
        }
        Ok(items)
    }

    fn integers(&mut self, count: usize) -> Result<Vec<BigUint>> {
        let integers = self.body(cells)?.concat();
        check_count(count, integers.len()).map(|()| integers)
    }

    fn lattice(&mut self) -> Result<Engine> {
        let dimension = self.header("dimension", small)?;
        let size = self.header("number of points", |cell| Ok(natural(cell)?.0))?;
        let size = u128::try_from(size).unwrap_or(u128::MAX);
        let steps = self
            .integers(dimension)?
            .into_iter()
            .map(|step| (step % size.max(1)).try_into().unwrap_or(0));
        Engine::lattice(&Vec::from_iter(steps), size)
    }

    fn net(&mut self, base: u32, count: usize) -> Result<Vec<Vec<u128>>> {
        let size = self.header("number of columns", |cell| Ok(natural(cell)?.0))?;
        let digits: u32 = self.header("number of digits", small)?;
        let scale = matrices::ColumnScale::new(base, digits)?;
        let mut width = None;
        let body = self.body(|rows| {
            rows.check_width(&mut width)?;
            // LDData gives the number of points where the format has that of the columns.
            if size != rows.len().into()
                && (rows.len() > 4096 || size != power(base, rows.len() as u32))
            {
                let size = crate::number::show(&size);
                return Err(rows.locate(error!(
                    Mismatch,
                    "found {} columns, but the header gives {size}",
                    rows.len()
                )));
            }
            let column = |cell: &str| {
                let column = natural(cell)?.0;
                ensure!(
                    column < scale.bound,
                    OutOfRange,
                    "the column is not below {base}^{digits}, as the header has it"
                );
                Ok(scale.numerator(&column))
            };
            (0..rows.len()).map(|i| rows.parse(i, column)).collect()
        })?;
        check_count(count, body.len()).map(|()| body)
    }

    fn polynomial(&mut self, base: u32, count: usize) -> Result<Vec<Vec<u128>>> {
        let degree: u32 = self.header("degree", small)?;
        let modulus = self.header("modulus", |cell| Ok(natural(cell)?.0))?;
        ensure!(
            (1..=64).contains(&degree),
            Limit,
            "the degree is {degree}, but must be from 1 to the limit of 64"
        );
        let bound = power(base, degree);
        ensure!(
            bound <= modulus && modulus < &bound * base,
            Mismatch,
            "the modulus does not have degree {degree}, as the header has it"
        );
        let coefficients = |value: &BigUint, count: u32| {
            let mut digits = vec![0; count as usize];
            to_digits(value, base.into(), &mut digits, |digit| digit as u32);
            digits
        };
        let modulus = coefficients(&modulus, degree + 1);
        let matrix = |(i, value): (usize, BigUint)| {
            ensure!(value < bound, OutOfRange, "polynomial {} has degree {degree} or more", i + 1);
            Ok(matrices::polynomial(base, &coefficients(&value, degree), &modulus))
        };
        self.integers(count)?.into_iter().enumerate().map(matrix).collect()
    }

    fn sobol(&mut self, count: Option<usize>) -> Result<Vec<Vec<u128>>> {
        let mut next = 2..;
        let rest = self.body(|rows| {
            let numbers =
                (0..rows.len()).map(|i| rows.parse(i, small)).collect::<Result<Vec<u64>>>()?;
            sobol_line(&numbers, next.next().unwrap_or(0)).map_err(|error| rows.locate(error))
        })?;
        check_count(count.unwrap_or(rest.len() + 1), rest.len() + 1)?;
        Ok([matrices::identity().collect()].into_iter().chain(rest).collect())
    }

    fn engine(&mut self) -> Result<Engine> {
        let (kind, given) = recognise(&self.rows)?;
        let base = match (kind, given) {
            (Kind::Lattice, _) => return self.lattice(),
            (Kind::Sobol, _) => 2,
            (_, Some(base)) => base,
            (_, None) => self.header("base", small)?,
        };
        matrices::check_prime(base)?;
        let has_counts = kind != Kind::Sobol || self.pending && self.rows.len() == 1;
        let (count, factor) = if has_counts { self.counts(given.is_some())? } else { (0, 1) };
        let components = match kind {
            Kind::Net => self.net(base, count),
            Kind::Polynomial => self.polynomial(base, count),
            _ => self.sobol(has_counts.then_some(count)),
        }?;
        Engine::of_matrices(
            base,
            components.chunks(factor).map(|group| matrices::interlace(base, group)).collect(),
        )
    }
}

fn cells(rows: &Rows) -> Result<Vec<BigUint>> {
    (0..rows.len()).map(|i| rows.parse(i, |cell| Ok(natural(cell)?.0))).collect()
}

fn check_count(announced: usize, found: usize) -> Result<()> {
    ensure!(
        announced == found,
        Mismatch,
        "the header announces {announced} dimensions, but the body has {found}"
    );
    Ok(())
}

fn sobol_line(numbers: &[u64], dimension: u64) -> Result<Vec<u128>> {
    let &[given, degree, inner, ref initial @ ..] = numbers else {
        return Err(error!(
            Syntax,
            "expected a dimension, a degree, a polynomial and direction numbers"
        ));
    };
    ensure!(given == dimension, Mismatch, "expected dimension {dimension}, but found {given}");
    ensure!(
        (1..64).contains(&degree),
        Limit,
        "the degree is {degree}, but must be from 1 to the limit of 63"
    );
    ensure!(
        initial.len() as u64 == degree,
        Mismatch,
        "found {} direction numbers for degree {degree}",
        initial.len()
    );
    ensure!(
        inner >> (degree - 1) == 0,
        OutOfRange,
        "polynomial {inner} has too many bits for degree {degree}"
    );
    for (j, &m) in initial.iter().enumerate() {
        ensure!(
            m % 2 == 1 && m >> j <= 1,
            OutOfRange,
            "direction number {m} must be odd and below 2^{}",
            j + 1
        );
    }
    Ok(matrices::sobol(inner, initial).collect())
}

/// Reads a lattice, a digital net, a polynomial lattice or Sobol' parameters. Nets come in natural
/// order.
///
/// ```
/// use carrywise::text::{Source, read_engine};
///
/// let engine = read_engine(Source::from_reader("example", &b"# lattice\n2\n5\n1\n2\n"[..]))?;
/// assert_eq!((engine.dimension(), engine.size()), (2, 5));
/// # Ok::<(), carrywise::Error>(())
/// ```
///
/// # Errors
///
/// For a file that does not name its kind, and for a header that disagrees with the body.
pub fn read_engine(source: Source) -> Result<Engine> {
    let mut parser = Parser { rows: Rows::new(source)?, pending: false };
    parser.advance()?;
    parser.engine().map_err(|error: Error| error.within(parser.rows.name()))
}
