//! An S-box under every law of a kind, beside what chance gives.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::criterion::Judge;
use super::{Criterion, SBox};
use crate::census::{Census, Kind};
use crate::error::{ensure, error};
use crate::progress::Meter;
use crate::{Law, Random, Result, threads};

const MAX_ROWS: u64 = 1 << 20;
/// The most entries of all the difference tables together.
const MAX_WORK: u64 = 1 << 40;

/// A list of pairs of laws under which to test an S-box.
///
/// With one law on both sides, a pair's index is that of the law. Otherwise it is the source's index
/// times the number of targets, plus the target's.
///
/// ```
/// use carrywise::census::Kind;
/// use carrywise::cipher::{Criterion, SBox, Scan};
///
/// let scan = Scan::new(&SBox::named("aes")?, Kind::Compositions, false)?;
/// let rows = scan.rows_by(Criterion::Differential)?;
/// assert_eq!((rows.len(), rows[0].value), (128, 8.0));
/// # Ok::<(), carrywise::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Scan {
    sbox: SBox,
    sources: Census,
    /// With their number, if they vary apart from the sources.
    targets: Option<(Census, u128)>,
    range: Range<u128>,
}

/// The differential uniformity under one pair of laws.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ScanRow {
    /// The pair's place in the whole scan.
    pub index: u128,
    /// The law on the inputs.
    pub source: Law,
    /// The law on the outputs.
    pub target: Law,
    /// The largest entry of the difference table with a ≠ 0.
    pub uniformity: u32,
}

/// The figure that a scan ranks by, under one pair of laws.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct RankedRow {
    /// The pair's place in the whole scan.
    pub index: u128,
    /// The law on the inputs.
    pub source: Law,
    /// The law on the outputs.
    pub target: Law,
    /// The figure. A linearity is rounded to eight decimals.
    pub value: f64,
}

/// The same scan of random tables.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Baseline<T = u32> {
    /// The worst figure of each, ascending.
    pub worst: Vec<T>,
}

impl<T: Copy + PartialOrd> Baseline<T> {
    /// The chance that a random table has so bad a `worst`, estimated as (1 + those that did) /
    /// (1 + all).
    pub fn p_value(&self, worst: T) -> f64 {
        (1 + self.worst.iter().filter(|&&other| other >= worst).count()) as f64
            / (1 + self.worst.len()) as f64
    }

    /// Whether that chance is at most 5%, which takes at least 19 tables.
    pub fn stands_out(&self, worst: T) -> bool {
        self.p_value(worst) <= 0.05
    }
}

impl Scan {
    /// All laws of `kind` on both sides, or with `pairs` all pairs of them. A table that changes the
    /// length is always scanned in pairs.
    ///
    /// # Errors
    ///
    /// For a kind other than partitions, compositions and wired.
    pub fn new(sbox: &SBox, kind: Kind, pairs: bool) -> Result<Self> {
        let are_laws = matches!(kind, Kind::Partitions | Kind::Compositions | Kind::Wired);
        ensure!(
            are_laws,
            Invalid,
            "kind `{kind}` cannot be scanned: use partitions, compositions or wired"
        );
        let side = |length| {
            let census = Census::new(kind, length, sbox.base)?;
            census.count().map(|count| {
                (census, count.try_into().expect("16 digits have fewer than 2^64 laws"))
            })
        };
        let (sources, count): (_, u128) = side(sbox.lengths[0])?;
        let targets = (pairs || sbox.lengths[0] != sbox.lengths[1])
            .then(|| side(sbox.lengths[1]))
            .transpose()?;
        let range = 0..count * targets.as_ref().map_or(1, |targets| targets.1);
        Ok(Self { sbox: sbox.clone(), sources, targets, range })
    }

    /// Only the indices from `start` on, and at most `limit` of them.
    ///
    /// # Errors
    ///
    /// If that leaves none.
    pub fn part(mut self, start: u128, limit: Option<u128>) -> Result<Self> {
        let last = self.range.end - 1;
        ensure!(
            self.range.contains(&start),
            OutOfRange,
            "index {start} is outside the scan, whose last is {last}"
        );
        ensure!(limit != Some(0), Invalid, "the limit is 0: a scan needs at least one law");
        self.range = start..self.range.end.min(start.saturating_add(limit.unwrap_or(u128::MAX)));
        Ok(self)
    }

    fn cells(&self) -> u64 {
        self.sbox.values.len() as u64 * self.sbox.values.len().max(self.sbox.output_size()) as u64
    }

    /// The number of rows, if they and `tables` times their work are within the limits.
    fn check_size(&self, by: Criterion, tables: usize) -> Result<u64> {
        let (count, most) = (
            self.range.end - self.range.start,
            MAX_ROWS.min(MAX_WORK / by.cost() / self.cells() / tables.max(1) as u64),
        );
        let past = || {
            error!(
                Limit,
                "{count} laws for {tables} table(s) are past the limit of {most} at this size: split the scan by start and limit"
            )
        };
        u64::try_from(count).ok().filter(|&count| count <= most).ok_or_else(past)
    }

    /// Calls `work` for each pair of laws, on all threads, and gathers what each turn makes of them.
    fn in_turns<R: Default + Send>(
        &self,
        by: Criterion,
        tables: usize,
        work: impl Fn(&mut R, RankedRow, &mut Judge<'_>, &Meter) -> Result<()> + Sync,
    ) -> Result<Vec<R>> {
        let count = self.check_size(by, tables)?;
        let (meter, turn) = (
            Meter::start(count * tables as u64),
            ((1 << 22) / (self.cells() * tables.max(1) as u64)).clamp(1, 256),
        );
        let found = threads::map((0..count).step_by(turn as usize), |first| {
            let mut result = R::default();
            for index in
                (first..count.min(first + turn)).map(|offset| self.range.start + u128::from(offset))
            {
                meter.advance(0)?;
                let source = Law::try_from(
                    self.sources
                        .nth(index / self.targets.as_ref().map_or(1, |targets| targets.1))?,
                )?;
                let target = match &self.targets {
                    Some((targets, count)) => targets.nth(index % count)?.try_into()?,
                    None => source.clone(),
                };
                let row =
                    RankedRow { index, source: source.clone(), target: target.clone(), value: 0.0 };
                work(&mut result, row, &mut by.judge(&self.sbox, &source, &target)?, &meter)?;
            }
            Ok(result)
        });
        found.into_iter().collect()
    }

    /// [`rows_by`](Self::rows_by) for the differential uniformity.
    #[deprecated(note = "use `rows_by(Criterion::Differential)`")]
    pub fn rows(&self) -> Result<Vec<ScanRow>> {
        let row = |RankedRow { index, source, target, value }| ScanRow {
            index,
            source,
            target,
            uniformity: value as u32,
        };
        Ok(self.rows_by(Criterion::Differential)?.into_iter().map(row).collect())
    }

    /// Runs the scan. The worst rows come first, and equal ones by index.
    ///
    /// # Errors
    ///
    /// Past 2^20 rows, or 2^40 entries in all their tables. Under a criterion other than the
    /// differential one, each entry counts four times.
    pub fn rows_by(&self, by: Criterion) -> Result<Vec<RankedRow>> {
        let turns = self.in_turns(by, 1, |rows: &mut Vec<RankedRow>, row, judge, meter| {
            rows.push(RankedRow { value: judge(&self.sbox)?, ..row });
            meter.advance(1)
        })?;
        let mut rows: Vec<_> = turns.into_iter().flatten().collect();
        rows.sort_by(|a, b| b.value.total_cmp(&a.value));
        Ok(rows)
    }

    /// [`default_tables_by`](Self::default_tables_by) for the differential uniformity.
    #[deprecated(note = "use `default_tables_by(Criterion::Differential)`")]
    pub fn default_tables(&self) -> usize {
        self.default_tables_by(Criterion::Differential)
    }

    /// How many random tables a baseline should have: 99 where that takes a second or so, and else
    /// 19, the fewest that can show a 5% chance.
    pub fn default_tables_by(&self, by: Criterion) -> usize {
        if (self.range.end - self.range.start)
            .saturating_mul((by.cost() * (self.cells() + 4096)).into())
            <= 1 << 25
        {
            99
        } else {
            19
        }
    }

    /// [`baseline_by`](Self::baseline_by) for the differential uniformity.
    #[deprecated(note = "use `baseline_by` with `Criterion::Differential`")]
    pub fn baseline(&self, tables: usize, random: &mut Random) -> Result<Baseline> {
        let worst = self.baseline_by(Criterion::Differential, tables, random)?.worst;
        Ok(Baseline { worst: worst.into_iter().map(|worst| worst as u32).collect() })
    }

    /// Scans random tables of the same shape: balanced ones, such as permutations, if the S-box is
    /// balanced, and else uniformly random functions. A seed gives the same tables for every
    /// criterion and [`part`](Self::part).
    ///
    /// # Errors
    ///
    /// As [`rows_by`](Self::rows_by), with the work of all tables counted, and past 10,000 tables.
    pub fn baseline_by(
        &self,
        by: Criterion,
        tables: usize,
        random: &mut Random,
    ) -> Result<Baseline<f64>> {
        ensure!(tables <= 10_000, Limit, "{tables} random tables are past the limit of 10000");
        self.check_size(by, tables)?;
        let (size, outputs, balanced) =
            (self.sbox.values.len(), self.sbox.output_size(), self.sbox.is_balanced());
        let draw = |_| {
            let mut values = Vec::from_iter((0..size).map(|x| (x % outputs) as u16));
            for x in (0..size).rev() {
                match balanced {
                    true => values.swap(x, random.below_word(x as u64 + 1) as usize),
                    false => values[x] = random.below_word(outputs as u64) as u16,
                }
            }
            SBox { values: values.into(), ..self.sbox }
        };
        let drawn: Vec<_> = (0..tables).map(draw).collect();
        let worst: Vec<_> = drawn.iter().map(|_| AtomicU64::new(0)).collect();
        self.in_turns(by, tables, |(): &mut (), _, judge, meter| {
            drawn.iter().zip(&worst).try_for_each(|(sbox, worst)| {
                // Floats that are not negative are in the order of their bits.
                worst.fetch_max(judge(sbox)?.to_bits(), Relaxed);
                meter.advance(1)
            })
        })?;
        let mut worst: Vec<_> =
            worst.into_iter().map(|bits| f64::from_bits(bits.into_inner())).collect();
        worst.sort_by(f64::total_cmp);
        Ok(Baseline { worst })
    }
}
