//! How large a scenario may be.

use sidestep_control::Vector;

use crate::error::{Place, Problem};
use crate::schema::{Data, Value};

pub const OBSTACLES_MAX: usize = 100_000;
/// The most obstacles that move or appear. They are not indexed, so each step checks every one.
const CHANGING_MAX: usize = 1000;
/// The most values in a file: enough for [`OBSTACLES_MAX`] with every key written out.
pub const VALUES_MAX: usize = 5_000_000;
/// The largest scenario file, in MiB.
pub const MEBIBYTES_MAX: u64 = 64;

/// Refuses what would be too slow to fly, or could not be loaded again from its record.
pub fn check(scenario: &Value) -> Result<(), Problem> {
    let changes = |obstacle: &&Value| {
        obstacle["velocity"].vector() != Vector::zeros() || obstacle["appears"].given().is_some()
    };
    if let Some(extra) = scenario["obstacles"].items().iter().filter(changes).nth(CHANGING_MAX) {
        let cause = format!("more than {CHANGING_MAX} obstacles have a `velocity` or `appears`");
        return Err(extra.problem(cause).fix("save those that move together as one mesh"));
    }
    let WrittenSize { values, bytes } = written_size(scenario, 0);
    let excess = match () {
        () if values > VALUES_MAX => format!("{VALUES_MAX} values"),
        () if bytes as u64 > MEBIBYTES_MAX << 20 => format!("{MEBIBYTES_MAX} MiB"),
        () => return Ok(()),
    };
    Err(Place::Whole.problem(format!(
        "with its aliases and defaults written out, as a record keeps it, the scenario has more \
         than {excess}"
    )))
}

/// The size of a value in the resolved YAML.
struct WrittenSize {
    values: usize,
    /// An upper bound.
    bytes: usize,
}

fn written_size(value: &Value, depth: usize) -> WrittenSize {
    let scalar = |bytes| WrittenSize { values: 1, bytes };
    // The bytes of a line's indentation, its `- ` or `: `, and its end.
    let line = 2 * depth + 3;
    match &value.data {
        Data::Unset => WrittenSize { values: 0, bytes: 0 },
        Data::Flag(_) => scalar("false".len()),
        Data::Number(number) => scalar(number.to_string().len()),
        Data::Text(text) => scalar(serde_json::Value::from(text.as_str()).to_string().len()),
        Data::List(items) => {
            let mut sum = WrittenSize { values: 1, bytes: "[]".len() };
            for item in items {
                let separator =
                    if matches!(item.data, Data::Number(_)) { ", ".len() } else { line };
                let size = written_size(item, depth + 1);
                sum.values += size.values;
                sum.bytes += separator + size.bytes;
            }
            sum
        }
        Data::Map(entries) => {
            let mut sum = WrittenSize { values: 1, bytes: 0 };
            for (key, value) in entries.iter().filter(|(_, value)| value.given().is_some()) {
                let size = written_size(value, depth + 1);
                sum.values += 1 + size.values;
                sum.bytes += line + key.len() + size.bytes;
            }
            sum
        }
    }
}
