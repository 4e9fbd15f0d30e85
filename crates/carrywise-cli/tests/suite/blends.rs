//! `blockwise lerp`.

use crate::Folder;
use crate::fields::{SEVERAL_BUFFERS, array, blockwise, drawn, lines, stream};

type Encode<'a> = &'a dyn Fn(&[i64]) -> Vec<u8>;

#[test]
fn blends_of_operands_and_of_files_in_every_format() {
    let (folder, count) = (Folder::new(), 8 * SEVERAL_BUFFERS / 13);
    let (x, y) = (drawn(1, count, 1 << 13), drawn(2, count, 1 << 13));
    let words = |values: &[i64]| array("<u2", &format!("({count},)"), values);
    let digits = |values: &[i64]| {
        let bits = values[..21_000].iter().flat_map(|word| (0..13).map(move |i| word >> i & 1));
        array("|u1", "(21000, 13)", &Vec::from_iter(bits))
    };
    let forms: [(_, _, Encode); 5] = [
        ("bin", "", &|values| stream(values, 13, false)),
        ("bin", "--bit-order big", &|values| stream(values, 13, true)),
        ("npy", "", &words),
        ("npy", "--layout digits", &digits),
        ("txt", "", &|values| lines(&values[..9000], 1).into_bytes()),
    ];
    for (k, n, flag) in [(192, 255, ""), (1, 1000, "--signed")] {
        let rule = |p: i64, q: i64, _| (p * (n - k) + q * k + n / 2).div_euclid(n);
        let expected = blockwise([&x, &y], &[32, 256], !flag.is_empty(), rule);
        let lerp = format!("blockwise lerp 5+8 --weight {k}/{n} {flag}");
        assert_eq!(folder.ok(&format!("{lerp} {} {}", x[0], y[0])), lines(&expected[..1], 1));
        for (end, options, file) in forms {
            folder.write(&format!("x.{end}"), file(&x)).write(&format!("y.{end}"), file(&y));
            folder.ok(&format!("{lerp} --files x.{end} y.{end} {options} -o out.{end}"));
            assert!(
                folder.read(&format!("out.{end}")) == file(&expected),
                "{lerp} {end} {options}"
            );
        }
    }
}

#[test]
fn a_bad_weight_is_refused_even_for_an_empty_file() {
    let folder = Folder::new();
    folder.write("empty.txt", "");
    for (status, arguments, words) in [
        (1, "lerp 8 1 2 --weight 256/255", "weight 256 is not from 0 to its denominator 255"),
        (1, "lerp 8 --files empty.txt 2 --weight 4/3 -o out.txt", "weight 4 is not from 0 to"),
        (1, "lerp 8 1 2 --weight 0/0", "the denominator is 0"),
        (1, "lerp 8 1 2 --weight 1/65536", "denominator 65536"),
        (1, "lerp 8 1 2 --weight -1/2", "weight -1 is negative"),
        (1, "lerp 3@5 --files empty.txt 2 --weight 1/2", "twisted"),
        (2, "lerp 8 1 2 --weight 0.5", "such as 192/255"),
        (2, "lerp 8 1 2", "needs `--weight K/N`"),
        (2, "maximum 8 1 2 --weight 1/2", "is for `lerp`"),
    ] {
        folder.fails(status, &format!("blockwise {arguments}"), words);
    }
    assert_eq!(folder.names(), ["empty.txt"]);
}
