//! Operation tables in every style that is read.

use std::io::Cursor;
use std::sync::mpsc;

use carrywise::census::identify;
use carrywise::text::{Source, Table, read_table};

use crate::reference::Noise;
use crate::refused;

fn read(text: &str) -> carrywise::Result<(Table, String)> {
    let (sender, notes) = mpsc::channel();
    let source = Source::from_reader("in", Cursor::new(text.to_owned()))
        .on_note(move |note| sender.send(note.to_owned()).unwrap());
    Ok((read_table(source, None)?, notes.try_iter().collect()))
}

fn pick<T: Copy>(noise: &mut Noise, choices: &[T]) -> T {
    choices[noise.below(choices.len() as u64) as usize]
}

/// Z/m × Z/k, or for k = 2 perhaps a dihedral group, with its other elements shuffled after the
/// neutral one.
fn random_group(noise: &mut Noise) -> Vec<Vec<usize>> {
    let (m, k) = (2 + noise.below(5) as usize, 1 + noise.below(3) as usize);
    let reflects = k == 2 && noise.below(2) == 0;
    let mut order = vec![0];
    order.extend(noise.permutation(m * k - 1).iter().map(|x| x + 1));
    let product = |x: usize, y: usize| {
        let step = if reflects && x / m == 1 { m - y % m } else { y };
        let z = (x + step) % m + (x / m + y / m) % k * m;
        order.iter().position(|&element| element == z).unwrap()
    };
    order.iter().map(|&x| order.iter().map(|&y| product(x, y)).collect()).collect()
}

fn name(style: u64, x: usize) -> String {
    match (style, x) {
        (0, _) => x.to_string(),
        (1, _) => (x + 1).to_string(),
        (2, _) => char::from(b'a' + x as u8).into(),
        (3, _) => format!("({}, {})", x / 3, x % 3),
        (4, _) => format!("({},{})", x / 3, x % 3),
        (5 | 6, 0) => "()".into(),
        (5, _) => format!("(1,{})(30,31)", x + 1),
        (6, _) => format!("(1 {} 30)", x + 1),
        (7, 0) => "<identity> of ...".into(),
        (7, _) => format!("f1*f2^{x}"),
        (_, 0) => "0".into(),
        _ => format!("z^{x} + 1"),
    }
}

fn join(rows: &[Vec<String>], row: impl Fn(&[String]) -> String, between: &str) -> String {
    Vec::from_iter(rows.iter().map(|cells| row(cells))).join(between)
}

fn write(noise: &mut Noise, rows: &[Vec<String>], has_header: bool) -> String {
    let (head, body) = rows.split_at(1);
    let ruled = |row: &dyn Fn(&[String]) -> String, rule: &str| {
        format!("{}\n{rule}\n{}", row(&head[0]), join(body, row, "\n"))
    };
    match noise.below(6) {
        0 => {
            let between = pick(noise, &[" ", "   ", "\t", ",", ", ", ";"]);
            join(rows, |row| row.join(between), "\n")
        }
        1 => join(rows, |row| format!("\"{}\"", row.join("\",\"")), "\n"),
        2 => {
            let mark = pick(noise, &["", "**", "`", "$"]);
            let row =
                |row: &[String]| format!("| {mark}{}{mark} | {} |", row[0], row[1..].join(" | "));
            ruled(&row, &"|:-:".repeat(head[0].len()))
        }
        3 => {
            let (open, close) =
                pick(noise, &[("", ""), ("$", "$"), ("\\(", "\\)"), ("$\\mathbf{", "}$")]);
            let end = pick(noise, &[" \\\\\n", "\\\\ \\hline\n", "\\\\[2pt] % row\n", "\\\\"]);
            let row =
                |row: &[String]| format!("{open}{}{close}", row.join(&format!("{close} & {open}")));
            let (kind, columns) =
                pick(noise, &[("tabular", "{c|*{9}{c}}"), ("array", "[t]{cc}"), ("pmatrix", "")]);
            format!("\\begin{{{kind}}}{columns}\n{}\n\\end{{{kind}}}", join(rows, row, end))
        }
        4 if has_header => {
            let bar = pick(noise, &["| ", " | ", " │ "]);
            ruled(&|row| format!("{}{bar}{}", row[0], row[1..].join(" ")), "---+-------")
        }
        _ => {
            let (open, close) = pick(noise, &[("[ ", " ]"), ("[", "]"), ("{", "}")]);
            let (comma, between) =
                (pick(noise, &[", ", ",", ",\n  "]), pick(noise, &[", ", ",\n"]));
            let list = join(rows, |row| format!("{open}{}{close}", row.join(comma)), between);
            let (before, after) =
                pick(noise, &[("", ""), ("t := ", ";;"), ("array(", ", dtype=uint8)")]);
            format!("{before}{open}{list}{close}{after}")
        }
    }
}

#[test]
fn random_tables_in_random_styles() {
    let noise = &mut Noise(12);
    for _ in 0..1000 {
        let (group, style, has_header) = (random_group(noise), noise.below(9), noise.below(2) == 0);
        let names = Vec::from_iter((0..group.len()).map(|x| name(style, x)));
        let row = |x: usize| group[x].iter().map(|&z| names[z].clone());
        let mut rows = Vec::from_iter((0..group.len()).map(|x| row(x).collect::<Vec<_>>()));
        if has_header {
            let labelled = |x: usize| [names[x].clone()].into_iter().chain(row(x)).collect();
            rows = noise.permutation(group.len()).into_iter().map(labelled).collect();
            rows.insert(0, [vec![pick(noise, &["+", "*", "∘"]).into()], names.clone()].concat());
        }
        let before = pick(
            noise,
            &["", "", "# 12 by 12\n", "gap> Show(Group([2,4]));\n", "The Cayley table\n\n"],
        );
        let after = pick(noise, &["", "\n", "\n\nIts Cayley table\n"]);
        let dress = |table: String| format!("{before}{table}{after}");
        let text =
            dress(write(noise, &rows, has_header)).replace('\n', pick(noise, &["\n", "\r\n"]));
        let (table, notes) = read(&text).unwrap_or_else(|error| panic!("{text}\n{error}"));
        let entries = Vec::from_iter(table.entries.iter().map(|&z| z as usize));
        assert_eq!((entries, &table.labels), (group.concat(), &names), "{text}");
        assert!(has_header || style == 0 || !notes.is_empty(), "{text}");

        rows.last_mut().unwrap().pop();
        let damaged = dress(write(noise, &rows, has_header));
        assert!(read(&damaged).is_err(), "{damaged}");
    }
}

#[test]
fn as_programs_print_them() {
    for (text, group, neutral) in [
        ("[ [ 1 .. 3 ], [ 2, 3, 1 ], [ 3, 1, 2 ] ]", "Z/3", "1"),
        ("gap> t := [[2,1],\n> [1,2]];;", "Z/2", "2"),
        ("*  | () (1,2)\n---+--\\\n---\n() | () ( 1, 2)\n(1,2) | (1,\\\n2) ()", "Z/2", "()"),
        ("sage: G.cayley_table()\n*  a b\n +----\na| a b\nb| b a", "Z/2", "a"),
        ("    +      0 a + 1\n     +------\n    0|     0 a + 1\na + 1| a + 1     0", "Z/2", "0"),
        (
            "{\\setlength{\\arraycolsep}{2ex}\n\\begin{array}{r|*{2}{r}}\n\\multicolumn{1}{c|}{\\ast}&a&b\\\\\\hline\n{}a&a&b\\\\\n{}b&b&a\\\\\n\\end{array}}",
            "Z/2",
            "a",
        ),
        ("& e & a^{2} \\\\ e & e & a^2 \\\\ a^2 & a^2 & e", "Z/2", "e"),
        ("\\begin{array}{cc}[0]&[1]\\\\[1]&[0]\\end{array}", "Z/2", "[0]"),
        (
            "| | e | (1 2) (3 4) |\n|-|-|-|\n| e | e | (1 2) (3 4) |\n| (1 2) (3 4) | (1 2) (3 4) | e |",
            "Z/2",
            "e",
        ),
        ("[[0 1 2]\n [1 2 0]\n [2 0 1]]", "Z/3", "0"),
        ("int t[2][2] = { /* 0 */ {0, 1}, // 1\n {1, 0}, };", "Z/2", "0"),
        ("+&0&1\\\\ \\cmidrule(lr){2-3} 0&0&1\\\\ 1&1&0", "Z/2", "0"),
        ("T = [1 2 3; 2 3 1; 3 1 2];", "Z/3", "1"),
        ("((0, 1), (1, 0))", "Z/2", "0"),
        ("1 3 5 7\n3 1 7 5\n5 7 1 3\n7 5 3 1", "(Z/2)^2", "1"),
        ("1 i -1 -i\ni -1 -i 1\n-1 -i 1 i\n-i 1 i -1", "Z/4", "1"),
        ("b e a\ne a b\na b e", "Z/3", "e"),
        ("p,q\nq,p\np,q", "Z/2", "q"),
        ("p q p\nq p q", "Z/2", "q"),
    ] {
        let (table, _) = read(text).unwrap_or_else(|error| panic!("{text}\n{error}"));
        let found = identify(&table.entries, 2).unwrap();
        assert_eq!(found.group.unwrap().to_string(), group, "{text}");
        assert_eq!(table.labels[found.neutral.unwrap()], neutral, "{text}");
    }
}

#[test]
fn guesses_are_said() {
    for (text, words) in [
        ("1 2\n2 1", "numbered from 1 to 2"),
        ("1 2 4 3\n2 4 3 1\n4 3 1 2\n3 1 2 4", "in another they would"),
        ("1 1\n1 1", "numbered from 0"),
        ("x y\ny x", "`x` is neutral; if another is"),
        ("0 1 2\n1 1 2\n2 2 1", "that there is a header"),
        ("0 1\n1 0\nthe end", "line 3 as a caption"),
    ] {
        let (_, notes) = read(text).unwrap();
        assert!(notes.contains(words), "{text}: {notes}");
    }
    assert_eq!(read("0 1\n1 0").unwrap().1, "");
}

#[test]
fn what_is_not_accounted_for_is_refused() {
    refused(read("[[1,2],\n[2,1]]\n[[1,2],[2,1]]"), "line 3: a second table");
    refused(read("[[1,2],[2,1]]\n1 2"), "line 2: `1 2` stands outside");
    refused(read("[[1,2],[2,1]"), "never closed");
    refused(read("[[1,2],\n[2]]"), "line 2 has 1 cells");
    refused(read("[[1,2],[2,3]]"), "entry `3` at line 1, column 2 is not one of 1 to 2");
    refused(read("a b c\nc a b\nb c a"), "header");
    refused(read("+ (0,0) (0,1)\n(0,0) (0,0) (0,1)\n(0,1) (0,1) (0,2)"), "`(0,2)` at line 3");
    refused(read("\\begin{array}{cc}\n0&1\\\\\n1&\\end{array}"), "line 3, column 2");
    refused(read("[[1 .. 4000000000]]"), "limit of 4096");
    refused(read_table(Source::from_reader("in", Cursor::new("0\n".repeat(5000))), None), "limit");
}
