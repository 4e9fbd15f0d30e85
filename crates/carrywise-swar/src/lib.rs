#![doc = include_str!("../README.md")]
#![no_std]
#![forbid(unsafe_code)]

/// Bit fields that lie side by side in a word `T`, from bit 0 up.
///
/// Below, p and q are the values of one field of x and y, and n is 2 to the power of its width.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Law<T> {
    tops: T,
    /// The other bits of the fields.
    lower: T,
}

/// The same fields as two's complement numbers, from [`Law::<u8>::signed`] and its kin.
///
/// Below, p and q are the signed values of one field. Sums and differences are the [`Law`]'s.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Signed<T>(Law<T>);

/// The [`Law`] on a type with these widths, checked when it is compiled: `law!(u16: 5, 6, 5)`.
#[macro_export]
macro_rules! law {
    ($type:ty: $($width:expr),+ $(,)?) => {
        const { $crate::Law::<$type>::new(&[$($width),+]) }
    };
}

macro_rules! laws {
    ($($type:ty),*) => {$(
        impl Law<$type> {
            /// The law with fields of these widths, least significant first.
            ///
            /// # Panics
            ///
            /// Where [`try_new`](Self::try_new) gives `None`. In a constant that is an error of
            /// compilation.
            pub const fn new(widths: &[u32]) -> Self {
                Self::try_new(widths).expect("a law needs widths of at least 1 that fit its word")
            }

            /// `None` for no field, a width of 0, or more bits than the word has.
            pub const fn try_new(mut widths: &[u32]) -> Option<Self> {
                let (mut tops, mut used) = (0, 0);
                while let [width, rest @ ..] = widths {
                    if *width == 0 || *width > <$type>::BITS - used {
                        return None;
                    }
                    used += *width;
                    tops |= 1 << (used - 1);
                    widths = rest;
                }
                Self::from_tops(tops)
            }

            /// The law whose fields end at the bits that are set; `None` for 0.
            #[inline]
            pub const fn from_tops(tops: $type) -> Option<Self> {
                if tops == 0 {
                    return None;
                }
                Some(Self { tops, lower: <$type>::MAX >> tops.leading_zeros() & !tops })
            }

            /// The top bit of every field.
            #[inline]
            pub const fn tops(self) -> $type {
                self.tops
            }

            /// The lowest bit of every field: a 1 in each.
            #[inline]
            pub const fn ones(self) -> $type {
                (self.tops << 1 | 1) & self.mask()
            }

            /// All bits of the fields: the largest value in each.
            #[inline]
            pub const fn mask(self) -> $type {
                self.tops | self.lower
            }

            /// Whether `x` has no bit above the last field.
            #[inline]
            pub const fn contains(self, x: $type) -> bool {
                x <= self.mask()
            }

            /// p + q modulo n.
            #[inline]
            pub const fn add(self, x: $type, y: $type) -> $type {
                // Without their top bits no carry leaves a field, and XOR puts those bits right.
                (x & self.lower).wrapping_add(y & self.lower) ^ ((x ^ y) & self.tops)
            }

            /// p − q modulo n.
            #[inline]
            pub const fn sub(self, x: $type, y: $type) -> $type {
                ((x | self.tops).wrapping_sub(y & self.lower) ^ (!(x ^ y) & self.tops)) & self.mask()
            }

            /// −p modulo n.
            #[inline]
            pub const fn neg(self, x: $type) -> $type {
                self.sub(0, x)
            }

            /// min(p + q, n − 1).
            #[inline]
            pub const fn saturating_add(self, x: $type, y: $type) -> $type {
                self.add(x, y) | self.carried(x, y)
            }

            /// max(p − q, 0).
            #[inline]
            pub const fn saturating_sub(self, x: $type, y: $type) -> $type {
                self.sub(x, y) & !self.borrowed(x, y)
            }

            /// ⌊(p + q) / 2⌋.
            #[inline]
            pub const fn midpoint(self, x: $type, y: $type) -> $type {
                (x & y & self.mask()).wrapping_add((x ^ y) >> 1 & self.lower)
            }

            /// min(p, q).
            #[inline]
            pub const fn minimum(self, x: $type, y: $type) -> $type {
                (y & self.mask()) ^ ((x ^ y) & self.borrowed(x, y))
            }

            /// max(p, q).
            #[inline]
            pub const fn maximum(self, x: $type, y: $type) -> $type {
                (x & self.mask()) ^ ((x ^ y) & self.borrowed(x, y))
            }

            /// 1 if p + q ≥ n, else 0: the carry that [`add`](Self::add) drops.
            #[inline]
            pub const fn overflow(self, x: $type, y: $type) -> $type {
                self.carried(x, y) & self.ones()
            }

            /// 1 if p < q, else 0.
            #[inline]
            pub const fn underflow(self, x: $type, y: $type) -> $type {
                self.borrowed(x, y) & self.ones()
            }

            /// The blockwise operations on these fields as two's complement numbers.
            #[inline]
            pub const fn signed(self) -> Signed<$type> {
                Signed(self)
            }

            /// All bits of the fields whose sum overflows.
            #[inline]
            const fn carried(self, x: $type, y: $type) -> $type {
                self.fill((x & y) | ((x | y) & !self.add(x, y)))
            }

            /// All bits of the fields with p < q.
            #[inline]
            const fn borrowed(self, x: $type, y: $type) -> $type {
                self.fill((!x & y) | (!(x ^ y) & self.sub(x, y)))
            }

            /// Copies each field's top bit to its other bits, twice as far in each step. The steps
            /// that no field of a constant law needs are compiled away.
            #[inline]
            const fn fill(self, flags: $type) -> $type {
                // `inside` has the bits whose field reaches `distance` further up.
                let (mut flags, mut inside, mut distance) = (flags & self.tops, self.lower, 1);
                while distance < <$type>::BITS {
                    flags |= flags >> distance & inside;
                    inside &= inside >> distance;
                    distance *= 2;
                }
                flags
            }
        }

        // Flipping the top bits gives unsigned values in the same order.
        impl Signed<$type> {
            /// p + q, clamped to the field's range.
            #[inline]
            pub const fn saturating_add(self, x: $type, y: $type) -> $type {
                self.clamped(x, self.0.add(x, y), self.sum_leaves(x, y))
            }

            /// p − q, clamped to the field's range.
            #[inline]
            pub const fn saturating_sub(self, x: $type, y: $type) -> $type {
                self.clamped(x, self.0.sub(x, y), self.difference_leaves(x, y))
            }

            /// ⌊(p + q) / 2⌋.
            #[inline]
            pub const fn midpoint(self, x: $type, y: $type) -> $type {
                self.0.midpoint(x ^ self.0.tops, y ^ self.0.tops) ^ self.0.tops
            }

            /// min(p, q).
            #[inline]
            pub const fn minimum(self, x: $type, y: $type) -> $type {
                self.0.minimum(x ^ self.0.tops, y ^ self.0.tops) ^ self.0.tops
            }

            /// max(p, q).
            #[inline]
            pub const fn maximum(self, x: $type, y: $type) -> $type {
                self.0.maximum(x ^ self.0.tops, y ^ self.0.tops) ^ self.0.tops
            }

            /// 1 if p + q is outside the field's range, else 0.
            #[inline]
            pub const fn overflow(self, x: $type, y: $type) -> $type {
                self.sum_leaves(x, y) & self.0.ones()
            }

            /// 1 if p − q is outside the field's range, else 0.
            #[inline]
            pub const fn underflow(self, x: $type, y: $type) -> $type {
                self.difference_leaves(x, y) & self.0.ones()
            }

            /// All bits of the fields where p and q have one sign, and their sum has the other.
            #[inline]
            const fn sum_leaves(self, x: $type, y: $type) -> $type {
                self.0.fill(!(x ^ y) & (x ^ self.0.add(x, y)))
            }

            /// All bits of the fields where p and q differ in sign, and p − q has that of q.
            #[inline]
            const fn difference_leaves(self, x: $type, y: $type) -> $type {
                self.0.fill((x ^ y) & (x ^ self.0.sub(x, y)))
            }

            /// Replaces the fields that have `left` their range by its end on the side of p.
            #[inline]
            const fn clamped(self, x: $type, wrapped: $type, left: $type) -> $type {
                let ends = self.0.lower ^ self.0.fill(x);
                wrapped ^ ((wrapped ^ ends) & left)
            }
        }
    )*};
}
laws!(u8, u16, u32, u64, u128);
