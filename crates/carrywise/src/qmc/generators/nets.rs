//! The matrices of an engine that is a digital net.
//!
//! A net is linear in the digits of the index. So column j of a matrix is the point of index b^j,
//! whatever orders, linear scrambles and interlacings made that matrix.

use std::sync::Arc;

use super::coordinate::{Coordinate, Source};
use super::scramble::Step;
use super::shift::Offset;
use super::{Engine, Exact, Order, matrices};
use crate::Result;
use crate::error::{ensure, error};
use crate::qmc::fraction::precision;
use crate::qmc::room::gather;

/// What is to become of a step: another, none, or the reason why it has no place.
type Simplify<'a> = dyn Fn(&Step) -> Result<Option<Step>, &'static str> + 'a;

impl Coordinate {
    fn is_gray(&self) -> bool {
        match &*self.source {
            Source::Interlaced(parts) => parts.iter().all(Self::is_gray),
            _ => self.order == Order::Gray,
        }
    }

    fn simplified(&self, number: usize, simplify: &Simplify<'_>) -> Result<Self> {
        let mut simple = Self { steps: Vec::new(), ..self.clone() };
        if let Source::Interlaced(parts) = &*self.source {
            let parts = Self::gather(parts.iter().map(|part| part.simplified(number, simplify)))?;
            simple.source = Arc::new(Source::Interlaced(parts));
        }
        simple.table.take();
        for step in &self.steps {
            let refusal = |cause| error!(Invalid, "coordinate {number} is no digital net: {cause}");
            simple.steps.extend(simplify(step).map_err(refusal)?);
        }
        Ok(simple)
    }
}

impl Engine {
    /// The base of a net, and the net with simpler steps.
    fn simplified(&self, simplify: &Simplify<'_>) -> Result<(u32, Self)> {
        let base = self.coordinates[0].base();
        let net = self.changed(|i, coordinate| {
            let own = self.digit_base(i, "make a digital net of")?;
            ensure!(
                own == base,
                Mismatch,
                "coordinates 0 and {i} have bases {base} and {own}, but a digital net has one base"
            );
            coordinate.simplified(i, simplify)
        })?;
        matrices::check_prime(base)?;
        let is_gray = net.coordinates.iter().all(Coordinate::is_gray);
        Ok((base, if is_gray { net.ordered(Order::Natural)? } else { net }))
    }

    /// The base, and a plain net whose boxes hold the same numbers of points. A step under which no
    /// digit depends on a finer one only permutes the boxes of each shape.
    pub(in crate::qmc) fn plain_net(&self) -> Result<(u32, Self)> {
        self.simplified(&|step| {
            if step.is_mod1() { Err("it is shifted modulo 1") } else { Ok(None) }
        })
    }

    /// The first `count` columns of each matrix of a plain or linearly scrambled net, without a shift.
    pub(in crate::qmc) fn columns(&self, base: u32, count: u32) -> Result<Vec<Vec<u128>>> {
        let index = |j: u32| u64::from(base).pow(j);
        let matrix = |coordinate| {
            let exact = Exact::new(coordinate, index(count.saturating_sub(1)), 1);
            let mut columns = vec![0; count as usize];
            (0..)
                .zip(columns.chunks_mut(1))
                .for_each(|(j, column)| exact.numerators(index(j), column));
            Ok(columns)
        };
        gather(self.coordinates.iter().map(matrix), |columns| size_of_val(&columns[..]))
    }

    /// The generating matrices of a digital net, for its natural order. Each is a list of columns, as
    /// [`net`](Self::net) takes them, which are numerators over the [`denominators`](Self::denominators).
    /// A linear scramble is a part of them, and a digital shift is left out.
    ///
    /// ```
    /// let matrices = carrywise::qmc::Engine::sobol(2)?.matrices()?;
    /// assert_eq!(matrices[1][..3], [0b100 << 61, 0b110 << 61, 0b101 << 61]);
    /// # Ok::<(), carrywise::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Unless all coordinates have digits of one prime base. For any other shift or scramble, and for
    /// the tent map.
    pub fn matrices(&self) -> Result<Vec<Vec<u128>>> {
        let len = precision(self.coordinates[0].base());
        let (base, net) = self.simplified(&|step| match step {
            Step::Shift(offset) if offset.is_digital() => Ok(None),
            Step::Linear { matrix, shift } => {
                let shift = Offset { digits: vec![0; len], word: 0, ends: shift.ends };
                Ok(Some(Step::Linear { matrix: matrix.clone(), shift }))
            }
            _ => Err("of shifts and scrambles, only `xor` and `linear` keep matrices"),
        })?;
        net.columns(base, (self.size - 1).checked_ilog(base.into()).map_or(0, |log| log + 1))
    }
}
