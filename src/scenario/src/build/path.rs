//! A vehicle's path.

use sidestep_geometry::{Course, ExpressionError, ExpressionFault, PathError, PathSpec};

use crate::error::{Place, Problem};
use crate::files::{self, Files};
use crate::schema::Value;
use crate::{Flight, trajectory};

pub fn course(values: &mut Value, files: &mut Files) -> Result<(PathSpec, Course), Problem> {
    let points = |values: &Value| values["points"].items().iter().map(Value::vector).collect();
    let spec = match values["type"].text() {
        "waypoints" => {
            PathSpec::Waypoints { points: points(values), closed: values["closed"].flag() }
        }
        "setpoints" => {
            PathSpec::Setpoints { points: points(values), hold: values["hold"].number() }
        }
        "trajectory" => {
            let file = files.find(&mut values["file"])?;
            let refuse = |cause: &dyn std::error::Error| {
                values["file"].problem(format!("cannot read `{}`: {cause}", file.display()))
            };
            let text = files::read_text(&file).map_err(|error| refuse(&error))?;
            let pieces = trajectory::parse(&text).map_err(|error| refuse(&error))?;
            PathSpec::Polynomial { pieces, position: values["position"].vector() }
        }
        _ => {
            let [x, y, z] = ["x", "y", "z"].map(|axis| values[axis].text().to_owned());
            PathSpec::Parametric { x, y, z, s: values["s"].numbers() }
        }
    };
    let course = Course::new(&spec, values["speed"].number());
    Ok((spec, course.map_err(|error| locate(error, values))?))
}

/// Refuses a path that stops being finite during the flight. One that is too fast gets a warning.
pub fn check_motion(flight: &Flight, values: &Value) -> Result<(), Problem> {
    match flight.course.check_motion(flight.horizon()) {
        Ok(()) | Err(PathError::MovesTooFast { .. }) => Ok(()),
        Err(error) => Err(locate(error, values)),
    }
}

/// Ties an error to the key that caused it.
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
        (_, "trajectory") => values["file"].problem(error),
        (_, "waypoints" | "setpoints") => values["points"].problem(error),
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
