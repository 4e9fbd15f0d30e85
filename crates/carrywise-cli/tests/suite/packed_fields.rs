//! `blockwise`, `convert` and the packed layout.

use crate::{Folder, npy};

#[test]
fn the_seven_on_vectors_and_on_files() {
    let folder = Folder::new();
    folder.write("a.txt", "1999\n".repeat(3000)).write("a.bin", [0xff, 0x7b].repeat(3000));
    folder.write("bcd.txt", "0x1999\n".repeat(3000));
    for (op, colour, decimal) in [
        ("saturating-add", 0xfc1fu16, 9999),
        ("saturating-sub", 0x03de, 97),
        ("midpoint", 0x8210, 5250),
        ("minimum", 0x7821, 1902),
        ("maximum", 0x8bff, 8599),
        ("overflow", 0x0801, 101),
        ("underflow", 0x0800, 100),
    ] {
        let run = |rest: &str| folder.ok(&format!("blockwise {op} {rest}"));
        assert_eq!(run("5+6+5 0x7bff 0x8821"), format!("{colour:#06x}\n"));
        assert_eq!(run("10:2+2 0x1999 0x8502 --layout packed"), format!("0x{decimal:04}\n"));
        assert_eq!(run("10:2+2 --files a.txt 8502"), format!("{decimal}\n").repeat(3000));
        let packed = run("10:2+2 --files bcd.txt 0x8502 --layout packed");
        assert_eq!(packed, format!("0x{decimal:04}\n").repeat(3000));
        run("5+6+5 --files a.bin 0x8821 -o out.bin");
        assert!(folder.read("out.bin") == colour.to_le_bytes().repeat(3000));
    }
}

#[test]
fn bcd_in_arrays() {
    let folder = Folder::new();
    folder.write("a.npy", npy("<u2", "(2,)", &[0x99, 0x19, 0x99, 0x99]));
    folder.ok("add 10:4 --files a.npy 0x1 --layout packed -o out.npy");
    assert_eq!(folder.read("out.npy"), npy("<u2", "(2,)", &[0, 0x20, 0, 0]));
    assert_eq!(folder.ok("neg 10:4 0x0001 --layout packed"), "0x9999\n");
}

#[test]
fn conversions() {
    let folder = Folder::new();
    assert_eq!(folder.ok("convert 5+6+5 0x7bff --to blocks"), "31,31,15\n");
    assert_eq!(folder.ok("convert 5+6+5 31,31,15 --from blocks"), "31743\n");
    assert_eq!(folder.ok("convert 10:4 0x1999 --from packed --to digits"), "9,9,9,1\n");
    assert_eq!(folder.ok("convert 10:4 9,9,9,1 --from digits --to packed"), "0x1999\n");
    folder.write("samples.bin", [0xbc, 0x3a, 0x12]);
    assert_eq!(folder.ok("convert 12 --file samples.bin"), "2748\n291\n");
    folder.ok("convert 12 --file samples.bin -o samples.npy");
    assert_eq!(folder.read("samples.npy"), npy("<u2", "(2,)", &[0xbc, 0x0a, 0x23, 0x01]));
    folder.ok("convert 4+8 --file samples.npy --to blocks -o blocks.csv");
    assert_eq!(folder.read("blocks.csv"), b"12,171\n3,18\n");
    folder.ok("convert 4+8 --file blocks.csv --from blocks -o again.bin");
    assert_eq!(folder.read("again.bin"), folder.read("samples.bin"));
}

#[test]
fn bad_input_names_its_cause_and_place() {
    let folder = Folder::new();
    folder.write("bcd.txt", "0x1999\n0x19a9\n").write("blocks.csv", "1,2,3\n1,2,32\n");
    folder.write("a.npy", npy("<u2", "(2,)", &[0x99, 0x19, 0x9b, 0x99]));
    for (status, arguments, words) in [
        (1, "add 10:4 0x1999 0x00a0 --layout packed", "operand 2"),
        (1, "add 10:4 --files bcd.txt 1 --layout packed", "line 2"),
        (1, "add 10:4 --files a.npy 1 --layout packed -o out.npy", "index 1"),
        (1, "add 10:17 --files a.npy 1 --layout packed -o out.npy", "68 bits"),
        (1, "convert 5+6+5 1,2,32 --from blocks", "32"),
        (1, "convert 5+6+5 --file blocks.csv --from blocks", "line 2"),
        (1, "blockwise maximum 3@5 1 2", "twisted"),
        (2, "blockwise mean 8 1 2", "midpoint"),
        (2, "add 8 1 2 --layout bcd", "packed"),
    ] {
        folder.fails(status, arguments, words);
    }
    assert_eq!(folder.names(), ["a.npy", "bcd.txt", "blocks.csv"]);
}
