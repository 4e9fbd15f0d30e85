//! Raw files with a header, the high bit first, or padded rows.

use crate::Folder;
use crate::fields::{SEVERAL_BUFFERS, array, blockwise, drawn, stream};

#[test]
fn arithmetic_keeps_the_first_header_in_either_order() {
    let (folder, count) = (Folder::new(), 8 * SEVERAL_BUFFERS / 13);
    let (x, y) = (drawn(1, count, 1 << 13), drawn(2, count, 1 << 13));
    let expected = |pair, f: fn(i64, i64, i64) -> i64| blockwise(pair, &[32, 256], false, f);
    let constant = vec![0x1234; count];
    let cases = [
        ("add 5+8 --files a.dat b.dat", expected([&x, &y], |p, q, _| p + q)),
        ("blockwise maximum 5+8 --files a.dat - < b.dat", expected([&x, &y], |p, q, _| p.max(q))),
        ("sub 5+8 --files 0x1234 a.dat", expected([&constant, &x], |p, q, _| p - q)),
    ];
    for (order, is_big) in [("little", false), ("big", true)] {
        let file = |header: &[u8], values| [header, &stream(values, 13, is_big)].concat();
        folder.write("a.dat", file(b"first", &x)).write("b.dat", file(b"other", &y));
        for (command, values) in &cases {
            folder.ok(&format!("{command} --offset 5 --bit-order {order} -o out.dat"));
            let (out, expected) = (folder.read("out.dat"), file(b"first", values));
            // The last byte ends with a part of one more vector, which a constant fills.
            assert_eq!(out.len(), expected.len());
            assert!(out[..out.len() - 1] == expected[..out.len() - 1], "{command}, {order}");
        }
    }
}

#[test]
fn padded_rows_are_read_and_written() {
    let folder = Folder::new();
    for (order, width, length) in [("big", 12, 641), ("little", 10, 3), ("big", 9, 300_001)] {
        let rows = 8 * SEVERAL_BUFFERS / (width * length) + 1;
        let values = drawn(3, rows * length, 1 << width);
        let bytes = values.chunks(length).flat_map(|row| stream(row, width, order == "big"));
        let bytes = Vec::from_iter(bytes);
        folder.write("image.tif", [&[0xff; 5000][..], &bytes].concat());
        let convert = format!("convert {width} --bit-order {order} --row-length {length} --file");
        folder.ok(&format!("{convert} image.tif --offset 5000 -o image.npy"));
        assert!(folder.read("image.npy") == array("<u2", &format!("({rows}, {length})"), &values));
        folder.ok(&format!("{convert} image.npy -o again.bin"));
        assert!(folder.read("again.bin") == bytes, "rows of {length}");
    }
}

#[test]
fn a_stream_with_the_high_bit_first_is_read_and_written() {
    let (folder, values) = (Folder::new(), drawn(4, 400_001, 1 << 13));
    folder.write("a.bin", stream(&values, 13, true));
    folder.ok("convert 13 --file a.bin --bit-order big -o a.npy");
    assert!(folder.read("a.npy") == array("<u2", "(400001,)", &values));
    folder.ok("convert 13 --file a.npy --bit-order big -o again.bin");
    assert!(folder.read("again.bin") == folder.read("a.bin"));
}

#[test]
fn the_help_merges_dense_dumps_of_redis() {
    let dump = |count: u64, registers: &[i64]| {
        [&b"HYLL\0\0\0\0"[..], &count.to_le_bytes(), &stream(registers, 6, false)].concat()
    };
    let (folder, a, b) = (Folder::new(), drawn(5, 16384, 52), drawn(6, 16384, 52));
    folder.write("a.hll", dump(1000, &a)).write("b.hll", dump(2000, &b));
    let help = folder.ok("blockwise --help");
    let recipe = Vec::from_iter(help.lines().filter(|line| line.contains("merged.hll")));
    assert!(folder.shell(&recipe.join(" && ")).status.success());
    let merged = Vec::from_iter(a.iter().zip(&b).map(|(&a, &b)| a.max(b)));
    assert!(folder.read("merged.hll") == dump(1000 | 1 << 63, &merged));
}

#[test]
fn bad_input_leaves_the_output_as_it_was() {
    let folder = Folder::new();
    folder.write("a.bin", [0; 7]).write("a.txt", "1\n2\n3\n").write("out.bin", "kept");
    let past = "offset 8 is past the end: there are 7 bytes";
    for (status, arguments, words) in [
        (1, "add 6 --files a.bin a.bin --offset 8", &*format!("a.bin: {past}")),
        (1, "convert 6 --file a.bin --offset 8", past),
        (1, "add 6 --files - 1 --offset 8 < a.bin", &format!("standard input: {past}")),
        (1, "add 6 --files a.bin 1 --offset -1", "offset -1 is negative"),
        (1, "add 6+6/interleaved --files a.bin 1 --offset 2", "5 bytes"),
        (1, "convert 12 --file a.bin --row-length 3", "row 1 is too short: 3 vectors need 5 bytes"),
        (1, "convert 12 --file a.bin --row-length 2^62", "row 0 is too short"),
        (1, "convert 12 --file a.txt --row-length 2", "row 1 is too short: it has 1 of 2"),
        (1, "convert 12 --file a.bin --row-length 0", "at least 1"),
        (2, "add 6 --files a.bin 1 --bit-order middle", "little, big"),
        (2, "add 6 1 1 --offset 1", "--offset"),
        (2, "convert 6 --file a.txt --offset 1", "raw file"),
    ] {
        folder.fails(status, &format!("{arguments} -o out.bin"), words);
    }
    assert_eq!(folder.read("out.bin"), b"kept");
    folder.fails(2, "add 6 --files a.txt 1 --bit-order big", "raw files");
    folder.fails(2, "convert 6 --file a.txt --row-length 3", "raw files");
}
