//! How large a scenario may be.

use sidestep_control::Vector;

use crate::error::{Place, Problem};
use crate::schema::{Data, Value};

pub const OBSTACLES_MAX: usize = 100_000;
/// The most obstacles that move or appear. No index holds those, so each step asks every one.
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
    let [values, bytes] = written_size(scenario, 0);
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

/// The values in the resolved YAML of `value`, and no fewer than its bytes.
fn written_size(value: &Value, depth: usize) -> [usize; 2] {
    let add = |sum: [usize; 2], more: [usize; 2]| [sum[0] + more[0], sum[1] + more[1]];
    // What indents a line, marks it and ends it.
    let line = 2 * depth + 3;
    match &value.data {
        Data::Unset => [0, 0],
        Data::Flag(_) => [1, "false".len()],
        Data::Number(number) => [1, number.to_string().len()],
        Data::Text(text) => [1, serde_json::Value::from(text.as_str()).to_string().len()],
        Data::List(items) => items.iter().fold([1, 2], |sum, item| {
            let between = if matches!(item.data, Data::Number(_)) { 2 } else { line };
            add(add(sum, [0, between]), written_size(item, depth + 1))
        }),
        Data::Map(entries) => {
            let given = entries.iter().filter(|(_, value)| value.given().is_some());
            given.fold([1, 0], |sum, (key, value)| {
                add(add(sum, [1, line + key.len()]), written_size(value, depth + 1))
            })
        }
    }
}
