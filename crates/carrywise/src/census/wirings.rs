//! Wired laws by index, in the order that [`Kind::Wired`](super::Kind) describes.
//!
//! With k blocks there are C(m, k) sets of *heads* (the blocks' lowest digits), and k·(k+1)···(m−1)
//! ways to insert the other positions: together, the Lah number L(m, k).

use num_bigint::BigUint;
use num_integer::Integer;
use num_traits::{ToPrimitive, Zero};

use crate::error::ensure;
use crate::plan::shape::Shape;
use crate::progress::Meter;
use crate::{Result, Twisted};

fn start(length: u32, passes: u64) -> Result<Meter> {
    const LIMIT: u32 = 100_000;
    ensure!(length <= LIMIT, Limit, "length {length} is past the limit of {LIMIT} for wired laws");
    Ok(Meter::start(u64::from(length) * passes))
}

/// OEIS A000262.
pub(super) fn count(length: u32) -> Result<BigUint> {
    let meter = start(length, 1)?;
    let (mut before, mut count) = (BigUint::from(1u32), BigUint::from(1u32));
    for n in 2..=u64::from(length) {
        meter.advance(1)?;
        let next = &count * (2 * n - 1) - before * ((n - 1) * (n - 2));
        before = std::mem::replace(&mut count, next);
    }
    Ok(count)
}

/// L(m, k − 1) from L(m, k).
fn with_fewer_blocks(lah: BigUint, length: u32, blocks: u32) -> BigUint {
    lah * (u64::from(blocks) * u64::from(blocks - 1)) / (length - blocks + 1)
}

/// Walks the positions downward. `is_head` gets each with the number of sets of heads that go on
/// without it, which come first.
fn walk_heads(
    length: u32,
    mut heads: u32,
    meter: &Meter,
    mut is_head: impl FnMut(u32, &BigUint) -> bool,
) -> Result<()> {
    let mut sets = (0..heads.min(length - heads))
        .fold(BigUint::from(1u32), |sets, i| sets * (length - i) / (i + 1));
    for position in (0..length).rev() {
        meter.advance(1)?;
        let without = &sets * (position + 1 - heads) / (position + 1);
        if is_head(position, &without) {
            sets -= without;
            heads -= 1;
        } else {
            sets = without;
        }
    }
    Ok(())
}

/// The positions in the order of their placing: the heads ascending, then the others.
fn placing(is_head: &[bool]) -> Vec<usize> {
    let mut positions = Vec::from_iter(0..is_head.len());
    positions.sort_by_key(|&position| !is_head[position]);
    positions
}

/// The index must be below the count.
pub(super) fn nth(mut index: BigUint, length: u32, base: u32) -> Result<Twisted> {
    let meter = start(length, 3)?;
    let (mut blocks, mut lah) = (length, BigUint::from(1u32));
    while index >= lah {
        meter.advance(1)?;
        index -= &lah;
        lah = with_fewer_blocks(lah, length, blocks);
        blocks -= 1;
    }
    let mut choices = Vec::new();
    for radix in blocks..length {
        meter.advance(1)?;
        let choice;
        (index, choice) = index.div_rem(&radix.into());
        choices.push(choice.to_usize().unwrap_or(0));
    }
    let mut is_head = vec![false; length as usize];
    walk_heads(length, blocks, &meter, |position, without| {
        is_head[position as usize] = index >= *without;
        if is_head[position as usize] {
            index -= without;
        }
        is_head[position as usize]
    })?;
    debug_assert!(index.is_zero());

    let placed = placing(&is_head);
    let (heads, others) = placed.split_at(blocks as usize);
    let mut next = vec![None; placed.len()];
    for (&position, choice) in others.iter().zip(choices) {
        next[position] = next[placed[choice]].replace(position);
    }
    Ok(Twisted::from_shape(follow(heads, &next, base)?))
}

/// The law whose blocks start at `heads` and carry from each position into its `next`.
pub(super) fn follow(heads: &[usize], next: &[Option<usize>], base: u32) -> Result<Shape> {
    let (mut widths, mut order) = (Vec::new(), Vec::new());
    for &head in heads {
        let before = order.len();
        let block = std::iter::successors(Some(head), |&position| next[position]);
        order.extend(block.take(next.len()).map(|position| position as u32));
        widths.push((order.len() - before) as u32);
    }
    Shape::from_widths(widths, base)?.wired(&order)
}

pub(super) fn index(shape: &Shape) -> Result<BigUint> {
    let (length, blocks) = (shape.length, shape.block_count());
    let meter = start(length, 3)?;
    let (mut is_head, mut after) = (vec![false; length as usize], vec![0; length as usize]);
    for block in shape.blocks() {
        let head = shape.position(block.start as usize) as usize;
        is_head[head] = true;
        // A position was inserted after the nearest one before it that was placed earlier.
        let mut earlier = Vec::new();
        for position in block.range().skip(1).map(|i| shape.position(i) as usize) {
            while earlier.pop_if(|last| *last > position).is_some() {}
            after[position] = earlier.last().copied().unwrap_or(head);
            earlier.push(position);
        }
    }
    let mut index = BigUint::ZERO;
    walk_heads(length, blocks, &meter, |position, without| {
        if is_head[position as usize] {
            index += without;
        }
        is_head[position as usize]
    })?;
    let placed = placing(&is_head);
    let mut rank = vec![0; placed.len()];
    placed.iter().enumerate().for_each(|(i, &position)| rank[position] = i);
    for radix in (blocks..length).rev() {
        meter.advance(1)?;
        index = index * radix + rank[after[placed[radix as usize]]];
    }
    let mut lah = BigUint::from(1u32);
    for more in (blocks + 1..=length).rev() {
        meter.advance(1)?;
        index += &lah;
        lah = with_fewer_blocks(lah, length, more);
    }
    Ok(index)
}
