//! Two operands as bytes in a stream of bits, after any header.

use std::io::{Write, sink};

use num_bigint::BigUint;
use num_integer::Integer;

use super::arithmetic::Arithmetic;
use super::operand::{Cycle, Input, Side, unequal};
use crate::error::{ensure, zeros};
use crate::text::Source;
use crate::text::readers::npy::MAGIC;
use crate::{Layout, Result, Twisted};

/// The fewest whole bytes that hold nothing but copies of a vector.
fn packed(value: &BigUint, operation: &Twisted, layout: Layout) -> Result<Vec<u8>> {
    let bits = operation.packed_bits() as usize;
    let copies = 8 / bits.gcd(&8);
    let packed = (0..copies).map(|copy| value << (copy * bits)).sum::<BigUint>().to_bytes_le();
    let mut bytes = zeros(copies * bits / 8)?;
    bytes[..packed.len()].copy_from_slice(&packed);
    if layout == Layout::BitsHighFirst {
        // Such a stream is one big-endian integer.
        bytes.reverse();
    }
    Ok(bytes)
}

fn open(mut source: Source, header: u64) -> Result<Source> {
    if header == 0 && source.peek()?.starts_with(MAGIC) {
        source.note("it starts like a .npy file, but is added as raw bits, header and all");
    }
    Ok(source)
}

/// The number of bytes that there were.
fn fill(side: &mut Side<Source, Cycle<u8>>, piece: &mut [u8]) -> Result<usize> {
    match side {
        Side::File(source) => source.fill(piece),
        Side::Constant(cycle) => {
            cycle.fill(piece);
            Ok(piece.len())
        }
    }
}

pub(super) fn run(
    arithmetic: Arithmetic<'_>,
    [x, y]: [Input; 2],
    layout: Layout,
    header: u64,
    out: &mut dyn Write,
) -> Result<()> {
    let mut plan = arithmetic.on_bits(layout)?;
    let side = |operand: Input| {
        operand
            .open(|source| open(source, header))?
            .repeated(|value| packed(value, arithmetic.operation, layout))
    };
    let (mut x, mut y) = (side(x)?, side(y)?);
    if let (Some(x), Some(y)) = (x.file(), y.file())
        && let (Some(left), Some(right)) = (x.remaining(), y.remaining())
        // A file that is shorter than its header gets the error that says so, below.
        && left.min(right) >= header
    {
        let (first, second) = (x.name(), y.name());
        ensure!(
            left == right,
            Mismatch,
            "the operands differ in length: {first} has {left} bytes and {second} has {right}"
        );
    }
    let size = x.file().or(y.file()).and_then(|source| source.remaining());
    if let Some(len) = size.and_then(|size| size.checked_sub(header)) {
        plan.check_stream_len(len)?;
    }
    // With the first file's header, the result is a file of the same kind.
    for (index, source) in [x.file(), y.file()].into_iter().flatten().enumerate() {
        match index {
            0 => source.pass_header(header, out),
            _ => source.pass_header(header, &mut sink()),
        }?;
    }
    let piece = plan.piece_len;
    let (mut left, mut right, mut total) = (zeros(piece)?, zeros(piece)?, 0);
    loop {
        let (len, other) = (fill(&mut x, &mut left)?, fill(&mut y, &mut right)?);
        if let (Some(x), Some(y), true) = (x.file(), y.file(), len != other) {
            let (short, long) = if len < other { (x, y) } else { (y, x) };
            return Err(unequal(short.name(), long.name(), short.position(), "bytes"));
        }
        let len = len.min(other);
        total += len as u64;
        if len < piece {
            plan.check_stream_len(total)?;
        }
        plan.next_piece(&mut left[..len], &right[..len])?;
        out.write_all(&left[..len])?;
        if len < piece {
            return Ok(());
        }
    }
}
