//! Keeps the vehicle told of a way to clear floor, from about where it would stop.

use std::f64::consts::TAU;

use arrayvec::ArrayVec;
use sidestep_control::{Vector, stopping_point};
use sidestep_onboard::protocol::{Escape, on_grid};

use super::outlook::{Outlook, single};
use super::tuning::{
    AMPLE_SLACK, CLEARANCE_STRIDE, ESCAPE_SEARCH_GAP, ESCAPE_SEND_GAP, LEAST_SLACK,
    LEG_KEEP_ALLOWANCE, LEG_SLACK_SHARE, RUN_ON_TIME, SEARCH_DIRECTIONS, SEARCH_STEP, SEARCH_STEPS,
    START_EXTRA_SLACK, START_SHIFT_MAX, WANTED_SLACK,
};
use crate::planner::Space;
use crate::world::depth;

type Corners = ArrayVec<Vector, { Escape::CORNERS }>;

#[derive(Default)]
pub(super) struct Escapes {
    escape: Escape,
    /// When it was found and when it was last sent, in s.
    found: Option<f64>,
    sent: Option<f64>,
}

/// The nearest point to `point` that a packet can hold.
fn snapped(point: &Vector) -> Vector {
    on_grid(&single(point)).cast()
}

/// A lower bound on the clearance along a straight leg, or `None` if that is under `least`. In m.
fn clearance(space: &Space, [from, to]: [Vector; 2], least: f64) -> Option<f64> {
    let at = |point: &Vector| {
        let nearer = |most: f64, seen: crate::world::Sighting| {
            sidestep_control::Obstacle::nearest(&seen, point, most)
                .map_or(most, |it| it.distance(point))
        };
        space.world.still().fold(space.keep + AMPLE_SLACK, nearer)
    };
    let (length, mut along, mut last) = ((to - from).norm(), 0.0, at(&from));
    let mut lowest = last;
    while lowest >= least && along < length {
        let stride = (CLEARANCE_STRIDE * last).min(length - along);
        along += stride;
        let next = at(&from.lerp(&to, along / length));
        // No obstacle is inside the ball round either place.
        lowest =
            lowest.min((last.min(next).max(0.0).powi(2) - stride * stride / 4.0).max(0.0).sqrt());
        last = next;
    }
    (lowest >= least).then_some(lowest)
}

struct EscapeSearch<'a> {
    space: &'a Space<'a>,
    start: Vector,
    /// The height at which the vehicle stands, in m.
    ground: f64,
    /// The least clearance of a level leg, in m.
    least: f64,
}

impl EscapeSearch<'_> {
    fn is_open(&self, leg: [Vector; 2]) -> bool {
        let is_short = (leg[1] - leg[0]).amax() < f64::from(Escape::LEG_MAX);
        is_short && clearance(self.space, leg, self.least).is_some()
    }

    /// Whether the way straight down from `point` has `slack` (m).
    fn has_floor(&self, point: &Vector, slack: f64) -> bool {
        let column = [point.xy().push(self.ground), *point];
        clearance(self.space, column, self.space.keep + slack).is_some()
    }

    /// A level leg to the nearest place in sight whose way down has `slack` (m).
    fn in_sight(&self, slack: f64) -> Option<Corners> {
        if self.has_floor(&self.start, slack) {
            return Some(Corners::from_iter([self.start]));
        }
        let mut reached = [Some(self.start); SEARCH_DIRECTIONS as usize];
        for step in 1..=SEARCH_STEPS {
            for (direction, last) in (0..).zip(&mut reached) {
                let (sin, cos) =
                    (TAU * f64::from(direction) / f64::from(SEARCH_DIRECTIONS)).sin_cos();
                let next =
                    self.start + Vector::new(cos, sin, 0.0) * (SEARCH_STEP * f64::from(step));
                let [least, most] = self.space.world.bounds;
                let is_inside =
                    depth(&[least.xy().push(f64::MIN), most], &next) >= self.space.margin;
                *last = last.filter(|last| is_inside && self.is_open([*last, next])).map(|_| next);
                if last.is_some() && self.has_floor(&next, slack) {
                    return Some(Corners::from_iter([self.start, snapped(&next)]));
                }
            }
        }
        None
    }

    /// A way that joins the `last` escape at the farthest of its corners that is in sight. If none
    /// is, or the way would have too many corners, this gives the last escape's corners.
    fn back_along(&self, last: &Escape) -> Corners {
        let corners: Corners = last.legs().map(|([from, _], _)| from.cast()).collect();
        let joined = (0..corners.len()).rfind(|&index| self.is_open([self.start, corners[index]]));
        match joined.filter(|index| corners.len() - index < Escape::CORNERS) {
            Some(index) => {
                [self.start].into_iter().chain(corners[index..].iter().copied()).collect()
            }
            None => corners,
        }
    }

    /// The escape through `corners` with each leg's clearance, or `None` unless each leg keeps the
    /// safety `distance` (m).
    fn measured(&self, corners: &Corners, distance: f64) -> Option<Escape> {
        let mut escape =
            Escape { count: corners.len() as u8, ground: self.ground as f32, ..Escape::default() };
        for (index, (corner, entry)) in corners.iter().zip(&mut escape.corners).enumerate() {
            let next = corners.get(index + 1).copied().unwrap_or(corner.xy().push(self.ground));
            let clearance = clearance(self.space, [*corner, next], distance)? as f32;
            let steps = (clearance.min(Escape::CLEARANCE_MAX) / Escape::CLEARANCE_STEP).floor();
            *entry = (single(corner), steps * Escape::CLEARANCE_STEP);
        }
        (!corners.is_empty()).then_some(escape)
    }
}

/// About where the vehicle would come to rest, moved a little away from obstacles. In m.
fn start(Outlook { belief, space, distance, .. }: &Outlook) -> Vector {
    let (here, stop) = (belief.motion.position, stopping_point(belief.position));
    let ahead = [stop + belief.motion.velocity * RUN_ON_TIME, stop].map(|it| space.inside(&it));
    let is_reached = |to: &Vector| {
        space.slack(to, 0.01) >= 0.0 && clearance(space, [here, *to], distance / 2.0).is_some()
    };
    let start = ahead.into_iter().find(is_reached).unwrap_or(here);
    snapped(&space.pushed(&start, WANTED_SLACK + START_EXTRA_SLACK, START_SHIFT_MAX).0)
}

impl Escapes {
    pub fn update(&mut self, outlook: &Outlook) {
        let Outlook { state, space, distance, ground, .. } = *outlook;
        if self.found.is_some_and(|found| state.time - found < ESCAPE_SEARCH_GAP) {
            return;
        }
        self.found = Some(state.time);
        // Over a pad that is floor for now, no other place will do.
        let is_over_pad = space.world.underfoot.is_some();
        let start = if is_over_pad { snapped(&state.position) } else { start(outlook) };
        let slack = (LEG_SLACK_SHARE * space.slack(&start, WANTED_SLACK)
            - LEG_KEEP_ALLOWANCE * space.keep)
            .min(WANTED_SLACK / 2.0);
        let search = EscapeSearch {
            space: &space,
            start,
            ground,
            least: (space.keep + slack).max(distance),
        };
        let measured = |corners: Corners| search.measured(&corners, distance);
        let escape = match is_over_pad {
            true => measured(Corners::from_iter([start])),
            false => ([WANTED_SLACK, LEAST_SLACK]
                .into_iter()
                .find_map(|slack| measured(search.in_sight(slack)?)))
            .or_else(|| measured(search.back_along(&self.escape))),
        };
        self.escape = escape.unwrap_or(Escape { ground: ground as f32, ..Escape::default() });
    }

    /// When the escape is next to be sent, in s.
    pub fn due(&self) -> f64 {
        self.sent.map_or(f64::MIN, |sent| sent + ESCAPE_SEND_GAP)
    }

    /// The escape, which the caller sends at `time` (s).
    pub fn take(&mut self, time: f64) -> Escape {
        self.sent = Some(time);
        self.escape
    }
}
