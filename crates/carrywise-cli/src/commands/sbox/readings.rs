//! One note on how all the tables of a file were read.

/// The most remarks in the note.
const MOST_REMARKS: usize = 12;

#[derive(Default)]
pub struct Readings {
    count: usize,
    /// What the readings say between their semicolons, each once.
    remarks: Vec<String>,
    has_more: bool,
}

impl Readings {
    pub fn add(&mut self, reading: &str) {
        self.count += 1;
        for remark in reading.split("; ") {
            match self.remarks.iter().any(|known| known == remark) {
                true => {}
                false if self.remarks.len() < MOST_REMARKS => self.remarks.push(remark.into()),
                false => self.has_more = true,
            }
        }
    }

    pub fn summary(&self) -> Option<String> {
        let remarks = self.remarks.join("; ");
        let more = if self.has_more { "; and more, which `--json` gives for each" } else { "" };
        match self.count {
            0 => None,
            1 => Some(remarks),
            count => Some(format!("{count} tables: {remarks}{more}")),
        }
    }
}
