//! Merges a scenario's obstacles so that distance queries are fast, and measures clearance.

use std::borrow::Cow;
use std::collections::BTreeMap;

use sidestep_control::Vector;
use sidestep_geometry::gathered;
use sidestep_pilot::Pad;

use crate::Obstacle;

/// The same obstacles, with the many fixed ones merged as [`gathered`] merges bodies. Only those
/// that are sensed alike and appear together are merged, and they come last. Pads stay apart.
pub fn gathered_obstacles(obstacles: &[Obstacle]) -> Cow<'_, [Obstacle]> {
    let kind = |obstacle: &Obstacle| {
        (obstacle.is_pad, obstacle.sensed, obstacle.appears.map(f64::to_bits))
    };
    let mut groups = BTreeMap::<_, Vec<_>>::new();
    for obstacle in obstacles.iter().filter(|obstacle| !obstacle.is_pad) {
        groups.entry(kind(obstacle)).or_default().push(obstacle.body.clone());
    }
    groups.retain(|_, bodies| {
        let count = bodies.len();
        *bodies = gathered(bodies);
        bodies.len() < count
    });
    if groups.is_empty() {
        return obstacles.into();
    }
    let kept = obstacles.iter().filter(|obstacle| !groups.contains_key(&kind(obstacle)));
    let mut all: Vec<_> = kept.cloned().collect();
    for ((is_pad, sensed, appears), bodies) in groups {
        let appears = appears.map(f64::from_bits);
        all.extend(bodies.into_iter().map(|body| Obstacle { body, sensed, appears, is_pad }));
    }
    all.into()
}

/// From `position` to the nearest true surface of the `obstacles` that are there at `path_time` (s),
/// but for the pad that is `exempt`. In m, and infinite with none.
pub fn clearance(
    obstacles: &[Obstacle],
    path_time: f64,
    position: &Vector,
    exempt: Option<&Pad>,
) -> f64 {
    let counts = |obstacle: &&Obstacle| {
        obstacle.is_there(path_time) && !exempt.is_some_and(|pad| pad.is(&obstacle.body))
    };
    let bodies = obstacles.iter().filter(counts).map(|obstacle| obstacle.body.after(path_time));
    bodies.map(|body| body.distance(position)).fold(f64::INFINITY, f64::min)
}
