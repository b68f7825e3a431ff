//! Getting out of the way of a moving obstacle before it can push the vehicle into a corner. The
//! filter alone gives way only as far as it must, and straight ahead of the obstacle.

use sidestep_control::{Obstacle, Vector};

use super::Situation;
use super::room::{Room, stay, visit};
use super::steering::Aim;

/// A moving obstacle must cut this far into the berth to start an evasion, in m.
const ALARM: f64 = 0.03;
/// Between the places that are tried along a direction, in m.
const STEP: f64 = 0.1;
const MOST_STEPS: u32 = 14;
/// What it costs to go 1 m, and to end 1 m deep in a moving obstacle's way, against passing 1 m deep
/// through its berth at one place. Were the end cheap, a nearby dead end would win over the way out.
const COSTS: [f64; 2] = [0.08, 8.0];

/// A straight dash to a refuge.
#[derive(Clone, Copy)]
pub(super) struct Evasion {
    /// In m.
    refuge: Vector,
    /// In m/s.
    speed: f64,
    /// When it was chosen, in s.
    chosen: f64,
}

impl Evasion {
    /// An evasion, if the vehicle needs one. One that `stands` needs more warning.
    pub fn if_threatened(now: &Situation, stands: bool) -> Option<Self> {
        let window = if stands { stay(0.0) } else { visit(0.0) };
        (now.room.intrusion(&now.stopping_point(), window) > ALARM).then(|| Self::choose(now, None))
    }

    /// The evasion from here on, or `None` once the vehicle is out of the way.
    pub fn reviewed(self, now: &Situation) -> Option<Self> {
        const COMMITMENT: f64 = 0.25; // s
        let from = now.stopping_point();
        if now.room.intrusion(&from, stay(0.3)) <= 0.0 {
            return None;
        }
        let heading = (self.refuge - from).try_normalize(STEP / 4.0);
        let committed = now.time() - self.chosen < COMMITMENT;
        Some(if committed { self } else { Self::choose(now, heading) })
    }

    pub fn aim(&self, now: &Situation) -> Aim {
        const ARRIVAL_RATE: f64 = 10.0; // 1/s
        let velocity =
            ((self.refuge - now.stopping_point()) * ARRIVAL_RATE).cap_magnitude(self.speed);
        Aim::Velocity(velocity)
    }

    /// The best of 26 directions, and of the `heading` so far.
    fn choose(now: &Situation, heading: Option<Vector>) -> Self {
        const LOYALTY: f64 = 0.8;
        let (room, from) = (&now.room, now.stopping_point());
        let fastest = room.world.sightings().map(|seen| seen.velocity().norm()).fold(0.0, f64::max);
        let speed = (0.3 + 1.6 * fastest).min(now.limits.speed_max);
        let grid =
            (0..27).map(|index| [index % 3, index / 3 % 3, index / 9].map(|c| f64::from(c - 1)));
        let directions = grid.filter_map(|shift| Vector::from(shift).try_normalize(0.5));
        let mut best = (f64::INFINITY, Self { refuge: from, speed, chosen: now.time() });
        let weighted = heading.map(|heading| (heading, LOYALTY)).into_iter();
        for (direction, weight) in weighted.chain(directions.map(|direction| (direction, 1.0))) {
            let speed = now.limits.speed_along(&direction, speed);
            let dash = dash(room, &from, &direction, speed, best.0 / weight);
            if let Some((cost, refuge)) = dash {
                best = (cost * weight, Self { refuge, speed, ..best.1 });
            }
        }
        best.1
    }
}

/// The cheapest place to stop at along `direction`, with its cost, if that is under `limit`.
fn dash(
    room: &Room,
    from: &Vector,
    direction: &Vector,
    speed: f64,
    mut limit: f64,
) -> Option<(f64, Vector)> {
    let step = STEP.min(room.keep);
    let (mut slack_before, mut depth_before) = (room.slack(from, step), room.depth(from));
    let (mut best, mut time, mut cost) = (None, 0.0, 0.0);
    for point in (1..=MOST_STEPS).map(|count| from + direction * (step * f64::from(count))) {
        let (slack, depth) = (room.slack(&point, room.slack_for(speed)), room.depth(&point));
        if slack < slack_before.min(0.01) || depth < depth_before.min(room.margin) || cost >= limit
        {
            break;
        }
        (slack_before, depth_before) = (slack, depth);
        let speed = speed.min(room.speed(slack));
        time += step / speed;
        let window = [time + 0.35, time + 0.8];
        cost += COSTS[0] * step + room.intrusion_at(&point, window, &(direction * speed));
        let ending = cost + COSTS[1] * room.intrusion(&point, stay(time + 1.0));
        if ending < limit {
            (limit, best) = (ending, Some((ending, point)));
        }
    }
    best
}
