//! Where a vehicle means to go.

use r2r::std_msgs::msg::Header;
use sidestep_control::Vector;
use sidestep_pilot::{Intent, Precedence};

use super::{Xyz, point, seconds_or, stamp};
use crate::msg;

const PRECEDENCES: [(u8, Precedence); 3] = [
    (msg::Intent::PARKED as u8, Precedence::Parked),
    (msg::Intent::UNDERWAY as u8, Precedence::Underway),
    (msg::Intent::COMMITTED as u8, Precedence::Committed),
];
/// No path reaches farther from the origin along an axis, in m.
const REACH_MAX: f64 = 10_000.0;

/// The intent in a message, with its time on the ROS clock, which reads `now` (s). `None` if the
/// message is malformed. Its points may be of any number and step: the vehicle stays at the last.
pub fn intent(message: &msg::Intent, now: f64) -> Option<Intent> {
    let (_, precedence) = PRECEDENCES.into_iter().find(|(code, _)| *code == message.precedence)?;
    let goal = message.has_goal.then(|| message.goal.vector());
    let is_place = |place: Vector| place.iter().all(|coordinate| coordinate.abs() <= REACH_MAX);
    let is_sound = message.step.is_normal()
        && message.step > 0.0
        && message.points.iter().map(Xyz::vector).chain(goal).all(is_place);
    let last = message.points.len().checked_sub(1).filter(|_| is_sound)?;
    let points = std::array::from_fn(|index| {
        let place = (Intent::STEP / message.step * index as f64).clamp(0.0, last as f64);
        let [before, after] = [place.floor(), place.ceil()].map(|at| &message.points[at as usize]);
        before.vector().lerp(&after.vector(), place.fract())
    });
    Some(Intent { time: seconds_or(&message.header.stamp, now), points, goal, precedence })
}

/// The inverse of [`intent`], in the world's `frame`.
pub fn intent_message(frame: &str, intent: &Intent) -> msg::Intent {
    let code = PRECEDENCES.iter().find(|(_, precedence)| *precedence == intent.precedence);
    msg::Intent {
        header: Header { stamp: stamp(intent.time), frame_id: frame.to_owned() },
        points: intent.points.iter().map(point).collect(),
        step: Intent::STEP,
        has_goal: intent.goal.is_some(),
        goal: point(&intent.goal.unwrap_or_default()),
        precedence: code.map_or(0, |(code, _)| *code),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn along_x(precedence: Precedence) -> Intent {
        let points = std::array::from_fn(|index| Vector::new(index as f64, 0.0, 1.0));
        Intent { time: 1234.5, points, goal: Some(Vector::y()), precedence }
    }

    #[test]
    fn an_intent_survives_its_message() {
        for (_, precedence) in PRECEDENCES {
            for sent in [along_x(precedence), Intent { goal: None, ..along_x(precedence) }] {
                assert_eq!(intent(&intent_message("world", &sent), 0.0), Some(sent));
            }
        }
    }

    #[test]
    fn points_at_another_step_are_resampled_and_no_stamp_is_now() {
        let points = [0.0, 1.0].map(|x| point(&Vector::new(x, 0.0, 1.0))).into();
        let message = msg::Intent { points, step: 4.0 * Intent::STEP, ..Default::default() };
        let Intent { time, points, .. } = intent(&message, 7.0).unwrap();
        assert_eq!((time, points[1].x, points[4].x, points[40].x), (7.0, 0.25, 1.0, 1.0));
    }

    #[test]
    fn a_malformed_message_is_no_intent() {
        let faults: [fn(&mut msg::Intent); 8] = [
            |message| message.points.clear(),
            |message| message.points[9].z = f64::NAN,
            |message| message.points[0].x = 1e300,
            |message| message.goal.y = f64::INFINITY,
            |message| message.step = 0.0,
            |message| message.step = -0.2,
            |message| message.step = f64::NAN,
            |message| message.precedence = 3,
        ];
        for (index, fault) in faults.iter().enumerate() {
            let mut message = intent_message("world", &along_x(Precedence::Underway));
            fault(&mut message);
            assert_eq!(intent(&message, 0.0), None, "fault {index}");
        }
    }
}
