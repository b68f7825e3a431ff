//! From a file's bytes to its text, however an editor saved it.

use std::borrow::Cow;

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
/// Other bytes are taken for Latin-1. That keeps all of ASCII in any legacy code page, and only
/// comments and titles hold anything else.
pub fn decode(bytes: &[u8]) -> Result<Cow<'_, str>, TextError> {
    let mut text = match bytes {
        [0xff, 0xfe, 0, 0, ..] => utf32(bytes, u32::from_le_bytes)?.into(),
        [0, 0, 0xfe, 0xff, ..] => utf32(bytes, u32::from_be_bytes)?.into(),
        [0xff, 0xfe, ..] | [1..=255, 0, ..] => utf16(bytes, u16::from_le_bytes)?.into(),
        [0xfe, 0xff, ..] | [0, 1..=255, ..] => utf16(bytes, u16::from_be_bytes)?.into(),
        _ => narrow(bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes)),
    };
    // Joining two files leaves a mark in the middle, and DOS ends a file with Ctrl-Z.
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

fn narrow(bytes: &[u8]) -> Cow<'_, str> {
    if let Ok(text) = str::from_utf8(bytes) {
        return text.into();
    }
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        // YAML forbids Latin-1's control characters, where Windows has its dashes and quotes.
        let latin =
            |&byte: &u8| if byte < 0xa0 { char::REPLACEMENT_CHARACTER } else { byte.into() };
        text.extend(chunk.invalid().iter().map(latin));
    }
    text.into()
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, TextError> {
    let (units, []) = bytes.as_chunks() else { return Err(TextError::Damaged) };
    let characters = char::decode_utf16(units.iter().copied().map(unit));
    characters.collect::<Result<_, _>>().map_err(|_| TextError::Damaged)
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> Result<String, TextError> {
    let (units, []) = bytes.as_chunks() else { return Err(TextError::Damaged) };
    units.iter().map(|&bytes| char::from_u32(unit(bytes)).ok_or(TextError::Damaged)).collect()
}
