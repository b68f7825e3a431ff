//! What a Gazebo world has that is not avoided as the user may expect.

use crate::error::Problem;
use crate::schema::Value;
use crate::sdf::read::{WorldNotes, shown};

/// The most names in one warning.
const NAMES_MAX: usize = 5;

/// `file` is the obstacle's key.
pub fn problems(notes: &WorldNotes, file: &Value) -> Vec<Problem> {
    let kinds = [
        (
            &notes.visual_only,
            "links with a visual and no collision, which are not avoided",
            "`visuals: true` avoids them",
        ),
        (
            &notes.driven,
            "models that a plugin may move, which are avoided only where they start",
            "`ignore` the vehicle's own model, and list what moves as an obstacle with a `velocity`",
        ),
        (
            &notes.not_z_up,
            "COLLADA files whose up axis is not z, which Gazebo does not turn upright, and nor does Sidestep",
            "if one lies on its side in Gazebo, turn it with its <pose>",
        ),
    ];
    let named = kinds.into_iter().filter(|(names, ..)| !names.is_empty());
    let mut problems = Vec::from_iter(named.map(|(names, what, fix)| {
        file.problem(format!("the world has {what}: {}", listed(names))).fix(fix)
    }));
    if notes.has_moved_floor {
        let cause = "the world's ground plane is not avoided, though it is lifted or tilted";
        problems.push(file.problem(cause).fix("look at the obstacle's `position` and `rotation`"));
    }
    problems
}

fn listed(names: &[String]) -> String {
    let first = Vec::from_iter(names.iter().take(NAMES_MAX).map(|name| shown(name))).join(", ");
    match names.len().saturating_sub(NAMES_MAX) {
        0 => first,
        more => format!("{first} and {more} more"),
    }
}
