//! From a file's bytes to its text, however an editor saved it.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// Why bytes are not text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum TextError {
    /// It has control characters that no editor writes.
    #[error("it is not a text file")]
    Binary,
    /// It is UTF-16 or UTF-32, and a character is incomplete.
    #[error("it is UTF-16 or UTF-32 text that is cut short or damaged")]
    Damaged,
}

/// Decodes UTF-8, UTF-16 or UTF-32, drops byte-order marks, and ends every line with `\n` or
/// `\r\n`.
///
/// Other bytes are taken for Windows-1252. That keeps all of ASCII in any legacy code page, and
/// only comments and titles hold anything else.
pub fn decode(bytes: &[u8]) -> Result<Cow<'_, str>, TextError> {
    let mut text = match bytes {
        [0xff, 0xfe, 0, 0, ..] => utf32(bytes, u32::from_le_bytes)?.into(),
        [0, 0, 0xfe, 0xff, ..] => utf32(bytes, u32::from_be_bytes)?.into(),
        [0xff, 0xfe, ..] | [1..=255, 0, ..] => utf16(bytes, UTF_16LE)?,
        [0xfe, 0xff, ..] | [0, 1..=255, ..] => utf16(bytes, UTF_16BE)?,
        _ => utf8_or_windows_1252(bytes),
    };
    // Joined files have a byte-order mark in the middle too, and DOS ends a file with Ctrl-Z.
    if text.contains('\u{feff}') || text.ends_with('\u{1a}') {
        text = text.trim_end_matches('\u{1a}').replace('\u{feff}', "").into();
    }
    if text.bytes().any(|byte| byte < b'\t') {
        return Err(TextError::Binary);
    }
    if text.split('\r').skip(1).any(|rest| !rest.starts_with('\n')) {
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n").into();
    }
    Ok(text)
}

/// Whether text that begins with `head` is UTF-16 or UTF-32.
pub fn is_wide(head: &[u8]) -> bool {
    matches!(head, [0xff, 0xfe, ..] | [0xfe, 0xff, ..] | [0, _, ..] | [_, 0, ..])
}

/// Keeps what is valid UTF-8, since a legacy editor may have added only one comment to the file.
fn utf8_or_windows_1252(bytes: &[u8]) -> Cow<'_, str> {
    if let Ok(text) = str::from_utf8(bytes) {
        return text.into();
    }
    let parts = bytes.utf8_chunks().flat_map(|chunk| {
        let (legacy, _) = WINDOWS_1252.decode_without_bom_handling(chunk.invalid());
        // Five unassigned bytes decode to control characters, which YAML forbids.
        [chunk.valid().into(), Cow::from(legacy.replace(char::is_control, "\u{fffd}"))]
    });
    parts.collect::<String>().into()
}

fn utf16<'a>(bytes: &'a [u8], encoding: &'static Encoding) -> Result<Cow<'a, str>, TextError> {
    encoding.decode_without_bom_handling_and_without_replacement(bytes).ok_or(TextError::Damaged)
}

/// YAML allows UTF-32, which `encoding_rs` does not have.
fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> Result<String, TextError> {
    let (units, []) = bytes.as_chunks() else { return Err(TextError::Damaged) };
    units.iter().map(|&bytes| char::from_u32(unit(bytes)).ok_or(TextError::Damaged)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_legacy_comment_does_not_garble_the_utf8_beside_it() {
        let bytes = [b"# \x93H\xf6he\x94 \x81\n", "\u{2212}1".as_bytes()].concat();
        assert_eq!(decode(&bytes).unwrap(), "# \u{201c}H\u{f6}he\u{201d} \u{fffd}\n\u{2212}1");
    }

    #[test]
    fn utf16_that_ends_within_a_character_is_refused() {
        for bytes in [&b"\xff\xfea\0b"[..], b"\xff\xfea\0\x3d\xd8"] {
            assert_eq!(decode(bytes), Err(TextError::Damaged));
        }
    }
}
