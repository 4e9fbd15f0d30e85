//! Each refusal has its exit status, its cause and its place.

use crate::{Folder, npy};

#[test]
fn arguments() {
    let folder = Folder::new();
    for (arguments, words) in [
        ("add '3 2 1' 1 1", "at column 3"),
        ("add 3+0+1 1 1", "block 1 has width 0"),
        ("add 1:3 1 1", "base 1"),
        ("add 8 1 256", "operand 2: value 256 is not below 2^8"),
        ("add 8 -1 2", "operand 1: `-1` is negative"),
        ("add 10:2 1,12 1,1", "digit 12 at position 1 is not below base 10"),
        ("add 3 1,0 1,0,1", "has 2 digits"),
        ("add 10:2@15 1 1", "shares the factor 5"),
        ("add 2+2/0,1,1,3 1 1", "position 1 is listed twice"),
        ("neg 3@5 1", "not a group"),
        ("scale 3@5 1 2", "not a group"),
        ("list 3 --start 4", "the last is 3"),
        ("sample 3 --kind all", "can only be counted"),
        ("identify missing.csv", "missing.csv"),
    ] {
        folder.fails(1, arguments, words);
    }
    folder.fails(2, "add 8 1", "2 values required");
    folder.fails(2, "count 8 --kind some", "possible values");
    folder.fails(2, "add 8 --files - -", "standard input");
    folder.fails(2, "table 2 --plot table.gif", ".svg or .png");
}

#[test]
fn limits_are_met_before_anything_is_allocated() {
    let folder = Folder::new();
    folder.write("huge.npy", npy("<u8", "(1000000000000,)", &[0; 8]));
    for arguments in [
        "add 1x99999999999 1 1",
        "add 67108864+1 1 1",
        "add 18446744073709551616:1 1 1",
        "table 13",
        "count 17 --kind all",
        "count 67108864 --kind wired",
        "count 67108864 --kind partitions",
        "count 67108864 --kind twisted",
        "sample 67108864",
        "points sobol -d 21202 -n 1",
        "points halton -d 9999999 -n 1",
        "sbox aes --scan --wired --pairs",
        "diffusion 67108864",
    ] {
        folder.fails(1, arguments, "limit");
    }
    folder.fails(1, "add 8 --files huge.npy huge.npy -o out.npy", "truncated");
}

#[test]
#[cfg_attr(not(target_os = "linux"), ignore = "needs a cap on memory")]
fn a_lack_of_memory_is_an_error() {
    let folder = Folder::new();
    folder.write("prime.npy", npy("|u1", "(8388593,)", &vec![0; 8_388_593]));
    folder.fails(1, "transform 8388593:1 prime.npy -o out.npy", "no memory");
}

#[test]
fn tables_and_sums() {
    let folder = Folder::new();
    folder.write("ragged.csv", "0,1,2\n1,2\n2,0,1\n").fails(1, "identify ragged.csv", "line 2");
    folder.write("wide.csv", "0,1,2,3\n1,2,3,0\n").fails(1, "identify wide.csv", "square");
    folder.write("range.csv", "0,1\n1,7\n").fails(1, "identify range.csv", "7");
    folder.write("empty.csv", "").fails(1, "identify empty.csv", "empty.csv");
    folder.write("sums.csv", "1,1,2\n1,1,0\n").fails(1, "recover sums.csv --length 2", "line 2");
    folder.fails(1, "recover sums.csv --length 65 --twisted", "64");
}

#[test]
fn a_wrong_instruction_set_is_named() {
    let output = Folder::new().shell("CARRYWISE_SIMD=mmx carrywise add 8 1 1");
    assert_eq!(output.status.code(), Some(1));
    assert!(crate::text(&output.stderr).contains("`mmx`"));
}
