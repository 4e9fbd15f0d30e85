//! Parsing, printing and equality.

use std::collections::HashSet;

use carrywise::{Law, Twisted};
use proptest::prelude::*;

use crate::reference::{Noise, Reference};
use crate::{operation, refused, seeded};

#[test]
fn spellings_print_compare_and_hash_alike() {
    let cases: &[(&str, &[&str])] = &[
        (
            "3+2+1+1+1",
            &[
                "2:3+2+1x3",
                " 3 + 2@1 + 1 x 3 ",
                "(3, 2, 1, 1, 1)",
                "3,2,1,1,1",
                "[3,2,1,1,1]",
                "3+2+1x3/0,1,2,3,4,5,6,7",
            ],
        ),
        ("1x8", &["1+1+1x6", "1x8/reversed", "1x8/interleaved", "1x8/3,1,2,0,7,6,5,4"]),
        ("8", &["(8,)", "8x1", "8/interleaved"]),
        ("10:2@3x4+2", &["10 : 2@3+2@3x3+2"]),
        ("4+4/interleaved", &["4x2/0,2,4,6,1,3,5,7", "4+4/1,3,5,7,0,2,4,6"]),
        ("3/reversed", &["3/2,1,0"]),
        ("2+3/1,0,4,3,2", &["3+2/reversed"]),
        ("1+2@3", &["2@3+1/1,2,0"]),
        ("5:1@3+1@2", &["5:1@2+1@3/reversed"]),
        ("4294967295:1x67108864", &[]),
        ("18446744073709551615:1", &[]),
        ("5", &["3*2", "2:3*2:2"]),
        ("10:2+2", &["10:(2, 2)", "(10:2, 2)", "10:2+10:1*1"]),
        ("60:2*24:1", &["60:1*1*24:1", " 60 : 2 * 24 : 1 "]),
        ("1+50:1", &["2:1+50:1", "[1, 50:1]"]),
        ("3:1+2:8", &[]),
        ("1*3:1+2:1*3:1+1", &["1*3:1x2+1"]),
        ("1*3:1@5x524288", &[]),
    ];
    for &(canonical, spellings) in cases {
        let all: HashSet<_> =
            spellings.iter().chain([&canonical]).map(|text| operation(text)).collect();
        assert_eq!(all.iter().map(Twisted::to_string).collect::<Vec<_>>(), [canonical]);
    }
    assert_ne!(operation("4:1"), operation("2"));
    assert_eq!(Law::xor(8, 2).unwrap().to_string(), "1x8");
    assert_eq!(Law::carry(8, 3).unwrap().to_string(), "3:8");
}

#[test]
fn malformed_laws_are_explained() {
    let cases = [
        ("", "expected a width at column 1, found the end"),
        ("3 2 1", "at column 3, found `2`"),
        ("3++1", "expected a width at column 3"),
        ("3+2,1", "at column 4"),
        ("-3", "expected a width"),
        ("(3,2", "expected `,` or `)`"),
        ("3+0+1", "block 1 has width 0"),
        ("3x0", "repeated 0 times"),
        ("1:3", "base 1 is too small"),
        ("18446744073709551616:3", "base 18446744073709551616 is past the limit"),
        ("3+1:2", "base 1 is too small"),
        ("60:2*0:1", "base 0 is too small"),
        ("60:2*", "expected a width at column 6, found the end"),
        ("60:2*+24:1", "expected a width at column 6, found `+`"),
        ("60:2*24:", "expected a width at column 9"),
        ("*3", "expected a width at column 1"),
        ("3+60:2*24:0", "block 1 has width 0"),
        ("60:1*7:1@7", "multiplier 7 of block 0 is no unit: it shares the factor 7 with base 7"),
        ("5:1+60:1*7:1@421", "multiplier 421 of block 1 is not below 60 * 7"),
        ("67108864*3:1", "length 67108865 is past the limit"),
        ("18446744073709551615:1x67108864", "2^32 bits is past the limit"),
        ("1*3:1x524289", "the base changes 1048577 times, past the limit"),
        ("2+3:2/reversed", "has mixed bases, but a wiring needs one base"),
        ("2+3:2/interleaved", "has mixed bases, but a wiring needs one base"),
        ("2+3:1/0,2,1", "has mixed bases, but a wiring needs one base"),
        ("1x99999999999", "past the limit of 67108864"),
        ("67108864x67108864", "past the limit of 67108864"),
        ("67108864+1", "length 67108865 is past the limit"),
        ("10:2@15", "shares the factor 5 with base 10"),
        ("3@0", "shares the factor 2"),
        ("3@9", "multiplier 9 of block 0 is not below 2^3"),
        ("3/0,1", "lists 2 positions, but the blocks have 3"),
        ("3/0,1,1", "position 1 is listed twice"),
        ("3/0,1,3", "position 3 is not below the length 3"),
        ("3+2/interleaved", "equal width"),
        ("3/backwards", "expected `reversed`"),
        ("1x4/reversed!", "found `!`"),
        ("xor", "write `1x8`"),
        ("３", "found `３`"),
    ];
    for (text, words) in cases {
        refused(text.parse::<Twisted>(), words);
    }
    refused("3@5".parse::<Law>(), "is a twisted operation, not a group");
    refused(Law::new([], 2), "at least one digit");
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn printing_keeps_the_operation(base in 2..5u64, length in 1..5usize, wired: bool, twisted: bool, seed: u64) {
        let reference = Reference::random(&mut Noise(seed), base, length, wired, twisted);
        let again = operation(&reference.operation().to_string());
        prop_assert_eq!(&again, &reference.operation());
        prop_assert_eq!(again.table()?, reference.table());
    }

    #[test]
    fn any_text_is_read_or_refused(text in "[0-9x@+*:/,() é]{0,9}(reversed|interleaved)?") {
        if let Ok(parsed) = text.parse::<Twisted>() {
            prop_assert_eq!(operation(&parsed.to_string()), parsed);
        }
    }
}
