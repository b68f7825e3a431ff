//! Reads a file that grew by lines, one line at a time.

use std::fs::File;
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};

use serde::de::DeserializeOwned;

use crate::RecordError;

/// The lines of a file, without the byte-order mark and the carriage returns that an editor may
/// have added. A last line with no line end is left out: its writer was killed in the middle of it.
pub struct Lines {
    file: PathBuf,
    reader: BufReader<File>,
    line: String,
    /// The number of `line` in the file, from 1.
    number: usize,
}

impl Lines {
    pub fn open(file: &Path) -> Result<Self, RecordError> {
        let reader = BufReader::new(File::open(file).map_err(RecordError::reading(file))?);
        Ok(Self { file: file.to_owned(), reader, line: String::new(), number: 0 })
    }

    /// Moves on to the next line that is not empty, and says whether there was one.
    pub fn advance(&mut self) -> Result<bool, RecordError> {
        loop {
            let mut bytes = std::mem::take(&mut self.line).into_bytes();
            bytes.clear();
            self.reader.read_until(b'\n', &mut bytes).map_err(RecordError::reading(&self.file))?;
            if bytes.pop() != Some(b'\n') {
                return Ok(false);
            }
            bytes.pop_if(|last| *last == b'\r');
            self.number += 1;
            self.line =
                String::from_utf8(bytes).map_err(|_| self.damaged("this is not UTF-8 text"))?;
            if self.number == 1 && self.line.starts_with('\u{feff}') {
                self.line.remove(0);
            }
            if !self.line.is_empty() {
                return Ok(true);
            }
        }
    }

    /// The line that [`Self::advance`] moved to.
    pub fn line(&self) -> &str {
        &self.line
    }

    /// An error that names the file and the current line.
    pub fn damaged(&self, cause: impl ToString) -> RecordError {
        RecordError::damaged(&self.file, self.number, cause)
    }

    /// The next value of a file with one JSON value to a line.
    pub fn next_json<T: DeserializeOwned>(&mut self) -> Result<Option<T>, RecordError> {
        if !self.advance()? {
            return Ok(None);
        }
        serde_json::from_str(&self.line).map(Some).map_err(|cause| self.damaged(cause))
    }
}

/// All the values of a file with one JSON value to a line.
pub fn json_lines<T: DeserializeOwned>(file: &Path) -> Result<Vec<T>, RecordError> {
    let mut lines = Lines::open(file)?;
    std::iter::from_fn(|| lines.next_json().transpose()).collect()
}
