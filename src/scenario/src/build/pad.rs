//! The boxes that are pads.

use sidestep_control::Vector;
use sidestep_pilot::Pad;

use crate::error::Problem;
use crate::schema::Value;

/// Enough for one pad for each vehicle. There is a limit because each control step checks them all.
const PADS_MAX: usize = 64;

pub fn is_pad(obstacle: &Value) -> bool {
    obstacle["type"].text() == "box" && obstacle["pad"].flag()
}

pub fn pads(obstacles: &Value) -> Result<Vec<Pad>, Problem> {
    let mut pads = Vec::new();
    for values in obstacles.items().iter().filter(|values| is_pad(values)) {
        let [roll, pitch, yaw] = values["rotation"].numbers();
        let faults = [
            (
                "rotation",
                roll != 0.0 || pitch != 0.0,
                "a pad must be level: it may have only a yaw",
            ),
            ("velocity", values["velocity"].vector() != Vector::zeros(), "a pad cannot move"),
            ("sensed", values["sensed"].flag(), "a pad cannot be `sensed`: the pilot must know it"),
            ("appears", values["appears"].given().is_some(), "a pad must be there from the start"),
        ];
        if let Some((key, _, cause)) = faults.into_iter().find(|(_, is_wrong, _)| *is_wrong) {
            return Err(values[key].problem(cause));
        }
        if pads.len() == PADS_MAX {
            return Err(values["pad"].problem(format!("there are more than {PADS_MAX} pads")));
        }
        pads.push(Pad { center: values["center"].numbers(), size: values["size"].numbers(), yaw });
    }
    Ok(pads)
}
