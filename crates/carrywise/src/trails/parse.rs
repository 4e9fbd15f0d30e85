//! The text of a round.
//!
//! ```text
//! round     = names ":" BITS {end statement}
//! statement = names "=" xor {"," xor} | NAME operator "=" (xor | DISTANCE)
//! xor       = term {"^" term}
//! term      = atom {"+" atom} | atom {("<<<" | ">>>" | "<<" | ">>") DISTANCE}
//! atom      = NAME | "(" xor ")"
//! ```
//!
//! A statement ends at a line break or `;`. A sum and a movement need parentheses between them, since
//! C and papers read `x + y <<< 2` differently.

use std::collections::HashMap;

use super::program::{Move, Operation, Program};
use crate::error::{brief, ensure, error};
use crate::{Error, Result};

pub(crate) const MAX_TEXT: usize = 1 << 20;
const MAX_WORDS: usize = 16;
const MAX_OPERATIONS: usize = 1024;
/// The counter of a round's weight grows with the square of this.
const MAX_ADDED_BITS: usize = 2048;
const MAX_DEPTH: usize = 64;
const MOVES: [&str; 4] = ["<<<", ">>>", "<<", ">>"];
/// The longer of two that start alike comes first.
const SYMBOLS: [&str; 12] = ["<<<", ">>>", "<<", ">>", "+", "^", "=", "(", ")", ",", ":", ";"];

#[derive(Clone, Copy)]
struct Token<'a> {
    /// Empty at the end of a statement.
    text: &'a str,
    line: usize,
    column: usize,
}

impl Token<'_> {
    fn locate(&self, error: Error) -> Error {
        error.at(format_args!("line {}, column {}", self.line, self.column))
    }

    fn unexpected(&self, wanted: &str) -> Error {
        self.locate(match self.text {
            "" => error!(Syntax, "expected {wanted}, but the statement ends"),
            text => error!(Syntax, "expected {wanted}, but found `{}`", brief(text)),
        })
    }

    fn is_name(&self) -> bool {
        self.text.starts_with(|c: char| c.is_alphabetic() || c == '_')
    }

    fn is_number(&self) -> bool {
        self.text.starts_with(|c: char| c.is_ascii_digit())
    }
}

fn tokens(text: &str) -> Result<Vec<Token<'_>>> {
    let text = text.strip_prefix('\u{feff}').unwrap_or(text);
    let lines = text.split('\n').flat_map(|line| line.trim_end_matches('\r').split('\r'));
    let mut tokens = Vec::new();
    for (line, mut rest) in (1..).zip(lines) {
        let mut column = 1;
        while let Some(first) = rest.chars().next() {
            if first == '#' || rest.starts_with("//") {
                break;
            }
            let word = rest.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(rest.len());
            let symbol = SYMBOLS.iter().find(|symbol| rest.starts_with(**symbol));
            let len = symbol.map_or(word, |symbol| symbol.len()).max(first.len_utf8());
            let token = Token { text: if first == ';' { "" } else { &rest[..len] }, line, column };
            if !first.is_whitespace() {
                if word == 0 && symbol.is_none() {
                    let shown = first.escape_debug();
                    let cause = error!(
                        Syntax,
                        "there is no operator `{shown}`: use +, ^, <<<, >>>, << or >>"
                    );
                    return Err(token.locate(cause));
                }
                tokens.push(token);
            }
            column += rest[..len].chars().count();
            rest = &rest[len..];
        }
        tokens.push(Token { text: "", line, column });
    }
    Ok(tokens)
}

struct Parser<'a> {
    /// The last one ends a statement.
    tokens: &'a [Token<'a>],
    /// The value that each name holds now.
    values: HashMap<&'a str, usize>,
    /// The names that nothing has read since they were last set, each with that place.
    unread: HashMap<&'a str, Token<'a>>,
    words: usize,
    program: Program,
    /// Where each operation is written.
    operators: Vec<Token<'a>>,
}

impl<'a> Parser<'a> {
    fn peek(&self) -> Token<'a> {
        self.tokens[0]
    }

    fn next(&mut self) -> Token<'a> {
        let token = self.peek();
        self.tokens = &self.tokens[usize::from(self.tokens.len() > 1)..];
        token
    }

    fn take(&mut self, texts: &[&str]) -> Option<Token<'a>> {
        texts.contains(&self.peek().text).then(|| self.next())
    }

    fn expect(&mut self, text: &str, wanted: &str) -> Result<Token<'a>> {
        self.take(&[text]).ok_or_else(|| self.peek().unexpected(wanted))
    }

    /// Moves to the next statement, if there is one.
    fn has_statement(&mut self) -> bool {
        while self.tokens.len() > 1 && self.take(&[""]).is_some() {}
        self.tokens.len() > 1
    }

    fn number(&mut self, what: &str, least: u32, most: u32) -> Result<u32> {
        let token = self.next();
        if !token.is_number() || !token.text.bytes().all(|byte| byte.is_ascii_digit()) {
            return Err(token.unexpected(&format!("{what} in decimal digits")));
        }
        let number = token.text.parse().ok().filter(|number| (least..=most).contains(number));
        number.ok_or_else(|| {
            let shown = brief(token.text);
            token.locate(error!(OutOfRange, "{what} must be from {least} to {most}, not {shown}"))
        })
    }

    fn names(&mut self) -> Result<Vec<Token<'a>>> {
        let mut names: Vec<Token> = Vec::new();
        while names.is_empty() || self.take(&[","]).is_some() {
            let name = self.next();
            if !name.is_name() {
                return Err(name.unexpected("a name"));
            }
            if names.iter().any(|earlier| earlier.text == name.text) {
                return Err(name.locate(error!(Syntax, "`{}` is listed twice", brief(name.text))));
            }
            if names.len() == MAX_WORDS {
                return Err(
                    name.locate(error!(Limit, "this is past the limit of {MAX_WORDS} words"))
                );
            }
            names.push(name);
        }
        Ok(names)
    }

    fn emit(&mut self, operator: Token<'a>, operation: Operation) -> Result<usize> {
        let program = &mut self.program;
        // A trail would treat two copies of one sum as independent, and let them differ.
        if let Some(earlier) = program.operations.iter().position(|other| other.equals(operation)) {
            return Ok(self.words + earlier);
        }
        self.operators.push(operator);
        program.operations.push(operation);
        let (count, most) = (program.operations.len(), MAX_ADDED_BITS / program.bits as usize);
        let cause = if count > MAX_OPERATIONS {
            error!(Limit, "the round is past the limit of {MAX_OPERATIONS} operations")
        } else if program.additions() > most {
            error!(
                Limit,
                "the round is past the limit of {most} additions of {} bits", program.bits
            )
        } else {
            return Ok(self.words + count - 1);
        };
        Err(operator.locate(cause))
    }

    fn value(&mut self, name: Token) -> Result<usize> {
        self.unread.remove(name.text);
        self.values.get(name.text).copied().ok_or_else(|| {
            let shown = brief(name.text);
            name.locate(error!(
                Syntax,
                "unknown name `{shown}`: it is no word of the state, and no earlier statement sets it (leave out keys)"
            ))
        })
    }

    fn atom(&mut self, depth: usize) -> Result<usize> {
        let token = self.next();
        match token.text {
            _ if token.is_name() => self.value(token),
            _ if token.is_number() => Err(token.locate(error!(
                Syntax,
                "a round has no constants: leave out keys and constants that are XORed, which change no weight"
            ))),
            "(" if depth == MAX_DEPTH => {
                Err(token.locate(error!(Limit, "parentheses are past the limit of {MAX_DEPTH} deep")))
            }
            "(" => {
                let value = self.xor(depth + 1)?;
                self.expect(")", "an operator or `)`").map(|_| value)
            }
            _ => Err(token.unexpected("a name or `(`")),
        }
    }

    fn moved(&mut self, value: usize, operator: Token<'a>) -> Result<usize> {
        let bits = self.program.bits;
        let by = self.number("the distance", 0, bits - 1)?;
        let movement = match operator.text {
            "<<<" => Move::Rotate(by),
            ">>>" => Move::Rotate((bits - by) % bits),
            "<<" => Move::ShiftLeft(by),
            _ => Move::ShiftRight(by),
        };
        self.emit(operator, Operation::Move(value, movement))
    }

    fn term(&mut self, depth: usize) -> Result<usize> {
        let mut value = self.atom(depth)?;
        let is_sum = self.peek().text == "+";
        while let Some(operator) = self.take(&["+"]).or_else(|| self.take(&MOVES)) {
            if is_sum != (operator.text == "+") {
                return Err(operator.locate(error!(
                    Syntax,
                    "a sum and a rotation or shift need parentheses, to say which comes first"
                )));
            }
            value = match is_sum {
                true => {
                    self.atom(depth).and_then(|y| self.emit(operator, Operation::Add(value, y)))
                }
                false => self.moved(value, operator),
            }?;
        }
        Ok(value)
    }

    fn xor(&mut self, depth: usize) -> Result<usize> {
        let mut value = self.term(depth)?;
        while let Some(operator) = self.take(&["^"]) {
            let other = self.term(depth)?;
            value = self.emit(operator, Operation::Xor(value, other))?;
        }
        Ok(value)
    }

    /// The rest of `name += …` and its kin.
    fn update(&mut self, name: Token, operator: Token<'a>) -> Result<usize> {
        let old = self.value(name)?;
        self.expect("=", "`=`")?;
        let operation = match operator.text {
            "+" => Operation::Add(old, self.xor(0)?),
            "^" => Operation::Xor(old, self.xor(0)?),
            _ => return self.moved(old, operator),
        };
        self.emit(operator, operation)
    }

    /// Returns the names that it sets.
    fn statement(&mut self) -> Result<Vec<Token<'a>>> {
        let (names, mut values) = (self.names()?, Vec::new());
        let sign = self.peek();
        if let Some(operator) = self.take(&["+", "^"]).or_else(|| self.take(&MOVES)) {
            values.push(self.update(names[0], operator)?);
        } else {
            let wanted = match sign.text {
                ":" => "`=` (all words go in the first statement, as in `x, y: 16`)",
                _ => "`=`",
            };
            self.expect("=", wanted)?;
            while values.is_empty() || self.take(&[","]).is_some() {
                values.push(self.xor(0)?);
            }
        }
        self.expect("", "an operator or the end of the statement")?;
        if names.len() != values.len() {
            let (left, right) = (names.len(), values.len());
            let cause =
                error!(Syntax, "the sides differ: {left} on the left, {right} on the right");
            return Err(sign.locate(cause));
        }
        self.values.extend(names.iter().map(|name| name.text).zip(values));
        self.unread.extend(names.iter().map(|&name| (name.text, name)));
        Ok(names)
    }
}

/// The names of the state's words, and the program.
pub(super) fn parse(text: &str) -> Result<(Vec<String>, Program)> {
    ensure!(text.len() <= MAX_TEXT, Limit, "the text is past the limit of {MAX_TEXT} bytes");
    let program = Program { bits: 0, operations: Vec::new(), outputs: Vec::new() };
    let (tokens, values, operators) = (&tokens(text)?, HashMap::new(), Vec::new());
    let mut parser =
        Parser { tokens, values, unread: HashMap::new(), words: 0, program, operators };
    ensure!(
        parser.has_statement(),
        Syntax,
        "the round is empty: start with a line like `x, y: 16`"
    );
    let words = parser.names()?;
    parser.expect(":", "the words of the state and their bits first, as in `x, y: 16`")?;
    parser.program.bits = parser.number("the bits of a word", 1, 64)?;
    parser.expect("", "the end of the line")?;
    parser.words = words.len();
    parser.values.extend(words.iter().map(|word| word.text).zip(0..));
    let mut unset = words.clone();
    while parser.has_statement() {
        let set = parser.statement()?;
        unset.retain(|word| set.iter().all(|name| name.text != word.text));
    }
    if let Some(word) = unset.first() {
        let name = brief(word.text);
        return Err(word.locate(error!(
            Syntax,
            "the word `{name}` is never set: if the round leaves it as it is, write `{name} = {name}`"
        )));
    }
    parser.program.outputs = words.iter().map(|word| parser.values[word.text]).collect();
    // An unused sum would still add to the weight of a trail.
    if let Some(unused) = parser.program.unused_operation() {
        let cause =
            error!(Syntax, "the result of this operation is never used: is a name mistyped?");
        return Err(parser.operators[unused].locate(cause));
    }
    parser.unread.retain(|&name, _| words.iter().all(|word| word.text != name));
    if let Some(name) = parser.unread.values().min_by_key(|name| (name.line, name.column)) {
        let shown = brief(name.text);
        return Err(name.locate(error!(Syntax, "`{shown}` is set but never used: is it mistyped?")));
    }
    Ok((words.iter().map(|word| word.text.into()).collect(), parser.program))
}
