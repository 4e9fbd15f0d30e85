//! Operations that between them reach every kernel, on each side of every threshold.
//!
//! `long_inputs` runs each against the reference. The tests of `plan` assert that each gets the
//! recipes written here, and that no recipe is missing.

/// The notation, the layout, the bytes in an element, and the recipes of the sums and of the
/// blockwise operations. A twisted operation has no blockwise ones.
pub type Probe = (&'static str, &'static str, usize, &'static str, &'static str);

#[rustfmt::skip]
pub const PROBES: &[Probe] = &[
    ("5+6+5", "words", 2, "FieldSums", "FieldComparisons"),
    ("13+7+20", "words", 8, "FieldSums", "FieldComparisons"),
    ("3@5+4@3+1", "words", 1, "TwistedFields", ""),
    ("20@5+20@77+24@1001", "words", 8, "TwistedFields", ""),
    ("4+4/interleaved", "words", 1, "Interleaved", "Sorted(Swaps, FieldComparisons)"),
    ("3x3/interleaved", "words", 2, "Interleaved", "Sorted(Swaps, FieldComparisons)"),
    // Up to 15 interleaved fields are added where they lie.
    ("2x15/interleaved", "words", 4, "Interleaved", "Sorted(Shuffles, FieldComparisons)"),
    ("2x16/interleaved", "words", 4, "Sorted(Shuffles, FieldSums)", "Sorted(Shuffles, FieldComparisons)"),
    // Seven swaps, and nine.
    ("8+8/3,9,1,14,7,0,12,5,2,15,10,6,13,4,11,8", "words", 2, "Sorted(Swaps, FieldSums)", "Sorted(Swaps, FieldComparisons)"),
    ("32/3,9,1,14,7,0,12,5,2,15,30,6,13,4,11,8,31,17,22,19,10,16,28,18,20,26,21,23,29,24,27,25", "words", 4, "Sorted(Shuffles, FieldSums)", "Sorted(Shuffles, FieldComparisons)"),

    ("10:4", "words", 2, "OneBlock", "IntegerBlocks"),
    ("10:2+2", "words", 2, "Borrows", "IntegerBlocks"),
    ("3:1x5", "words", 1, "Borrows", "IntegerBlocks"),
    ("10:2@3+2", "words", 2, "IntegerBlocks", ""),
    // Floats of 32 bits hold 2^21 vectors.
    ("1448:1+1", "words", 4, "Borrows", "IntegerBlocks"),
    ("1449:1+1", "words", 4, "IntegerBlocks", "IntegerBlocks"),
    ("1023:1@2+1", "words", 4, "IntegerBlocks", ""),
    // Those of 64 bits hold 2^50, and twice the square of a twisted block's modulus.
    ("33554431:1+1", "words", 8, "Borrows", "IntegerBlocks"),
    ("33554433:1+1", "words", 8, "IntegerBlocks", "IntegerBlocks"),
    ("23726565:1@2+1", "words", 8, "FloatBlocks", ""),
    ("23726567:1@2+1", "words", 8, "IntegerBlocks", ""),
    // Limbs must have one and a half blocks on average.
    ("10:6x3", "words", 8, "Limbs([Borrows, OneBlock])", "IntegerBlocks"),
    ("10:9+9", "words", 8, "IntegerBlocks", "IntegerBlocks"),
    ("3:1x40", "words", 8, "Limbs([Borrows, Borrows])", "IntegerBlocks"),
    ("10:2+2/reversed", "words", 2, "Sorted(PlaceValues, Borrows)", "Sorted(PlaceValues, IntegerBlocks)"),
    ("10:9@7+11", "words", 16, "Scalar", ""),
    ("70+30", "words", 16, "Scalar", "Scalar"),
    // Only the moduli matter, so mixed bases get the same kernels.
    ("32:1+64:1+32:1", "words", 2, "FieldSums", "FieldComparisons"),
    ("3*4:1@5+8:1", "words", 1, "TwistedFields", ""),
    ("60:2*24:1", "words", 4, "OneBlock", "IntegerBlocks"),
    ("1+127:1", "words", 1, "Borrows", "IntegerBlocks"),
    ("127:1+2:1", "words", 1, "Borrows", "IntegerBlocks"),
    ("16x3+2+3:1x8", "words", 8, "Limbs([FieldSums, Borrows])", "IntegerBlocks"),
    ("18446744073709551615:1", "words", 8, "OneBlock", "IntegerBlocks"),
    ("2305843009213693951:1@1234567890123456789", "words", 8, "IntegerBlocks", ""),
    ("18446744073709551615:1+18446744073709551557:1", "words", 16, "Scalar", "Scalar"),

    ("10:2+2", "packed", 2, "BcdSums", "BcdComparisons"),
    ("3:3+2", "packed", 2, "BcdSums", "BcdComparisons"),
    ("10:2@3+2", "packed", 2, "Sorted(Unpacking, IntegerBlocks)", ""),
    ("10:3+1/reversed", "packed", 2, "Sorted(Swaps, BcdSums)", "Sorted(Swaps, BcdComparisons)"),
    ("10:1*6:1*10:1*6:1+24:1", "packed", 4, "Sorted(Unpacking, Borrows)", "Sorted(Unpacking, IntegerBlocks)"),
    ("18446744073709551557:1", "packed", 8, "OneBlock", "IntegerBlocks"),
    ("18446744073709551557:1*5:1", "packed", 16, "Sorted(Unpacking, Scalar)", "Sorted(Unpacking, Scalar)"),
    ("10:9+8", "packed", 16, "Sorted(Unpacking, Scalar)", "Sorted(Unpacking, Scalar)"),

    // A byte holds the sum of two digits up to base 128.
    ("128:3+5", "digits", 1, "DigitChain", "Transposed(RowComparisons)"),
    ("129:3+5", "digits", 1, "DigitChain", "Transposed(RowComparisons)"),
    ("1000:7+12", "digits", 4, "DigitChain", "Transposed(RowComparisons)"),
    ("60:2*24:1+128:1*2:3", "digits", 1, "DigitChain", "Transposed(RowComparisons)"),
    ("60:2*256:1+129:1*2:3", "digits", 1, "DigitChain", "Transposed(RowComparisons)"),
    ("9223372036854775808:2*3:1", "digits", 8, "DigitChain", "Transposed(RowComparisons)"),
    ("18446744073709551615:2*3:1", "digits", 8, "DigitChain", "Transposed(RowComparisons)"),
    // Digits that never carry are words if they are all alike.
    ("10:1x7", "digits", 1, "OneBlock", "IntegerBlocks"),
    ("16:1x17", "digits", 1, "FieldSums", "FieldComparisons"),
    ("65536:1+1+4294967296:1+1", "digits", 4, "DigitResidues", "Transposed(RowComparisons)"),
    ("1x200", "digits", 1, "FieldSums", "FieldComparisons"),
    ("256:1@3x7", "digits", 1, "TwistedFields", ""),
    ("256:1+255:1+251:1+2:1+3:1", "digits", 1, "DigitResidues", "Transposed(RowComparisons)"),
    ("18446744073709551557:1+2305843009213693951:1+7:1", "digits", 8, "DigitResidues", "Transposed(RowComparisons)"),
    // Columns multiply a block that has one base.
    ("7:2@3+11:1@2+60:1*24:1", "digits", 1, "Transposed(RowSums)", ""),
    ("7:2@3+60:1*24:1@77", "digits", 1, "RowSums", ""),
    ("10:7+12/reversed", "digits", 1, "Sorted(Reversal, DigitChain)", "Transposed(RowComparisons)"),
    ("10:3+3/interleaved", "digits", 1, "Transposed(RowSums)", "Transposed(RowComparisons)"),
    // Columns multiply blocks of up to 255 digits, if 64 bits hold a sum of products.
    ("10:255@7", "digits", 1, "Transposed(RowSums)", ""),
    ("10:256@7", "digits", 1, "RowSums", ""),
    ("4294967295:1@7+1", "digits", 4, "Transposed(RowSums)", ""),
    ("4294967295:2@7+1", "digits", 4, "RowSums", ""),
    // Rows of 4096 bytes, and of 4097.
    ("10:64x64/interleaved", "digits", 1, "Transposed(RowSums)", "Transposed(RowComparisons)"),
    ("10:17x241/interleaved", "digits", 1, "RowSums", "RowComparisons"),
    ("18446744073709551615:2*3:1x171", "digits", 8, "DigitChain", "RowComparisons"),

    ("4+4", "bits", 1, "BitChain", "WholeWords(FieldComparisons)"),
    // Short blocks have up to 32 bits, and repeat within 8 KiB of whole steps.
    ("32+5", "bits", 1, "BitChain", "ShortBlocks"),
    ("33+5", "bits", 1, "BitChain", "StreamComparisons"),
    ("31+30+2", "bits", 1, "BitChain", "ShortBlocks"),
    ("31+30+4", "bits", 1, "BitChain", "StreamComparisons"),
    ("300+1+699", "bits", 1, "BitChain", "StreamComparisons"),
    ("3@5+4@3+1", "bits", 1, "TwistedFields", ""),
    ("5@3+8", "bits", 1, "RepackedWords([TwistedFields])", ""),
    // A wired vector must fit a word, and so must each block of a twisted one.
    ("63/reversed", "bits", 1, "Transposed(RepackedWords([Sorted(..", "Transposed(RepackedWords([Sorted(.."),
    ("65/reversed", "bits", 1, "Transposed(RepackedDigits(RowSums))", "Transposed(RepackedDigits(RowComparisons))"),
    ("64@5+9@3", "bits", 1, "RepackedWords([TwistedFields, TwistedFields])", ""),
    ("65@5+9@3", "bits", 1, "Transposed(RepackedDigits(RowSums))", ""),
    // Digits of 8 bits, and of 9.
    ("256:9/reversed", "bits", 1, "Transposed(RepackedDigits(RowSums))", "Transposed(RepackedDigits(RowComparisons))"),
    ("512:8/reversed", "bits", 1, "RepackedDigits(Sorted(Reversal, DigitChain))", "RepackedDigits(Transposed(RowComparisons))"),
    ("65536:5/reversed", "bits", 1, "RepackedDigits(Sorted(Reversal, DigitChain))", "RepackedDigits(Transposed(RowComparisons))"),
    ("65536:3+3/interleaved", "bits", 1, "RepackedDigits(Transposed(RowSums))", "RepackedDigits(Transposed(RowComparisons))"),
    ("1099511627776:2+2/interleaved", "bits", 1, "RepackedDigits(Transposed(RowSums))", "RepackedDigits(Transposed(RowComparisons))"),
    // Vectors are cut into words up to 2^16 bits. A `..` stands for the rest of a recipe.
    ("8@3x8192", "bits", 1, "RepackedWords([TwistedFields, ..", ""),
    ("8@3x8193", "bits", 1, "RepackedDigits(RowSums)", ""),

    ("12", "bits-high-first", 1, "HighFirst(BitChain)", "HighFirst(ShortBlocks)"),
    ("4", "bits-high-first", 1, "HighFirst(BitChain)", "HighFirst(WholeWords(FieldComparisons))"),
    ("65@5+9@3", "bits-high-first", 1, "HighFirst(Transposed(RepackedDigits(RowSums)))", ""),
];
