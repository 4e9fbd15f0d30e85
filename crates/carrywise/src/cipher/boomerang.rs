//! Boomerang tables: BCT\[a\]\[c\] = #{(x, y) : S(y) − S(x) = c = S(y + a) − S(x + a)}.
//!
//! The plain loop tries every pair. But a pair counts in row a just if x and y have the same
//! difference S(· + a) − S(·). So the inputs are chained by their differences, and only the pairs
//! within a chain are looked at. The pairs of a long chain are counted by a transform.

use super::SBox;
use super::differences::{Differences, tally};
use super::sbox::negatives;
use crate::error::{ensure, zeros};
use crate::fourier::{Complex, Norm, Transform};
use crate::progress::Meter;
use crate::{Law, Result};

/// The most inputs, and the most outputs, for the boomerang uniformity.
pub(super) const MAX_SIZE: usize = 1 << 14;
/// Up to this many pairs for each input, no chain is worth a transform.
const FEW_PAIRS: usize = 16;
const END: u32 = u32::MAX;

/// The buffers for one row at a time.
struct Rows<'a> {
    sbox: &'a SBox,
    plan: &'a Differences,
    target: &'a Law,
    negatives: Vec<u16>,
    /// The last input with each difference, and the one before each input with the same.
    last: Vec<u32>,
    before: Vec<u32>,
    /// Pairs that are equally far apart along their chains: S(y) for the later, and the earlier x.
    pairs: Vec<(u16, u32)>,
    sides: [Vec<u16>; 2],
    /// How many pairs, each taken one way round, have each S(y) − S(x).
    counts: Vec<u32>,
    transform: Option<Transform<f64>>,
}

impl<'a> Rows<'a> {
    fn new(sbox: &'a SBox, plan: &'a Differences, target: &'a Law) -> Result<Self> {
        let (size, columns) = (sbox.values.len(), sbox.output_size());
        Ok(Self {
            sbox,
            plan,
            target,
            negatives: negatives(target, columns)?,
            last: vec![END; columns],
            before: vec![END; size],
            pairs: vec![(0, 0); size],
            sides: [vec![0; size], vec![0; size]],
            counts: vec![0; columns],
            transform: None,
        })
    }

    /// Fills a row from the differences of all inputs.
    fn fill(&mut self, differences: &[u16], row: &mut [u64]) -> Result<()> {
        let size = differences.len();
        if self.count_pairs(differences, FEW_PAIRS * size)? {
            self.unfold(row, size);
            return Ok(());
        }
        let (mut sizes, columns) = (vec![0u32; row.len()], row.len());
        tally(differences, &mut sizes);
        let is_long = |size: u32| (size as usize).pow(2) > 4 * columns;
        let long = Vec::from_iter((0..columns).filter(|&c| is_long(sizes[c])));
        let powers = self.autocorrelation(&long)?;
        let mut alone = size;
        for &c in &long {
            let mut x = self.last[c];
            while x != END {
                (x, alone) = (std::mem::replace(&mut self.before[x as usize], END), alone - 1);
            }
        }
        let pairs = self.sbox.values.iter().zip(&self.before).filter(|pair| *pair.1 != END);
        let active =
            self.pairs.iter_mut().zip(pairs).map(|(pair, (&y, &x))| *pair = (y, x)).count();
        self.follow(active, usize::MAX)?;
        self.unfold(row, alone);
        row.iter_mut().zip(powers).for_each(|(entry, power)| *entry += (power.re + 0.5) as u64);
        Ok(())
    }

    /// Adds row `a` under XOR to zeros. There x and x + a have the same difference, so the chains need
    /// only one of them. Returns false, with the row unfinished, if they are too long.
    fn add_xor_row(&mut self, a: usize, row: &mut [u64]) -> bool {
        let (values, last, before) =
            (&self.sbox.values[..], &mut self.last[..row.len()], &mut self.before[..]);
        let (below, mut budget) = ((1 << a.ilog2()) - 1, FEW_PAIRS * values.len() / 4);
        last.fill(END);
        row[0] += values.len() as u64;
        for x in (0..values.len() / 2).map(|i| i + (i & !below)) {
            let difference = usize::from(values[x] ^ values[x ^ a]);
            let mut other = std::mem::replace(&mut last[difference], x as u32);
            (row[difference], before[x]) = (row[difference] + 2, other);
            while other != END {
                let gap = usize::from(values[x] ^ values[other as usize]);
                row[gap] += 4;
                row[gap ^ difference] += 4;
                (other, budget) = (before[other as usize], budget - 1);
                if budget == 0 {
                    return false;
                }
            }
        }
        true
    }

    /// Fills these rows of a table of zeros, and shows it to `visit` after each. A table of one row
    /// takes them all in turn, and `visit` must then clear it.
    fn each(
        &mut self,
        which: &[u16],
        table: &mut [u64],
        mut visit: impl FnMut(u16, &mut [u64]) -> Result<()>,
    ) -> Result<()> {
        let (plan, sbox, columns) = (self.plan, self.sbox, self.last.len());
        let (mut others, len) = (Vec::new(), table.len());
        let place = |a: u16| if len == columns { 0 } else { usize::from(a) * columns };
        for &a in which {
            let row = &mut table[place(a)..][..columns];
            match plan.is_xor && self.add_xor_row(a.into(), row) {
                true => visit(a, table)?,
                false => {
                    row[..if plan.is_xor { columns } else { 0 }].fill(0);
                    others.push(a);
                }
            }
        }
        if others.is_empty() {
            return Ok(());
        }
        plan.each_row(&sbox.values, &others, |a, differences| {
            self.fill(differences, &mut table[place(a)..][..columns]).and_then(|()| visit(a, table))
        })
    }

    /// Chains the inputs. Returns false, with the counts unfinished, for more than `most` pairs.
    fn count_pairs(&mut self, differences: &[u16], most: usize) -> Result<bool> {
        self.last.fill(END);
        let (last, pairs, mut active) = (&mut self.last[..], &mut self.pairs[..], 0);
        let inputs = differences.iter().zip(&*self.sbox.values).zip(&mut self.before);
        for (x, ((&difference, &y), before)) in inputs.enumerate() {
            *before = std::mem::replace(&mut last[usize::from(difference)], x as u32);
            // Writing always and counting sometimes needs no branch, which would be a coin's toss.
            pairs[active] = (y, *before);
            active += usize::from(*before != END);
        }
        self.follow(active, most)
    }

    /// Moves the first `active` pairs along their chains, and counts them.
    fn follow(&mut self, mut active: usize, mut most: usize) -> Result<bool> {
        let (values, before, pairs) =
            (&self.sbox.values[..], &self.before[..], &mut self.pairs[..]);
        let ([later, earlier], mut listed) = (&mut self.sides, 0);
        self.counts.fill(0);
        loop {
            if active == 0 || listed + active > later.len() {
                // Whole vectors spare the adder its ragged end. What lies past the list is in range.
                let padded = listed.next_multiple_of(128).min(later.len());
                self.plan.target.sub_assign(&mut later[..padded], &earlier[..padded])?;
                tally(&later[..listed], &mut self.counts);
                listed = 0;
            }
            if active == 0 || active > most {
                return Ok(active == 0);
            }
            let sides = later[listed..][..active].iter_mut().zip(&mut earlier[listed..][..active]);
            (most, listed, active) = (most - active, listed + active, 0);
            for (i, (later, earlier)) in sides.enumerate() {
                let (y, x) = pairs[i];
                (*later, *earlier, pairs[active]) =
                    (y, values[x as usize], (y, before[x as usize]));
                active += usize::from(before[x as usize] != END);
            }
        }
    }

    /// Counts each pair both ways round, and so many inputs with themselves.
    fn unfold(&self, row: &mut [u64], alone: usize) {
        for ((entry, &count), &negative) in row.iter_mut().zip(&self.counts).zip(&self.negatives) {
            *entry = (count + self.counts[usize::from(negative)]).into();
        }
        row[0] += alone as u64;
    }

    /// For each c, the ordered pairs in the chains of these differences that have S(y) − S(x) = c.
    fn autocorrelation(&mut self, chains: &[usize]) -> Result<Vec<Complex<f64>>> {
        let plan = self.transform.take().map_or_else(|| Transform::new(self.target), Ok)?;
        let (mut powers, mut outputs) = (zeros(self.last.len())?, zeros(self.last.len())?);
        for &difference in chains {
            outputs.fill(Complex::ZERO);
            let mut x = self.last[difference];
            while x != END {
                outputs[usize::from(self.sbox.values[x as usize])] += 1.0;
                x = self.before[x as usize];
            }
            plan.forward(&mut outputs, Norm::Backward)?;
            powers.iter_mut().zip(&outputs).for_each(|(power, sum)| *power += sum.norm_sqr());
        }
        self.transform.insert(plan).inverse(&mut powers, Norm::Backward).map(|()| powers)
    }
}

impl Differences {
    /// The largest entry with c ≠ 0 in these rows.
    pub(super) fn boomerang_peak(&self, sbox: &SBox, target: &Law, which: &[u16]) -> Result<u64> {
        let (mut rows, mut row, mut peak) =
            (Rows::new(sbox, self, target)?, vec![0; sbox.output_size()], 0);
        rows.each(which, &mut row, |_, row| {
            peak = row[1..].iter().fold(peak, |peak, &entry| peak.max(entry as u32));
            row.fill(0);
            Ok(())
        })?;
        Ok(peak.into())
    }
}

impl SBox {
    pub(super) fn check_boomerang_size(&self) -> Result<()> {
        let size = self.values.len().max(self.output_size());
        ensure!(
            size <= MAX_SIZE,
            Limit,
            "{size} inputs or outputs are past the limit of {MAX_SIZE} for the boomerang uniformity"
        );
        Ok(())
    }

    /// The boomerang table, row by row: how many pairs (x, y) have
    /// S(y) − S(x) = c = S(y + a) − S(x + a) is at `a * output_size + c`. This form needs no inverse,
    /// and for a permutation under XOR it is the usual table.
    ///
    /// # Errors
    ///
    /// For a law of the wrong size, and past 2^24 entries.
    pub fn bct(&self, source: &Law, target: &Law) -> Result<Vec<u64>> {
        let (plan, size, columns) =
            (Differences::new(self, source, target)?, self.values.len(), self.output_size());
        let (mut table, mut rows) = (zeros(self.cells()?)?, Rows::new(self, &plan, target)?);
        match self.is_balanced() {
            true => table[..columns].fill((size as u64).pow(2) / columns as u64),
            false => rows.fill(&vec![0; size], &mut table[..columns])?,
        }
        let (negatives, meter) = (negatives(source, size)?, Meter::start(plan.halves.len() as u64));
        rows.each(&plan.halves, &mut table, |a, table| {
            let [own, mirrored] = [a, negatives[usize::from(a)]].map(|a| usize::from(a) * columns);
            if mirrored != own {
                table.copy_within(own..own + columns, mirrored);
            }
            meter.advance(1)
        })?;
        Ok(table)
    }

    /// The largest entry of the boomerang table with a ≠ 0 and c ≠ 0. The table is never held whole.
    ///
    /// # Errors
    ///
    /// For a law of the wrong size, and past 2^14 inputs or outputs.
    pub fn boomerang_uniformity(&self, source: &Law, target: &Law) -> Result<u64> {
        let plan =
            self.check_boomerang_size().and_then(|()| Differences::new(self, source, target))?;
        let peaks = plan.in_turns(self, |rows| plan.boomerang_peak(self, target, rows))?;
        Ok(peaks.into_iter().max().unwrap_or(0))
    }
}
