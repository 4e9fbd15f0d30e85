//! Runs a kernel over a whole slice: shares it among threads, and undoes a failed run in place.

use super::{Cursor, Kernel, Operands, Sign};
use crate::progress::Meter;
use crate::threads;

/// Below this many bytes, waking a thread costs more than it saves.
const THREADS_FROM: usize = 4 << 20;
const PIECE_BYTES: usize = 1 << 20;

/// Why a run ended early. An in-place operand is as it was.
pub(crate) enum Stop {
    OutOfRange,
    Cancelled(crate::Error),
}

struct Piece<'a, T> {
    io: Operands<'a, T>,
    at: Cursor,
    /// The carry that leaves the piece, once known.
    carry_out: Option<bool>,
    done: usize,
    stop: Option<Stop>,
}

impl<'a, T: Copy + Default> Piece<'a, T> {
    fn new(io: Operands<'a, T>, at: Cursor) -> Self {
        Self { io, at, carry_out: None, done: 0, stop: None }
    }

    fn run(&mut self, kernel: &dyn Kernel<T>, sign: Sign) {
        let len = self.io.len();
        match kernel.run(sign, self.io.part(0..len), self.at) {
            Ok(carry) => (self.carry_out, self.done) = (Some(carry), len),
            Err(done) => (self.stop, self.done) = (Some(Stop::OutOfRange), done),
        }
    }

    /// Subtraction inverts addition on any prefix, so no pass is spent on checking beforehand.
    fn undo(&mut self, kernel: &dyn Kernel<T>, sign: Sign) {
        if self.io.x.is_none() {
            let inverse = if sign == Sign::Plus { Sign::Minus } else { Sign::Plus };
            let undone = kernel.run(inverse, self.io.part(0..self.done), self.at);
            debug_assert!(undone.is_ok());
        }
    }

    /// The carry out, unless the piece merely passes on its carry in. Looks back from the end, and
    /// all but always stops in the first window.
    fn own_carry(&self, kernel: &dyn Kernel<T>, sign: Sign) -> Option<bool> {
        let mut scratch = [T::default(); 2048];
        let (mut end, mut window) = (self.io.len(), 64);
        while end > 0 {
            let start = end.saturating_sub(window);
            let (x, y) = (&self.io.left()[start..end], &self.io.y[start..end]);
            let position = self.at.position + start as u64;
            let [without, with] = [false, true].map(|carry| {
                let io = Operands::new(x, y, &mut scratch[..end - start]);
                kernel.run(sign, io, Cursor { position, carry }).unwrap_or(false)
            });
            if without == with {
                return Some(with);
            }
            (end, window) = (start, scratch.len());
        }
        None
    }
}

/// Returns the carry out of the last element.
pub(crate) fn run<T: Copy + Default + Send + Sync>(
    kernel: &dyn Kernel<T>,
    sign: Sign,
    io: Operands<'_, T>,
    at: Cursor,
) -> Result<bool, Stop> {
    if size_of_val(io.y) < THREADS_FROM {
        let mut whole = [Piece::new(io, at)];
        whole[0].run(kernel, sign);
        return finish(kernel, sign, &mut whole);
    }
    let step = (PIECE_BYTES / size_of::<T>()).next_multiple_of(kernel.grain());
    let mut pieces: Vec<_> = (io.out.chunks_mut(step).zip(io.y.chunks(step)).enumerate())
        .map(|(i, (out, y))| {
            let x = io.x.map(|x| &x[i * step..][..y.len()]);
            let position = at.position + (i * step) as u64;
            Piece::new(Operands { x, y, out }, Cursor { position, carry: false })
        })
        .collect();
    let meter = Meter::start(pieces.len() as u64);
    let run_piece = |piece: &mut Piece<'_, T>| match meter.advance(1) {
        Ok(()) => piece.run(kernel, sign),
        Err(error) => piece.stop = Some(Stop::Cancelled(error)),
    };
    let shared = threads::count() > 1;
    if shared && kernel.chains() {
        threads::for_each(&mut pieces, |piece| piece.carry_out = piece.own_carry(kernel, sign));
    }
    let mut carry = at.carry;
    for piece in &mut pieces {
        piece.at.carry = carry;
        if !shared {
            run_piece(piece);
        }
        carry = piece.carry_out.unwrap_or(carry);
    }
    if shared {
        threads::for_each(&mut pieces, run_piece);
    }
    finish(kernel, sign, &mut pieces)
}

fn finish<T: Copy + Default>(
    kernel: &dyn Kernel<T>,
    sign: Sign,
    pieces: &mut [Piece<'_, T>],
) -> Result<bool, Stop> {
    match pieces.iter_mut().find_map(|piece| piece.stop.take()) {
        None => Ok(pieces.last().and_then(|piece| piece.carry_out).unwrap_or(false)),
        Some(stop) => {
            pieces.iter_mut().for_each(|piece| piece.undo(kernel, sign));
            Err(stop)
        }
    }
}
