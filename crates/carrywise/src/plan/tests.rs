//! Which recipe each law gets. The suite runs the same laws against the reference.

#[path = "../../tests/suite/probes.rs"]
mod probes;

use probes::PROBES;

use super::Layout;
use super::recipe::{Family, Move, Plan, Recipe};
use crate::simd::level::can_shuffle_bytes;

/// The names of all variants. It does not compile if one is left out.
macro_rules! variants {
    ($type:ident: $($name:ident)*) => {{
        let _ = |value: $type| match value { $($type::$name { .. } => {})* };
        [$(stringify!($name)),*]
    }};
}

#[test]
fn each_probe_gets_its_recipes() {
    let mut wrong = Vec::new();
    for &(notation, layout, size, sums, blockwise) in PROBES {
        let shape: super::shape::Shape = notation.parse().unwrap();
        let layout: Layout = layout.parse().unwrap();
        assert_eq!(blockwise.is_empty(), shape.is_twisted(), "{notation}");
        let families = [(Family::Sums, sums), (Family::Blockwise, blockwise)];
        for (family, expected) in families.into_iter().filter(|pair| !pair.1.is_empty()) {
            let chosen = format!("{:?}", Plan::choose(&shape, layout, size, family));
            let expected = expected
                .replace("Shuffles", if can_shuffle_bytes() { "Shuffles" } else { "Swaps" });
            let starts_so =
                expected.strip_suffix("..").is_some_and(|head| chosen.starts_with(head));
            if chosen != expected && !starts_so {
                wrong.push(format!("{notation} as {layout:?} gets {chosen:.90}, not {expected}"));
            }
        }
    }
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn the_probes_reach_every_recipe() {
    let recipes = variants!(Recipe:
        FieldSums Interleaved TwistedFields FieldComparisons BcdSums BcdComparisons
        OneBlock Borrows FloatBlocks IntegerBlocks Limbs Scalar
        DigitChain DigitResidues RowSums RowComparisons Transposed
        BitChain StreamComparisons ShortBlocks WholeWords RepackedWords RepackedDigits HighFirst
        Sorted Signed
    );
    let moves = variants!(Move: Swaps Shuffles PlaceValues Reversal Unpacking);
    // The suite runs every probe signed too.
    let signed = format!("{:?}", Plan::choose_signed(&"4+4".parse().unwrap(), Layout::Words, 1));
    assert_eq!(signed, "Signed(Words, [FieldSums, FieldComparisons])");
    let written = PROBES.iter().flat_map(|probe| [probe.3, probe.4]).chain([&*signed]);
    let reached = Vec::from_iter(written.flat_map(|text| text.split(|c: char| !c.is_alphabetic())));
    for name in recipes.iter().chain(&moves) {
        assert!(reached.contains(name), "no probe reaches {name}");
    }
}
