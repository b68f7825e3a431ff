//! A vehicle's path.

use sidestep_control::Vector;
use sidestep_geometry::{Course, ExpressionError, ExpressionFault, PathError, PathSpec};

use super::path_file::{self, Extras, Pieces, Points};
use crate::Flight;
use crate::error::{Place, Problem};
use crate::files::Files;
use crate::schema::Value;

/// The path as it is described and as it is flown, and what else its file holds.
pub fn course(
    values: &mut Value,
    files: &mut Files,
) -> Result<(PathSpec, Course, Extras), Problem> {
    let speed = values["speed"].number();
    let (spec, timed, extras) = match values["type"].text() {
        "waypoints" => {
            let (is_timed, closed) = (values["timed"].flag(), values["closed"].flag());
            if is_timed && closed {
                let problem = values["closed"].problem("timed waypoints cannot be `closed`");
                return Err(problem.fix("end the file with the first point, and give it a time"));
            }
            let Points { points, times, extras } = path_file::points(values, is_timed, files)?;
            let timed = is_timed.then(|| Course::timed_waypoints(&points, &times, speed));
            (PathSpec::Waypoints { points, closed }, timed, extras)
        }
        "setpoints" => {
            let Points { points, extras, .. } = path_file::points(values, false, files)?;
            (PathSpec::Setpoints { points, hold: values["hold"].number() }, None, extras)
        }
        "commanded" => {
            let hover = Vector::z() * values["height"].number();
            (super::commanded::hover_at(hover), None, Extras::default())
        }
        "trajectory" => {
            let (is_timed, position) = (values["timed"].flag(), values["position"].vector());
            let Pieces { pieces, yaw, extras } = path_file::pieces(values, is_timed, files)?;
            let timed = is_timed.then(|| Course::timed(&pieces, &position, &yaw, speed));
            (PathSpec::Polynomial { pieces, position }, timed, extras)
        }
        _ => {
            let [x, y, z] = ["x", "y", "z"].map(|axis| values[axis].text().to_owned());
            (PathSpec::Parametric { x, y, z, s: values["s"].numbers() }, None, Extras::default())
        }
    };
    let course = timed.unwrap_or_else(|| Course::new(&spec, speed));
    Ok((spec, course.map_err(|error| locate(error, values))?, extras))
}

/// Refuses a path that stops being finite during the flight. One that is too fast gets a warning.
pub fn check_motion(flight: &Flight, values: &Value) -> Result<(), Problem> {
    match flight.course.check_motion(flight.horizon()) {
        Ok(()) | Err(PathError::MovesTooFast { .. }) => Ok(()),
        Err(error) => Err(locate(error, values)),
    }
}

/// Turns a path's error into a problem at the key that caused it.
fn locate(error: PathError, values: &Value) -> Problem {
    match (&error, values["type"].text()) {
        (PathError::Expression { axis, error }, _) => {
            expression_problem(*axis, error, &values[&axis.to_string()])
        }
        (PathError::Range { .. }, _) => values["s"].problem(error),
        (PathError::NoLength, "parametric") => {
            values.problem(error).fix("use `s` in an expression; to hover, use `type: setpoints`")
        }
        (PathError::NotSmooth { .. }, "parametric") => {
            values.problem(error).fix("`type: waypoints` rounds corners")
        }
        (PathError::NoLength, "trajectory") => {
            values["file"].problem(error).fix("to hover or turn on the spot, add `timed: true`")
        }
        (PathError::Duration(_), _) => {
            values["file"].problem(error).fix("times are in s, and count from the path's start")
        }
        (_, "trajectory") => values["file"].problem(error),
        (_, "waypoints" | "setpoints") => {
            values["file"].given().unwrap_or(&values["points"]).problem(error)
        }
        _ => values.problem(error),
    }
}

fn expression_problem(axis: char, error: &ExpressionError, value: &Value) -> Problem {
    let mut place = value.place;
    if let Place::At { column, .. } = &mut place {
        *column += error.column - 1;
    }
    let problem = place.problem(format!("bad expression for `{axis}`: {}", error.fault));
    match &error.fault {
        ExpressionFault::UnknownName { name, known } => {
            problem.suggest(name.rsplit('.').next().unwrap_or(name), known)
        }
        _ => problem,
    }
}
