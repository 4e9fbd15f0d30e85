//! Streaming files, and what becomes of the output.

use crate::{Folder, npy, text};

#[test]
fn a_carry_crosses_the_pieces_of_a_raw_stream() {
    let (folder, len) = (Folder::new(), 1 << 20);
    let mut one = vec![0; len];
    one[0] = 1;
    folder.write("a.bin", vec![0xff; len]).write("b.bin", &one);
    folder.ok(&format!("add {} --files a.bin b.bin -o sum.bin", 8 * len - 4));
    let sum = folder.read("sum.bin");
    assert!(sum[..len - 1].iter().all(|&byte| byte == 0) && sum[len - 1..] == [0xf0]);
    folder.ok(&format!("sub {} --files - b.bin --format raw < sum.bin > back", 8 * len - 4));
    assert!(folder.read("back") == folder.read("a.bin"));
}

#[test]
fn npy_holds_words_or_digit_rows() {
    let folder = Folder::new();
    folder.write("a.npy", npy(">u2", "(1,)", &[0x7b, 0xff]));
    folder.write("b.npy", npy("<u2", "(1,)", &[0x21, 0x08]));
    folder.ok("add 5+6+5 --files a.npy b.npy -o sum.npy");
    assert_eq!(folder.read("sum.npy"), npy("<u2", "(1,)", &[0x00, 0x84]));
    folder.write("a.npy", npy("|u1", "(1, 4)", &[9, 9, 9, 1]));
    folder.write("b.npy", npy("|u1", "(1, 4)", &[1, 0, 0, 0]));
    folder.ok("add 10:2+2 --files a.npy b.npy -o sum.npy");
    assert_eq!(folder.read("sum.npy"), npy("|u1", "(1, 4)", &[0, 0, 9, 1]));
}

#[test]
fn the_output_may_be_an_input() {
    let folder = Folder::new();
    folder.write("a.txt", "189\n0x01\n").write("b.txt", "110\n7\n");
    folder.ok("add 3+2+1+1+1 --files a.txt b.txt -o a.txt");
    assert_eq!(folder.read("a.txt"), b"195\n0x00\n");
}

#[test]
fn a_failed_run_leaves_the_output_as_it_was() {
    let folder = Folder::new();
    let long = "1\n".repeat(100_000);
    folder.write("a.txt", long.clone() + "256\n").write("b.txt", long.clone() + "1\n");
    folder.write("c.txt", long).write("out.txt", "precious");
    folder.fails(1, "add 8 --files a.txt b.txt -o out.txt", "a.txt: value 256 at line 100001");
    folder.fails(1, "add 8 --files b.txt c.txt -o out.txt", "c.txt ends after 100000 vectors");
    folder.fails(1, "add 8 --files b.txt none.txt -o out.txt", "none.txt");
    folder.write("cut.npy", npy("|u1", "(4,)", &[1, 2, 3]));
    folder.fails(1, "add 8 --files cut.npy cut.npy -o new.npy", "truncated");
    assert_eq!(folder.read("out.txt"), b"precious");
    assert_eq!(folder.names(), ["a.txt", "b.txt", "c.txt", "cut.npy", "out.txt"]);
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_or_a_signal_leaves_no_file() {
    let folder = Folder::new();
    folder.fails(1, "list 20 -o /dev/full", "cannot write /dev/full");
    let capped = folder.shell("trap '' XFSZ; ulimit -f 8; carrywise list 20 -o list.txt");
    assert!(text(&capped.stderr).contains("cannot write list.txt"));
    let stopped = folder.shell("timeout -s INT 0.3 carrywise list 60 -o list.txt");
    assert_eq!(stopped.status.code(), Some(124));
    assert_eq!(folder.names(), [""; 0]);
}

#[test]
fn a_closed_pipe_ends_a_command_quietly() {
    let output = Folder::new().shell("(carrywise list 60; echo $? >&2) | head -n 1");
    assert_eq!((text(&output.stdout), text(&output.stderr)), ("1x60\n".into(), "0\n".into()));
}

#[test]
fn a_table_is_identified_as_its_operation() {
    for (law, base) in [("3@5+2/4,0,2,1,3", 2), ("10:1@3+1", 10), ("3:2+1/reversed", 3)] {
        let printed = Folder::new().json(&format!("explain {law}"))["operation"].clone();
        assert!(printed.is_string());
        for header in ["", "--header"] {
            let piped = format!("table {law} {header} | carrywise identify - --base {base}");
            assert_eq!(Folder::new().json(&piped)["operation"], printed);
        }
    }
}

#[test]
fn a_small_table_is_drawn_as_it_is_printed() {
    let folder = Folder::new();
    folder.ok("table 2+1 --plot law.svg");
    let picture = folder.read("law.svg");
    let mut labels = Vec::from_iter(text(&picture).split("<text").skip(1).filter_map(|element| {
        let attribute = |name| element.split(name).nth(1)?.split('"').next()?.parse::<f64>().ok();
        let number: u8 = element.split(['>', '<']).nth(1)?.parse().ok()?;
        (attribute(" font-size=\"")? == 14.0).then_some((
            attribute(" y=\"")?,
            attribute(" x=\"")?,
            number,
        ))
    }));
    labels.sort_by(|a, b| a.partial_cmp(b).unwrap());
    let sums = (0..8).flat_map(|x| (0..8).map(move |y| ((x + y) % 4) | ((x ^ y) & 4)));
    assert_eq!(Vec::from_iter(labels.iter().map(|label| label.2)), Vec::from_iter(sums));
}

#[test]
fn pictures_are_svg_or_png() {
    let folder = Folder::new();
    folder.ok("table 2+1 3 --plot laws.svg");
    folder.ok("table 2+1 --plot law.png");
    assert!(text(&folder.read("laws.svg")).contains(">2+1<"));
    assert!(folder.read("law.png").starts_with(b"\x89PNG"));
}
