//! What `uniformity` reads, and what it warns of.

use serde_json::Value;

use crate::Folder;

#[track_caller]
fn assert_discrepancy(report: &Value, expected: f64) {
    let found = report["discrepancy"].as_f64().unwrap();
    assert!((found - expected).abs() < 16.0 * f64::EPSILON, "{found} is not {expected}");
}

#[test]
fn a_bare_hash_parts_point_sets() {
    let folder = Folder::new();
    for saved in [
        "0.25\n0.75\n#\n0.125\n0.625\n",
        "#\r\n0.25,\r\n0.75,\r\n\r\n#,\r\n# next\r\n0.125,\r\n0.625,\r\n#\r\n",
    ] {
        let reports = folder.write("in.dat", saved).json("uniformity in.dat --discrepancy CD");
        assert_eq!(reports.as_array().unwrap().len(), 2);
        assert_discrepancy(&reports[0], 1.0 / 48.0);
        assert_discrepancy(&reports[1], 7.0 / 192.0);
    }
    for gap in ["", "# second set"] {
        folder.write("in.dat", format!("0.25\n0.75\n{gap}\n0.125\n0.625\n"));
        assert!(folder.notes("uniformity in.dat --discrepancy CD").contains("line 3 as one set"));
    }
}

#[test]
fn only_a_discrepancy_takes_a_coordinate_of_one() {
    let folder = Folder::new();
    folder.write("in.txt", "0 1\n1 0\n0.5 0.5\n").write("out.txt", "0 1.5\n");
    assert_discrepancy(&folder.json("uniformity in.txt --discrepancy CD"), 7.0 / 72.0);
    folder.fails(1, "uniformity in.txt --system trig", "line 1, column 2 is not in [0, 1)");
    folder.fails(1, "uniformity out.txt --discrepancy CD", "line 1, column 2 is not in [0, 1]");
}

#[test]
fn a_spent_budget_gets_a_note() {
    let folder = Folder::new();
    folder.ok("points sobol -d 3 -n 64 -o in.txt");
    let notes = |more| folder.notes(&format!("uniformity in.txt --system walsh:2 --json {more}"));
    assert!(notes("--budget 1").contains("ran out of budget"));
    assert_eq!(notes(""), "");
}

#[test]
fn latnets_older_heading_names_direction_numbers() {
    let folder = Folder::new();
    folder.write("in.txt", "# Parameters m_{j,c} for Sobol points\n3 # dimensions\n1\n1 3\n");
    assert_eq!(
        folder.ok("points in.txt -n 8"),
        folder.ok("points sobol -d 3 -n 8 --order natural")
    );
}
