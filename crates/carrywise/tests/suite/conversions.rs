//! Words to blocks, packed words and bits, and back, against the reference.

use carrywise::{BigUint, Layout};
use proptest::prelude::*;

use crate::layouts::{as_bytes, as_packed, as_words, bases};
use crate::operands::{bits, for_each_type, length_for};
use crate::reference::{Noise, Reference};
use crate::{law, refused, seeded};

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn slices(base in bases(), bits in bits(), wired: bool, count in prop_oneof![0..40usize, 1020..1030usize], seed: u64) {
        let noise = &mut Noise(seed);
        let reference = Reference::random(noise, base, length_for(base, bits), wired, false).canonical();
        let (operation, rows) = (reference.operation(), noise.operands(base, count * reference.length()).0);
        let values = Vec::from_iter(rows.chunks(reference.length()).flat_map(|row| reference.block_values(row)));
        let widest = BigUint::from(base).pow(operation.blocks().max().unwrap()) - 1u32;
        for_each_type!(T in [u8, u16, u32, u64, u128] {
            if reference.fits::<T>(Layout::Words) {
                let words = as_words::<T>(&reference, &rows);
                let mut back = vec![1; count];
                for_each_type!(D in [u8, u32, u64] {
                    let mut parts: Vec<D> = vec![1; values.len()];
                    assert_eq!(operation.to_block_rows(&words, &mut parts).is_ok(), widest <= D::MAX.into());
                    if widest <= D::MAX.into() {
                        assert!(parts.iter().zip(&values).all(|(&part, value)| *value == part.into()));
                        operation.from_block_rows(&parts, &mut back).unwrap();
                        assert!(back == words);
                    }
                });
                if reference.fits::<T>(Layout::Packed) {
                    let mut packed = vec![1; count];
                    operation.to_packed_words(&words, &mut packed).unwrap();
                    back.reverse();
                    operation.from_packed_words(&packed, &mut back).unwrap();
                    assert!(packed == as_packed::<T>(&reference, &rows) && back == words);
                }
                if base.is_power_of_two() {
                    let stream = as_bytes(&rows, base.ilog2());
                    let mut bytes = vec![0xff; stream.len()];
                    operation.to_bits(&words, &mut bytes).unwrap();
                    back.reverse();
                    operation.from_bits(&[&stream[..], &[0xff]].concat(), &mut back).unwrap();
                    assert!(bytes == stream && back == words);
                }
            }
        });
    }

    #[test]
    fn integers_of_any_length(base in bases(), length in 1..200usize, wired: bool, seed: u64) {
        let noise = &mut Noise(seed);
        let reference = Reference::random(noise, base, length, wired, false).canonical();
        let (operation, row) = (reference.operation(), noise.operands(base, length).0);
        let (x, packed, values) = (reference.value(&row), reference.packed(&row), reference.block_values(&row));
        assert_eq!(operation.to_blocks(&x).unwrap(), values);
        assert_eq!(operation.from_blocks(&values).unwrap(), x);
        assert_eq!((operation.to_packed(&x).unwrap(), operation.from_packed(&packed).unwrap()), (packed, x));
    }
}

#[test]
fn errors_name_cause_and_place() {
    let (pixel, decimal) = (law("5+6+5"), law("10:2+2"));
    let mut parts = vec![0u8; 3000];
    parts[2701] = 64;
    refused(
        pixel.from_block_rows(&parts, &mut [0u16; 1000]),
        "value 64 at row 900, block 1 is not below 2^6 = 64",
    );
    refused(
        pixel.from_blocks(&[0u32, 0, 32].map(BigUint::from)),
        "value 32 at block 2 is not below 2^5",
    );
    refused(pixel.from_blocks(&[]), "0 values, but the law has 3 blocks");
    refused(
        pixel.to_block_rows(&[0u16; 2], &mut [0u8; 5]),
        "2 words do not go with 5 values in rows of 3",
    );
    refused(decimal.from_packed(0x19a9u16), "0x19a9 has 10 at position 1, which is no digit");
    refused(decimal.from_packed(0x10000u32), "more than 4 digits");
    refused(
        decimal.from_packed_words(&[0u16, 0xb000], &mut [0; 2]),
        "at index 1 has 11 at position 3",
    );
    refused(decimal.to_packed_words(&[10_000u16], &mut [0]), "value 10000 at index 0");
    refused(decimal.to_bits(&[0u16], &mut [0; 2]), "power of 2");
    refused(law("12").to_bits(&[0u16, 4096], &mut [0; 3]), "value 4096 at index 1");
    refused(
        law("12").from_bits(&[0; 4], &mut [0u16; 3]),
        "3 vectors of 12 bits need 5 bytes, but there are 4",
    );
}
