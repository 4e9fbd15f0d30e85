//! What the words beside a table say about its rows and columns.

/// What a row or a column is called, from most like an index to most like an entry.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Role {
    Input,
    Unknown,
    Output,
    /// As `S(x)`, which makes even `y` an input.
    Function,
}

const INPUTS: [&str; 15] = [
    "x", "i", "n", "in", "input", "inputs", "din", "index", "idx", "addr", "address", "arg",
    "from", "key", "preimage",
];
const OUTPUTS: [&str; 13] = [
    "y", "s", "sb", "sx", "out", "output", "outputs", "dout", "value", "val", "sbox", "to", "image",
];

impl Role {
    pub(super) fn of(name: &str) -> Self {
        let name = name.to_lowercase();
        let mut words = name.split(|c: char| !c.is_alphabetic()).filter(|word| !word.is_empty());
        let argument =
            name.split_once(['(', '[']).map(|(_, rest)| rest.trim_matches([' ', ')', ']']));
        let is_variable = |word: &str| word.len() == 1 || INPUTS.contains(&word);
        if argument.is_some_and(is_variable) && !name.starts_with("input") {
            return Self::Function;
        }
        let role = |word| {
            let is_input = INPUTS.contains(&word).then_some(Self::Input);
            is_input.or(OUTPUTS.contains(&word).then_some(Self::Output))
        };
        // In `S-box input` the last word decides, and in a sentence none.
        let last = words.next_back().and_then(role);
        last.or(words.next().and_then(role)).filter(|_| words.count() < 2).unwrap_or(Self::Unknown)
    }

    /// Whether the name is one for inputs and no more, as `x` is and `x^3` is not.
    pub(super) fn names_input(name: &str) -> bool {
        Self::of(name) == Self::Input
            && name.chars().all(|c| c.is_alphabetic() || " -_\"'$".contains(c))
    }
}

/// What parts the names in a heading.
const MARKS: [char; 6] = [',', ';', '|', '&', '\t', '\u{2502}'];

/// The names in a heading, however many columns there are below it. Blanks part only two.
pub(super) fn headings(heading: &str) -> Vec<&str> {
    let names = Vec::from_iter(heading.split(MARKS).map(str::trim).filter(|name| !name.is_empty()));
    let words = Vec::from_iter(heading.split_whitespace());
    if names.len() == 1 && words.len() == 2 { words } else { names }
}

/// The names of so many columns, if the heading has as many. pandas leaves its own unnamed.
pub(super) fn columns(heading: &str, width: usize) -> Vec<&str> {
    let is_name = |name: &&str| name.contains(char::is_alphanumeric);
    let cells = Vec::from_iter(heading.split(MARKS).map(str::trim).filter(is_name));
    let words =
        Vec::from_iter(cells.iter().flat_map(|cell| cell.split_whitespace()).filter(is_name));
    // A sentence may have as many words as there are columns.
    let is_symbol = |word: &&&str| {
        let is_plain =
            word.chars().skip(1).all(|c| c.is_lowercase() || c == '.') && word.chars().count() > 1;
        !is_plain || Role::of(word) != Role::Unknown
    };
    let is_sentence =
        words.len() > 2 && 4 * words.iter().filter(is_symbol).count() < 3 * words.len();
    let words = if is_sentence { Vec::new() } else { words };
    // A column of remarks has a name, but no numbers.
    let known =
        Vec::from_iter(cells.iter().copied().filter(|name| Role::of(name) != Role::Unknown));
    let fitting = [(&cells, 0), (&words, 0), (&known, 0), (&cells, 1), (&words, 1)]
        .into_iter()
        .find(|(names, unnamed)| names.len() + unnamed == width && names.len() > *unnamed);
    let names = fitting.map_or(&[][..], |(names, _)| names);
    let names = names.iter().map(|name| name.trim_matches(['"', '\'', '`', '*', '$']));
    std::iter::repeat_n("", width - names.len()).chain(names).collect()
}

/// The number in a name such as `y3`, `y_3` or `y[3]`.
pub(super) fn subscript(name: &str) -> Option<u32> {
    name.split(|c: char| !c.is_ascii_digit()).rfind(|digits| !digits.is_empty())?.parse().ok()
}

/// Whether the word stands for the inputs of a row: `3x`, `0yyyy1`, `16-31`.
pub(super) fn is_pattern(word: &str) -> bool {
    let is_end = |end: &str| {
        !end.is_empty() && end.trim_start_matches("0x").bytes().all(|c| c.is_ascii_hexdigit())
    };
    let ends = word.split_once("..").or(word.split_once(['-', '\u{2013}']));
    if ends.is_some_and(|(from, to)| is_end(from) && is_end(to)) {
        return true;
    }
    let is_open = |c: char| "xXyY_.-".contains(c);
    word.chars().all(|c| c.is_ascii_hexdigit() || is_open(c))
        && word.starts_with(|c: char| c.is_ascii_hexdigit())
        && (word.ends_with(is_open) || word.matches(is_open).count() > 2)
}

/// Whether a label only says which row of a grid this is.
pub(super) fn is_row_name(label: &str) -> bool {
    let stem = label.trim_end_matches(|c: char| !c.is_alphabetic());
    is_pattern(label)
        || ["row", "line", "row no"].iter().any(|name| name.eq_ignore_ascii_case(stem))
}

/// Names are the same in any case and with any punctuation, as `S_1` and `s1` are.
pub(super) fn key(name: &str) -> String {
    name.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// Whether the author calls it an S-box.
pub(super) fn says_sbox(name: &str) -> bool {
    let key = key(name);
    key.contains("sbox") || key.trim_end_matches(|c: char| c.is_ascii_digit()) == "s"
}
