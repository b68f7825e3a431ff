//! A vehicle that flies velocity commands.
//!
//! Its course is the one setpoint at which it starts to obey, so all that reads courses can read it.

use sidestep_control::Vector;
use sidestep_geometry::{CourseShape, PathSpec};
use sidestep_pilot::{Commanded, Heading, Law, Pad, STANDING_HEIGHT, Settings, TwistFrame};

use crate::Flight;
use crate::error::Problem;
use crate::schema::Value;

/// Reads the keys of a commanded `path`, or returns `None` for any other type. `settings` has the
/// vehicle's law and heading, which must suit it.
pub fn settings(path: &Value, settings: &Settings) -> Result<Option<Commanded>, Problem> {
    if path["type"].text() != "commanded" {
        return Ok(None);
    }
    let frame = if path["frame"].text() == "world" { TwistFrame::World } else { TwistFrame::Body };
    if settings.law == Law::Published {
        let cause = "`law: published` follows curves, and cannot fly velocity commands";
        return Err(path["type"].problem(cause).fix("use `law: hardened`"));
    }
    if frame == TwistFrame::Body && settings.heading == Heading::AlongPath {
        let cause =
            "with `yaw: along_path`, a sideways command in the body frame would spin the vehicle";
        return Err(path["type"].problem(cause).fix("add `frame: world`, or leave `yaw` out"));
    }
    Ok(Some(Commanded {
        frame,
        timeout: path["timeout"].number(),
        height: path["height"].number(),
    }))
}

/// The path of a vehicle that starts to obey at `point`, in m.
pub fn hover_at(point: Vector) -> PathSpec {
    PathSpec::Setpoints { points: vec![point], hold: 0.0 }
}

/// Puts a commanded flight's setpoint over its start, once that is known.
pub fn place(flight: &mut Flight) {
    let Flight { settings, start, .. } = &*flight;
    let Some(commanded) = settings.commanded else { return };
    let ground = Pad::ground(&settings.pads, start);
    let height =
        if start.z - ground < STANDING_HEIGHT { ground + commanded.height } else { start.z };
    let point = start.xy().push(settings.fence.map_or(height, |fence| height.min(fence.max.z)));
    flight.spec = hover_at(point);
    flight.course.shape = CourseShape::Setpoints { points: vec![point], hold: 0.0 };
}
