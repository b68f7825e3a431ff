//! A file read as lines and as bytes, with no more of it in memory than is asked for.

use std::io::{BufRead, Seek};

use sidestep_control::Vector;

use super::ReadError;
use super::limits::HEAD_BYTES;

/// UTF-8's byte-order mark.
const BOM: &[u8] = "\u{feff}".as_bytes();
/// The most bytes in a line.
const LINE_MAX: usize = 1 << 16;

/// An open file that knows its line and how much of it is left.
pub struct Input<R> {
    bytes: R,
    left: u64,
    line: u64,
    /// Whether lines end with a lone carriage return.
    ends_with_return: bool,
    buffer: Vec<u8>,
}

impl<R: BufRead + Seek> Input<R> {
    /// `bytes` is at its start and holds `length` bytes.
    pub fn new(mut bytes: R, length: u64) -> Result<Self, ReadError> {
        let head = bytes.fill_buf()?;
        let mark = if head.starts_with(BOM) { BOM.len() } else { 0 };
        let first_end = head.iter().position(|byte| b"\r\n".contains(byte)).unwrap_or(head.len());
        let ends_with_return = matches!(head[first_end..], [b'\r', next, ..] if next != b'\n');
        bytes.consume(mark);
        let left = length.saturating_sub(mark as u64);
        Ok(Self { ends_with_return, ..Self::binary(bytes, left) })
    }

    /// As [`Self::new`], for a file that does not begin with text.
    pub fn binary(bytes: R, length: u64) -> Self {
        Self { bytes, left: length, line: 0, ends_with_return: false, buffer: Vec::new() }
    }

    /// The number of bytes not yet read.
    pub fn left(&self) -> u64 {
        self.left
    }

    /// A refusal of the line last read.
    pub fn refuse(&self, cause: impl Into<String>) -> ReadError {
        ReadError::Line { line: self.line, cause: cause.into() }
    }

    /// Moves to the next line that is not blank or a `#` comment. False at the end of the file.
    pub fn advance(&mut self) -> Result<bool, ReadError> {
        loop {
            self.buffer.clear();
            if !self.append_line()? {
                return Ok(false);
            }
            // Joining two files leaves a byte-order mark inside, and DOS ends a file with Ctrl-Z.
            if self.buffer.starts_with(BOM) {
                self.buffer.drain(..BOM.len());
            }
            self.buffer.pop_if(|byte| self.left == 0 && *byte == 0x1a);
            if self.buffer.trim_ascii_start().first().is_some_and(|&first| first != b'#') {
                return Ok(true);
            }
        }
    }

    /// Whether the current line ends with a backslash, outside a comment.
    pub fn is_continued(&self) -> bool {
        self.buffer.trim_ascii_end().ends_with(b"\\") && !self.buffer.contains(&b'#')
    }

    /// While the current line ends with a backslash, appends the next line to it.
    pub fn join_continued(&mut self) -> Result<(), ReadError> {
        while self.is_continued() {
            self.buffer.truncate(self.buffer.trim_ascii_end().len() - 1);
            self.buffer.push(b' ');
            let length = self.buffer.len();
            while self.buffer.len() == length {
                if !self.append_line()? {
                    return Err(ReadError::EndsBefore("the line that its last `\\` announces"));
                }
            }
        }
        Ok(())
    }

    /// Adds the next line to the buffer, without its end. False at the end of the file.
    fn append_line(&mut self) -> Result<bool, ReadError> {
        if self.bytes.fill_buf()?.is_empty() {
            return Ok(false);
        }
        self.line += 1;
        loop {
            let bytes = self.bytes.fill_buf()?;
            let end = bytes.iter().position(|&byte| byte == b'\n' || byte == b'\r');
            let length = end.unwrap_or(bytes.len());
            if self.buffer.len() + length > LINE_MAX {
                return Err(self.refuse(format!("it is longer than {LINE_MAX} bytes")));
            }
            self.buffer.extend_from_slice(&bytes[..length]);
            let (is_last, end) = (bytes.is_empty(), bytes.get(length).copied());
            self.consume(length + usize::from(end.is_some()));
            let may_be_pair = end == Some(b'\r') && !self.ends_with_return;
            if may_be_pair && self.bytes.fill_buf()?.starts_with(b"\n") {
                self.consume(1);
            }
            if is_last || end.is_some() {
                return Ok(true);
            }
        }
    }

    fn consume(&mut self, count: usize) {
        self.bytes.consume(count);
        self.left = self.left.saturating_sub(count as u64);
    }

    /// The words of the current line, up to a `#`.
    pub fn words(&self) -> impl Iterator<Item = &[u8]> {
        let words = self.buffer.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty());
        words.take_while(|word| word[0] != b'#')
    }

    /// The words of the next line of a header, in lower case. There is at least one.
    pub fn header_line(&mut self, last: &'static str) -> Result<Vec<String>, ReadError> {
        if !self.advance()? {
            return Err(ReadError::Missing(last));
        }
        Ok(self.words().map(|word| String::from_utf8_lossy(word).to_lowercase()).collect())
    }

    /// A count on the current line of a header.
    pub fn count(&self, word: &str) -> Result<u64, ReadError> {
        word.parse().map_err(|_| self.refuse(format!("`{word:.40}` is not a count")))
    }

    /// A number on the current line. It need not be finite.
    pub fn number(&self, word: &[u8]) -> Result<f64, ReadError> {
        number(word).ok_or_else(|| self.refuse(format!("{} is not a number", quoted(word))))
    }

    /// The point that the first three of `words` give. Any others must be numbers too.
    pub fn point<'a>(&self, words: impl Iterator<Item = &'a [u8]>) -> Result<Vector, ReadError> {
        let (mut point, mut count) = (Vector::zeros(), 0);
        for word in words {
            let number = self.number(word)?;
            point.get_mut(count).into_iter().for_each(|coordinate| *coordinate = number);
            count += 1;
        }
        if count < 3 {
            return Err(self.refuse(format!("a vertex needs 3 numbers, and this has {count}")));
        }
        Ok(point)
    }

    /// Calls `read` on the rest of the file, and then returns to the current position.
    pub fn look_ahead<T>(
        &mut self,
        read: impl FnOnce(&mut Self) -> Result<T, ReadError>,
    ) -> Result<T, ReadError> {
        let (position, left, line) = (self.bytes.stream_position()?, self.left, self.line);
        let found = read(self)?;
        self.bytes.seek(std::io::SeekFrom::Start(position))?;
        (self.left, self.line) = (left, line);
        Ok(found)
    }

    /// The number of lines with content that are left. They stay unread.
    pub fn lines_left(&mut self) -> Result<u64, ReadError> {
        self.look_ahead(|input| {
            let mut count = 0;
            while input.advance()? {
                count += 1;
            }
            Ok(count)
        })
    }

    /// Refuses the file unless exactly `needed` lines with content are left.
    pub fn require_lines(&mut self, needed: u64, surplus: ReadError) -> Result<(), ReadError> {
        match self.lines_left()? {
            found if found < needed => Err(ReadError::CutShort { needed, found, unit: "rows" }),
            found if found > needed => Err(surplus),
            _ => Ok(()),
        }
    }

    /// Refuses the file unless `needed` bytes are left.
    pub fn require(&self, needed: u64) -> Result<(), ReadError> {
        if needed > self.left {
            return Err(ReadError::CutShort { needed, found: self.left, unit: "bytes" });
        }
        Ok(())
    }

    /// The next `count` bytes.
    pub fn take(&mut self, count: u64) -> Result<&[u8], ReadError> {
        self.require(count)?;
        self.buffer.resize(count as usize, 0);
        self.bytes.read_exact(&mut self.buffer)?;
        self.left -= count;
        Ok(&self.buffer)
    }

    /// Passes over the next `count` bytes.
    pub fn skip(&mut self, count: u64) -> Result<(), ReadError> {
        self.require(count)?;
        self.bytes.seek_relative(count as i64)?;
        self.left -= count;
        Ok(())
    }

    /// Whether all that is left is padding: PCL fills a file's last page with zeros.
    pub fn only_padding_left(&mut self) -> Result<bool, ReadError> {
        while self.left > 0 {
            let bytes = self.take(self.left.min(HEAD_BYTES as u64))?;
            if bytes.iter().any(|&byte| byte != 0 && !byte.is_ascii_whitespace()) {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

/// A word of the file, as a message repeats it.
pub fn quoted(word: &[u8]) -> String {
    format!("`{:.40}`", String::from_utf8_lossy(word).replace(char::is_control, "?"))
}

/// Parses a number. The values are separated by spaces, so a comma can only be a decimal comma.
fn number(word: &[u8]) -> Option<f64> {
    let word = str::from_utf8(word).ok()?;
    word.parse().ok().or_else(|| {
        let word = word.trim_matches('"').replace('\u{2212}', "-").replacen(',', ".", 1);
        // The C library of Windows prints NaN as `-nan(ind)` or `1.#QNAN`.
        let is_nan = word.contains("nan(") || word.contains(".#");
        if is_nan { Some(f64::NAN) } else { word.parse().ok() }
    })
}
