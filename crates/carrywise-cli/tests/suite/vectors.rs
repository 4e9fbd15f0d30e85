//! No vector is dropped or read in another way without a word.

use crate::{Folder, npy, text};

pub const MASK: &str = "--key-file key --nonce 000000090000004a00000000";
pub const KEY: &str = "a00102030405060708090a0b0c0d0e0f101112131415161718191a1b1c1d1e1f";

/// What a command that succeeds prints, and its notes.
#[track_caller]
pub fn noted(folder: &Folder, arguments: &str) -> (String, String) {
    let output = folder.shell(&format!("carrywise {arguments}"));
    assert!(output.status.success(), "{arguments}: {}", text(&output.stderr));
    (text(&output.stdout), text(&output.stderr))
}

#[test]
fn a_missing_cell_is_an_error_for_every_reader() {
    let folder = Folder::new();
    folder.write("a.csv", "value\n1\n\"\"\n3\n4\n").write("b.csv", "value\n10\n20\n30\n\"\"\n");
    folder.write("key", KEY);
    folder.fails(1, "add 8 --files a.csv b.csv", "a.csv: line 3: a number is missing");
    folder.fails(1, "add 8 --files b.csv 1", "b.csv: line 5: a number is missing");
    for arguments in [
        "add 8 --files a.csv 1 --column value",
        &format!("mask {MASK} --base 10 --length 2 a.csv"),
        "identify a.csv",
    ] {
        folder.fails(1, arguments, "line 3: a number is missing");
    }
    for (saved, arguments, place) in [
        ("0.5\n''\n0.25\n", "uniformity in.csv --system trig", "line 2"),
        ("x,y\n0.5,\"\"\n", "uniformity in.csv --system trig", "line 2, column 2"),
        ("x\n\"\"\n1\n2\n", "transform 1 in.csv", "line 2"),
        ("1,1,2\n\"\",\"\",\"\"\n", "recover in.csv --length 2", "line 2"),
        ("# lattice\n2\n5\n1\n\"\"\n2\n", "points in.csv", "line 5"),
        ("1,2\n3,\n", "add 10:2 --files in.csv 1", "line 2, column 2"),
        ("1,\n3,4\n", "add 10:2 --files in.csv 1", "line 1, column 2"),
        ("d0,d1\n1,\n3,\n", "add 10:2 --files in.csv 1", "line 2, column 2"),
        (",value\n0,5\n1,\n", "add 8 --files in.csv 1", "line 3, column 2"),
    ] {
        folder.write("in.csv", saved).fails(1, arguments, &format!("{place}: a number is missing"));
    }
    for mark in ["<NA>", "NA", "NaN", "\\N"] {
        folder.write("in.csv", format!("{mark}\n1\n"));
        folder.fails(
            1,
            "add 8 --files in.csv 1",
            &format!("line 1: `{mark}` is no integer: a number is missing"),
        );
    }
    folder.write("in.csv", "Title\n\"\"\nvalue,remark\n1,\"\"\n2,\"\"\n");
    assert_eq!(folder.ok("add 8 --files in.csv 1 --column value"), "2\n3\n");
}

#[test]
fn an_empty_row_between_vectors_is_noted() {
    let folder = Folder::new();
    let (sums, notes) = noted(folder.write("a.txt", "1\n\n3\n"), "add 8 --files a.txt 1");
    assert!(sums == "2\n4\n" && notes.contains("skipped line 2"), "{notes}");
    assert_eq!(noted(folder.write("a.txt", "\n1\n3\n\n"), "add 8 --files a.txt 1").1, "");
}

#[test]
fn colours_are_vectors_and_comments_stay_comments() {
    let folder = Folder::new();
    for (saved, expected) in [
        ("#ff0000\n#00ff00\n#0000ff\n", "#ff0001\n#00ff01\n#000000\n"),
        (
            "# palette\n#add these\n#112233\n\"#445566\"\n#ABCDEF # pale\n",
            "#112234\n#445567\n#abcdf0\n",
        ),
        ("colour\r\n#123456\r\n7\r\n#ff0000\r\n", "#123457\n8\n#ff0001\n"),
        (",colour\n0,#123456\n1,#00ff00\n", "#123457\n#00ff01\n"),
        ("16711680 #ff0000\n#2024 was better\n", "16711681\n"),
    ] {
        assert_eq!(folder.write("in.txt", saved).ok("add 8x3 --files in.txt 1"), expected);
    }
    let (sums, notes) =
        noted(folder.write("in.txt", "5\n#123456\n6\n"), "add 8x3 --files in.txt 1");
    assert!(sums == "6\n7\n" && notes.contains("line 2, and any like it, as a comment"), "{notes}");
    folder.write("in.txt", "#ff0000\n#00fg00\n");
    assert!(noted(&folder, "add 8x3 --files in.txt 1").1.contains("comment: #00fg00"));
    folder.write("in.txt", "#f00\n").fails(1, "add 8x3 --files in.txt 1", "in full as `#ff0000`");
    assert_eq!(folder.ok("add 4x3 --files in.txt 1"), "#f01\n");
    assert_eq!(folder.ok("add 8x3 '#ff0000' '#01ff00'"), "#00ff00\n");
    folder.write("in.txt", "#ff0000,#01ff00,#00ff00\n");
    assert_eq!(folder.json("recover in.txt --length 24")["conflict_line"], serde_json::Value::Null);
    folder.write("key", KEY).write("in.txt", "#ff0000\n#000001\n");
    folder.ok(&format!("mask {MASK} --law 8x3 --format text in.txt -o masked.txt"));
    assert_eq!(
        folder.ok(&format!("unmask {MASK} --law 8x3 --format text masked.txt")),
        "#ff0000\n#000001\n"
    );
}

#[test]
fn an_empty_result_is_never_silent() {
    let folder = Folder::new();
    folder.write("key", KEY);
    for arguments in ["add 8 --files in.txt in.txt", &format!("mask {MASK} --base 10 in.txt")] {
        for saved in ["# 1\n// 2\n", "value\n", "\n\n"] {
            let (result, notes) = noted(folder.write("in.txt", saved), arguments);
            assert!(result.is_empty() && notes.contains("no vectors"), "{notes}");
        }
        assert_eq!(noted(folder.write("in.txt", ""), arguments), Default::default());
        folder.write("in.txt", "alice 5\nbob 7\n").fails(1, arguments, "--column");
    }
}

#[test]
fn zeros_in_front_get_a_note_where_another_base_fits() {
    let folder = Folder::new();
    folder.write("a.txt", "1\n".repeat(50) + &"0012\n".repeat(50)).write("s.txt", "0012,0,12\n");
    for arguments in [
        "add 3:4 0012 1",
        "neg 3:4 0012",
        "add 3:4 --files a.txt 1",
        "recover s.txt --base 3 --length 4",
    ] {
        assert_eq!(noted(&folder, arguments).1.matches("write `3#0012`").count(), 1, "{arguments}");
    }
    for arguments in
        ["add 3:4 12 0", "add 3:4 0013 3#0012", "add 10:4 0012 1", "add 8 --files a.txt 1"]
    {
        assert_eq!(noted(&folder, arguments).1, "", "{arguments}");
    }
}

#[test]
fn digit_rows_taken_by_their_shape_get_a_note() {
    let folder = Folder::new();
    folder.write("a.npy", npy("|u1", "(1, 2)", &[9, 1]));
    let command = "add 10:2 --files a.npy a.npy -o sum.npy";
    assert!(noted(&folder, command).1.contains("read as digit rows"));
    assert_eq!(noted(&folder, &format!("{command} --layout digits")).1, "");
    assert_eq!(folder.read("sum.npy"), npy("|u1", "(1, 2)", &[8, 3]));
}

#[test]
fn diffusion_shows_its_operands() {
    let (folder, command) = (Folder::new(), "diffusion 8 --differential 10 0x10 0,1,0,1,1,0,0,0");
    let shown = folder.ok(command);
    for line in ["10 = 0b00001010", "16 = 0b00010000", "26 = 0b00011010"] {
        assert!(shown.contains(line), "{shown}");
    }
    assert_eq!(folder.json(command)["dz"], 26);
    assert_eq!(folder.json("diffusion 2 --masks 3 3 2")["mz"], 2);
}

#[test]
fn dtypes_have_many_names() {
    let folder = Folder::new();
    let x87 = [&[0; 7][..], &[0x80, 0xff, 0x3f]].concat();
    for (dtype, one) in [
        ("uint8", vec![1]),
        ("B", vec![1]),
        ("|?", vec![1]),
        ("bool", vec![1]),
        (">H", vec![0, 1]),
        ("<d", 1f64.to_le_bytes().into()),
        ("<f12", [&x87[..], &[7; 2]].concat()),
        ("<f16", [&x87[..], &[0, 0, 0, 0, 0x08, 0x40]].concat()),
        ("<f16", (0x3fffu128 << 112).to_le_bytes().into()),
        (">g", (0x3fffu128 << 112).to_be_bytes().into()),
    ] {
        folder.write("a.npy", npy(dtype, "(2,)", &[vec![0; one.len()], one].concat()));
        assert_eq!(folder.ok("transform 1 a.npy"), "1\n-1\n", "{dtype}");
    }
}

#[test]
fn unmarked_utf16_may_start_in_any_script() {
    let folder = Folder::new();
    for title in ["Данные", "数据", "一言", "データ", "ਅੰਕੜੇ", "📈", &"値".repeat(5000)]
    {
        for bytes in [u16::to_le_bytes, u16::to_be_bytes] {
            let saved = Vec::from_iter(format!("{title}\r\n1\r\n2").encode_utf16().flat_map(bytes));
            assert_eq!(folder.write("a.txt", saved).ok("add 8 --files a.txt a.txt"), "2\n4\n");
        }
    }
    folder.write("a.txt", "12\n34\n5\0\n").fails(
        1,
        "add 8 --files a.txt 1",
        "line 3: this is binary",
    );
}

#[test]
fn an_exact_convolution_takes_no_rounded_integer() {
    let folder = Folder::new();
    folder.write("rounded.csv", "1\n1.23457E+11\n").write("whole.csv", "1\n0\n");
    folder.write("real.csv", "0.5\n0\n").write("round.csv", "1e3\n0\n");
    folder.fails(
        1,
        "convolve 1 whole.csv rounded.csv",
        "rounded.csv: line 2: `1.23457E+11` may have been",
    );
    assert_eq!(folder.ok("convolve 1 rounded.csv real.csv"), "0.5\n61728500000\n");
    assert_eq!(folder.ok("convolve 1 round.csv whole.csv"), "1000\n0\n");
    assert!(noted(&folder, "transform 1 rounded.csv").1.contains("may have been rounded"));
}
