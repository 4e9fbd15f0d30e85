//! Key files and masked files.

use std::os::unix::fs::PermissionsExt;

use crate::{Folder, npy, text};

const OPTIONS: &str = "--key-file key --nonce 000000090000004a00000000";
const KEY: &str = "a00102030405060708090a0b0c0d0e0f101112131415161718191a1b1c1d1e1f";

#[test]
fn a_key_is_private_new_and_never_overwritten() {
    let folder = Folder::new();
    assert_eq!(folder.ok("keygen --key-file key") + &folder.ok("keygen -o other"), "");
    let key = folder.read("key");
    assert!(key.len() == 65 && key != folder.read("other"));
    assert_eq!(
        std::fs::metadata(folder.0.path().join("key")).unwrap().permissions().mode() & 0o777,
        0o600
    );
    folder.fails(1, "keygen --key-file key", "exists");
    folder.fails(1, &format!("mask {OPTIONS} other -o ./key"), "overwrite the key file");
    assert_eq!(folder.read("key"), key);
}

#[test]
fn a_key_is_read_however_it_was_saved_and_never_shown() {
    let (folder, arguments) = (Folder::new(), format!("mask {OPTIONS} --base 10 --length 30 in"));
    let expected = folder.write("in", "0\n").write("key", KEY).ok(&arguments);
    let utf16 = format!("\u{feff}{KEY}\r\n").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let (first, second) = KEY.split_at(32);
    let saved = [
        format!("\u{feff}# mine\r\n0x{}\r\n\r\n", KEY.to_uppercase()),
        format!("key\n\"{first}\",\n{second}"),
    ];
    for saved in saved.map(String::into_bytes).into_iter().chain([utf16]) {
        assert_eq!(folder.write("key", saved).ok(&arguments), expected);
    }
    for (saved, words) in
        [(KEY[2..].to_owned(), "62 hex digits"), (KEY.replace('f', "g"), "line 1")]
    {
        folder.write("key", saved).fails(1, &arguments, words);
        assert!(!text(&folder.shell(&format!("carrywise {arguments}")).stderr).contains("0203"));
    }
    folder.write("key", KEY).fails(1, "mask --key-file key --nonce 00 in", "needs 24");
}

#[test]
fn files_come_back() {
    let folder = Folder::new();
    let long = Vec::from_iter((0..700_001u32).map(|i| (i % 251) as u8));
    folder.write("key", KEY).write("in.txt", "0123456789\n9999999999\n").write("in.bin", long);
    folder
        .write("in.csv", "0,1,2\n2,2,0\n")
        .write("in.npy", npy("|u1", "(2, 3)", &[0, 1, 2, 2, 2, 0]));
    folder.write("in.tsv", "0101\n2222\n");
    for (name, options) in [
        ("bin", ""),
        ("bin", "--law 999+1001 --offset 250"),
        ("bin", "--length 77"),
        ("txt", "--base 10 --length 10"),
        ("tsv", "--base 3 --length 4"),
        ("csv", "--law 3:2@5+1 --offset 7"),
        ("npy", "--base 3 --length 3"),
    ] {
        folder.ok(&format!("mask {OPTIONS} {options} in.{name} -o masked.{name}"));
        folder.ok(&format!("unmask {OPTIONS} {options} masked.{name} -o back"));
        let [plain, masked] = ["in", "masked"].map(|stem| folder.read(&format!("{stem}.{name}")));
        assert!(
            masked != plain && masked.len() == plain.len() && folder.read("back") == plain,
            "{options}"
        );
    }
    folder.fails(
        1,
        &format!("mask {OPTIONS} --base 10 --length 10 in.txt -o out.npy"),
        "another format",
    );
    folder.fails(1, &format!("mask {OPTIONS} --offset 3 in.bin -o out"), "multiple of 8 bytes");
}
