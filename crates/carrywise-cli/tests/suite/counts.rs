//! Counts may be powers, or in scientific form.

use crate::Folder;

#[test]
fn every_form_gives_its_number() {
    let folder = Folder::new();
    for (count, number) in [
        ("2^10", 1024),
        ("2**4+1", 17),
        ("3*2^3 - 1", 23),
        ("1e3", 1000),
        ("2.5E+2", 250),
        ("0x1e3", 483),
    ] {
        assert_eq!(folder.ok(&format!("points sobol -d 1 -n '{count}'")).lines().count(), number);
    }
}

#[test]
fn every_command_takes_them() {
    let folder = Folder::new();
    folder.write("points.txt", "0\n0.5\n");
    for (short, long) in [
        ("count 2^3 --base 1e1 --kind twisted", "count 8 --base 10 --kind twisted"),
        ("list 80 --start 2^70 --limit 2^1", "list 80 --start 1180591620717411303424 --limit 2"),
        ("sample 8 -n 1e1 --seed 2^64-1", "sample 8 -n 10 --seed 18446744073709551615"),
        ("points lattice --vector 1,3 --modulus 2^3", "points lattice --vector 1,3 --modulus 8"),
        ("uniformity points.txt --system trig --budget 1e6", "uniformity points.txt --system trig"),
        (
            "sbox present --scan --top 2^1 --baseline 1e1",
            "sbox present --scan --top 2 --baseline 10",
        ),
    ] {
        assert_eq!(folder.ok(short), folder.ok(long));
    }
}

#[test]
fn what_is_no_count_is_refused() {
    for (status, count, words) in [
        (2, "2^-1", "no integer"),
        (2, "1.25e1", "no integer"),
        (2, "2^3^2", "no integer"),
        (2, "1.23457E+11", "rounded"),
        (2, "9^999999999", "limit"),
        (2, "1e99999999999", "limit"),
        (1, "2^64", "limit"),
        (1, "2^2-5", "negative"),
    ] {
        Folder::new().fails(status, &format!("points sobol -d 1 -n {count}"), words);
    }
}
