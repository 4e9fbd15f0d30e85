//! One vector as a side of `--files`.

use crate::{Folder, npy};

#[test]
fn text_keeps_the_form_of_the_file() {
    let folder = Folder::new();
    folder.write("a.txt", "1999\n0x0f\n".repeat(5000)).write("rows.csv", "9,9,9,1\n".repeat(5000));
    assert_eq!(folder.ok("add 10:2+2 --files a.txt 1"), "1900\n0x10\n".repeat(5000));
    assert_eq!(folder.ok("sub 10:2+2 --files 0,0,0,2 a.txt"), "101\n0x825\n".repeat(5000));
    assert_eq!(folder.ok("add 10:2+2 --files rows.csv 0x1"), "0,0,9,1\n".repeat(5000));
    assert_eq!(
        folder.ok("sub 10:2+2 --files 0 - --format text < rows.csv"),
        "1,0,1,8\n".repeat(5000)
    );
}

#[test]
fn an_array_keeps_its_shape_and_dtype() {
    let folder = Folder::new();
    folder.write("a.npy", npy("<i2", "(2,)", &[1, 0, 99, 0]));
    folder.ok("sub 10:2 --files 3 a.npy -o out.npy");
    assert_eq!(folder.read("out.npy"), npy("<i2", "(2,)", &[2, 0, 4, 0]));
    folder.write("a.npy", npy("|u1", "(100000, 3)", &[9, 0, 5].repeat(100_000)));
    folder.ok("add 10:3 --files a.npy 123 -o out.npy");
    assert!(folder.read("out.npy") == npy("|u1", "(100000, 3)", &[2, 3, 6].repeat(100_000)));
}

#[test]
fn raw_bits_meet_the_constant_over_and_over() {
    let (folder, len) = (Folder::new(), 13 * 24 * 1000);
    folder.write("a.bin", Vec::from_iter((0..len).map(|i| (i * i % 251) as u8)));
    for (law, bits, value) in [("5+8", 13, 0x1abc), ("8x3", 24, 0xff), ("4:2+1/reversed", 6, 37)] {
        let byte = |at: usize| {
            (0..8).map(|i| ((value >> ((8 * at + i) % bits) & 1) << i) as u8).sum::<u8>()
        };
        folder.write("b.bin", Vec::from_iter((0..len).map(byte)));
        for sides in ["a.bin b.bin", "b.bin a.bin"] {
            folder.ok(&format!("sub {law} --files {sides} -o expected.bin"));
            folder.ok(&format!(
                "sub {law} --files {} -o found.bin",
                sides.replace("b.bin", &value.to_string())
            ));
            assert!(folder.read("found.bin") == folder.read("expected.bin"), "{law} {sides}");
        }
    }
}

#[test]
fn a_file_wins_and_a_mistyped_name_is_no_constant() {
    let folder = Folder::new();
    folder.write("a.txt", "1\n").write("5", "7\n");
    assert_eq!(folder.ok("add 8 --files a.txt 5 --format text"), "8\n");
    for (sides, words) in [
        ("a.txt b.txt", "b.txt: No such file"),
        ("2024.txt a.txt", "2024.txt: No such file"),
        ("a.txt 2024_b", "No such file as `2024_b`"),
        ("a.txt 256", "value 256 is not below 2^8"),
        ("a.txt -1", "is negative"),
        ("1 2", "leave out `--files`"),
    ] {
        folder.fails(1, &format!("add 8 --files {sides}"), words);
    }
}
