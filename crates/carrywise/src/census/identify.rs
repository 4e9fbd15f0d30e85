//! What an operation table is.

use std::fmt;

use num_bigint::BigUint;

use super::wirings::follow;
use crate::error::ensure;
use crate::law::MAX_TABLE;
use crate::number::{exact_log, factorise};
use crate::plan::shape::check_base;
use crate::progress::Meter;
use crate::{Error, Group, Law, Result, Twisted};

/// A property that the table of an abelian group has.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Property {
    /// x + y = y + x.
    Commutative,
    /// (x + y) + z = x + (y + z).
    Associative,
    /// No row or column repeats an entry.
    Latin,
    /// Some e has e + x = x + e = x.
    Neutral,
}

/// Why a table lacks a [`Property`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Counterexample {
    property: Property,
    /// A sentence with `_` for each element.
    template: &'static str,
    elements: Vec<usize>,
}

impl Counterexample {
    fn new<const N: usize>(
        property: Property,
        template: &'static str,
        elements: [usize; N],
    ) -> Self {
        Self { property, template, elements: elements.to_vec() }
    }

    /// The property that fails.
    pub fn property(&self) -> Property {
        self.property
    }

    /// The sentence that [`Display`](fmt::Display) writes, with the caller's names for the elements.
    pub fn describe<L: fmt::Display>(&self, label: impl Fn(usize) -> L) -> String {
        let labels =
            self.elements.iter().map(|&element| label(element).to_string()).chain([String::new()]);
        self.template.split('_').zip(labels).map(|(text, label)| format!("{text}{label}")).collect()
    }
}

impl fmt::Display for Counterexample {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.describe(|element| element))
    }
}

/// What [`identify`] found.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Identification {
    /// The number of rows.
    pub size: usize,
    /// One for each property that fails.
    pub counterexamples: Vec<Counterexample>,
    /// The neutral element.
    pub neutral: Option<usize>,
    /// The group, if it is an abelian one.
    pub group: Option<Group>,
    /// The plain, wired or twisted operation with exactly this table in the given base.
    pub operation: Option<Twisted>,
    /// A law with this group, if it is abelian and has more than one element. That is `operation` if
    /// there is one, or else a composition in the given base, or else [`Group::model`].
    pub model: Option<Law>,
    /// For each vector x of the model, the element r\[x\] of the table that it stands for. So
    /// r\[x\] + r\[y\] in the table is r\[x + y\].
    pub relabelling: Option<Vec<u32>>,
}

impl Identification {
    /// Why the table lacks `property`, or `None` if it has it.
    pub fn counterexample(&self, property: Property) -> Option<&Counterexample> {
        self.counterexamples.iter().find(|failure| failure.property == property)
    }

    /// Whether the table is a group, abelian or not.
    pub fn is_group(&self) -> bool {
        self.counterexamples.iter().all(|failure| failure.property == Property::Commutative)
    }
}

/// Examines an operation table on 0 … n − 1, given row by row.
///
/// ```
/// let law: carrywise::Twisted = "2@3+1".parse()?;
/// let found = carrywise::census::identify(&law.table()?, 2)?;
/// assert!(!found.is_group());
/// assert_eq!(found.operation, Some(law));
/// # Ok::<(), carrywise::Error>(())
/// ```
///
/// # Errors
///
/// If the table is empty, not square, has more than 4096 rows, or has an entry that is not below n.
pub fn identify(table: &[u32], base: u32) -> Result<Identification> {
    check_base(base)?;
    let size = table.len().isqrt();
    ensure!(size > 0, Invalid, "the table is empty");
    ensure!(
        size * size == table.len(),
        Mismatch,
        "{} entries do not make a square table",
        table.len()
    );
    ensure!(size <= MAX_TABLE, Limit, "a table of {size} rows is past the limit of {MAX_TABLE}");
    if let Some(i) = table.iter().position(|&entry| entry as usize >= size) {
        let error = Error::out_of_range(
            format!("entry {}", table[i]),
            format!("is not below the size {size}"),
        );
        return Err(error.with_index(i).at(format_args!("row {}, column {}", i / size, i % size)));
    }
    let table = Table { entries: table, size };
    let neutral = table.neutral();
    let failures =
        [table.commutative(), table.associative()?, table.latin(), neutral.clone().err()];
    let counterexamples: Vec<_> = failures.into_iter().flatten().collect();
    let neutral = neutral.ok();
    let group = neutral.filter(|_| counterexamples.is_empty()).map(|zero| table.group(zero));
    let operation = table.operation(base);
    let (model, relabelling) = match operation.clone().map(Law::try_from) {
        Some(Ok(law)) => Some((law, Vec::from_iter(0..size as u32))),
        _ => group.as_ref().zip(neutral).and_then(|(group, zero)| {
            let model = group.composition(base).or_else(|| group.model().ok())?;
            table.relabelling(&model, zero).map(|relabelling| (model, relabelling))
        }),
    }
    .unzip();
    Ok(Identification { size, counterexamples, neutral, group, operation, model, relabelling })
}

struct Table<'a> {
    entries: &'a [u32],
    size: usize,
}

impl Table<'_> {
    fn row(&self, x: usize) -> &[u32] {
        &self.entries[x * self.size..][..self.size]
    }

    fn at(&self, x: usize, y: usize) -> usize {
        self.entries[x * self.size + y] as usize
    }

    fn commutative(&self) -> Option<Counterexample> {
        let mut pairs = (0..self.size).flat_map(|x| (x..self.size).map(move |y| (x, y)));
        let (x, y) = pairs.find(|&(x, y)| self.at(x, y) != self.at(y, x))?;
        let elements = [x, y, self.at(x, y), y, x, self.at(y, x)];
        Some(Counterexample::new(Property::Commutative, "_ + _ = _, but _ + _ = _", elements))
    }

    /// Light's test: the y with (x + y) + z = x + (y + z) for all x and z are closed under the
    /// operation, so only generators need the test. A group has at most log₂ n of them.
    fn associative(&self) -> Result<Option<Counterexample>> {
        let meter = Meter::start(self.size as u64);
        let (mut proved, mut generators) = (vec![false; self.size], Vec::new());
        for y in 0..self.size {
            meter.advance(1)?;
            if proved[y] {
                continue;
            }
            for x in 0..self.size {
                let (row, left) = (self.row(x), self.row(self.at(x, y)));
                if let Some(z) =
                    self.row(y).iter().zip(left).position(|(&yz, &left)| row[yz as usize] != left)
                {
                    let elements = [x, y, z, left[z] as usize, x, y, z, self.at(x, self.at(y, z))];
                    let template = "(_ + _) + _ = _, but _ + (_ + _) = _";
                    return Ok(Some(Counterexample::new(
                        Property::Associative,
                        template,
                        elements,
                    )));
                }
            }
            generators.push(y);
            let mut reached: Vec<_> =
                (0..self.size).filter(|&x| proved[x]).map(|x| self.at(x, y)).chain([y]).collect();
            while let Some(x) = reached.pop() {
                if !std::mem::replace(&mut proved[x], true) {
                    reached.extend(generators.iter().map(|&generator| self.at(x, generator)));
                }
            }
        }
        Ok(None)
    }

    fn latin(&self) -> Option<Counterexample> {
        let repeat = |line: usize, by_row: bool| {
            let mut first = vec![None; self.size];
            let cell = |i| if by_row { (line, i) } else { (i, line) };
            (0..self.size).find_map(|i| {
                let (x, y) = cell(i);
                let (u, v) = cell(first[self.at(x, y)].replace(i)?);
                Some(Counterexample::new(
                    Property::Latin,
                    "_ + _ and _ + _ are both _",
                    [u, v, x, y, self.at(x, y)],
                ))
            })
        };
        [true, false]
            .into_iter()
            .find_map(|by_row| (0..self.size).find_map(|line| repeat(line, by_row)))
    }

    fn neutral(&self) -> Result<usize, Counterexample> {
        let moved = |e| (0..self.size).find(|&x| self.at(e, x) != x || self.at(x, e) != x);
        let candidates: Vec<_> = (0..self.size).filter(|&e| self.at(e, 0) == 0).collect();
        if let Some(&neutral) = candidates.iter().find(|&&e| moved(e).is_none()) {
            return Ok(neutral);
        }
        let Some((e, x)) = candidates.first().and_then(|&e| Some((e, moved(e)?))) else {
            return Err(Counterexample::new(
                Property::Neutral,
                "no element added to _ gives _",
                [0, 0],
            ));
        };
        let template = match candidates.len() {
            1 => "only _ leaves _ as it is, but _ + _ = _",
            _ => "every element changes some other: _ leaves _ as it is, but _ + _ = _",
        };
        let (left, right) = if self.at(e, x) == x { (x, e) } else { (e, x) };
        Err(Counterexample::new(
            Property::Neutral,
            template,
            [e, 0, left, right, self.at(left, right)],
        ))
    }

    /// From p^(e−1) to p^e, the number of elements sent to zero grows by a factor p for each cyclic
    /// factor of order p^e or more.
    fn group(&self, zero: usize) -> Group {
        let mut factors = Vec::new();
        for (prime, most) in factorise(self.size as u32) {
            let times_prime: Vec<_> =
                (0..self.size).map(|x| (0..prime).fold(zero, |sum, _| self.at(x, sum))).collect();
            let (mut images, mut logs) = (Vec::from_iter(0..self.size), vec![0]);
            for _ in 0..=most {
                images.iter_mut().for_each(|x| *x = times_prime[*x]);
                logs.push(images.iter().filter(|&&x| x == zero).count().ilog(prime as usize));
            }
            factors.extend(
                logs.windows(3)
                    .zip(1..)
                    .map(|(logs, e)| (prime.into(), e, 2 * logs[1] - logs[0] - logs[2])),
            );
        }
        Group::new(factors)
    }

    /// For a composition whose moduli are the table's invariant factors, in any order.
    ///
    /// From the largest modulus down, it takes any element of that order whose multiples meet the span
    /// of the earlier ones only in zero. No choice is a dead end: that element has the largest order
    /// modulo the span, so the span stays a direct factor of the group.
    fn relabelling(&self, model: &Law, zero: usize) -> Option<Vec<u32>> {
        let moduli = model.moduli().map(|modulus| usize::try_from(modulus).ok());
        let moduli: Vec<_> = moduli.collect::<Option<_>>()?;
        let multiples = |x| std::iter::successors(Some(zero), move |&sum| Some(self.at(x, sum)));
        // All sums of an element of `span` and a multiple of x, with the multiple changing slowest.
        let extended = |span: Vec<usize>, (x, order): (usize, usize)| {
            let cosets = multiples(x).take(order);
            Vec::from_iter(
                cosets.flat_map(|multiple| span.iter().map(move |&y| self.at(multiple, y))),
            )
        };
        let mut blocks = Vec::from_iter(0..moduli.len());
        blocks.sort_by_key(|&block| std::cmp::Reverse(moduli[block]));
        let (mut generators, mut span) = (vec![zero; moduli.len()], vec![zero]);
        for block in blocks {
            let mut is_spanned = vec![false; self.size];
            span.iter().for_each(|&x| is_spanned[x] = true);
            let first_spanned =
                |x| multiples(x).enumerate().skip(1).find(|&(_, sum)| is_spanned[sum]);
            generators[block] =
                (0..self.size).find(|&x| first_spanned(x) == Some((moduli[block], zero)))?;
            span = extended(span, (generators[block], moduli[block]));
        }
        let elements = generators.into_iter().zip(moduli).fold(vec![zero], extended);
        Some(elements.into_iter().map(|x| x as u32).collect())
    }

    /// Reads the only possible candidate from a few entries, then compares all of them.
    fn operation(&self, base: u32) -> Option<Twisted> {
        let length = exact_log(self.size, base)? as usize;
        let (b, place) = (base as usize, |position: usize| base.pow(position as u32) as usize);
        // Adding 0 applies the twist alone.
        let carries_into = |from: usize| {
            let carry = self.at((b - 1) * place(from), place(from));
            (0..length).find(|&to| self.at(place(to), 0) == carry)
        };
        let next: Vec<_> = (0..length).map(carries_into).collect();
        let heads: Vec<_> =
            (0..length).filter(|&position| !next.contains(&Some(position))).collect();
        let shape =
            follow(&heads, &next, base).ok().filter(|shape| shape.length as usize == length)?;
        let order: Vec<_> = (0..length).map(|i| shape.position(i)).collect();
        let blocks = shape.blocks().map(|block| {
            let positions = &order[block.range()];
            let image = self.at(place(positions[0] as usize), 0);
            let unit = positions
                .iter()
                .rfold(0, |unit, &position| unit * b + image / place(position as usize) % b);
            (block.width, BigUint::from(unit))
        });
        let candidate = Twisted::new(blocks, base).ok()?.wired(&order).ok()?;
        (candidate.table().ok()? == self.entries).then_some(candidate)
    }
}
