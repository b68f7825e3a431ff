//! The firmware's console, which alone tells why it refuses to arm or has locked.

/// What the firmware's lines on trouble contain, in lower case.
const TROUBLE: [&str; 8] =
    ["fail", "warning", "error", "assert", " fault", "locked", "crash", "free falling"];
/// In bytes. A longer line is passed on in pieces.
const LONGEST_LINE: usize = 200;

/// Joins the packets of a line.
#[derive(Default)]
pub(super) struct Console {
    line: Vec<u8>,
}

impl Console {
    /// Logs each line that `text` completes: as a warning if it tells of trouble.
    pub fn receive(&mut self, text: &[u8]) {
        for &byte in text {
            self.line.push(byte);
            if byte == b'\n' || self.line.len() >= LONGEST_LINE {
                let line = std::mem::take(&mut self.line).trim_ascii().escape_ascii().to_string();
                let lower_case = line.to_lowercase();
                if TROUBLE.iter().any(|word| lower_case.contains(word)) {
                    tracing::warn!("firmware: {line}");
                } else {
                    tracing::debug!("firmware: {line}");
                }
            }
        }
    }
}
