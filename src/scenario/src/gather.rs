//! A scenario's obstacles in the form that is quick to ask.

use std::borrow::Cow;
use std::collections::BTreeMap;

use sidestep_geometry::gathered;

use crate::Obstacle;

/// The same obstacles, with the many fixed ones merged as [`gathered`] merges bodies. Only those
/// that are sensed alike and appear together are merged, and they come last.
pub fn gathered_obstacles(obstacles: &[Obstacle]) -> Cow<'_, [Obstacle]> {
    let kind = |obstacle: &Obstacle| (obstacle.sensed, obstacle.appears.map(f64::to_bits));
    let mut groups = BTreeMap::<_, Vec<_>>::new();
    for obstacle in obstacles {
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
    for ((sensed, appears), bodies) in groups {
        let appears = appears.map(f64::from_bits);
        all.extend(bodies.into_iter().map(|body| Obstacle { body, sensed, appears }));
    }
    all.into()
}
