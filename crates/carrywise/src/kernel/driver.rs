//! Runs a kernel over a whole slice: feeds it constants, shares it among threads, and undoes a
//! failed run in place.

use num_integer::Integer;

use super::{Cursor, Operand, Operands, Outcome, Refused, Step, unaligned_head};
use crate::error::zeros;
use crate::progress::Meter;
use crate::simd::scratch::with_scratch;
use crate::threads;

/// Below this many bytes, waking a thread costs more than it saves.
const THREADS_FROM: usize = 4 << 20;
/// A job advances its meter once for so many bytes, or for fewer if the kernel is slow.
const PIECE_BYTES: usize = 1 << 20;
/// Long enough to hide a call, and small beside the first-level cache.
const TILE_BYTES: usize = 8 << 10;

/// Why a run ended early. If the job [can be undone](Job::can_undo), it has been.
pub(crate) enum Stop {
    OutOfRange,
    Cancelled(crate::Error),
}

/// The bytes that a kernel should get at a time, in multiples of `period`.
pub(crate) fn tile_bytes(step: Step<'_>, period: usize) -> usize {
    let batch = step.pace().batch;
    if batch.is_power_of_two() && period.is_power_of_two() {
        // Powers of 2 need no lcm, whose divisions would dominate a short call.
        return TILE_BYTES.max(batch).max(period);
    }
    TILE_BYTES.next_multiple_of(batch.lcm(&period))
}

/// Fills `tile` with copies of `period`.
pub(crate) fn repeat(period: &[u8], tile: &mut [u8]) {
    let word = match *period {
        [a] => u64::from_ne_bytes([a; 8]),
        [a, b] => u64::from_ne_bytes([a, b, a, b, a, b, a, b]),
        [a, b, c, d] => u64::from_ne_bytes([a, b, c, d, a, b, c, d]),
        _ => {
            let mut filled = period.len().min(tile.len());
            tile[..filled].copy_from_slice(&period[..filled]);
            while filled < tile.len() {
                let count = filled.min(tile.len() - filled);
                tile.copy_within(..count, filled);
                filled += count;
            }
            return;
        }
    };
    let (words, rest) = tile.as_chunks_mut();
    words.fill(word.to_ne_bytes());
    rest.iter_mut().zip(word.to_ne_bytes()).for_each(|(byte, value)| *byte = value);
}

pub(crate) struct Job<'a> {
    pub(crate) step: Step<'a>,
    /// The fewest bytes that hold whole vectors, and so the length of a constant.
    pub(crate) period: usize,
    pub(crate) x: Operand<'a, u8>,
    pub(crate) y: Operand<'a, u8>,
    pub(crate) out: &'a mut [u8],
    pub(crate) at: Cursor,
}

impl Job<'_> {
    /// Whether a run that stops halfway leaves its operands as they were, or can be reversed by a
    /// subtraction. If so, no pass need be spent on checking their range beforehand.
    pub(crate) fn can_undo(&self) -> bool {
        match (self.x, self.y) {
            (_, Operand::Output) => false,
            (Operand::Output, _) => self.step.inverse().is_some(),
            _ => true,
        }
    }

    /// The operands, if a kernel takes them as they are.
    fn slices(&mut self) -> Option<Operands<'_>> {
        match (self.x, self.y) {
            (Operand::Slice(x), Operand::Slice(y)) => Some(Operands::new(x, y, self.out)),
            (Operand::Output, Operand::Slice(y)) => Some(Operands::in_place(self.out, y)),
            _ => None,
        }
    }

    /// Runs on this thread, and returns the carry out.
    fn run_here(&mut self) -> Outcome<bool> {
        let Self { step, period, x, y, at, .. } = *self;
        if let Some(io) = self.slices() {
            return step.resume(io, at);
        }
        let len = self.out.len();
        let tile = tile_bytes(step, period).min(len);
        // A short first tile aligns all the others.
        let head = if tile < len { unaligned_head(self.out) } else { 0 };
        let head = if head > 0 && head.is_multiple_of(period) { head } else { tile };
        with_scratch(tile, |[left, right]| {
            for (operand, buffer) in [(x, &mut *left), (y, &mut *right)] {
                if let Operand::Constant(vector) = operand {
                    repeat(vector, buffer);
                }
            }
            let (mut range, mut carry) = (0..head, at.carry);
            while !range.is_empty() {
                let (out, right) = (&mut self.out[range.clone()], &mut right[..range.len()]);
                let x = match x.part(range.clone()) {
                    Operand::Slice(x) => Some(x),
                    Operand::Constant(_) => Some(&left[..range.len()]),
                    Operand::Output => None,
                };
                let y = match y.part(range.clone()) {
                    Operand::Slice(y) => y,
                    Operand::Constant(_) => right,
                    Operand::Output => {
                        right.copy_from_slice(out);
                        right
                    }
                };
                let at = Cursor { position: at.position + range.start as u64, carry };
                carry = step
                    .resume(Operands { x, y, out }, at)
                    .map_err(|stop| stop.after(range.start))?;
                range = range.end..len.min(range.end + tile);
            }
            Ok(carry)
        })
    }

    fn undo(&mut self, done: usize) {
        if let (Operand::Output, Some(step), true) = (self.x, self.step.inverse(), self.can_undo())
        {
            let (y, out) = (self.y.part(0..done), &mut self.out[..done]);
            // It fails only if another thread has changed an operand meanwhile.
            _ = Job { step, y, out, ..*self }.run_here();
        }
    }

    /// The carry out of this piece, or `None` if that equals the carry in, whichever it is. It
    /// tries both carries on ever earlier windows; on real data the last 128 bytes decide.
    fn own_carry(&mut self) -> Option<bool> {
        let Self { step, at, .. } = *self;
        // A job with a constant, or with the output on the right, is cut between vectors.
        let Some(io) = self.slices() else { return Some(false) };
        with_scratch(TILE_BYTES, |[scratch]| {
            let (mut end, mut window) = (io.len(), 128);
            while end > 0 {
                let start = end.saturating_sub(window);
                let (x, y) = (&io.left()[start..end], &io.y[start..end]);
                let position = at.position + start as u64;
                let [without, with] = [false, true].map(|carry| {
                    let io = Operands::new(x, y, &mut scratch[..end - start]);
                    step.resume(io, Cursor { position, carry }).unwrap_or(false)
                });
                if without == with {
                    return Some(with);
                }
                (end, window) = (start, TILE_BYTES);
            }
            None
        })
    }

    /// Returns the carry out of the last element.
    pub(crate) fn run(mut self) -> Result<bool, Stop> {
        let (len, slowness) = (self.out.len(), self.step.pace().slowness);
        if len.saturating_mul(slowness) < THREADS_FROM {
            return self.run_here().map_err(|refused| {
                self.undo(refused.done);
                Stop::OutOfRange
            });
        }
        let in_place = [self.x, self.y].iter().any(|side| matches!(side, Operand::Output));
        // Undoing slow work takes as long as doing it. Beside that, a copy costs nothing.
        if let Some(Ok(mut spare)) = (in_place && slowness > 1).then(|| zeros::<u128>(len / 16 + 1))
        {
            let result = &mut bytemuck::cast_slice_mut(&mut spare)[..len];
            let [x, y] = [self.x, self.y].map(|side| match side {
                Operand::Output => Operand::Slice(&*self.out),
                other => other,
            });
            let carry = Job { x, y, out: &mut *result, ..self }.run_in_pieces()?;
            self.out.copy_from_slice(result);
            return Ok(carry);
        }
        self.run_in_pieces()
    }

    fn run_in_pieces(mut self) -> Result<bool, Stop> {
        let (pace, at) = (self.step.pace(), self.at);
        let period = if self.slices().is_some() { 1 } else { self.period };
        let bytes = match pace.slowness {
            1 => PIECE_BYTES.next_multiple_of(pace.batch.lcm(&period)),
            slowness => PIECE_BYTES.div_ceil(slowness).next_multiple_of(pace.grain.lcm(&period)),
        };
        let shared = self.out.len() >= THREADS_FROM && threads::count() > 1;
        // An operand that cannot be restored must not be left half done.
        let may_stop = self.can_undo();
        let mut pieces: Vec<_> = (self.out.chunks_mut(bytes).zip((0..).step_by(bytes)))
            .map(|(out, start)| {
                let [x, y] = [self.x, self.y].map(|side| side.part(start..start + out.len()));
                let at = Cursor { position: at.position + start as u64, carry: false };
                let job = Job { step: self.step, period: self.period, x, y, out, at };
                Piece { job, carry_out: None, done: 0, stop: None }
            })
            .collect();
        let meter = Meter::start(pieces.len() as u64);
        let run_piece = |piece: &mut Piece<'_>| match meter.advance(1) {
            Err(error) if may_stop => piece.stop = Some(Stop::Cancelled(error)),
            _ => piece.run(),
        };
        if shared && self.step.chain().is_some() {
            threads::for_each(&mut pieces, |piece| piece.carry_out = piece.job.own_carry());
        }
        let mut carry = at.carry;
        for piece in &mut pieces {
            piece.job.at.carry = carry;
            if !shared {
                run_piece(piece);
            }
            carry = piece.carry_out.unwrap_or(carry);
        }
        if shared {
            threads::for_each(&mut pieces, run_piece);
        }
        let Some(stop) = pieces.iter_mut().find_map(|piece| piece.stop.take()) else {
            return Ok(pieces.last().and_then(|piece| piece.carry_out).unwrap_or(false));
        };
        pieces.iter_mut().for_each(|piece| piece.job.undo(piece.done));
        Err(stop)
    }
}

struct Piece<'a> {
    job: Job<'a>,
    /// The carry that leaves the piece, once known.
    carry_out: Option<bool>,
    done: usize,
    stop: Option<Stop>,
}

impl Piece<'_> {
    fn run(&mut self) {
        match self.job.run_here() {
            Ok(carry) => (self.carry_out, self.done) = (Some(carry), self.job.out.len()),
            Err(Refused { done }) => (self.stop, self.done) = (Some(Stop::OutOfRange), done),
        }
    }
}
