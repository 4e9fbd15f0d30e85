//! Laws with a base for each digit, and with bases of up to 64 bits.

use serde_json::json;

use crate::{Folder, npy};

const CLOCK: &str = "'60:2*24:1'";
/// 2^61 − 1.
const PRIME: u64 = 2_305_843_009_213_693_951;

#[test]
fn files_of_times() {
    let folder = Folder::new();
    folder.write("times.csv", "59,59,23\n59,0,0\n".repeat(3000));
    assert_eq!(
        folder.ok(&format!("add {CLOCK} --files times.csv 1")),
        "0,0,0\n0,1,0\n".repeat(3000)
    );
    assert_eq!(
        folder.ok(&format!("convert {CLOCK} --file times.csv --from digits")),
        "86399\n59\n".repeat(3000)
    );
    // Rows of three, over many pieces of a file.
    let shape = "(200000, 3)";
    folder.write("times.npy", npy("|u1", shape, &[59, 59, 23, 59, 0, 0].repeat(100_000)));
    folder.ok(&format!("add {CLOCK} --files times.npy 1 -o later.npy"));
    assert!(folder.read("later.npy") == npy("|u1", shape, &[0, 0, 0, 0, 1, 0].repeat(100_000)));
    assert_eq!(
        folder.ok(&format!("blockwise saturating-sub {CLOCK} -43200 1 --signed")),
        "-43200\n"
    );
}

#[test]
fn digits_of_61_bits() {
    let folder = Folder::new();
    folder.write("a.csv", format!("{},5\n", PRIME - 1).repeat(3000));
    let sums = folder.ok(&format!("add {PRIME}:1+7:1 --files a.csv a.csv"));
    assert_eq!(sums, format!("{},3\n", PRIME - 2).repeat(3000));
    assert_eq!(
        folder.ok(&format!("scale {PRIME}:1 {} {}", 1u64 << 60, 1u64 << 60)),
        format!("{}\n", 1u64 << 59)
    );
    assert_eq!(folder.ok(&format!("convert {PRIME}:1 {} --to blocks --signed", PRIME - 3)), "-3\n");
}

#[test]
fn a_bad_digit_is_named_with_its_own_base() {
    let folder = Folder::new();
    folder.write("a.csv", "59,59,23\n".repeat(3000) + "0,0,24\n").write("key", "ab".repeat(32));
    for digit in [24, 99] {
        folder.write("a.npy", npy("|u1", "(2, 3)", &[59, 59, 23, 0, 0, digit]));
        let words = format!("digit {digit} at index (1, 2) is not below base 24");
        folder.fails(1, &format!("add {CLOCK} --files a.npy 1 -o b.npy"), &words);
        folder.fails(1, &format!("convert {CLOCK} --file a.npy --from digits"), &words);
        folder.fails(
            1,
            &format!("mask a.npy --law {CLOCK} --key-file key --nonce {:024} -o b.npy", 1),
            &words,
        );
    }
    folder.fails(1, &format!("add {CLOCK} 0,0,0,50 1"), "has 4 digits, but the law has length 3");
    folder.fails(1, &format!("add {CLOCK} --files a.csv 1"), "line 3001");
    folder.fails(1, &format!("add {CLOCK} --files a.csv 1"), "is not below base 24");
    folder.fails(
        1,
        &format!("add {CLOCK} 0,0,24 1"),
        "digit 24 at position 2 is not below base 24",
    );
}

#[test]
fn a_mask_keeps_times_valid() {
    let folder = Folder::new();
    folder.write("key", "ab".repeat(32));
    let options = format!("--law {CLOCK} --key-file key --nonce {:024}", 1);
    for times in ["59,59,23\n".repeat(50), "86399\n".repeat(50)] {
        folder.write("times.txt", &times).ok(&format!("mask times.txt {options} -o masked.txt"));
        assert!(folder.read("masked.txt") != times.as_bytes());
        assert_eq!(folder.ok(&format!("unmask masked.txt {options}")), times);
    }
}

#[test]
fn what_needs_one_base_says_so() {
    let folder = Folder::new();
    folder.write("a.bin", [0]);
    for command in [
        "add 2+4:1/reversed 0 0",
        "add 2+4:1 --files a.bin a.bin -o b.bin",
        "convert 2+4:1 --file a.bin",
        "points sobol -d 2 -n 4 --shift 2+4:1",
        "diffusion 2+4:1",
        "diffusion 2+4:1 --differential 0 0 0",
        "diffusion 3 --differential 0 0 0 --under 2+4:1",
        "trail speck32 --rounds 1 --law 15+4:1",
    ] {
        folder.fails(1, command, "has mixed bases");
    }
}

#[test]
fn structure_and_models_in_json() {
    let folder = Folder::new();
    let clock = folder.json(&format!("explain {CLOCK}"));
    assert_eq!(
        [&clock["base"], &clock["bases"], &clock["moduli"]],
        [&json!(null), &json!([60, 60, 24]), &json!([86400])]
    );
    assert!(folder.ok("explain '10:45*6:1'").contains("6^1 * 10^45"));
    assert!(folder.ok("table 1+50:1 | carrywise identify -").contains("exactly that of the model"));
    let class = &folder.json("list 2 --base 10 --kind classes")[1];
    assert_eq!(*class, json!({"group": "Z/2 x Z/50", "law": null, "model": "1+50:1"}));
    // The zero is `b`, and a + a = c.
    let found = folder
        .write("table.csv", "+,a,b,c\na,c,a,b\nb,a,b,c\nc,b,c,a\n")
        .json("identify table.csv");
    assert_eq!([&found["model"], &found["relabelling"]], [&json!("3:1"), &json!(["b", "a", "c"])]);
}
