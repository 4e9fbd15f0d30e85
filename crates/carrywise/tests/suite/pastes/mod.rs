//! S-boxes as standards, papers and source code have them.

mod generated;
mod published;
mod styles;

use std::io::Cursor;

use carrywise::cipher::SBox;
use carrywise::text::{Pasted, Source, read_sbox, select_sbox};

/// `forms` has commas between its names.
fn read(text: &str, forms: &str, select: Option<&str>) -> carrywise::Result<Pasted> {
    let source = Source::from_reader("text", Cursor::new(text.to_owned()));
    let forms = Vec::from_iter(forms.split_terminator(',').map(|form| form.parse().unwrap()));
    match select {
        Some(select) => select_sbox(source, select, &forms, 2, None),
        None => read_sbox(source, &forms, 2, None),
    }
}

fn values(sbox: &SBox) -> Vec<usize> {
    sbox.values().iter().map(|&value| value.into()).collect()
}

fn join<T>(
    items: impl IntoIterator<Item = T>,
    separator: &str,
    write: impl FnMut(T) -> String,
) -> String {
    Vec::from_iter(items.into_iter().map(write)).join(separator)
}

/// The bits with spaces between them, the highest first.
fn bits(value: usize, width: usize) -> String {
    join((0..width).rev(), " ", |i| (value >> i & 1).to_string())
}
