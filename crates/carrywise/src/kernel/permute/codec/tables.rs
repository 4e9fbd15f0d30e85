//! Plans the passes of a [`Codec`](super::Codec), from the place where each output bit comes from.
//!
//! A *piece* is the bits of one input byte that move the same distance into one lane. In a pass, a
//! lane takes one piece, or two whose distances differ by 8: the second goes in its upper byte.

use crate::simd::intrinsics::BLOCK;

/// The bytes of output that a sweep makes of each period: two blocks, each from a window of its own.
pub(super) const SLOT: usize = 2 * BLOCK;
/// Lanes in a block.
const LANES: usize = BLOCK / 2;
/// The most passes of a sweep. Past these, few of their tables would stay in registers.
const MOST_UP: usize = 3;
const MOST_DOWN: usize = 2;

/// For each lane of a slot.
#[derive(Clone, Copy, Default)]
pub(super) struct Pass {
    /// The places in the window of the lane's lower and upper byte, as its lower and upper byte.
    pub(super) places: [u16; 2 * LANES],
    pub(super) factors: [u16; 2 * LANES],
    pub(super) mask: [u16; 2 * LANES],
}

pub(super) struct Sweep {
    /// The slot's first byte, from the start of the period's output.
    pub(super) start: usize,
    /// The first byte of each block's window, from the start of the period's input.
    pub(super) windows: [usize; 2],
    pub(super) up: Vec<Pass>,
    pub(super) down: Vec<Pass>,
    /// Whether an earlier sweep has written other bits of the slot.
    pub(super) accumulates: bool,
}

#[derive(Clone, Copy)]
struct Piece {
    byte: usize,
    lane: usize,
    /// From a bit's place in its byte to its place in the lane: −7 to 15.
    distance: i32,
    mask: u16,
}

/// What one lane does in one pass.
#[derive(Clone, Copy)]
struct Shift {
    /// From the start of their window.
    bytes: [usize; 2],
    /// How far up the lane goes: −8 to 15.
    distance: i32,
    mask: u16,
    /// Set for one piece that shifts up from the lower byte, or just as well down from the upper.
    goes_either_way: bool,
}

/// `sources` has the place in the input of each bit of a period's output.
pub(super) fn sweeps(sources: &[Option<usize>]) -> Vec<Sweep> {
    let (bytes, mut sweeps) = (sources.len() / 8, Vec::new());
    for start in (0..bytes).step_by(SLOT).map(|start| start.min(bytes - SLOT)) {
        let blocks = [start, start + BLOCK].map(|start| pieces(&sources[8 * start..][..8 * BLOCK]));
        let (mut rests, first) = (blocks.each_ref().map(|pieces| &pieces[..]), sweeps.len());
        // A slot without any piece is still written, as zeros.
        while sweeps.len() == first || rests.iter().any(|rest| !rest.is_empty()) {
            let windows = rests.map(|rest| rest.first().map_or(0, |piece| piece.byte));
            let inside = [0, 1].map(|block| {
                let count =
                    rests[block].partition_point(|piece| piece.byte < windows[block] + BLOCK);
                rests[block].split_off(..count).unwrap_or_default()
            });
            let [up, down] = passes(windows, inside);
            let (mut up, mut down) = (up.chunks(MOST_UP), down.chunks(MOST_DOWN));
            while up.len() + down.len() > 0 {
                let (up, down) = (
                    up.next().map_or(vec![Pass::default()], Vec::from),
                    down.next().unwrap_or_default().into(),
                );
                sweeps.push(Sweep { start, windows, up, down, accumulates: sweeps.len() > first });
            }
        }
    }
    sweeps
}

/// The pieces of one block, in the order of their bytes.
fn pieces(sources: &[Option<usize>]) -> Vec<Piece> {
    let upper_first = if cfg!(target_endian = "big") { 8 } else { 0 };
    let single = |(place, source): (usize, &Option<usize>)| {
        let (source, bit) = ((*source)?, (place % 16) ^ upper_first);
        let distance = bit as i32 - (source % 8) as i32;
        Some(Piece { byte: source / 8, lane: place / 16, distance, mask: 1 << bit })
    };
    let key = |piece: &Piece| (piece.byte, piece.lane, piece.distance);
    let mut pieces = Vec::from_iter(sources.iter().enumerate().filter_map(single));
    pieces.sort_unstable_by_key(key);
    pieces.dedup_by(|next, kept| {
        let is_same = key(next) == key(kept);
        kept.mask |= if is_same { next.mask } else { 0 };
        is_same
    });
    pieces
}

/// Pairs the pieces of one lane where it can.
fn shifts(window: usize, mut pieces: Vec<Piece>) -> Vec<Shift> {
    pieces.sort_unstable_by_key(|piece| -piece.distance);
    let mut shifts = Vec::new();
    while let Some(low) = pieces.pop() {
        let partner = pieces.iter().position(|piece| piece.distance == low.distance + 8);
        let high = partner.map(|index| pieces.remove(index));
        shifts.push(Shift {
            bytes: [low.byte - window, high.unwrap_or(low).byte - window],
            distance: low.distance,
            mask: low.mask | high.map_or(0, |high| high.mask),
            goes_either_way: high.is_none() && (0..8).contains(&low.distance),
        });
    }
    shifts
}

/// The fewest passes up and down for the pieces of two windows, and at least one up. Shifts that go
/// either way fill what the others leave free.
fn passes(windows: [usize; 2], pieces: [&[Piece]; 2]) -> [Vec<Pass>; 2] {
    let mut lanes: [_; 2 * LANES] = std::array::from_fn(|lane| {
        let own = pieces[lane / LANES].iter().filter(|piece| piece.lane == lane % LANES);
        shifts(windows[lane / LANES], own.copied().collect())
    });
    let most = |counts: &dyn Fn(&Shift) -> bool| {
        lanes
            .iter()
            .map(|lane| lane.iter().filter(|shift| counts(shift)).count())
            .max()
            .unwrap_or(0)
    };
    let downs = most(&|shift| shift.distance < 0);
    let ups = most(&|shift| shift.distance >= 0 && !shift.goes_either_way)
        .max(most(&|_| true) - downs)
        .max(1);
    let (mut up, mut down) = (vec![Pass::default(); ups], vec![Pass::default(); downs]);
    for (lane, shifts) in lanes.iter_mut().enumerate() {
        shifts.sort_by_key(|shift| shift.goes_either_way);
        let (mut up, mut down) = (up.iter_mut(), down.iter_mut());
        for shift in shifts {
            if shift.goes_either_way && up.len() == 0 {
                shift.distance -= 8;
            }
            let pass = if shift.distance < 0 { down.next() } else { up.next() };
            let pass = pass.expect("there are passes for the lane that needs most");
            let [low, high] = shift.bytes.map(|byte| byte as u16);
            pass.places[lane] = low | high << 8;
            pass.factors[lane] = 1 << shift.distance.rem_euclid(16);
            pass.mask[lane] = shift.mask;
        }
    }
    [up, down]
}
