//! A file read as lines and as bytes, with no more of it in memory than is asked for.

use std::io::{BufRead, Seek};

use super::{CloudError, HEAD};

/// The most bytes in a line.
const LINE_MAX: usize = 1 << 16;

/// An open file that knows its line and how much of it is left.
pub(super) struct Input<R> {
    bytes: R,
    left: u64,
    line: u64,
    /// Whether lines end with a lone carriage return.
    ends_with_return: bool,
    buffer: Vec<u8>,
}

impl<R: BufRead + Seek> Input<R> {
    /// `bytes` is at its start and holds `length` bytes.
    pub fn new(mut bytes: R, length: u64) -> Result<Self, CloudError> {
        let head = bytes.fill_buf()?;
        let mark = if head.starts_with("\u{feff}".as_bytes()) { 3 } else { 0 };
        let first_end = head.iter().position(|byte| b"\r\n".contains(byte)).unwrap_or(head.len());
        let ends_with_return = matches!(head[first_end..], [b'\r', next, ..] if next != b'\n');
        bytes.consume(mark);
        let left = length.saturating_sub(mark as u64);
        Ok(Self { bytes, left, line: 0, ends_with_return, buffer: Vec::new() })
    }

    /// The text at the start of the file, which stays unread.
    pub fn head(&mut self) -> Result<String, CloudError> {
        let head = self.bytes.fill_buf()?;
        Ok(String::from_utf8_lossy(&head[..head.len().min(HEAD)]).replace('\r', "\n"))
    }

    /// The number of bytes not yet read.
    pub fn left(&self) -> u64 {
        self.left
    }

    /// A refusal of the line last read.
    pub fn refuse(&self, cause: impl Into<String>) -> CloudError {
        CloudError::Line { line: self.line, cause: cause.into() }
    }

    /// Moves to the next line that is not blank or a `#` comment. False at the end of the file.
    pub fn advance(&mut self) -> Result<bool, CloudError> {
        let end = if self.ends_with_return { b'\r' } else { b'\n' };
        loop {
            self.buffer.clear();
            let mut line = std::io::Read::take(&mut self.bytes, LINE_MAX as u64 + 1);
            let length = line.read_until(end, &mut self.buffer)?;
            if length == 0 {
                return Ok(false);
            }
            (self.line, self.left) = (self.line + 1, self.left.saturating_sub(length as u64));
            if length > LINE_MAX {
                return Err(self.refuse(format!("it is longer than {LINE_MAX} bytes")));
            }
            if self.buffer.trim_ascii_start().first().is_some_and(|&first| first != b'#') {
                return Ok(true);
            }
        }
    }

    /// The words of the current line, up to a `#`.
    pub fn words(&self) -> impl Iterator<Item = &[u8]> {
        let words = self.buffer.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty());
        words.take_while(|word| word[0] != b'#')
    }

    /// The words of the next line of a header, in lower case. There is at least one.
    pub fn header_line(&mut self, last: &'static str) -> Result<Vec<String>, CloudError> {
        if !self.advance()? {
            return Err(CloudError::Missing(last));
        }
        Ok(self.words().map(|word| String::from_utf8_lossy(word).to_lowercase()).collect())
    }

    /// A count on the current line of a header.
    pub fn count(&self, word: &str) -> Result<u64, CloudError> {
        word.parse().map_err(|_| self.refuse(format!("`{word:.40}` is not a count")))
    }

    /// The number of lines with content that are left. They stay unread.
    pub fn lines_left(&mut self) -> Result<u64, CloudError> {
        let (position, left, line) = (self.bytes.stream_position()?, self.left, self.line);
        let mut count = 0;
        while self.advance()? {
            count += 1;
        }
        self.bytes.seek(std::io::SeekFrom::Start(position))?;
        (self.left, self.line) = (left, line);
        Ok(count)
    }

    /// Refuses the file unless `needed` bytes are left.
    pub fn require(&self, needed: u64) -> Result<(), CloudError> {
        if needed > self.left {
            return Err(CloudError::CutShort { needed, found: self.left, unit: "bytes" });
        }
        Ok(())
    }

    /// The next `count` bytes.
    pub fn take(&mut self, count: u64) -> Result<&[u8], CloudError> {
        self.require(count)?;
        self.buffer.resize(count as usize, 0);
        self.bytes.read_exact(&mut self.buffer)?;
        self.left -= count;
        Ok(&self.buffer)
    }

    /// Passes over the next `count` bytes.
    pub fn skip(&mut self, count: u64) -> Result<(), CloudError> {
        self.require(count)?;
        self.bytes.seek_relative(count as i64)?;
        self.left -= count;
        Ok(())
    }

    /// Whether all that is left is padding: PCL fills a file's last page with zeros.
    pub fn only_padding_left(&mut self) -> Result<bool, CloudError> {
        while self.left > 0 {
            let bytes = self.take(self.left.min(HEAD as u64))?;
            if bytes.iter().any(|&byte| byte != 0 && !byte.is_ascii_whitespace()) {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
