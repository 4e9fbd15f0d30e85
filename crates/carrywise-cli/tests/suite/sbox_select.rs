//! One of several S-boxes in a file.

use crate::{Folder, npy};

const PRESENT: [u8; 16] = [12, 5, 6, 11, 9, 0, 10, 13, 3, 14, 15, 8, 4, 7, 1, 2];
const GIFT: [u8; 16] = [1, 10, 4, 12, 6, 15, 3, 9, 2, 13, 11, 7, 5, 0, 8, 14];

#[test]
fn a_table_is_selected_by_name_or_number() {
    let folder = Folder::new();
    folder.write("two.py", format!("ROUNDS = [1, 2, 5]\npresent = {PRESENT:?}\ngift = {GIFT:?}\n"));
    folder.write("two.npy", npy("|u1", "(2, 16)", &[PRESENT, GIFT].concat()));
    folder.fails(1, "sbox two.py", "1: `gift`, line 3, 16 entries");
    folder.fails(1, "sbox two.npy", "--select");
    let gift = folder.json("sbox gift --scan --baseline 3");
    for choice in ["two.py --select gift", "two.py --select 1", "two.npy --select 1"] {
        let report = folder.json(&format!("sbox {choice} --scan --baseline 3"));
        assert_eq!((&report["values"], &report["rows"]), (&gift["values"], &gift["rows"]));
    }
    folder.fails(1, "sbox two.py --select 2", "there is no table 2");
    folder.fails(2, "sbox gift --select 0", "built-in");
}
