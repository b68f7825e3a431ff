//! Writes a checked scenario as YAML that reads back to the same values, bit for bit.

use super::{Data, Value};

pub fn to_yaml(scenario: &Value) -> String {
    lines(scenario).into_iter().map(|line| line + "\n").collect()
}

/// The lines of a value, without indentation.
fn lines(value: &Value) -> Vec<String> {
    let mut all = Vec::new();
    match (inline(value), &value.data) {
        (Some(text), _) => all.push(text),
        (None, Data::Map(entries)) => {
            for (key, value) in entries.iter().filter(|(_, value)| value.given().is_some()) {
                if let Some(text) = inline(value) {
                    all.push(format!("{key}: {text}"));
                } else {
                    all.push(format!("{key}:"));
                    all.extend(lines(value).iter().map(|line| format!("  {line}")));
                }
            }
        }
        (None, _) => {
            for item in value.items() {
                let marks = ["- "].into_iter().chain(std::iter::repeat("  "));
                all.extend(marks.zip(lines(item)).map(|(mark, line)| format!("{mark}{line}")));
            }
        }
    }
    all
}

/// The value on one line, if it is a scalar or a list of numbers.
fn inline(value: &Value) -> Option<String> {
    match &value.data {
        Data::Number(number) => Some(number.to_string()),
        Data::Flag(flag) => Some(flag.to_string()),
        Data::Text(text) => Some(scalar(text)),
        Data::List(items) if items.iter().all(|item| matches!(item.data, Data::Number(_))) => {
            Some(format!("[{}]", items.iter().filter_map(inline).collect::<Vec<_>>().join(", ")))
        }
        _ => None,
    }
}

/// A word as it is, and anything else in quotes: a JSON string is a YAML string.
fn scalar(text: &str) -> String {
    const RESERVED: [&str; 7] = ["null", "true", "false", "yes", "no", "on", "off"];
    let word = text.starts_with(|c: char| c.is_ascii_lowercase())
        && text.chars().all(|c| c.is_ascii_lowercase() || c.is_ascii_digit() || c == '_')
        && !RESERVED.contains(&text);
    if word { text.into() } else { serde_json::Value::from(text).to_string() }
}
