//! A named stream of bytes.

use std::fmt;
use std::fs::File;
use std::io::{self, BufReader, Cursor, Read, Seek};
use std::path::Path;

use crate::error::{Message, brief, error, message};
use crate::progress::Meter;
use crate::{Error, Result};

trait Seekable: Read + Seek {}
impl<T: Read + Seek> Seekable for T {}

enum Input {
    Sized(BufReader<Box<dyn Seekable>>, u64),
    Stream(Box<dyn Read>),
}

/// A file or stream to read, with the name that messages give it.
pub struct Source {
    name: String,
    input: Input,
    /// Bytes that were looked at and are still to be read.
    ahead: Cursor<Vec<u8>>,
    position: u64,
    meter: Option<Meter>,
    on_note: Box<dyn Fn(&Message)>,
}

impl Source {
    fn new(name: String, input: Input) -> Self {
        Self {
            name,
            input,
            ahead: Cursor::default(),
            position: 0,
            meter: None,
            on_note: Box::new(|_| {}),
        }
    }

    fn sized(reader: impl Seekable + 'static, len: u64) -> Input {
        // Small, since every seek in a Fortran-order array fills it anew.
        Input::Sized(BufReader::with_capacity(1024, Box::new(reader)), len)
    }

    /// Opens a file.
    ///
    /// # Errors
    ///
    /// If it cannot be opened.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let name = path.as_ref().display().to_string().replace(char::is_control, "\u{fffd}");
        let opened = File::open(path).and_then(|file| Ok((file.metadata()?, file)));
        let (metadata, file) = opened.map_err(|cause| Error::from(cause).within(&name))?;
        let is_sized = metadata.is_file() && metadata.len() > 0;
        Ok(Self::new(
            name,
            if is_sized {
                Self::sized(file, metadata.len())
            } else {
                Input::Stream(Box::new(file))
            },
        ))
    }

    /// Reads from any stream.
    pub fn from_reader(name: &str, reader: impl Read + 'static) -> Self {
        Self::new(brief(name), Input::Stream(Box::new(reader)))
    }

    /// Calls `report` with a sentence for each thing that a reader skips or assumes, such as a
    /// header row. Without it, nobody is told.
    #[must_use]
    pub fn on_note(self, report: impl Fn(&str) + 'static) -> Self {
        self.on_message(move |note| report(&note.to_string()))
    }

    /// In place of [`on_note`](Self::on_note), for callers that word the hints themselves.
    #[must_use]
    pub fn on_message(mut self, report: impl Fn(&Message) + 'static) -> Self {
        self.on_note = Box::new(report);
        self
    }

    pub(in crate::text) fn name(&self) -> &str {
        &self.name
    }

    pub(in crate::text) fn note(&self, note: impl fmt::Display) {
        self.note_hinted(note.to_string().into());
    }

    pub(in crate::text) fn note_hinted(&self, note: Message) {
        (self.on_note)(&message![&*self.name, ": ", note]);
    }

    /// The bytes still to come, if that is known.
    pub(in crate::text) fn remaining(&self) -> Option<u64> {
        match self.input {
            Input::Sized(_, len) => Some(len.saturating_sub(self.position)),
            Input::Stream(_) => None,
        }
    }

    fn fill_from(mut reader: impl Read, buffer: &mut [u8]) -> io::Result<usize> {
        let mut filled = 0;
        while filled < buffer.len() {
            match reader.read(&mut buffer[filled..]) {
                Ok(0) => break,
                Ok(count) => filled += count,
                Err(cause) if cause.kind() == io::ErrorKind::Interrupted => {}
                Err(cause) => return Err(cause),
            }
        }
        Ok(filled)
    }

    /// Fills `buffer`, or as much of it as is left, and returns that length.
    pub(in crate::text) fn fill(&mut self, buffer: &mut [u8]) -> Result<usize> {
        let total = self.remaining().unwrap_or(u64::MAX);
        let filled = match &mut self.input {
            Input::Sized(reader, _) => Self::fill_from((&mut self.ahead).chain(reader), buffer),
            Input::Stream(reader) => Self::fill_from((&mut self.ahead).chain(reader), buffer),
        };
        let filled = filled.map_err(|cause| Error::from(cause).within(&self.name))?;
        self.position += filled as u64;
        self.meter.get_or_insert_with(|| Meter::start(total)).advance(filled as u64)?;
        Ok(filled)
    }

    /// Reads past a header of `len` bytes, and copies it to `out`.
    pub(in crate::text) fn pass_header(&mut self, len: u64, out: &mut dyn io::Write) -> Result<()> {
        let mut buffer = [0; 4096];
        while self.position < len {
            let wanted = (len - self.position).min(buffer.len() as u64) as usize;
            let size = match self.remaining() {
                Some(rest) if rest < len - self.position => Some(self.position + rest),
                _ => (self.fill(&mut buffer[..wanted])? < wanted).then_some(self.position),
            };
            if let Some(size) = size {
                let error =
                    error!(Mismatch, "offset {len} is past the end: there are {size} bytes");
                return Err(error.within(&self.name));
            }
            out.write_all(&buffer[..wanted])?;
        }
        Ok(())
    }

    /// The first bytes, which are then read again. Only for a source not yet read from.
    pub(in crate::text) fn peek(&mut self) -> Result<&[u8]> {
        if self.ahead.get_ref().is_empty() {
            let mut head = vec![0; 8];
            let len = self.fill(&mut head)?;
            head.truncate(len);
            (self.ahead, self.position) = (Cursor::new(head), 0);
        }
        Ok(self.ahead.get_ref())
    }

    pub(in crate::text) fn position(&self) -> u64 {
        self.position
    }

    /// Moves to a byte at or after the place of the first call. A stream is read into memory.
    pub(in crate::text) fn seek(&mut self, position: u64) -> Result<()> {
        let moved = match &mut self.input {
            Input::Sized(reader, _) => {
                reader.seek_relative(position.wrapping_sub(self.position) as i64)
            }
            Input::Stream(reader) => {
                let mut bytes = Vec::new();
                reader
                    .read_to_end(&mut bytes)
                    .map_err(|cause| Error::from(cause).within(&self.name))?;
                let len = self.position + bytes.len() as u64;
                self.input = Self::sized(Cursor::new(bytes), len);
                return self.seek(position);
            }
        };
        self.position = position;
        moved.map_err(|cause| error!(Io, "{cause}").within(&self.name))
    }
}

impl fmt::Debug for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Source").field("name", &self.name).finish_non_exhaustive()
    }
}
