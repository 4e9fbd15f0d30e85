//! Writes a table in a random combination of styles. It shares no code with the reader.

use super::{bits, join};
use crate::reference::Noise;

pub struct Writer {
    pub noise: Noise,
    /// The answers that the text may have to ask for.
    pub forms: Vec<&'static str>,
}

/// A way to write numbers of some width.
type Notation = fn(usize, usize) -> String;

const DECIMAL: Notation = |value, _| value.to_string();
const HEX: Notation = |value, width| format!("{value:0digits$x}", digits = width.div_ceil(4));
const BINARY: Notation = |value, width| format!("{value:0width$b}");
const PREFIXED: Notation = |value, _| format!("{value:#04x}");
const BARE: [Notation; 4] = [DECIMAL, HEX, |value, _| format!("{value:X}"), BINARY];
const IN_C: [Notation; 6] = [
    DECIMAL,
    PREFIXED,
    |value, _| format!("0x{value:X}u"),
    |value, _| format!("{value:#b}"),
    |value, _| format!("(short) {value:#x}"),
    |value, _| format!("{value}_u16"),
];
const IN_VERILOG: [Notation; 4] = [
    DECIMAL,
    |value, width| format!("{width}'h{value:X}"),
    |value, width| format!("{width}'d{value}"),
    |value, width| format!("{width}'b{value:0width$b}"),
];
const IN_VHDL: [Notation; 3] = [
    |value, _| format!("x\"{value:02X}\""),
    |value, width| format!("\"{value:0width$b}\""),
    |value, _| format!("16#{value:X}#"),
];
const IN_ASSEMBLER: [Notation; 4] =
    [DECIMAL, PREFIXED, |value, _| format!("${value:02X}"), |value, _| format!("0{value:X}h")];

const CODE_AROUND: [&str; 6] = [
    "",
    "#include <stdint.h>\n#define ROUNDS 31\n",
    "static const int shifts[3] = {1, 2, 5};\n",
    "/* 0 1 2 3 */ int mix(int x) { return x >> 4 << 4 | x & 15; }\n",
    "byte[] key = {0x2b, 0x7e, 0x15, 0x16, 0x28, 0xae, 0xd2, 0xa6};\n",
    "wire [63:0] state;\nassign state[7:0] = 8'h1b;\n",
];
const PROSE_AROUND: [&str; 4] = [
    "",
    "Table 3: the substitution\n",
    "It is used in all 31 rounds.\n\n",
    "# 16 rounds, 2 keys\n",
];

fn width_of(values: &[usize]) -> usize {
    values.iter().max().unwrap().ilog2() as usize + 1
}

impl Writer {
    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.noise.below(choices.len() as u64) as usize]
    }

    fn coin(&mut self) -> bool {
        self.pick(&[false, true])
    }

    /// A width of rows that leaves at least two.
    fn row_width(&mut self, size: usize) -> usize {
        self.pick(&[4, 8, 16, 32]).min(size / 2)
    }

    fn around(&mut self, choices: &[&'static str], text: &str) -> String {
        format!("{}{text}\n{}", self.pick(choices), self.pick(choices))
    }

    /// The entries in brackets, flat or in rows.
    fn elements(
        &mut self,
        table: &[usize],
        [open, close]: [&str; 2],
        notation: Notation,
    ) -> String {
        let (width, is_nested) = (width_of(table), self.coin());
        let end = self.pick(&[", ", ",\n", ", // 1 2\n", ", /* 0x10 */\n"]);
        let rows = join(table.chunks(self.row_width(table.len())), end, |row| {
            let row = join(row, ", ", |&value| notation(value, width));
            if is_nested { format!("{open}{row}{close}") } else { row }
        });
        self.forms.extend(is_nested.then_some("rows"));
        format!("{open}{rows}{close}")
    }

    fn array(&mut self, name: &str, table: &[usize]) -> String {
        let size = table.len();
        let (head, brackets, notations): (_, _, &[Notation]) = match self.noise.below(8) {
            0 => (format!("static const uint16_t {name}[{size}] ="), ["{", "}"], &IN_C),
            1 => (format!("pub const {name}: [u16; {size}] ="), ["[", "]"], &IN_C),
            2 => (format!("{name} ="), ["(", ")"], &IN_C),
            3 => (format!("var {name} ="), ["[]uint16{", "}"], &IN_C),
            4 => (
                format!("localparam logic [11:0] {name} [0:{}] =", size - 1),
                ["'{", "}"],
                &IN_VERILOG,
            ),
            5 => (format!("constant {name} : table_t :="), ["(", ")"], &IN_VHDL),
            6 if width_of(table) <= 8 => (
                format!("static final byte[] {name} ="),
                ["new byte[] {", "}"],
                &[|value, _| (value as i8).to_string()],
            ),
            _ => (format!("const {name} ="), ["new Array([", "])"], &IN_C),
        };
        let notation = self.pick(notations);
        format!("{head} {};", self.elements(table, brackets, notation))
    }

    fn clauses(&mut self, name: &str, table: &[usize]) -> String {
        let languages: [(&str, &str, &[Notation]); 8] = [
            ("X: y = Y;", "default: y = Y;", &IN_VERILOG),
            ("X : begin d <= Y; end", "default: d <= Y;", &IN_VERILOG),
            ("assign rom[X] = Y;", "", &IN_VERILOG),
            ("(a == X) ? Y :", "Y;", &IN_VERILOG),
            ("when X => y <= Y;", "when others => y <= Y;", &IN_VHDL),
            ("Y when X,", "Y when others;", &IN_VHDL),
            ("case X:\n    return Y;", "default: return Y;", &IN_C),
            ("X => Y,", "_ => Y,", &IN_C),
        ];
        let (clause, default, notations) = self.pick(&languages);
        let (of_x, of_y) = (self.pick(notations), self.pick(notations));
        let (size, width) = (table.len(), width_of(table));
        let mut order =
            if self.coin() { self.noise.permutation(size) } else { (0..size).collect() };
        let last = (!default.is_empty() && self.coin()).then(|| order.pop().unwrap());
        let write = |pattern: &str, x: usize| {
            pattern
                .replace('X', &of_x(x, size.ilog2() as usize))
                .replace('Y', &of_y(table[x], width))
        };
        let lines = join(order, "\n", |x| write(clause, x));
        format!(
            "module {name}(input [3:0] a);\n{lines}\n{}\nendmodule",
            last.map_or(String::new(), |x| write(default, x))
        )
    }

    fn assembler(&mut self, name: &str, table: &[usize]) -> String {
        let (directive, notation) =
            (self.pick(&[".byte", ".word", "db", "DCW"]), self.pick(&IN_ASSEMBLER));
        let (row_width, comment) = (self.pick(&[1, 8, 16]), self.pick(&["", " ; row 2 of 4"]));
        let rows = join(table.chunks(row_width), "\n", |row| {
            format!("\t{directive} {}{comment}", join(row, ",", |&value| notation(value, 0)))
        });
        format!("\t.align 8\n{name}:{}{rows}", self.pick(&["", "\n"]))
    }

    fn constant(&mut self, name: &str, table: &[usize]) -> String {
        let (width, is_low_first) = (width_of(table), self.coin());
        let mut entries = table.to_vec();
        if is_low_first {
            entries.reverse();
        }
        self.forms.push(if is_low_first { "low-first" } else { "high-first" });
        let (digits, total) =
            (join(entries, "", |value| HEX(value, width)), 4 * width.div_ceil(4) * table.len());
        match self.noise.below(3) {
            0 => format!("localparam [{}:0] {name} = {total}'h{digits};", total - 1),
            1 => format!("constant {name} : word_t := x\"{digits}\";"),
            _ => format!("{name} = 0x{digits}"),
        }
    }

    /// Sets rows of cells in some markup.
    fn typeset(&mut self, rows: &[Vec<String>]) -> String {
        let markups = [
            ["", "", " ", "", ""],
            ["", "", ",", "", ""],
            ["", "", "\t", "\r", ""],
            ["", "| ", " | ", " |\n|---|---|", ""],
            ["\\begin{tabular}{c|c}\n", "", " & ", " \\\\ \\hline", "\\end{tabular}"],
            ["<table>\n", "<tr><td>", "</td><td>", "</td></tr>", "</table>"],
        ];
        let [head, start, between, end, foot] = self.pick(&markups);
        format!(
            "{head}{}{foot}",
            join(rows, "", |row| format!("{start}{}{end}\n", row.join(between)))
        )
    }

    fn grid(&mut self, table: &[usize], notation: Notation) -> String {
        let (width, row_width) = (width_of(table), self.row_width(table.len()));
        let (label, first) = (self.pick(&BARE), self.pick(&[0, 1]));
        let (step, colon) = (self.pick(&[1, row_width]), self.pick(&["", ":"]));
        let (has_header, has_labels) = (self.coin(), self.coin());
        let header = (first..row_width + first).map(|column| label(column, 4));
        let header = has_labels.then(String::new).into_iter().chain(header).collect();
        let rows = table.chunks(row_width).enumerate().map(|(i, row)| {
            let label = has_labels.then(|| label(first + i * step, 2) + colon);
            label.into_iter().chain(row.iter().map(|&value| notation(value, width))).collect()
        });
        self.typeset(&Vec::from_iter(has_header.then_some(header).into_iter().chain(rows)))
    }

    /// x and S(x) side by side or one above the other, in either order.
    fn records(&mut self, table: &[usize], notation: Notation) -> String {
        let (size, width, of_x, first) =
            (table.len(), width_of(table), self.pick(&BARE), self.pick(&[0, 1]));
        let names =
            self.pick(&[["x", "S(x)"], ["input", "output"], ["i", "S[i]"], ["index", "value"]]);
        let order = if self.coin() { self.noise.permutation(size) } else { (0..size).collect() };
        let pairs = order
            .into_iter()
            .map(|x| vec![of_x(x + first, size.ilog2() as usize), notation(table[x], width)]);
        let mut rows = Vec::from_iter([names.map(String::from).to_vec()].into_iter().chain(pairs));
        if self.coin() {
            rows.iter_mut().for_each(|row| row.reverse());
        }
        if self.coin() {
            rows = (0..2).map(|i| rows.iter().map(|row| row[i].clone()).collect()).collect();
        }
        self.typeset(&rows)
    }

    fn truth_table(&mut self, table: &[usize]) -> String {
        let widths = [table.len().ilog2() as usize, width_of(table)];
        let (has_inputs, has_names) = (self.coin(), self.coin());
        let is_low_first = has_inputs && self.coin();
        let cells = |sides: [String; 2]| -> Vec<String> {
            let side = |side: &String| {
                let cells = side.split(' ').map(String::from);
                if is_low_first { Vec::from_iter(cells.rev()) } else { cells.collect() }
            };
            sides[usize::from(!has_inputs)..].iter().flat_map(side).collect()
        };
        let names = cells(
            [0, 1]
                .map(|i| join((0..widths[i]).rev(), " ", |bit| format!("{}{bit}", ["x", "y"][i]))),
        );
        let rows =
            table.iter().enumerate().map(|(x, &y)| cells([bits(x, widths[0]), bits(y, widths[1])]));
        self.forms.extend((!has_inputs).then_some("bits"));
        self.typeset(&Vec::from_iter(has_names.then_some(names).into_iter().chain(rows)))
    }

    /// One table under this name, in a programming language.
    pub fn code(&mut self, name: &str, table: &[usize]) -> String {
        match self.noise.below(4) {
            0 => self.clauses(name, table),
            1 => self.assembler(name, table),
            _ => self.array(name, table),
        }
    }

    pub fn document(&mut self, table: &[usize]) -> String {
        let notation = self.pick(&BARE);
        if self.coin() { self.grid(table, notation) } else { self.records(table, notation) }
    }

    /// A whole text with one table.
    pub fn text(&mut self, table: &[usize], is_permutation: bool) -> String {
        let from_one = Vec::from_iter(table.iter().map(|value| value + 1));
        let is_from_one = is_permutation && width_of(table) < 7 && self.noise.below(4) == 0;
        let written = if is_from_one { &from_one } else { table };
        let (text, is_code) = match self.noise.below(10) {
            0 if is_permutation && table.len() <= 256 => (self.constant("sub", table), true),
            1 => (self.truth_table(table), false),
            2..=5 => (self.document(written), false),
            _ => (self.code("sub", written), true),
        };
        self.around(if is_code { &CODE_AROUND } else { &PROSE_AROUND }, &text)
    }
}
