//! Numbers and flags, as people write them.

use sidestep_geometry::{ExpressionFault, evaluate_constant};

use super::Range;
use crate::error::{Place, Problem};

/// A number or a constant expression, within `range`. `name` is its key.
pub fn number(text: &str, place: Place, name: &str, range: &Range) -> Result<f64, Problem> {
    let Range { min, max, unit } = *range;
    let value = evaluate(text, place, name, unit)?;
    let text = brief(text);
    if !value.is_finite() {
        return Err(place.problem(format!("`{name}` must be a finite number, but it is `{text}`")));
    }
    if (min..=max).contains(&value) {
        return Ok(value);
    }
    let bounds = format!("from {min} to {max} {unit}");
    let cause = format!("`{name}` must be {}, but it is {text}", bounds.trim_end());
    let problem = place.problem(cause);
    let fits = |scaled: f64| value > max && (min..=max).contains(&scaled);
    Err(match unit {
        "rad" => problem.fix(format!("angles are in radians: for degrees write `{text}*pi/180`")),
        "kg" if fits(value / 1e3) => problem.fix(format!("{value} g is `{}`", value / 1e3)),
        "s" if max <= 1.0 && fits(value / 1e3) => {
            problem.fix(format!("{value} ms is `{}`", value / 1e3))
        }
        "" if max <= 3.0 && fits(value / 1e2) => {
            problem.fix(format!("{value} % is `{}`", value / 1e2))
        }
        _ => problem,
    })
}

fn evaluate(text: &str, place: Place, name: &str, unit: &str) -> Result<f64, Problem> {
    // YAML spells them `.nan` and `-.inf`.
    let special =
        text.replacen('.', "", 1).parse().ok().filter(|_| text.ends_with(['n', 'N', 'f', 'F']));
    if let Some(value) = text.parse().ok().or(special) {
        return Ok(value);
    }
    if let Some((whole, fraction)) = text.split_once(',')
        && let Ok(value) = format!("{whole}.{fraction}").parse()
    {
        if fraction.len() == 3 && whole.parse::<i32>().is_ok_and(|whole| whole != 0) {
            let cause = format!("`{text}` is ambiguous: its comma may mark decimals or thousands");
            let fix = format!("write `{whole}.{fraction}` or `{whole}{fraction}`");
            return Err(place.problem(cause).fix(fix));
        }
        return Ok(value);
    }
    evaluate_constant(text).map_err(|error| {
        let problem =
            place.problem(format!("`{name}` must be a number, but it is `{}`", brief(text)));
        let has_unit = text.starts_with(|c: char| c.is_ascii_digit() || "-.".contains(c))
            && text.ends_with(|c: char| c.is_alphabetic() || "°%".contains(c))
            && !text.ends_with("pi");
        match error.fault {
            _ if has_unit && !unit.is_empty() => {
                problem.fix(format!("give it in {unit}, without the unit"))
            }
            ExpressionFault::UnknownName { .. } => problem,
            fault => problem.fix(fault),
        }
    })
}

pub fn flag(text: &str, place: Place, name: &str) -> Result<bool, Problem> {
    match text.to_lowercase().as_str() {
        "true" | "yes" | "on" => Ok(true),
        "false" | "no" | "off" => Ok(false),
        _ => {
            Err(place
                .problem(format!("`{name}` must be true or false, but it is `{}`", brief(text))))
        }
    }
}

/// As much of a user's text as a message should repeat.
pub fn brief(text: &str) -> String {
    const LENGTH_MAX: usize = 40;
    let mut brief: String = text.chars().take(LENGTH_MAX).filter(|c| !c.is_control()).collect();
    if text.chars().nth(LENGTH_MAX).is_some() {
        brief.push('…');
    }
    brief
}
