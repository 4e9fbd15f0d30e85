//! How vectors lie in memory.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Layout {
    Words,
    Digits,
    Bits,
    /// In a base that is no power of 2. In the others it is `Words`.
    Packed,
}
