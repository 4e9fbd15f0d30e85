//! `sbox --each`: every table of a list gets its own row, or an error.

use serde_json::{Value, json};

use crate::{Folder, npy, text};

type Table = Vec<u8>;
/// Writes the line of a table with this number.
type Writer = fn(usize, &[u8]) -> String;

/// x^exponent in GF(2^6), whose APN power maps are no permutations.
fn power_map(exponent: u8) -> Table {
    let double = |a: u8| if a & 32 == 0 { a << 1 } else { a << 1 ^ 0b100_0011 };
    let times = |a: u8, b: u8| (0..6).rev().fold(0, |sum, i| double(sum) ^ (a * (b >> i & 1)));
    (0..64).map(|x| (0..exponent).fold(1, |power, _| times(power, x))).collect()
}

/// Affine permutations of 4 bits, of which the first is the identity, but table 5 has a collision.
fn small_tables(count: usize) -> Vec<Table> {
    let table =
        |i: usize| Table::from_iter((0..16).map(|x| (((2 * i + 1) * x + i / 2) % 16) as u8));
    let mut tables = Vec::from_iter((0..count).map(table));
    tables[5][0] = tables[5][1];
    tables
}

fn hex(table: &[u8], width: usize) -> String {
    table.iter().map(|value| format!("{value:0width$x}")).collect()
}

fn cells(table: &[u8], separator: &str) -> String {
    Vec::from_iter(table.iter().map(u8::to_string)).join(separator)
}

fn lines(tables: &[Table], line: impl Fn(usize, &[u8]) -> String) -> String {
    tables.iter().enumerate().map(|(i, table)| line(i, table) + "\n").collect()
}

fn column(rows: &Value, key: &str) -> Value {
    rows.as_array().unwrap().iter().map(|row| row[key].clone()).collect()
}

#[test]
fn no_power_map_is_dropped() {
    let (folder, maps) = (Folder::new(), Vec::from_iter((2..63).map(power_map)));
    folder.write("maps.txt", lines(&maps, |i, map| format!("x^{},{}", i + 2, hex(map, 2))));
    let rows = folder.json("sbox maps.txt --each");
    assert_eq!(column(&rows, "values"), json!(maps));
    assert_eq!(rows[1]["name"], "maps.txt:x^3");
    assert_eq!(rows[1]["differential_uniformity"], 2);
    let note = "note: maps.txt: read 61 tables: 64 entries in hex, two digits each\n";
    assert_eq!(folder.notes("sbox maps.txt --each"), note);
    folder.fails(1, "sbox maps.txt", "1: `x^3`, line 2");
    for selector in ["1", "x^3"] {
        assert_eq!(
            folder.json(&format!("sbox maps.txt --select {selector}"))["values"],
            json!(maps[1])
        );
    }
}

#[test]
fn a_row_is_a_table_however_the_list_is_saved() {
    let (folder, tables) = (Folder::new(), small_tables(16));
    let numbers = cells(&tables[0], ",");
    let styles: [(String, Writer); 14] = [
        (String::new(), |_, table| cells(table, ",")),
        ("Our tables\n\n".into(), |_, table| cells(table, " ")),
        (format!(",{numbers}\n"), |i, table| format!("{i},{}", cells(table, ","))),
        (format!("name,{numbers}\n"), |i, table| format!("box {i},{}", cells(table, ","))),
        ("name,a,b,c,d,e,f\n".into(), |i, table| format!("f{i},{}", cells(table, ","))),
        (String::new(), |i, table| format!("t{i} = {}", hex(table, 2))),
        (String::new(), |i, table| format!("{};{},0;", 7 + i, cells(table, ",0;"))),
        (String::new(), |i, table| format!("S{i}: {} # checked", cells(table, ", "))),
        ("name,table\r\n".into(), |i, table| format!("\"a, {i}\",\"{table:?}\"\r")),
        (String::new(), |i, table| format!("t{i}\t{table:x?}")),
        (String::new(), |_, table| cells(&Vec::from_iter(table.iter().map(|v| v + 1)), " ")),
        ("name,lut\n".into(), |i, table| format!("same{},{}", i % 2, hex(table, 1))),
        (String::new(), |_, table| hex(table, 2).to_uppercase()),
        (String::new(), |i, table| format!("const int s{i}[16] = {{{}}};", cells(table, ", "))),
    ];
    for (header, line) in styles {
        let saved = header + &lines(&tables, line);
        folder.write("in.txt", &saved);
        let rows = folder.json("sbox in.txt --each");
        let sorted = |mut tables: Vec<Table>| {
            tables.sort();
            tables
        };
        let found = serde_json::from_value(column(&rows, "values")).expect(&saved);
        assert_eq!(sorted(found), sorted(tables.clone()), "{saved}");
        let name = rows[5]["name"].as_str().unwrap().strip_prefix("in.txt:").unwrap();
        let selected = folder.json(&format!("sbox in.txt --select '{name}'"));
        assert_eq!(selected["values"], rows[5]["values"], "{saved}");
    }
    folder.write("in.npy", npy("|u1", "(16, 16)", &tables.concat()));
    folder.write("in.json", format!("{tables:?}"));
    for file in ["in.npy", "in.json"] {
        assert_eq!(column(&folder.json(&format!("sbox {file} --each")), "values"), json!(tables));
    }
}

#[test]
fn one_table_over_many_lines_stays_one() {
    let folder = Folder::new();
    let aes: Table = serde_json::from_value(folder.json("sbox aes")["values"].clone()).unwrap();
    // Outside code, the rows of a table that is no permutation are a list, numbered or not.
    for (table, lists) in [(aes, 0), (power_map(3), 2)] {
        let rows = Vec::from_iter(table.chunks(16).map(Table::from));
        let grids = [
            lines(&rows, |_, row| cells(row, " ")),
            lines(&rows, |i, row| format!("{i} | {}", cells(row, " "))),
            format!("int s[] = {{\n{}}};", lines(&rows, |_, row| cells(row, ", ") + ",")),
        ];
        for grid in &grids[lists..] {
            folder.write("in.txt", grid);
            assert_eq!(
                column(&folder.json("sbox in.txt --each"), "values"),
                json!([table]),
                "{grid}"
            );
        }
    }
}

#[test]
fn a_damaged_row_gets_an_error_and_spares_the_others() {
    let (folder, tables) = (Folder::new(), small_tables(6));
    let good = lines(&tables, |i, table| format!("t{i},{}", cells(table, ",")));
    let row = cells(&tables[1], ",");
    for (bad, words) in [
        (format!("bad,{}", cells(&tables[1][1..], ",")), "15"),
        (format!("bad,{row},3"), "17"),
        (format!("bad,{}", row.replacen(",5,", ",x,", 1)), "`x` is no number"),
        ("bad,".into(), "holds no table"),
    ] {
        folder.write("in.csv", format!("{good}{bad}\nlast,{row}\n"));
        let output = folder.shell("carrywise sbox in.csv --each --json");
        let rows: Value = serde_json::from_slice(&output.stdout).unwrap();
        let error = rows[6]["error"].as_str().expect(&bad);
        assert!(error.contains("line 7") && error.contains(words), "{bad}: {error}");
        assert_eq!((output.status.code(), &rows[7]["values"]), (Some(1), &json!(tables[1])));
    }
}

#[test]
fn a_list_may_pass_the_limits_of_a_paste() {
    let (folder, tables) = (Folder::new(), small_tables(17_000));
    let padding = " ".repeat(220);
    folder.write("in.txt", lines(&tables, |_, table| format!("{table:?}{padding}")) + "1,2,3\n");
    let output = folder.shell("carrywise sbox in.txt --each --csv");
    let (rows, notes) = (text(&output.stdout), text(&output.stderr));
    assert_eq!((rows.lines().count(), notes.lines().count()), (17_002, 3), "{notes}");
    assert!(rows.lines().next().unwrap().ends_with(",nonlinearity,error"));
    assert!(rows.lines().nth(17_000).unwrap().starts_with("in.txt:16999,4,4,"));
}

#[test]
fn a_hint_leads_to_the_table_that_it_names() {
    let (folder, tables) = (Folder::new(), small_tables(10));
    let array = |name: &str, rows: &[Table]| format!("{name} = {rows:?}\n");
    folder.write("in.py", array("other", &tables[6..]) + &array("sBox", &tables[1..5]));
    for owner in ["sBox", "1"] {
        folder.fails(
            1,
            &format!("sbox in.py --select {owner}"),
            &format!("`--select '{owner}[0]'`"),
        );
        let row = folder.json(&format!("sbox in.py --select '{owner}[0]'"));
        assert_eq!(row["values"], json!(tables[1]));
    }
}

#[test]
fn inputs_without_outputs_are_no_sbox() {
    let folder = Folder::new();
    let rows = |line: fn(u8) -> String| String::from_iter((0..8).map(|x| line(x) + "\n"));
    for saved in [
        format!("x,S(x)\n{}", rows(|x| format!("{x},"))),
        format!("input;output\n{}", rows(|x| format!("{};\"\"", 3 * x % 8))),
        format!("S(x)\tx\n{}", rows(|x| format!("\t{x}"))),
        format!(",x,S(x)\n{}", rows(|x| format!("{x},{x},"))),
        format!("| x | S(x) |\n|---|---|\n{}", rows(|x| format!("| {x} | |"))),
        format!("x S(x)\n{}", rows(|x| x.to_string())),
        "x,0,1,2,3,4,5,6,7\nS(x),,,,,,,,\n".into(),
    ] {
        folder.write("in.csv", saved).fails(1, "sbox in.csv", "outputs is empty");
        folder.fails(1, "sbox in.csv --each", "outputs is empty");
    }
    folder.write("in.csv", format!("x,S(x)\n{}", rows(|x| format!("{x},{x}"))));
    assert_eq!(folder.json("sbox in.csv")["values"], json!([0, 1, 2, 3, 4, 5, 6, 7]));
}

#[test]
fn rows_of_wide_outputs_are_not_fused_into_a_grid() {
    let wide =
        |row: usize| Table::from_iter((0..16).map(|x| ((row * 16 + x).pow(2) / 7 % 251) as u8));
    let (folder, tables) = (Folder::new(), Vec::from_iter((0..16).map(wide)));
    folder.write("in.csv", lines(&tables, |_, table| cells(table, ",")));
    assert_eq!(column(&folder.json("sbox in.csv --each"), "values"), json!(tables));
}

#[test]
fn a_damaged_first_line_is_a_row_with_an_error() {
    let (folder, rest) = (
        Folder::new(),
        lines(&small_tables(6), |i, table| format!("b{},{}", i + 1, hex(table, 1))),
    );
    for first in ["b0,c56b90ad3ef8471", "first,c56b90ad3ef8471", "b0,", "b0,oops"] {
        folder.write("in.csv", format!("name,table\n{first}\n{rest}"));
        let run = folder.shell("carrywise sbox in.csv --each");
        assert!(!run.status.success() && text(&run.stderr).contains("line 2"), "{first}");
    }
}

#[test]
fn an_empty_column_is_refused_under_any_heading() {
    let folder = Folder::new();
    for heading in ["a,b", "Eingabe,Ausgabe"] {
        folder.write(
            "in.csv",
            format!("{heading}\n{}", String::from_iter((0..16).map(|x| format!("{x},\n")))),
        );
        folder.fails(1, "sbox in.csv", "in.csv");
    }
}
