//! Texts in the manner of particular standards and repositories.

use carrywise::cipher::SBox;

use super::{bits, join, read, values};
use crate::refused;

fn named(name: &str) -> Vec<usize> {
    values(&SBox::named(name).unwrap())
}

fn list(values: &[usize]) -> String {
    join(values, ", ", usize::to_string)
}

fn inverse(table: &[usize]) -> Vec<usize> {
    (0..table.len()).map(|y| table.iter().position(|&value| value == y).unwrap()).collect()
}

/// The four rows in which DES prints a table.
fn des_rows(name: &str) -> Vec<Vec<usize>> {
    let table = named(name);
    (0..4).map(|row| (0..16).map(|i| table[row / 2 * 32 + 2 * i + row % 2]).collect()).collect()
}

/// Returns what was said.
#[track_caller]
fn gives(text: &str, forms: &str, select: Option<&str>, table: &[usize]) -> String {
    let pasted = read(text, forms, select).unwrap_or_else(|error| panic!("{error} for\n{text}"));
    assert_eq!(values(&pasted.sbox), table, "{} for\n{text}", pasted.reading);
    pasted.reading
}

#[test]
fn an_rfc_with_hex_labels_a_decimal_body_and_a_page_break() {
    let table = named("camellia_s1");
    let rows = |from: usize| {
        join(from..from + 8, "\n", |i| {
            format!("{i:x}0: {}", join(&table[16 * i..][..16], " ", |y| format!("{y:3}")))
        })
    };
    let header = join(0..16, "   ", |i| format!("{i:x}"));
    for page_break in
        ["Authors   Informational  [Page 8]\n\x0c\nRFC 3713  Camellia  April 2004", "(continued)"]
    {
        let text = format!(
            "2.4.1.  F-function\n t1 = SBOX1[t1];\n SBOX2[x] = SBOX1[x] <<< 1;\n\nSBOX1:\n{header}\n{}\n\n{page_break}\n\n{}\n\n\
             3. Constants\n Sigma1 = 0xA09E667F3BCC908B;\n Sigma2 = 0xB67AE8584CAA73B2;\n",
            rows(0),
            rows(8)
        );
        assert!(gives(&text, "", None, &table).contains("in decimal, in a grid with headers; "));
    }
}

#[test]
fn one_table_in_many_dresses() {
    let table = named("present");
    let each = |separator, write: fn(usize, usize) -> String| {
        join(table.iter().enumerate(), separator, |(x, &y)| write(x, y))
    };
    for text in [
        format!("S = SBox({}, big_endian=False)", list(&table)),
        format!("S = [{}]", each(", ", |_, y| format!("F({y})"))),
        format!("val s = VecInit(Seq({}))", each(", ", |_, y| format!("{y}.U(4.W)"))),
        format!("#define N 16\n#define SBOX {{ {} }}", each(", \\\n", |_, y| y.to_string())),
        format!("int s[] = {{{}}};", each(", ", |_, y| format!("0{y:o}"))),
        format!("int s[16] = {{{}}};", each(", ", |x, y| format!("[{x}] = {y}"))),
        format!("n = 16; {}", each(" ", |x, y| format!("s[{x}] = {y};"))),
        each("\n", |x, y| format!("s[{}][{}] = {y};", x / 4, x % 4)),
        format!("[{}]", each(", ", |x, y| format!("{{\"out\": {y}, \"in\": {x}}}"))),
        format!("-- 1 2\nlocal S = {{ -- 0 1\n{} }}", list(&table)),
        format!("Dim S() As Byte = {{{}}}", each(", ", |_, y| format!("&H{y:X}"))),
        r"S = b'\x0c\x05\x06\x0b\t\x00\n\r\x03\x0e\x0f\x08\x04\x07\x01\x02'".into(),
        format!("[1] {}", list(&table)),
        format!("16\n{}", list(&table)),
        format!(
            "# S(x) x\n{}",
            join(inverse(&table).iter().enumerate(), "\n", |(y, x)| format!("{y} {x}"))
        ),
        each("\n", |x, y| format!("{y} = S({x})")),
        format!("S（x）,x,Remarks\n{}", each("\n", |x, y| format!("{y},{x}"))),
        each("\n", |x, y| format!("4'd{x}: if (en) q <= #1 4'd{y};")),
        each("\n", |x, y| format!("{{2'd{}, 2'd{}}}: y = {y};", x / 4, x % 4)),
        join(0..4, "\n", |r| {
            format!(
                "2'd{r}: case (low)\n{}\nendcase",
                join(0..4, "\n", |c| format!("2'd{c}: y = {};", table[4 * r + c]))
            )
        }),
        format!(
            "x {}\nF {}",
            each(" ", |x, _| format!("{x:x}")),
            each(" ", |_, y| format!("{y:x}"))
        ),
        format!("0-7: {}\n8-15: {}", list(&table[..8]), list(&table[8..])),
        format!("db {}", each(", ", |_, y| format!("{y:04b}b"))),
        format!("Copyright 2004, 2005\n{}", list(&table)),
        each("\n", |x, y| format!("S({x:x}) = {y:x}")),
        each("\n", |x, y| format!("{x} {x:04b} {y:04b} {y:x}")),
        format!(
            "A B C D | E F A B\n{}",
            each("\n", |x, y| format!("{} | {}", bits(x, 4), bits(y, 4)))
        ),
        join(0..8, "\n", |x| format!("{x} {} {} {}", table[x], x + 8, table[x + 8])),
        join((0..4).rev(), "\n", |i| join(&table, "", |y| (y >> i & 1).to_string())),
        "00: 0c05 060b 0900 0a0d\n08: 030e 0f08 0407 0102".into(),
        "0 4 8 c\n0 c 9 3 4\n1 5 0 e 7\n2 6 a f 1\n3 b d 8 2".into(),
    ] {
        gives(&text, "", None, &table);
    }
}

#[test]
fn des_asks_under_any_labels() {
    let (table, rows) = (named("des_s1"), des_rows("des_s1"));
    let labels: [fn(usize, usize) -> String; 4] = [
        |i, _| (i + 1).to_string(),
        |i, width| format!("{i:0width$b}"),
        |i, width| if width == 2 { format!("Row {i}") } else { i.to_string() },
        |i, width| {
            if width == 2 { format!("{}yyyy{}", i / 2, i % 2) } else { format!("x{i:04b}x") }
        },
    ];
    for label in labels {
        let body = join(0..4, "\n", |i| format!("{} {}", label(i, 2), list(&rows[i])));
        let text = format!("S1\n{}\n{body}", join(0..16, " ", |i| label(i, 4)));
        refused(read(&text, "", None), "the form `des`");
        gives(&text, "des", None, &table);
        gives(&text, "rows", None, &rows.concat());
    }
}

#[test]
fn numbers_in_a_list_of_tables_stay_good_with_a_form() {
    let boxes = join(["des_s1", "des_s5"], ",\n", |name| {
        format!("{{{{{}}}}}", join(des_rows(name), "},\n{", |row| list(&row)))
    });
    let text = format!("int P[] = {{{}}};\nchar S[2][4][16] = {{{boxes}}};", list(&named("ascon")));
    refused(read(&text, "", None), "2: `S[1]`, line 6, 64 entries");
    refused(read(&text, "", Some("2")), "the form `des`");
    gives(&text, "des", Some("2"), &named("des_s5"));
    gives(&text, "rows", Some("S[0]"), &des_rows("des_s1").concat());
    refused(read(&text, "", Some("3")), "there is no table 3");
    refused(read(&text, "", Some("T")), "there is no table `T`");
}

#[test]
fn a_slip_in_one_table_does_not_make_another_the_only_one() {
    let table = named("aes");
    let text =
        format!("int fwd[] = {{{}}};\nint inv[] = {{{}}};", list(&table), list(&inverse(&table)));
    refused(read(&text.replace("99, 124", "99"), "", None), "has 255 entries");
    refused(read(&text.replace("99, 124", "99, l24"), "", None), "`l24` is no number");
    let column = join(named("des_s1").iter().enumerate(), "\n", |(x, y)| {
        if x == 32 { "xx".into() } else { y.to_string() }
    });
    refused(read(&column, "", None), "has 31 entries");
}

#[test]
fn outputs_beside_one_index_are_tables_of_their_own() {
    let (table, other) = (named("present"), named("gift"));
    let columns =
        format!("x,S1,S2\n{}", join(0..16, "\n", |x| format!("{x},{},{}", table[x], other[x])));
    let rows = format!(
        "x {}\nS1(x) {}\nS2(x) {}",
        list(&Vec::from_iter(0..16)),
        list(&table),
        list(&other)
    );
    for text in [columns, rows] {
        refused(read(&text, "", None), "a selection");
        gives(&text, "", Some("0"), &table);
        gives(&text, "", Some("S2"), &other);
    }
}

#[test]
fn every_guess_is_said_and_can_be_undone() {
    let table = named("present");
    let from_one = Vec::from_iter(table.iter().map(|value| value + 1));
    let mirrored =
        Vec::from_iter(table.iter().map(|&value| usize::from((value as u8).reverse_bits() >> 4)));
    for (text, guess, form, other) in [
        (list(&from_one), &table, "from-zero", &from_one),
        (join(&table, "\n", |&y| bits(y, 4)), &table, "low-first", &mirrored),
        (
            join(0..16, "\n", |x| format!("{} {x}", table[x])),
            &inverse(&table),
            "index-last",
            &table,
        ),
    ] {
        assert!(gives(&text, "", None, guess).contains(&format!("the form `{form}`")));
        assert_eq!(read(&text, "", None).unwrap().guesses.len(), 1);
        assert!(!gives(&text, form, None, other).contains("the form"));
    }
    let code = format!("int key[4] = {{43, 126, 21, 22}};\nint sub[16] = {{{}}};", list(&table));
    assert!(gives(&code, "", None, &table).ends_with("rather than `key`; skipped line 1"));
}

#[test]
fn what_would_be_misread_is_refused() {
    let table = named("present");
    let pairs = join(0..16, "\n", |x| format!("{x} {}", table[x]));
    let cases =
        join((0..16).filter(|&x| x != 3), "\n", |x| format!("4'd{x}: y = 4'd{};", table[x]));
    for (text, words) in [
        ("s = [1, 0];\n".repeat(20_000), "past the limit of 2^14"),
        ("reg [63:0] x;".into(), "no row or array"),
        ("(0 12 4 9 14 1 5)(2 6 10 15)(3 11 8)(7 13)".into(), "cycles"),
        (pairs.replace("\n7 ", "\n6 "), "labels or indices"),
        (cases, "no entry for the index 3"),
        (list(&named("aes")).replace(" 12,", " 1a,"), "`1a` is no entry in decimal"),
        ("s = [1, 0, 1 + 1, 3, 4, 5, 6]".into(), "`+` is no number"),
        (
            format!("Ausgabe,Eingabe\n{}", join(0..16, "\n", |x| format!("{},{x}", table[x]))),
            "the form `index-last`",
        ),
        (format!("y0 y1 y2 y3\n{}", join(&table, "\n", |&y| bits(y, 4))), "the form `low-first`"),
        (
            format!("logic [15:0][3:0] S = {{{}}};", join(&table, ", ", |y| format!("4'h{y:x}"))),
            "the form `low-first`",
        ),
        (
            "int s(int x) { return 0x21748FE3DA09B65CULL >> 4 * x & 15; }".into(),
            "the form `low-first`",
        ),
    ] {
        refused(read(&text, "", None), words);
    }
}
