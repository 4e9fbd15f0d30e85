//! The rules of a path as clauses.

use std::io::{BufWriter, Write};

use super::cnf::{Cnf, Count, FALSE, Literal, TRUE};
use super::path::{Problem, Step};
use super::program::{Move, Words};
use super::{Round, TrailKind};
use crate::error::ensure;
use crate::progress::Meter;
use crate::{Law, Result};

/// Of an exported model, which is then about half a gigabyte of text.
const MAX_LITERALS: usize = 1 << 26;

/// The bits of a word, from the least significant.
type Word = Vec<Literal>;
pub(super) type State = Vec<Word>;

/// The variables of a [`Step`].
pub(super) struct OpenStep {
    pub(super) near: State,
    pub(super) far: State,
    additions: Vec<[Word; 3]>,
    /// Each that is true adds 1 to the weight.
    pub(super) costs: Vec<Literal>,
}

impl OpenStep {
    pub(super) fn read(&self, is_true: impl Fn(Literal) -> bool) -> Step {
        let number =
            |word: &Word| (0..).zip(word).map(|(i, &bit)| u64::from(is_true(bit)) << i).sum();
        Step {
            near: self.near.iter().map(number).collect(),
            far: self.far.iter().map(number).collect(),
            additions: self.additions.iter().map(|triple| triple.each_ref().map(number)).collect(),
            weight: self.costs.iter().filter(|&&cost| is_true(cost)).count() as u32,
        }
    }
}

pub(super) struct Model<'a> {
    problem: Problem<'a>,
    /// The positions of each block of the law, in the order of its carries.
    blocks: Vec<Vec<usize>>,
    pub(super) cnf: Cnf,
}

impl Words for Model<'_> {
    type Word = Word;

    fn zero(&self) -> Word {
        vec![FALSE; self.problem.program.bits as usize]
    }

    fn xor(&mut self, x: &Word, y: &Word) -> Word {
        x.iter().zip(y).map(|(&x, &y)| self.cnf.xor(x, y)).collect()
    }

    fn moved(&self, x: &Word, movement: Move) -> Word {
        let bits = self.problem.program.bits;
        let source = |bit: u32| movement.transposed(bits).apply(1 << bit, bits).checked_ilog2();
        (0..bits).map(|bit| source(bit).map_or(FALSE, |from| x[from as usize])).collect()
    }
}

impl<'a> Model<'a> {
    pub(super) fn new(problem: Problem<'a>) -> Self {
        let shape = &problem.law.shape;
        let positions = |range: std::ops::Range<usize>| range.map(|i| shape.position(i) as usize);
        let blocks = shape.blocks().map(|block| positions(block.range()).collect()).collect();
        Self { problem, blocks, cnf: Cnf::new() }
    }

    pub(super) fn free_state(&mut self) -> State {
        let program = self.problem.program;
        let mut word = |_| (0..program.bits).map(|_| self.cnf.variable()).collect();
        program.outputs.iter().map(&mut word).collect()
    }

    pub(super) fn nonzero_state(&mut self) -> State {
        let state = self.free_state();
        self.cnf.clause(&state.concat());
        state
    }

    pub(super) fn constant_state(&self, words: &[u64]) -> State {
        let bit = |word: u64, i| if word >> i & 1 == 1 { TRUE } else { FALSE };
        let bits = 0..self.problem.program.bits;
        words.iter().map(|&word| bits.clone().map(|i| bit(word, i)).collect()).collect()
    }

    /// The difference of a sum, by Lipmaa and Moriai: where the three differences are equal they fix
    /// the parity of the next three, and every other bit below a block's top costs 1.
    fn sum_difference(&mut self, dx: &Word, dy: &Word, costs: &mut Vec<Literal>) -> Word {
        let cnf = &mut self.cnf;
        let dz = Word::from_iter(dx.iter().map(|_| cnf.variable()));
        let at = |position: usize| [dx[position], dy[position], dz[position]];
        for block in &self.blocks {
            cnf.even(&at(block[0]), &[]);
            for pair in block.windows(2) {
                let ([x, y, z], [next_x, next_y, next_z]) = (at(pair[0]), at(pair[1]));
                let cost = cnf.variable();
                for clause in [[cost, x, -y], [cost, y, -z], [cost, z, -x]] {
                    cnf.clause(&clause);
                }
                for sign in [1, -1] {
                    cnf.clause(&[-cost, sign * x, sign * y, sign * z]);
                    cnf.even(&[sign * next_x, next_y, next_z], &[sign * x, sign * y, sign * z]);
                }
                costs.push(cost);
            }
        }
        dz
    }

    /// The masks on two operands, by Wallén: each carry that is in the approximation costs 1, and a
    /// bit whose carry is not has three equal masks.
    fn operand_masks(&mut self, mz: &Word, costs: &mut Vec<Literal>) -> [Word; 2] {
        let (cnf, [mut mx, mut my]) = (&mut self.cnf, [mz.clone(), mz.clone()]);
        for block in &self.blocks {
            let top = block.len() - 1;
            let mut masked = mz[block[top]];
            for (index, &position) in block[..top].iter().enumerate().rev() {
                let [x, y, z] = [cnf.variable(), cnf.variable(), mz[position]];
                (mx[position], my[position]) = (x, y);
                cnf.even(&[x, z], &[masked]);
                cnf.even(&[y, z], &[masked]);
                costs.push(masked);
                if index > 0 {
                    let below = cnf.variable();
                    cnf.even(&[below, z], &[masked]);
                    cnf.even(&[-below, x, y, z], &[-masked]);
                    masked = below;
                }
            }
        }
        [mx, my]
    }

    pub(super) fn step_from(&mut self, near: State) -> OpenStep {
        let (program, mut additions, mut costs) = (self.problem.program, Vec::new(), Vec::new());
        let far = match self.problem.kind {
            TrailKind::Differential => program.forward(self, &near, |model, x, y| {
                let z = model.sum_difference(x, y, &mut costs);
                additions.push([x.clone(), y.clone(), z.clone()]);
                z
            }),
            TrailKind::Linear => program.backward(self, &near, |model, z| {
                let [x, y] = model.operand_masks(z, &mut costs);
                additions.push([x.clone(), y.clone(), z.clone()]);
                [x, y]
            }),
        };
        OpenStep { near, far, additions, costs }
    }

    pub(super) fn step_to(&mut self, far: &State) -> OpenStep {
        let near = self.free_state();
        let step = self.step_from(near);
        for (&own, &given) in step.far.iter().flatten().zip(far.iter().flatten()) {
            self.cnf.even(&[own, given], &[]);
        }
        step
    }
}

impl Round {
    /// Writes a formula in DIMACS that is satisfiable just if a trail of at most this weight exists.
    /// Comment lines `c state ROUND WORD LITERALS` give the bits of each word after so many rounds,
    /// from the least significant. Variable 1 is true.
    ///
    /// # Errors
    ///
    /// As [`trail`](Self::trail), past 2^26 literals, and if writing fails.
    pub fn write_cnf(
        &self,
        rounds: usize,
        law: &Law,
        kind: TrailKind,
        weight: u32,
        out: &mut dyn Write,
    ) -> Result<()> {
        let mut model = Model::new(Problem::new(self, rounds, law, kind)?);
        let (mut states, mut total) = (vec![model.nonzero_state()], Count::default());
        let meter = Meter::start(rounds as u64);
        for done in 0..rounds {
            meter.advance(1)?;
            let step = model.step_from(states[done].clone());
            let own = model.cnf.count(&step.costs, 0..=weight as usize);
            total = model.cnf.sum(&total, &own, 0..=weight as usize);
            states.push(step.far);
            ensure!(
                model.cnf.clauses.len() <= MAX_LITERALS,
                Limit,
                "the model is past the limit of {MAX_LITERALS} literals: lower the weight or the rounds"
            );
        }
        kind.order(&mut states);
        let (mut out, Cnf { variables, clauses }) = (BufWriter::new(out), model.cnf);
        writeln!(out, "c a {kind} trail: rounds {rounds}, law {law}, weight at most {weight}")?;
        for (round, state) in states.iter().enumerate() {
            for (name, word) in self.words().iter().zip(state) {
                let bits = String::from_iter(word.iter().map(|bit| format!(" {bit}")));
                writeln!(out, "c state {round} {name}{bits}")?;
            }
        }
        writeln!(out, "p cnf {variables} {}", clauses.iter().filter(|&&end| end == 0).count())?;
        for piece in clauses.chunks(1 << 16) {
            meter.advance(0)?;
            for &literal in piece {
                write!(out, "{literal}{}", if literal == 0 { '\n' } else { ' ' })?;
            }
        }
        Ok(out.flush()?)
    }
}
