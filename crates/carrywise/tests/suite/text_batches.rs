//! Batches against the reader of rows, on random files: the same output, notes and error.

use std::cell::RefCell;
use std::io::Cursor;
use std::rc::Rc;

use carrywise::text::{Column, FileJob, Input, Source};
use carrywise::{BigUint, Op, Result, Twisted};
use proptest::prelude::Rng as _;
use proptest::test_runner::{RngAlgorithm, TestRng};

const LAWS: [&str; 10] = [
    "64",
    "8x3",
    "13+7+20",
    "10:19",
    "10:2+2",
    "3:2+2",
    "3@5+4@3+1",
    "4+4/interleaved",
    "1000:1+2",
    "4000000000:2",
];

/// What may be put anywhere in a line.
const ODDITIES: [&str; 30] = [
    " ",
    "\t",
    ",",
    ";",
    "\"",
    "\"\"",
    "'",
    "#",
    " # why",
    "//",
    "\n",
    "\r",
    "\n\n",
    "\0",
    "\x1a",
    "\u{feff}",
    "-",
    "+",
    ".0",
    "e1",
    "_",
    "0",
    "99999999999",
    "x",
    "g",
    ":",
    "/",
    "é",
    "(",
    "|",
];

struct Dice(TestRng);

impl Dice {
    fn below(&mut self, bound: usize) -> usize {
        self.0.next_u64() as usize % bound
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }

    /// Of any length, and often next to a power of 10.
    fn value(&mut self, largest: u64) -> u64 {
        let power = 10u64.pow(self.below(20) as u32);
        let any = self.0.next_u64() >> self.below(64);
        let value = self.pick(&[any, any, any, power, power - 1, largest]);
        largest.checked_add(1).map_or(value, |size| value % size)
    }

    fn numeral(&mut self, style: usize, operation: &Twisted) -> String {
        let value = self.value((operation.size() - 1u32).try_into().unwrap());
        match style {
            0 => format!("{value:#x}"),
            1 => format!("0X{value:08X}"),
            2 => format!("#{value:06x}"),
            3 => format!("{value:#b}"),
            4 => format!("{value:#o}"),
            5 => format!("{value:0width$}", width = self.below(26)),
            6 => {
                let style = self.below(6);
                self.numeral(style, operation)
            }
            _ => value.to_string(),
        }
    }

    fn file(
        &mut self,
        operation: &Twisted,
        rows: usize,
        has_columns: bool,
        has_digits: bool,
    ) -> Vec<u8> {
        let (separator, end) =
            (self.pick(&[",", ",", ", ", ";", "\t", " "]), self.pick(&["\n", "\r\n", "\r"]));
        let (style, is_numbered) = (self.below(12), self.below(4) == 0);
        let (before, after) = (self.below(3), self.below(3));
        let mut lines = match () {
            () if has_columns => {
                vec![[vec!["a"; before], vec!["value"], vec!["z"; after]].concat().join(separator)]
            }
            () if is_numbered => vec![format!("\"\"{separator}value")],
            () => Vec::from_iter((self.below(2) == 0).then(|| "value".into())),
        };
        for row in 0..rows {
            let mut cells = match has_digits && !has_columns {
                true => (0..operation.length())
                    .map(|_| self.value(u64::from(operation.base()) - 1).to_string())
                    .collect(),
                false => vec![self.numeral(style, operation)],
            };
            if has_columns {
                let texts = ["7", "Ada", "\"a, b;\"", "Zoë", "a-rather-long-name", "x#1", "\"\""];
                (0..before).for_each(|_| cells.insert(0, self.pick(&texts).into()));
                (0..after).for_each(|_| cells.push(self.pick(&texts).into()));
            } else if is_numbered {
                cells.insert(0, row.to_string());
            }
            lines.push(cells.join(separator));
        }
        for _ in 0..self.pick(&[0, 0, 1, 1, 2]) {
            let line = self.below(lines.len());
            let (line, oddity) = (&mut lines[line], self.pick(&ODDITIES));
            let anywhere = line.floor_char_boundary(self.below(line.len() + 1));
            line.insert_str(self.pick(&[0, anywhere, line.len()]), oddity);
        }
        let text = lines.join(end) + self.pick(&[end, ""]);
        match self.below(10) {
            0 => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            _ => text.into_bytes(),
        }
    }
}

/// All that a user sees, and the vectors that went in bulk.
fn outcome(
    (operation, op): (&Twisted, Op),
    files: &[Result<Vec<u8>, u64>; 2],
    column: Option<&Column>,
    batch_size: usize,
) -> ((String, Vec<String>, Result<()>), u64) {
    let (notes, mut out) = (Rc::new(RefCell::new(Vec::new())), Vec::new());
    let [x, y] = [0, 1].map(|side| match &files[side] {
        Ok(bytes) => {
            let notes = notes.clone();
            let source = Source::from_reader(["x", "y"][side], Cursor::new(bytes.clone()));
            source.on_note(move |note| notes.borrow_mut().push(note.to_owned())).into()
        }
        Err(constant) => Input::from(BigUint::from(*constant)),
    });
    let job =
        column.cloned().into_iter().fold(FileJob::apply(operation, op, x, y), FileJob::column);
    let result = job.write_in_batches(batch_size, &mut out);
    let in_bulk = *result.as_ref().unwrap_or(&0);
    ((String::from_utf8(out).unwrap(), notes.take(), result.map(drop)), in_bulk)
}

#[test]
fn batches_change_nothing() {
    let mut dice = Dice(TestRng::from_seed(RngAlgorithm::ChaCha, &[26; 32]));
    let (mut errors, mut all, mut bulk) = (0, [0; 3], [0; 3]);
    for case in 0..900 {
        let operation: Twisted = dice.pick(&LAWS).parse().unwrap();
        let op = dice.pick(&[Op::Add, Op::Sub]);
        let arithmetic = (&operation, op);
        // Some files are longer than a batch, and than a read from the source.
        let (kind, rows) = (case % 3, if case < 6 { 9000 } else { 20 + dice.below(40) });
        let constant = dice.below(6);
        let files = [0, 1].map(|side| match side == constant {
            true => Err(dice.value((operation.size() - 1u32).try_into().unwrap())),
            false => {
                let (rows, has_digits) =
                    (rows + dice.below(30) / 29, (kind == 2) != (dice.below(10) == 0));
                Ok(dice.file(&operation, rows, kind == 1, has_digits))
            }
        });
        let column = (kind == 1).then(|| Column::Name("value".into()));
        let (expected, none) = outcome(arithmetic, &files, column.as_ref(), 0);
        let (found, in_bulk) =
            outcome(arithmetic, &files, column.as_ref(), dice.pick(&[1, 7, 4096, 4096]));
        let shown = files.each_ref().map(|file| file.as_deref().map(String::from_utf8_lossy));
        assert_eq!((found, none), (expected.clone(), 0), "case {case}, {operation}: {shown:?}");
        match expected.2 {
            Ok(()) => (all[kind], bulk[kind]) = (all[kind] + rows as u64, bulk[kind] + in_bulk),
            Err(_) => errors += 1,
        }
    }
    assert!((200..700).contains(&errors), "{errors}");
    assert!((0..3).all(|kind| 2 * bulk[kind] > all[kind]), "{bulk:?} of {all:?}");
}
