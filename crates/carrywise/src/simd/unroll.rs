//! Loops that are written out in full.

/// A loop to at most 16 whose index is a constant. An array stays in registers only if every index
/// into it is, and the optimiser does not unroll bodies this long by itself.
macro_rules! unrolled {
    ($index:ident < $count:expr => $body:expr) => {
        $crate::simd::unroll::unrolled!($index, $count, $body, 0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15)
    };
    ($index:ident, $count:expr, $body:expr, $($value:literal)*) => {{$(
        if const { $value < $count } {
            let $index: usize = const { if $value < $count { $value } else { 0 } };
            $body;
        }
    )*}};
}

pub(crate) use unrolled;
