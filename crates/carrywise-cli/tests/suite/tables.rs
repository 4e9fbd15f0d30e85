//! Operation tables with blank zeros, or copied from a web page.

use crate::Folder;

#[test]
fn blank_cells_are_zeros() {
    let folder = Folder::new();
    for saved in [
        "  | 0 1 2 3\n-----------\n0 |   1 2 3\n1 | 1 2 3  \n2 | 2 3   1\n3 | 3   1 2\n",
        "Addition modulo four\n+ 0 1 2 3\n0   1 2 3\n1 1 2 3\n2 2 3   1\n3 3   1 2",
        "  1 2 3\n1 2 3  \n2 3   1\n3   1 2\n",
        ",0,1,2,3\n0,,1,2,3\n1,1,2,3,\n2,2,3,,1\n3,3,,1,2\n",
        "|+|0|1|2|3|\n|-|-|-|-|-|\n|0||1|2|3|\n|1|1|2|3||\n|2|2|3||1|\n|3|3||1|2|\n",
        r"\begin{tabular}{r l l l l} & 0&1&2&3\\ 0& &1&2&3\\ 1&1&2&3& \\ 2&2&3& &1\\ 3&3& &1&2\end{tabular}",
    ] {
        folder.write("in.txt", saved);
        assert_eq!(folder.json("identify in.txt")["group"], "Z/4", "{saved}");
        assert!(folder.notes("identify in.txt").contains("blank cells as 0"), "{saved}");
    }
    // Beside zeros that are written, a blank is a missing entry.
    folder.write("in.txt", "+,0,1,2\n0,0,1,2\n1,1,2,\n2,2,0,1\n").fails(
        1,
        "identify in.txt",
        "line 3",
    );
}

#[test]
fn entities_are_their_characters() {
    let folder = Folder::new();
    let table =
        "\\begin{array}{c|cc}\n+ & 0 & 1 \\\\ \\hline\n0 & 0 & 1 \\\\\n1 & 1 & 0\n\\end{array}";
    let sbox = "$x$ & 0 & 1 & 2 & 3 \\\\ \\hline\n$S(x)$ & 2 & 0 & 3 & 1 \\\\";
    for entity in ["&amp;", "&#38;", "&#x26;", "&amp;amp;", "&amp;&nbsp;"] {
        folder
            .write("in.tex", table.replace('&', entity))
            .write("s.tex", sbox.replace('&', entity));
        assert_eq!(folder.json("identify in.tex")["group"], "Z/2", "{entity}");
        assert_eq!(
            folder.json("sbox s.tex")["values"],
            serde_json::json!([2, 0, 3, 1]),
            "{entity}"
        );
    }
}
