//! Tables with more in them than vectors.

use crate::Folder;
use crate::vectors::{KEY, MASK, noted};

#[test]
fn a_header_tells_digits_from_other_columns() {
    let folder = Folder::new();
    folder.write("key", KEY);
    let commands =
        ["add 10:1+1 --files in.csv 0".into(), format!("mask {MASK} --law 10:1+1 in.csv")];
    for command in commands {
        let bare = folder.write("in.csv", "7,1\n3,2\n").ok(&command);
        let headed = |header: &str| folder.write("in.csv", format!("{header}\n7,1\n3,2\n"));
        for header in [
            "d0,d1",
            "V1,V2",
            "bit[0],bit[1]",
            "a,b",
            "low,high",
            "R,G",
            "My digits",
            "# my digits",
        ] {
            assert_eq!(headed(header).ok(&command), bare, "{header}");
        }
        for header in ["id,value", "Nr,Wert", "Unnamed: 0,x", "i,x", "id1,value2", "# id,value"] {
            headed(header).fails(1, &command, "--column");
            assert_eq!(folder.ok(&format!("{command} --layout digits")), bare, "{header}");
        }
        let (result, notes) = noted(headed("apples,pears"), &command);
        assert!(
            result == bare && notes.contains("`apples,pears` as one vector's digits"),
            "{notes}"
        );
        for header in ["d1,d0", "bit[1],bit[0]", "tens,units", "# d1,d0"] {
            headed(header).fails(1, &command, "digit 0 must come first");
        }
        for saved in ["Ada,1\n", "1,2,3\n"] {
            folder.write("in.csv", saved).fails(1, &command, "--column");
        }
    }
}

#[test]
fn a_column_is_read_however_the_table_was_saved() {
    let folder = Folder::new();
    for (saved, number) in [
        ("id,value\n7,1\n3,2\n", 2),
        (
            "The value of things in 2024\n\nname,Value,note\r\nAda L.,1,a;b\r\nRoom #5,2,\r\n,,\r\n",
            2,
        ),
        (
            "Title,,\nname,note,value\n\"Lovelace, Ada\",\"said \"\"no\"\"\",1\nBob,\"two\nlines\",2\n",
            3,
        ),
        ("name\tnote\tvalue\nAda Lovelace\t\t1\n\t5\" disk\t2\n", 3),
        ("name;value;\nA,B;1,0;\nC;2,0;\n", 2),
        ("| name | value |\n|---|--:|\n| Ada L, jr | 1 |\n| Bob | 2 |\n", 2),
        ("# made today\n# id value\n7 1\n3   2 # checked\n", 2),
        ("name value\nalice 1\nbob 2\n", 2),
        ("\"value\" \"other\"\n\"1\" 1 9\n\"2\" 2 9\n", 2),
        (",value\n0,1\n1,2\n", 2),
        ("#,value\na,1 # first, of two\nb, 2\n", 2),
        ("Title\nvalue\n1\n2\n", 1),
    ] {
        folder.write("in.csv", saved);
        for column in ["value".into(), number.to_string()] {
            assert_eq!(
                folder.ok(&format!("add 8 --files in.csv 10 --column {column}")),
                "11\n12\n",
                "{saved}"
            );
        }
    }
    folder.write("in.csv", "red,#ff0000\nblue,#0000ff\n");
    assert_eq!(folder.ok("add 8x3 --files in.csv in.csv --column 2"), "#fe0000\n#0000fe\n");
    assert_eq!(
        folder.write("in.csv", "land,2024\nPeru,5\n").ok("add 8 --files in.csv 1 --column 2024"),
        "6\n"
    );
}

#[test]
fn a_cell_with_a_second_reading_gets_a_note() {
    let (folder, command) = (Folder::new(), "add 16 --files in.csv 1 --column value");
    let rows = "Ada;1\n".repeat(20);
    for (row, last, words) in [
        ("Total;20", "21\n", "read line 22 as data, though it may be a total"),
        ("\"TOTAL\";20", "21\n", "may be a total"),
        ("Bob;2.000", "3\n", "line 22: read `2.000` as 2"),
    ] {
        // Lines in the middle of a file are read in bulk.
        let saved = format!("name;value\n{rows}{row}\n{rows}");
        let (result, notes) = noted(folder.write("in.csv", saved), command);
        assert_eq!(result, ["2\n".repeat(20), "2\n".repeat(20)].join(last));
        assert!(notes.contains(words), "{notes}");
    }
    let measure = "uniformity in.csv --system walsh:2";
    let (_, notes) = noted(folder.write("in.csv", "x,y\n0,\n0.5,\n"), measure);
    assert!(notes.contains("line 2 has no value for `y`"), "{notes}");
    folder.write("in.csv", "x,y\n,0\n0,0.5\n").fails(1, measure, "line 2, column 1: a number is");
}

#[test]
fn what_is_wrong_with_a_column_is_named() {
    let folder = Folder::new();
    for (saved, column, words) in [
        ("id,value\n7,1\n", "size", "no column `size`: the header has id, value"),
        ("id,value\n3,1\n4,2\n", "3", "no column `3`"),
        ("name,value\nAda,1\nBob,2\n", "Ada", "no column `Ada`"),
        ("id,value\n7,-\n", "value", "`-` is no integer: a number is missing"),
        ("7,1\n", "value", "it has no header"),
        ("\"\"\n2\n", "1", "line 1: a number is missing"),
        ("x,x\n7,1\n", "x", "columns 1 and 2"),
        ("id,value\n7,1\n8,\n9,3\n", "value", "line 3, column 2: a number is missing"),
        ("name,value\nAda,\nBob,3\n", "2", "line 2, column 2: a number is missing"),
        ("Ada,\nBob,3\n", "2", "line 1, column 2: a number is missing"),
        ("name,value\nAda,n.a.\nBob,3\n", "2", "line 2, column 2: `n.a.`"),
        ("name,value\nAda,1\nBob,3,4\n", "value", "line 3: found 3 cells"),
        ("value,name\n1,\"Ada\n2,Bob\n", "value", "line 2: a quote is not closed"),
    ] {
        folder.write("in.csv", saved).fails(
            1,
            &format!("add 8 --files in.csv 1 --column {column}"),
            words,
        );
    }
    folder.fails(2, "add 8 --files in.csv 1 --column 0", "count from 1");
    folder.fails(2, "add 8 --files in.csv 1 --column 1 --format raw", "for text");
    folder.fails(2, "add 8 1 1 --column 1", "--column");
}

#[test]
fn each_file_has_the_column_where_it_likes() {
    let folder = Folder::new();
    folder
        .write("a.csv", "id,value\n7,5\n")
        .write("b.csv", "value;id\n2;7\n")
        .write("c.txt", "1\n");
    assert_eq!(folder.ok("sub 8 --files a.csv b.csv --column value"), "3\n");
    let (result, notes) = noted(&folder, "sub 8 --files a.csv c.txt --column value");
    assert!(result == "4\n" && notes.contains("c.txt: read its only column"), "{notes}");
    folder.fails(1, "sub 8 --files c.txt c.txt --column value", "no column");
}

#[test]
fn a_column_is_masked_as_a_list_is() {
    let (folder, command) = (Folder::new(), format!("mask {MASK} --base 10 --length 4"));
    folder
        .write("key", KEY)
        .write("a.csv", "name,pin\nAda,0012\nBob,9876\n")
        .write("a.txt", "0012\n9876\n");
    assert_eq!(
        folder.ok(&format!("{command} a.csv --column pin")),
        folder.ok(&format!("{command} a.txt"))
    );
}
