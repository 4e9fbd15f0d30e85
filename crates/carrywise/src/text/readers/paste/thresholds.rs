//! The numbers by which the reader tells a table from a coincidence. They are judgements, which the
//! generated pastes of the tests hold in place.

/// A part of a whole, as a numerator and a denominator.
#[derive(Clone, Copy)]
pub(super) struct Share(usize, usize);

impl Share {
    pub(super) fn is_reached(self, part: usize, whole: usize) -> bool {
        part * self.1 >= whole * self.0
    }

    pub(super) fn is_passed(self, part: usize, whole: usize) -> bool {
        part * self.1 > whole * self.0
    }
}

/// So many numbers do not count up by chance. Fewer indices or labels do not add to a reading's rank.
pub(super) const CONVINCING: usize = 8;

/// So many entries, not in order and all below their count, look like an S-box whatever their name.
pub(super) const FEWEST_TYPICAL: usize = 8;
/// The fewest entries of an array that its name makes an S-box, or that a reading mentions as passed
/// over.
pub(super) const FEWEST_NAMED: usize = 4;
/// From so many entries on, values that lack 0 may be numbered from 1 without being a permutation.
pub(super) const FEWEST_FROM_ONE: u64 = 16;

/// A block that only has the length of a table is refused if other numbers reach this share of it.
pub(super) const STRAY_NUMBERS: Share = Share(1, 4);
/// Below so many entries, such an array must also hold half of the numbers of the code around it.
pub(super) const FEWEST_AMID_CODE: usize = 16;
/// A block beside a likely table is its rival from this share of its size on.
pub(super) const RIVAL_SIZE: Share = Share(1, 4);

/// A block without a reading is a table with a slip if its count is this near to a table's size …
pub(super) const DAMAGED_COUNT: [Share; 2] = [Share(7, 8), Share(9, 8)];
/// … and this share of that size is distinct values.
pub(super) const DAMAGED_DISTINCT: Share = Share(3, 4);
/// Numbers are indices with a slip if this share of their steps is even.
pub(super) const EVEN_STEPS: Share = Share(3, 4);
/// Below this share of entries with letters, the letters are slips and not hex.
pub(super) const HEX_LETTERS: Share = Share(1, 16);

/// The most rows or columns for one entry: 16 bits of input, 16 of output, and their values.
pub(super) const MOST_SERIES: usize = 36;
/// How often a block may be cut into parts, and those again.
pub(super) const MOST_CUTS: usize = 3;

/// The first so many lines decide whether a text is a list with a table on each, and how it is written.
pub(super) const LIST_SAMPLE: usize = 256;
/// Up to so many lines with `=` are source code, in which keys and constants are passed over.
pub(super) const MOST_ASSIGNMENTS: usize = 64;
/// A long word with this share of hex digits is a table, if perhaps with a slip.
pub(super) const HEX_DIGITS: Share = Share(7, 8);

/// A bare number of so many digits is several entries run together, or a packed constant.
pub(super) const RUN_TOGETHER: usize = 8;
/// The same after a prefix for hex, where a single entry has at most four digits.
pub(super) const RUN_TOGETHER_IN_HEX: usize = 6;
/// The hex digits of the shortest table that is written as one word: 16 entries of 4 bits.
pub(super) const SHORTEST_STRING: usize = 16;
/// From so many bits on, one constant may be a whole table.
pub(super) const FEWEST_PACKED_BITS: usize = 64;
/// The fewest rows, columns or labels that make a pattern, and the fewest entries of a table.
pub(super) const FEWEST_IN_A_PATTERN: usize = 4;
/// Rows of up to so many digits may each be one entry.
pub(super) const NARROW_ROW: usize = 8;
/// A bracket with at least so many numbers for each word is an array with slips, and not code.
pub(super) const NUMBERS_PER_SLIP: usize = 3;
/// A line of fewer bytes than this may be a title.
pub(super) const LONGEST_TITLE: usize = 60;

// These bound how far the reader looks, so that its time stays linear.
/// Tokens between two numbers of a clause.
pub(super) const CLAUSE_TOKENS: usize = 32;
/// Tokens between `default` and its entry.
pub(super) const DEFAULT_TOKENS: usize = 16;
/// Bytes of the width or the radix before a number, as in `128'h…` and `16#…#`.
pub(super) const PREFIX_BYTES: usize = 6;
/// Digits before a subscript that names their radix.
pub(super) const SUBSCRIPTED_DIGITS: usize = 64;
/// Bytes of a decimal number with a point or an exponent.
pub(super) const DECIMAL_BYTES: usize = 40;
