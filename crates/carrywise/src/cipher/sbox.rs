//! A table from vectors to vectors.

use std::sync::Arc;

use crate::error::{ensure, error, named};
use crate::number::exact_log;
use crate::plan::shape::check_base;
use crate::{Error, Law, Result};

/// A name and its entries in hex on each line.
const STANDARD: &str = include_str!("standard.txt");
/// The most entries of a whole difference table or spectrum.
const MAX_CELLS: usize = 1 << 24;

/// A substitution table: entry x is S(x). It need be no bijection, nor keep the length.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct SBox {
    pub(super) values: Arc<[u16]>,
    pub(super) base: u32,
    pub(super) lengths: [u32; 2],
}

impl SBox {
    /// The most inputs, and the most outputs.
    pub const MAX_SIZE: usize = 1 << 16;

    /// The table with these entries. Without `output_length`, outputs have the fewest digits that
    /// hold the largest.
    ///
    /// # Errors
    ///
    /// If the number of entries is no power of the base, an entry does not fit `output_length`, or
    /// there are more than 2^16 inputs or outputs.
    pub fn new(values: &[u64], base: u32, output_length: Option<u32>) -> Result<Self> {
        check_base(base)?;
        let (size, limit) = (values.len(), Self::MAX_SIZE);
        ensure!(size <= limit, Limit, "{size} entries are past the limit of {limit}");
        let input_length = exact_log(size, base).unwrap_or(0);
        ensure!(
            input_length > 0,
            Mismatch,
            "the table has {size} entries, but needs a power of the base {base}, from {base} up"
        );
        let longest = (limit as u32).ilog(base);
        let length = output_length.unwrap_or(longest);
        ensure!(
            (1..=longest).contains(&length),
            Limit,
            "the output length is {length}, but must be from 1 to the limit of {longest}"
        );
        if let Some(x) = values.iter().position(|&value| value >= u64::from(base.pow(length))) {
            let what = if output_length.is_some() { "" } else { "the limit of " };
            let error = Error::out_of_range(
                format!("entry {}", values[x]),
                format!("is not below {what}{base}^{length}"),
            );
            return Err(error.with_index(x).at(format_args!("index {x}")));
        }
        let needed =
            values.iter().fold(1, |largest, &value| value.max(largest)).ilog(base.into()) + 1;
        let values = values.iter().map(|&value| value as u16).collect();
        Ok(Self { values, base, lengths: [input_length, output_length.unwrap_or(needed)] })
    }

    fn standard() -> impl Iterator<Item = (&'static str, &'static str)> {
        STANDARD.lines().filter_map(|line| line.split_once(' '))
    }

    /// The names that [`named`](Self::named) knows.
    pub fn names() -> impl Iterator<Item = &'static str> {
        Self::standard().map(|(name, _)| name)
    }

    /// The table of a published cipher, such as `aes` or `present`.
    ///
    /// # Errors
    ///
    /// For any other name. The message lists them.
    pub fn named(name: &str) -> Result<Self> {
        let hex = named("S-box", &name.replace('-', "_"), &Vec::from_iter(Self::standard()))?;
        let entry =
            |i| u64::from_str_radix(&hex[i..i + 2], 16).expect("the built-in tables are hex");
        Self::new(&Vec::from_iter((0..hex.len()).step_by(2).map(entry)), 2, None)
    }

    /// The entries.
    pub fn values(&self) -> &[u16] {
        &self.values
    }

    /// The base of inputs and outputs.
    pub fn base(&self) -> u32 {
        self.base
    }

    /// The digits of an input.
    pub fn input_length(&self) -> u32 {
        self.lengths[0]
    }

    /// The digits of an output.
    pub fn output_length(&self) -> u32 {
        self.lengths[1]
    }

    /// The number of possible outputs: the columns of a difference table or spectrum.
    pub fn output_size(&self) -> usize {
        self.base.pow(self.lengths[1]) as usize
    }

    /// Whether every possible output comes equally often.
    pub(super) fn is_balanced(&self) -> bool {
        let mut counts = vec![0; self.output_size()];
        self.values.iter().for_each(|&value| counts[usize::from(value)] += 1);
        counts.iter().all(|&count| count == counts[0])
    }

    /// Whether the table is a bijection.
    pub fn is_permutation(&self) -> bool {
        self.lengths[0] == self.lengths[1] && self.is_balanced()
    }

    /// The table that undoes this one.
    ///
    /// # Errors
    ///
    /// Unless it is a permutation.
    pub fn inverse(&self) -> Result<Self> {
        let [inputs, outputs] = self.lengths;
        ensure!(
            inputs == outputs,
            Invalid,
            "a table from {inputs} to {outputs} digits has no inverse"
        );
        let mut sources = vec![None; self.values.len()];
        for (x, &y) in self.values.iter().enumerate() {
            if let Some(other) = sources[usize::from(y)].replace(x as u16) {
                return Err(error!(
                    Invalid,
                    "the table has no inverse: S({other}) and S({x}) are both {y}"
                ));
            }
        }
        Ok(Self { values: sources.into_iter().flatten().collect(), ..*self })
    }

    /// Reads a law on the inputs: `xor`, `carry`, or any notation with as many vectors as there are
    /// inputs, whatever its bases.
    ///
    /// # Errors
    ///
    /// For text that is no law, or a law of another size.
    pub fn source_law(&self, text: &str) -> Result<Law> {
        self.law(0, text)
    }

    /// As [`source_law`](Self::source_law), on the outputs.
    pub fn target_law(&self, text: &str) -> Result<Law> {
        self.law(1, text)
    }

    fn law(&self, side: usize, text: &str) -> Result<Law> {
        let law = Law::parse_sized(text, self.lengths[side], self.base)?;
        self.check_law(side, &law).map(|()| law)
    }

    fn check_law(&self, side: usize, law: &Law) -> Result<()> {
        let (role, vectors) = [("source", "inputs"), ("target", "outputs")][side];
        let (base, length) = (self.base, self.lengths[side]);
        if law.shape.largest() == Some(u128::from(base.pow(length)) - 1) {
            return Ok(());
        }
        Err(match law.common_base() {
            Some(own) => error!(
                Mismatch,
                "the {role} law has {} digits in base {own}, but the table's {vectors} have {length} in base {base}",
                law.length()
            ),
            None => error!(
                Mismatch,
                "the {role} law has {} vectors, but the table has {} {vectors}",
                law.shape.describe_size(),
                base.pow(length)
            ),
        })
    }

    pub(super) fn check_laws(&self, source: &Law, target: &Law) -> Result<()> {
        self.check_law(0, source).and_then(|()| self.check_law(1, target))
    }

    /// The entries of a whole table.
    pub(super) fn cells(&self) -> Result<usize> {
        let (rows, columns) = (self.values.len(), self.output_size());
        ensure!(
            rows as u64 * columns as u64 <= MAX_CELLS as u64,
            Limit,
            "a whole table of {rows} by {columns} is past the limit of 2^24 entries"
        );
        Ok(rows * columns)
    }
}

/// −x for each vector x of a law.
pub(super) fn negatives(law: &Law, size: usize) -> Result<Vec<u16>> {
    let mut negatives = Vec::from_iter((0..size).map(|x| x as u16));
    law.words()?.neg_assign(&mut negatives).map(|()| negatives)
}

/// The vectors of a law other than 0, with only the smaller of x and −x.
pub(super) fn up_to_sign(law: &Law, size: usize) -> Result<Vec<u16>> {
    let negatives = negatives(law, size)?;
    Ok((1..size).map(|x| x as u16).filter(|&x| x <= negatives[usize::from(x)]).collect())
}
