//! The lines of a text or the rows of a `.npy` file, of which the first are held in memory.

use crate::Result;
use crate::error::ensure;
use crate::text::Source;
use crate::text::decode::lines::Lines;
use crate::text::readers::npy::{MAGIC, Npy};

/// Room for 2^16 entries with a comment each.
const MAX_TEXT: usize = 4 << 20;
const PAST_LIMIT: &str = "the table is past the limit of 2^16 entries or 4 MiB of text";

enum Input {
    Text(Lines),
    /// With the number of elements still to come.
    Npy(Npy, u64),
}

impl Input {
    fn read(&mut self, line: &mut String) -> Result<bool> {
        match self {
            Self::Text(lines) => lines.read(line),
            Self::Npy(_, 0) => Ok(false),
            Self::Npy(npy, left) => {
                let width = npy.header.shape.last().copied().unwrap_or(1);
                ensure!(width < MAX_TEXT as u64 / 2, Limit, "{PAST_LIMIT}");
                let mut row = vec![String::new(); width as usize];
                npy.read_with(&mut row, |element| Ok(element.integer()?.to_string()))?;
                (*line, *left) = (row.join(" "), *left - width);
                Ok(true)
            }
        }
    }
}

pub(super) struct Feed {
    input: Input,
    /// Whole lines from the start: all of them, unless they pass `MAX_TEXT`.
    head: String,
    /// How much of `head` has been given out by `read`.
    replayed: usize,
}

impl Feed {
    pub(super) fn open(mut source: Source) -> Result<Self> {
        let mut input = if source.peek()?.starts_with(MAGIC) {
            let npy = Npy::open(source)?;
            let len = npy.header.len;
            Input::Npy(npy, len)
        } else {
            Input::Text(Lines::new(source)?)
        };
        let (mut head, mut line) = (String::new(), String::new());
        while head.len() <= MAX_TEXT && input.read(&mut line)? {
            head.extend([&line, "\n"]);
        }
        Ok(Self { input, head, replayed: 0 })
    }

    pub(super) fn head(&self) -> &str {
        &self.head
    }

    pub(super) fn whole(&self) -> Result<&str> {
        ensure!(self.head.len() <= MAX_TEXT, Limit, "{PAST_LIMIT}");
        Ok(&self.head)
    }

    /// Reads the next line, from the very first on; false at the end.
    pub(super) fn read(&mut self, line: &mut String) -> Result<bool> {
        let Some((held, _)) = self.head[self.replayed..].split_once('\n') else {
            return self.input.read(line);
        };
        held.clone_into(line);
        self.replayed += held.len() + 1;
        Ok(true)
    }
}
