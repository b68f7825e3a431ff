//! A start that the pilot refuses.

use sidestep_pilot::Fence;

use super::points::{beyond, show};
use super::subject::Subject;
use crate::crowding::Stance;
use crate::error::Problem;

pub(super) fn problem(subject: &Subject<'_>) -> Option<Problem> {
    let Subject { scenario, flight, values, .. } = subject;
    let (start, settings) = (&flight.start, &flight.settings);
    let stance = Stance::new(start, settings, &scenario.simulation);
    let is_near =
        |obstacle: &crate::Obstacle| obstacle.is_there(0.0) && stance.is_crowded_by(obstacle);
    // A fence may begin above the floor: the vehicle takes off into it.
    let outside = |fence: Fence| beyond(&fence, &start.xy().push(start.z.max(fence.min.z))) > 0.0;
    let (needed, room) = (stance.clearance, stance.clearance - settings.distance);
    let fault = if let Some(index) = scenario.obstacles.iter().position(is_near) {
        match room {
            0.0 => format!("within the safety distance of `obstacles.{index}`"),
            _ => format!(
                "too near to `obstacles.{index}`: taking off needs {needed:.2} m, which is the \
                 safety distance and {room:.2} m more"
            ),
        }
    } else if stance.is_near_pads_edge() {
        format!("less than {:.2} m inside its pad's edge, which taking off needs", stance.inset)
    } else if settings.fence.is_some_and(outside) {
        "outside the fence".into()
    } else {
        return None;
    };
    let cause = format!("the start, {}, is {fault}", show(start));
    Some(subject.problem(&values["start"], cause).fix("choose another `start`"))
}
