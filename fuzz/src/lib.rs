//! What must hold for any input to each parser, besides that it does not panic.

mod vectors;

use std::collections::HashSet;
use std::io::Cursor;
use std::time::Duration;

use carrywise::text::{self, Reading, Source};
use carrywise::trails::TrailKind;
use carrywise::{BigUint, Law, Twisted};

fn source(bytes: &[u8]) -> Source {
    Source::from_reader("input", Cursor::new(bytes.to_vec()))
}

/// What is printed reads back as the same operation, whose largest vector survives the arithmetic.
pub fn notation(bytes: &[u8]) {
    let text = String::from_utf8_lossy(bytes);
    // Long numbers only make the same code slow.
    if text.split(|c: char| !c.is_ascii_digit()).any(|digits| (4..9).contains(&digits.len())) {
        return;
    }
    let Ok(operation) = text.parse::<Twisted>() else { return };
    assert_eq!(operation.to_string().parse().as_ref(), Ok(&operation));
    if operation.length() > 100 {
        return;
    }
    let (size, top) = (operation.size(), Vec::from_iter(operation.bases().map(|base| base - 1)));
    assert_eq!(operation.moduli().product::<BigUint>(), size);
    assert_eq!(operation.untwisted().group().primary_factors().product::<BigUint>(), size);
    let (largest, mut sum) = (size - 1u32, top.clone());
    operation.digits().unwrap().add_assign(&mut sum, &top).unwrap();
    let sum = operation.from_digits(&sum).unwrap();
    assert_eq!(operation.add(&largest, &largest).as_ref(), Ok(&sum));
    assert_eq!(operation.sub(&sum, &largest), Ok(largest));
}

/// A vector written in its own form reads back, and the readers of cells take anything.
pub fn numerals(bytes: &[u8]) {
    let (cell, operation) = (String::from_utf8_lossy(bytes), "1000:3+4".parse().unwrap());
    if let Ok((value, form)) = text::parse_vector(&cell, &operation) {
        let written = form.format(&value, &operation).unwrap();
        assert_eq!(text::parse_vector(&written, &operation).unwrap().0, value);
    }
    vectors::files(bytes);
    let _ = text::read_signal_pair(source(bytes), source(bytes), &Law::carry(1, 2).unwrap());
    let _ = text::read_signal_column(source(bytes), "xor", &text::Column::Number(2));
    let _ = text::read_point_sets(source(bytes), true);
    let _ = text::read_sums(source(bytes), 2, 10);
    let _ = text::read_key(source(bytes));
}

/// A table that was read reads the same as an array, and a list of tables can be selected from.
pub fn sbox(bytes: &[u8]) {
    match text::read_sbox(source(bytes), &[], 2, None) {
        Ok(pasted) => {
            let array = format!("s = {:?}", pasted.sbox.values());
            let forms = [Reading::Rows, Reading::FromZero];
            let again = text::read_sbox(source(array.as_bytes()), &forms, 2, None);
            assert_eq!(again.map(|again| again.sbox), Ok(pasted.sbox));
        }
        Err(error) if error.to_string().contains("\n  1: ") => {
            let second = text::select_sbox(source(bytes), "1", &[], 2, None);
            assert!(!second.is_err_and(|error| error.to_string().contains("there is no table 1")));
        }
        Err(_) => {}
    }
    for (name, table) in
        text::read_sboxes(source(bytes), &[], 2, None).into_iter().flatten().take(2)
    {
        let selected = text::select_sbox(source(bytes), &name, &[], 2, None);
        assert!(
            table.into_iter().zip(selected).all(|(table, selected)| table.sbox == selected.sbox)
        );
    }
    // The length picks the options, so that seeds stay plain text.
    let forms = ["hex", "indexed", "des", "bits", "bytes", "index-last", "low-first", "from-one"];
    let (form, base) = (forms[bytes.len() % 8].parse().unwrap(), [2, 3, 16][bytes.len() % 3]);
    let _ = text::select_sbox(source(bytes), ["0", "s"][bytes.len() / 8 % 2], &[form], base, None);
}

/// The last point of a set that was read lies in the cube.
pub fn net(bytes: &[u8]) {
    let as_col = Source::from_reader("input.col", Cursor::new(bytes.to_vec()));
    let lattice = text::read_lattice(source(bytes), 256);
    assert!(lattice.iter().all(|engine| engine.size() == 256));
    let engines = [text::read_engine(source(bytes)), text::read_engine(as_col), lattice];
    for engine in engines.into_iter().flatten() {
        let mut point = vec![1.0; engine.dimension()];
        engine.points((engine.size() - 1) as u64, &mut point).unwrap();
        assert!(point.iter().all(|x| (0.0..1.0).contains(x)));
    }
}

/// A table that was read is square, with a name of its own for each element, and can be examined.
pub fn table(bytes: &[u8]) {
    for header in [None, Some(true), Some(false)] {
        if let Ok(table) = text::read_table(source(bytes), header) {
            let size = carrywise::census::identify(&table.entries, 2).unwrap().size;
            let names: HashSet<_> = table.labels.iter().collect();
            assert_eq!([table.labels.len(), names.len()], [size; 2]);
        }
    }
}

/// A round reads back from its text, runs, and has trails that the formulas accept.
pub fn round(bytes: &[u8]) {
    let Ok(round) = text::read_round(source(bytes)) else { return };
    assert_eq!(round.to_string().parse(), Ok(round.clone()));
    let law = Law::carry(round.bits(), 2).unwrap();
    let mut state = vec![[1]; round.words().len()];
    round.apply(&law, &mut Vec::from_iter(state.iter_mut().map(|word| &mut word[..]))).unwrap();
    assert!(state.iter().all(|[word]| word >> 1 >> (round.bits() - 1) == 0));
    for kind in [TrailKind::Differential, TrailKind::Linear] {
        let trail = round.trail(2, &law, kind, Some(Duration::from_millis(5))).unwrap();
        assert!(trail.bounds[1] <= trail.weight());
    }
}

/// An input that makes a target fail belongs among the seeds.
#[test]
fn the_seeds_pass() {
    let targets = [
        ("notation", notation as fn(&[u8])),
        ("numerals", numerals),
        ("sbox", sbox),
        ("net", net),
        ("table", table),
        ("round", round),
    ];
    for (name, target) in targets {
        let seeds =
            std::fs::read_dir(format!("{}/seeds/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap();
        assert!(
            seeds.map(|seed| target(&std::fs::read(seed.unwrap().path()).unwrap())).count() > 1
        );
    }
}
