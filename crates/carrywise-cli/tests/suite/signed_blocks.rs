//! `--signed` and `--wrap`.

use crate::Folder;
use crate::fields::{array, blocks, blockwise, drawn, lines, stream};

type Rule = fn(i64, i64, i64) -> i64;

fn clamp(value: i64, n: i64) -> i64 {
    value.clamp(-(n / 2), (n - 1) / 2)
}

const SEVEN: [(&str, Rule); 7] = [
    ("saturating-add", |p, q, n| clamp(p + q, n)),
    ("saturating-sub", |p, q, n| clamp(p - q, n)),
    ("midpoint", |p, q, _| (p + q).div_euclid(2)),
    ("minimum", |p, q, _| p.min(q)),
    ("maximum", |p, q, _| p.max(q)),
    ("overflow", |p, q, n| (clamp(p + q, n) != p + q).into()),
    ("underflow", |p, q, n| (clamp(p - q, n) != p - q).into()),
];

#[test]
fn the_seven_on_raw_files_and_signed_arrays() {
    let folder = Folder::new();
    let (x, y) = (drawn(1, 140_000, 1 << 16), drawn(2, 140_000, 1 << 16));
    folder.write("x.bin", stream(&x, 16, true)).write("y.bin", stream(&y, 16, true));
    folder.write("x.npy", array("<i2", "(140000,)", &x));
    folder.write("y.npy", array("<u2", "(140000,)", &y));
    for (op, rule) in SEVEN {
        let expected = blockwise([&x, &y], &[32, 64, 32], true, rule);
        let command = format!("blockwise {op} 5+6+5 --signed --files");
        folder.ok(&format!("{command} x.bin y.bin --bit-order big -o out.bin"));
        assert!(folder.read("out.bin") == stream(&expected, 16, true), "{op}");
        folder.ok(&format!("{command} x.npy y.npy -o out.npy"));
        assert!(folder.read("out.npy") == array("<i2", "(140000,)", &expected), "{op}");
    }
}

#[test]
fn the_seven_on_operands_and_text_in_an_odd_base() {
    let folder = Folder::new();
    let (x, y) = (drawn(3, 9000, 243), drawn(4, 9000, 243));
    let negative = Vec::from_iter(y.iter().map(|&word| if word > 230 { word - 243 } else { word }));
    folder.write("x.txt", lines(&x, 1)).write("y.txt", lines(&negative, 1));
    for (op, rule) in SEVEN {
        let expected = blockwise([&x, &y], &[9, 27], true, rule);
        let run = |rest: &str| folder.ok(&format!("blockwise {op} 3:2+3 --signed {rest}"));
        assert!(run("--files x.txt y.txt") == lines(&expected, 1), "{op}");
        assert_eq!(run(&format!("{} {}", x[0], y[0])), lines(&expected[..1], 1), "{op}");
    }
}

#[test]
fn single_vectors() {
    let folder = Folder::new();
    for (arguments, result) in [
        ("blockwise saturating-add 4+4 0x7f 0x18 --signed", "0x78"),
        ("blockwise saturating-sub 8 -100 100 --signed", "-128"),
        ("blockwise minimum 8 2 -1 --signed", "-1"),
        ("add 8 -128 3 --signed", "-125"),
        ("convert 4+4 0x7f --to blocks --signed", "-1,7"),
        ("convert 4+4 -1,7 --from blocks --signed", "127"),
        ("convert 4+4 --signed --from blocks -1,7", "127"),
        ("convert 12 -2 --signed", "4094"),
        ("convert 60:1+1 -1,61 --from blocks --wrap", "119"),
    ] {
        assert_eq!(folder.ok(arguments).trim(), result, "{arguments}");
    }
}

#[test]
fn signed_blocks_in_and_out_of_files() {
    let folder = Folder::new();
    for (law, moduli, dtype) in [("4+4+8", [16, 16, 256], "|i1"), ("3:1+6+2", [3, 729, 9], "<i2")] {
        let words = drawn(5, 9000, moduli.iter().product());
        let values = Vec::from_iter(words.iter().flat_map(|&word| blocks(word, &moduli, true)));
        folder.write("words.txt", lines(&words, 1));
        let convert = format!("convert {law} --signed --file");
        for (name, expected) in [
            ("blocks.csv", lines(&values, 3).into_bytes()),
            ("blocks.npy", array(dtype, "(9000, 3)", &values)),
        ] {
            folder.ok(&format!("{convert} words.txt --to blocks -o {name}"));
            assert!(folder.read(name) == expected, "{law}, {name}");
            assert!(folder.ok(&format!("{convert} {name} --from blocks")) == lines(&words, 1));
        }
    }
}

#[test]
fn the_widest_blocks_and_a_signed_dtype_of_words() {
    let (folder, ends) = (Folder::new(), [i64::MIN, -1, i64::MAX]);
    folder.write("a.npy", array("<i8", "(3,)", &ends));
    assert_eq!(folder.ok("convert 64 --file a.npy --to blocks --signed"), lines(&ends, 1));
    folder.ok("convert 32+32 --file a.npy --signed -o same.npy");
    assert_eq!(folder.read("same.npy"), folder.read("a.npy"));
    folder.ok("convert 64 --file a.npy --from blocks --signed -o a.bin");
    assert_eq!(folder.read("a.bin"), stream(&ends, 64, false));
}

#[test]
fn wrapping_takes_any_integer() {
    let folder = Folder::new();
    let values = Vec::from_iter(drawn(6, 18_000, 2000).iter().map(|value| value - 1000));
    let word = |row: &[i64]| row[0].rem_euclid(10) + 10 * row[1].rem_euclid(100);
    let expected = lines(&Vec::from_iter(values.chunks(2).map(word)), 1);
    folder.write("a.csv", lines(&values, 2)).write("a.npy", array("<i2", "(9000, 2)", &values));
    folder.write("long.csv", format!("-{0}3,{0}42\n", "9".repeat(50)));
    let convert = |name| folder.ok(&format!("convert 10:1+2 --from blocks --wrap --file {name}"));
    assert!(convert("a.csv") == expected);
    assert!(convert("a.npy") == expected);
    assert_eq!(convert("long.csv"), "427\n");
}

#[test]
fn bad_input_names_its_cause_and_place() {
    let folder = Folder::new();
    folder.write("a.csv", "-8,7\n0,8\n").write("a.txt", "1\n-129\n").write("out", "kept");
    folder.write("rows.npy", array("|i1", "(2, 2)", &[-8, 7, -9, 0]));
    folder.write("a.npy", array("|i1", "(2,)", &[1, -1]));
    let flag = "is negative (for signed values, use `--signed`)";
    for (arguments, words) in [
        ("convert 4+4 0,8 --from blocks --signed", "value 8 at block 1 is not from -8 to 7"),
        ("convert 4+4 --file a.csv --from blocks --signed", "8 at line 2, column 2 is not from -8"),
        ("convert 4+4 --file rows.npy --from blocks --signed", "-9 at index (1, 0) is not from -8"),
        ("add 8 --files a.txt 1 --signed", "value -129 at line 2 is not from -128 to 127"),
        ("add 8 1 -129 --signed", "operand 2: value -129 is not from -128 to 127"),
        ("blockwise maximum 6 --files a.npy 1 --signed", "exactly as wide"),
        ("blockwise maximum 8 --files a.npy 1", &format!("value -1 at index 1 {flag}")),
        ("convert 8 --file a.npy", &format!("value -1 at index 1 {flag}")),
        ("convert 4+4 --file a.csv --from blocks", &format!("-8 at line 1, column 1 {flag}")),
        ("convert 4+4 1,-1 --from blocks", &format!("value -1 at block 1 {flag}")),
        ("blockwise maximum 9 --files a.txt 1", "`--signed`"),
        ("blockwise maximum 8 -1 1", "`--signed`"),
        ("blockwise maximum 3@5 1 2 --signed", "twisted"),
    ] {
        folder.fails(1, &format!("{arguments} -o out"), words);
    }
    assert_eq!(folder.read("out"), b"kept");
    folder.fails(2, "convert 8 1 --wrap", "`--from blocks`");
    folder.fails(2, "convert 8 --singed", "--singed");
}
