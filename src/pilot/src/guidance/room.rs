//! How much room there is at a point. Fixed obstacles close a place for good; a moving one closes
//! it only for the time in which it may pass.

use sidestep_control::{Obstacle, Vector};

use crate::world::{Sighting, World, depth};

/// Room beyond this is not looked for, in m.
const SIGHT: f64 = 0.7;
/// What a moving obstacle is given beyond the distance: in m, and in s of its speed.
const BERTH: [f64; 2] = [0.04, 0.2];
/// The speed with no room to spare, in m/s.
const CREEP: f64 = 0.12;

#[derive(Clone, Copy)]
pub(crate) struct Room<'a> {
    pub world: World<'a>,
    /// The safety distance plus the margin, in m.
    pub keep: f64,
    /// In m.
    pub margin: f64,
    /// The barrier's α, in 1/s.
    pub alpha: f64,
    /// The nose's direction, while it carries a camera and turns the way that the vehicle goes.
    pub camera: Option<Vector>,
}

/// The time in which the vehicle may be at a place that its stopping point is to reach in
/// `time`, in s from now.
pub(super) fn visit(time: f64) -> [f64; 2] {
    [0.8 * time + 0.25, 1.2 * time + 0.9]
}

/// The same for a place that it is to stay at, with the time that it takes to get away again.
pub(super) fn stay(time: f64) -> [f64; 2] {
    [0.8 * time + 0.25, 1.2 * time + 2.5]
}

impl Room<'_> {
    /// How much nearer to a fixed obstacle `point` could be, in m, up to about `most`.
    pub fn slack(&self, point: &Vector, most: f64) -> f64 {
        let fixed = self.world.fixtures();
        let clearance = fixed.fold(self.keep + most.min(SIGHT), |least, sighting| {
            sighting.clearance(point, least).unwrap_or(least)
        });
        clearance - self.keep
    }

    /// How far `point` is inside the fence and above the floor, in m.
    pub fn depth(&self, point: &Vector) -> f64 {
        depth(&self.world.bounds, point)
    }

    /// The speed at which the barrier lets the vehicle pass with `slack` (m), in m/s. At a steady
    /// speed v, ψ₄ ≥ 0 needs a clearance of √(keep² + (2v/α)²).
    pub fn speed(&self, slack: f64) -> f64 {
        let slack = slack.max(0.0);
        (0.45 * self.alpha * (slack * (slack + 2.0 * self.keep)).sqrt()).max(CREEP)
    }

    /// The slack, in m, beyond which [`Self::speed`] allows `speed` (m/s).
    pub fn slack_for(&self, speed: f64) -> f64 {
        self.keep.hypot(speed / (0.45 * self.alpha)) - self.keep
    }

    /// The slack that a detour prefers to leave unused, in m. A cloud shows only the sides of things
    /// that a sensor has faced, so going round one closely may meet what was not seen.
    pub fn wariness(&self) -> f64 {
        const UNSEEN: f64 = 0.15;
        if self.world.has_cloud() { UNSEEN } else { 0.0 }
    }

    /// Whether something that waits for the `follow` phase would soon be at `point`.
    pub fn is_ambushed(&self, point: &Vector) -> bool {
        let started = Self { world: self.world.started(), ..*self };
        self.world.path_time.is_none()
            && started.intrusion(point, stay(0.5)) > self.intrusion(point, stay(0.5))
    }

    pub fn has_traffic(&self) -> bool {
        self.world.sightings().any(|sighting| sighting.transient)
    }

    /// How far a moving obstacle cuts into the berth round `point` within `window` (s from now),
    /// in m; zero if none does.
    pub fn intrusion(&self, point: &Vector, window: [f64; 2]) -> f64 {
        self.intrusion_at(point, window, &Vector::zeros())
    }

    /// The same for a vehicle that passes at `velocity` (m/s). The faster they pass each other, the
    /// more room the filter insists on.
    pub fn intrusion_at(&self, point: &Vector, window: [f64; 2], velocity: &Vector) -> f64 {
        let moving = self.world.sightings().filter(|sighting| sighting.transient);
        moving.fold(0.0, |deepest, sighting| {
            let passing = 2.0 * (sighting.velocity() - velocity).norm() / self.alpha;
            let least = self.keep + BERTH[0] + BERTH[1] * sighting.velocity().norm();
            let berth = least.max((self.keep * self.keep + passing * passing).sqrt());
            deepest.max(berth - closest_approach(&sighting, point, window, berth))
        })
    }

    /// `point`, moved out of the margins of obstacles and bounds if it is only in those.
    pub fn eased(&self, point: &Vector) -> Vector {
        const SPARE: f64 = 0.012; // m
        let mut eased = *point;
        for sighting in self.world.fixtures() {
            let Some(ball) = sighting.nearest(&eased, self.keep + SPARE) else { continue };
            let lack = self.keep + SPARE - ball.distance(&eased);
            if lack <= self.margin + SPARE {
                eased += (eased - ball.center).try_normalize(1e-9).unwrap_or_default() * lack;
            }
        }
        if !self.is_in_bounds(point) {
            return eased;
        }
        let [least, most] = self.world.bounds;
        eased.sup(&least.add_scalar(self.margin)).inf(&most.add_scalar(-self.margin))
    }

    /// Whether the vehicle can come near enough to `point`, for all that the bounds care. A path
    /// may touch the fence or the floor: the filter slides the vehicle along them.
    pub fn is_in_bounds(&self, point: &Vector) -> bool {
        self.depth(point) > -0.035
    }
}

/// The least distance from `point` to a body within `window`, or `within` if that is less.
/// Alternates between the nearest point and the nearest time, which converges for a convex body.
fn closest_approach(body: &Sighting, point: &Vector, [from, to]: [f64; 2], within: f64) -> f64 {
    let velocity = body.velocity();
    let reach = within + velocity.norm() * (to - from) / 2.0;
    let (mut time, mut least) = ((from + to) / 2.0, within);
    for _ in 0..3 {
        let relative = point - velocity * time;
        let Some(ball) = body.nearest(&relative, reach) else { break };
        least = least.min(ball.distance(&relative));
        let later = (relative - ball.center).dot(&velocity) / (velocity.norm_squared() + 1e-9);
        let next = (time + later).max(from).min(to);
        if (next - time).abs() < 0.02 {
            break;
        }
        time = next;
    }
    least
}
