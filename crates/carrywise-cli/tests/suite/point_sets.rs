//! Point sets and points from files, on the command line.

use crate::{Folder, text};

#[test]
fn the_modulus_is_for_what_needs_it() {
    let folder = Folder::new();
    folder.write("kuo.txt", "1 1\n2 3\n").write("sobol.col", "1 2 4\n1 3 5\n");
    let lattice = "lattice --vector 1,3 --modulus 8";
    for (files, expected) in [
        ("kuo.txt --modulus 8", lattice.into()),
        ("- --modulus 8 < kuo.txt", lattice.into()),
        ("sobol.col", "sobol -d 2 -n 8 --order natural".into()),
        ("sobol.col kuo.txt --modulus 8", format!("sobol.col {lattice}")),
    ] {
        assert_eq!(folder.ok(&format!("points {files}")), folder.ok(&format!("points {expected}")));
    }
    folder.fails(1, "points kuo.txt", "--modulus");
    folder.fails(2, "points sobol -d 1 -n 1 --modulus 8", "for a lattice");
    folder.fails(2, "points lattice --modulus 8", "--vector");
}

#[test]
fn saved_points_give_the_exact_figure() {
    let folder = Folder::new();
    for (decimals, is_said) in [(15, false), (7, true)] {
        let grid: String =
            (0..81).map(|i| format!("{:.decimals$}\n", f64::from(i) / 81.0)).collect();
        let output =
            folder.write("in.csv", grid).shell("carrywise uniformity in.csv --system adic:3");
        assert!(text(&output.stdout).contains("diaphony        0.01234568"));
        assert_eq!(text(&output.stderr).contains("--digits 4"), is_said);
    }
}
