//! `trail`, and the options of `diffusion` that go with it.

use serde_json::json;

use crate::Folder;

const SPECK: &str = "x, y: 16  # words\nx = (x >>> 7) + y\ny = (y <<< 2) ^ x\n";

#[test]
fn a_file_gives_the_trail_of_the_built_in_round_however_it_is_saved() {
    let folder = Folder::new();
    let utf16 = format!("\u{feff}{}", SPECK.replace('\n', " \r\n"));
    folder.write("plain", SPECK);
    folder.write("wide.txt", Vec::from_iter(utf16.encode_utf16().flat_map(u16::to_le_bytes)));
    let expected = folder.json("trail speck32 --rounds 4");
    for source in ["plain", "wide.txt", "- < plain"] {
        assert_eq!(folder.json(&format!("trail {source} --rounds 4")), expected);
    }
    assert_eq!((&expected["bounds"], &expected["proved"]), (&json!([0, 1, 3, 5]), &json!(true)));
    assert_eq!(expected["states"].as_array().unwrap().len(), 5);
}

#[test]
fn a_time_limit_says_what_is_proved() {
    let (folder, question) = (Folder::new(), "trail speck64 --rounds 20 --seconds 0.05");
    assert_eq!(folder.json(question)["proved"], false);
    assert!(folder.ok(question).contains("It is not proved optimal: the bound proved is "));
    let open = folder.ok("trail speck32 --rounds 20 --stronger --seconds 0");
    assert!(open.contains("unsettled  32768\nstronger   none so far"), "{open}");
}

#[test]
fn stronger_laws_are_listed() {
    let folder = Folder::new();
    folder.write("small", "x, y: 4; x = (x >>> 1) + y; y = (y <<< 2) ^ x");
    let found = folder.json("trail small --rounds 4 --stronger --law xor");
    assert!(found["stronger"].as_array().unwrap().contains(&json!("4")));
    assert_eq!((&found["trail"]["rotations"], &found["weight"]), (&json!([1, 2, 3]), &json!(0)));
    folder.write("lossy", "x, y: 4; x = (x >> 1) + y; y ^= x");
    let report = folder.ok("trail lossy --rounds 2 --stronger --law 2+2");
    assert!(report.contains("is a permutation") && report.contains("rotation by 2"), "{report}");
}

#[test]
fn a_model_has_the_clauses_that_its_header_counts() {
    let text = Folder::new().ok("trail chacha --rounds 1 --linear --cnf 2");
    let mut lines = text.lines().skip_while(|line| line.starts_with('c'));
    let header = lines.next().unwrap();
    assert!(header.starts_with("p cnf ") && header.ends_with(&format!(" {}", lines.count())));
}

#[test]
fn bad_input() {
    let folder = Folder::new();
    folder.write("typo.txt", SPECK.replace('^', "|"));
    for (arguments, words) in [
        ("typo.txt --rounds 2", "typo.txt: line 3, column 15: there is no operator `|`"),
        ("speck33 --rounds 2", "use one of speck32"),
        ("missing.txt --rounds 2", "missing.txt: No such file"),
        ("speck32 --rounds 65", "past the limit of 64"),
        ("speck32 --rounds -1", "rounds -1 is negative"),
        ("speck32 --rounds 2 --law 8", "the law has 8 bits, but the words have 16"),
        ("speck32 --rounds 2 --law 3:16", "base 3"),
        ("speck32 --rounds 2 --law 16@3", "twisted"),
        ("speck32 --rounds 2 --seconds nan", "seconds must be 0 or more"),
        ("speck64 --rounds 2 --stronger", "past the limit of 24"),
    ] {
        folder.fails(1, &format!("trail {arguments}"), words);
    }
    folder.fails(2, "trail speck32 --rounds 2 --cnf 3 --stronger", "cannot be used with");
}

#[test]
fn best_choices_and_rotations() {
    let folder = Folder::new();
    let best = folder.json("diffusion 3 --best-differential 1 0");
    assert_eq!((&best["dz"], &best["probability"]), (&json!(1), &json!(0.5)));
    assert_eq!(folder.json("diffusion 2 --best-masks 2")["correlation"], 0.5);
    assert_eq!(folder.json("diffusion 8 --rotation -1")["numerator"], 387);
    folder.fails(1, "diffusion 4/reversed --rotation 1", "needs a plain law");
    for question in ["--best-differential 1 1", "--best-masks 3", "--rotation 1", "--masks 1 1 1"] {
        folder.fails(2, &format!("diffusion 8 {question} --under carry"), "cannot be used with");
    }
}
