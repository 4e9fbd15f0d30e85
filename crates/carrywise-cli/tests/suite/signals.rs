//! Signals beside their axis, for `transform` and `convolve`.

use serde_json::json;

use crate::{Folder, npy};

#[test]
fn an_axis_is_no_part_of_a_signal() {
    let folder = Folder::new();
    for saved in [
        "# t y\n0 1\n0.5 2\n1 3\n1.5 4\n",
        "10,1\n10.33,7\n10.67,3\n11,4\n",
        "0,1\n0.1,7\n0.5,3\n2,4\n",
        "# time level\n3.5 1\n1 7\n9 3\n2 4\n",
        "1,0.25\n7,0.5\n3,0.75\n4,1\n",
        "t,a,b,c\n0,1,2,3\n1,7,1,1\n2,3,0,2\n3,4,4,9\n",
        "date,count\n2020-01,1\n2020-02,2\n2020-03,3\n2020-04,4\n",
    ] {
        folder.write("in.txt", saved).fails(1, "transform xor in.txt", "`--column`");
        folder.fails(1, "convolve 1+1 in.txt in.txt", "`--column`");
    }
    folder.write("in.txt", "0,1,2,3\n1,7,1,1\n2,3,0,2\n3,4,4,9\n");
    assert!(folder.notes("transform xor in.txt").contains("looks like an axis"));
}

#[test]
fn named_parts_may_look_like_an_axis() {
    let folder = Folder::new();
    for header in ["re im", "# real imag"] {
        folder.write("in.txt", format!("{header}\n0 1\n0.5 2\n1 3\n1.5 4\n"));
        let spectrum = folder.json("transform xor in.txt");
        assert_eq!([&spectrum["real"][0], &spectrum["imag"][0]], [3.0, 10.0]);
    }
}

#[test]
fn a_column_holds_the_signal() {
    let folder = Folder::new();
    folder.write("dated.csv", "date,count\n2020-01,1\n2020-02,2\n2020-03,3\n2020-04,4\n");
    folder.write("timed.txt", "# t y\n0 1\n0.5 2\n1 3\n1.5 4\n");
    folder.write("german.csv", "Tag;Wert\n1. Mai;1,000\n2. Mai;2\n3. Mai;3,0\n4. Mai;4\n");
    folder.write("in.npy", npy("|u1", "(4, 2)", &[0, 1, 1, 2, 2, 3, 3, 4]));
    for choice in [
        "dated.csv --column count",
        "timed.txt --column y",
        "german.csv --column 2",
        "in.npy --column 2",
    ] {
        assert_eq!(folder.ok(&format!("transform xor {choice}")), "10\n-2\n-4\n0\n");
    }
    folder.write("shift.txt", "0\n1\n0\n0\n");
    let shifted = folder.json("convolve carry dated.csv shift.txt --column count");
    assert_eq!(shifted["real"], json!([4, 1, 2, 3]));
    folder.fails(1, "transform xor shift.txt --column count", "no column `count`");
    folder.fails(1, "transform xor in.npy --column 3", "no column `3`");
}
