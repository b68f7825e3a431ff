//! Names and numbers as they are written in SDF.

use sidestep_control::Vector;

/// `text` as it must stand in an XML element or attribute. A character that XML cannot hold in any
/// form becomes U+FFFD. It is not fit for a comment.
pub fn escaped(text: &str) -> String {
    let mut out = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '&' => out += "&amp;",
            '<' => out += "&lt;",
            '>' => out += "&gt;",
            '"' => out += "&quot;",
            '\'' => out += "&apos;",
            '\t' | '\n' | '\r' | '\u{7f}'..='\u{9f}' => out += &format!("&#{};", character as u32),
            ..' ' | '\u{fffe}' | '\u{ffff}' => out.push(char::REPLACEMENT_CHARACTER),
            _ => out.push(character),
        }
    }
    out
}

/// A vector's three numbers, with spaces between them.
pub fn spaced(vector: &Vector) -> String {
    format!("{} {} {}", vector.x, vector.y, vector.z)
}
