//! Every reader of text gives the clean file's result, however the file was saved.

use crate::{Folder, text};

/// Commands that read `in.csv`, each with a clean file and a header for it.
const READERS: &[(&str, &str, &str)] = &[
    ("add 10:1+2 --files in.csv in.csv", "9,9,1\n5,0,7\n", "d0,d1,d2"),
    ("add 8 --files in.csv in.csv", "189\n12\n", "value"),
    ("recover in.csv --length 8", "255,255,22\n189,110,195\n", "x,y,z"),
    ("identify in.csv", "0,1,2,3\n1,0,3,2\n2,3,0,1\n3,2,1,0\n", "A table of sums"),
    ("transform 2 in.csv", "1\n-2\n0.5\n4\n", "signal"),
    ("convolve 2 in.csv in.csv", "1,-2,3,4\n", "a,b,c,d"),
    ("uniformity in.csv --system trig", "0,0.125\n0.5,0.75\n", "x,y"),
    ("sbox in.csv --table ddt", "12,5,6,11,9,0,10,13\n3,14,15,8,4,7,1,2\n", "The PRESENT table"),
];

fn cells(clean: &str, change: impl Fn(&str) -> String, separator: &str) -> String {
    let row = |line: &str| line.split(',').map(&change).collect::<Vec<_>>().join(separator) + "\n";
    clean.lines().map(row).collect()
}

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

fn savings(clean: &str, header: &str) -> Vec<Vec<u8>> {
    let marked = format!("\u{feff}{clean}");
    let float = |cell: &str| cell.parse::<f64>().unwrap();
    let texts = [
        marked.clone(),
        clean.replace('\n', "\r\n"),
        clean.replace('\n', "\r"),
        clean.trim_end().into(),
        clean.replace('\n', "\n\n"),
        clean.replace('\n', "\n,,\n"),
        clean.replace('\n', ",\n"),
        format!("{header}\n{clean}"),
        clean.replace('-', "\u{2212}"),
        cells(clean, |cell| format!("\"{cell}\""), ","),
        cells(clean, str::to_owned, "\t"),
        cells(clean, str::to_owned, "  "),
        cells(clean, str::to_owned, " ; "),
        cells(clean, |cell| format!("{:?}", float(cell)), ","),
        cells(clean, |cell| format!("{:.18e}", float(cell)), " "),
        cells(clean, |cell| format!("{:?};", float(cell)).replace('.', ","), ""),
    ];
    let encoded = [
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(clean, u16::to_le_bytes),
        [b"# caf\xe9\n", clean.as_bytes()].concat(),
    ];
    texts.into_iter().map(String::into_bytes).chain(encoded).collect()
}

#[test]
fn all_savings_give_the_clean_result() {
    let folder = Folder::new();
    for &(arguments, clean, header) in READERS {
        let expected = folder.write("in.csv", clean).ok(arguments);
        for saved in savings(clean, header) {
            let output = folder.write("in.csv", &saved).shell(&format!("carrywise {arguments}"));
            let message = text(&output.stderr);
            assert_eq!(text(&output.stdout), expected, "{arguments} {:?}: {message}", text(&saved));
        }
    }
}

#[test]
fn a_skipped_header_is_reported() {
    let folder = Folder::new();
    for &(arguments, clean, header) in READERS {
        folder.write("in.csv", format!("{header}\n{clean}"));
        let output = folder.shell(&format!("carrywise {arguments}"));
        assert!(text(&output.stderr).contains("line 1"), "{arguments}");
    }
}

#[test]
fn what_may_have_been_changed_in_saving_is_refused() {
    let folder = Folder::new();
    for (saved, words) in [
        ("1\n1.23457E+11\n", "line 2: `1.23457E+11` may have been rounded"),
        ("9007199254740992.0\n", "may have been rounded"),
        ("\"1,234\"\n", "ambiguous"),
        ("1\n#N/A\n", "line 2"),
        ("1O\n2\n", "line 1"),
        ("1.5\n", "no integer"),
    ] {
        folder.write("in.csv", saved).fails(1, "add 64 --files in.csv in.csv", words);
    }
    folder.write("in.csv", "d1,d0\n1,2\n");
    folder.fails(1, "add 10:2 --files in.csv in.csv", "digit 0 must come first");
}

#[test]
fn named_columns_may_come_in_any_order() {
    let folder = Folder::new();
    folder.write("in.md", "```\nz,x,y\n22,255,255\n```\n");
    assert_eq!(folder.json("recover in.md --length 8")["operation"], "3+2+1+1+1");
}

#[test]
fn signals_with_two_readings_are_refused() {
    let folder = Folder::new();
    for (saved, words) in [
        ("1,\"1,234\"\n", "may group thousands"),
        ("1,5;8.000\n", "may group thousands"),
        ("1,5\n2,25\n3,5\n4,5\n", "ambiguous"),
        ("1\n(6)\n", "line 2: `(6)` is ambiguous"),
        ("1 +2j\n3 -4j\n", "may belong to the number before"),
        ("1\t\t2\n3\t4\t\n", "line 2: a number is missing between tabs"),
    ] {
        folder.write("in.csv", saved).fails(1, "transform 2 in.csv", words);
    }
    assert_eq!(folder.write("in.csv", ",0\n0,1.5\n1,2.5\n").ok("transform 1 in.csv"), "4\n-1\n");
    folder.write("in.csv", "9007199254740993 1");
    assert_eq!(folder.ok("transform 1 in.csv"), "9007199254740994\n9007199254740992\n");
    let rounded =
        folder.write("in.csv", "1.23457E+11 1").shell("carrywise convolve 1 in.csv in.csv");
    assert!(text(&rounded.stderr).contains("may have been rounded"));
}

#[test]
fn single_floats_as_text_get_a_hint() {
    let script = "carrywise points halton -d 2 -n 216 --dtype f32 | carrywise uniformity --system adic:2 adic:3 -";
    assert!(text(&Folder::new().shell(script).stderr).contains(",5` to round"));
}
