//! Random tables in random combinations of styles.

use super::styles::Writer;
use super::{join, read, values};
use crate::reference::Noise;

/// What went wrong, and the text.
type Trial = Result<(), String>;

/// Runs every seed before it fails, since faults come in kinds.
fn for_seeds(count: u64, trial: impl Fn(&mut Writer) -> Trial) {
    let failure = |seed| {
        let fault = trial(&mut Writer { noise: Noise(seed), forms: Vec::new() }).err()?;
        Some(format!("seed {seed}: {fault:.700}"))
    };
    let failures = Vec::from_iter((0..count).filter_map(failure));
    assert!(
        failures.is_empty(),
        "{} failed:\n{}",
        failures.len(),
        failures[..failures.len().min(10)].join("\n\n")
    );
}

/// The text gives the table, or else asks a question whose true answer makes it do so.
fn gives(text: &str, forms: &[&str], select: Option<&str>, table: &[usize]) -> Trial {
    let outcome = read(text, "", select).or_else(|error| {
        let is_asked = |form: &&&str| error.to_string().contains(&format!("the form `{form}`"));
        read(text, forms.iter().find(is_asked).ok_or(error.clone())?, select)
    });
    match outcome {
        Ok(pasted) if values(&pasted.sbox) == table => Ok(()),
        Ok(pasted) => Err(format!("misread as {}\n{text}", pasted.reading)),
        Err(error) => Err(format!("{error}\n{text}")),
    }
}

#[test]
fn permutations_are_read_in_every_style() {
    for_seeds(1500, |writer| {
        let length = writer.pick(&[3, 4, 4, 4, 5, 6, 7, 8, 9]);
        let table = writer.noise.permutation(1 << length);
        let text = writer.text(&table, true);
        // Only a constant leaves a permutation in doubt.
        writer.forms.retain(|form| form.ends_with("-first"));
        gives(&text, &writer.forms, None, &table)
    });
}

#[test]
fn other_functions_are_read_or_ask_the_right_question() {
    for_seeds(600, |writer| {
        let (inputs, outputs) = writer.pick(&[(5, 4), (6, 4), (6, 6), (8, 4), (8, 8)]);
        let table =
            Vec::from_iter((0..1 << inputs).map(|_| writer.noise.below(1 << outputs) as usize));
        let text = writer.text(&table, false);
        writer.forms.extend(["from-zero", "indexed"]);
        gives(&text, &writer.forms, None, &table)
    });
}

#[test]
fn several_tables_are_listed_and_selected() {
    for_seeds(300, |writer| {
        let (count, size) = (writer.pick(&[2, 3, 4, 8]), writer.pick(&[8, 16, 32]));
        let tables = Vec::from_iter((0..count).map(|_| writer.noise.permutation(size)));
        let row = |table: &Vec<usize>| join(table, ", ", usize::to_string);
        let (text, name) = match writer.noise.below(5) {
            0 => (join(0..count, "\n", |i| writer.code(&format!("box{i}"), &tables[i])), "box#"),
            1 => (
                join(0..count, "\n", |i| format!("Table S{i}\n{}", writer.document(&tables[i]))),
                "S#",
            ),
            2 => (join(0..count, "\n", |i| format!("S_{i}: {}", row(&tables[i]))), "s#"),
            3 => (format!("int s[] = {{{}}};", join(&tables, ",\n", row)), "s[#]"),
            _ => (format!("s = [[{}]]", join(&tables, "], [", row)), "s[#]"),
        };
        if !read(&text, "", None).is_err_and(|error| error.to_string().contains("a selection")) {
            return Err(format!("it does not ask which\n{text}"));
        }
        let i = writer.noise.below(count as u64) as usize;
        gives(&text, &[], Some(&i.to_string()), &tables[i])?;
        gives(&text, &[], Some(&name.replace('#', &i.to_string())), &tables[i])
    });
}

#[test]
fn a_lost_line_never_gives_another_table() {
    for_seeds(300, |writer| {
        let length = writer.pick(&[6, 8]);
        let table = writer.noise.permutation(1 << length);
        let text = writer.document(&table);
        let mut lines = Vec::from_iter(text.lines());
        // What is left of two or three rows may be a whole table, and a header may say which is x.
        let rows = lines.iter().filter(|line| line.contains(|c: char| c.is_ascii_digit())).count();
        if rows > 4 {
            lines.remove(2 + writer.noise.below(lines.len() as u64 - 2) as usize);
        }
        let text = lines.join("\n");
        read(&text, "", None).map_or(Ok(()), |_| gives(&text, &[], None, &table))
    });
}
