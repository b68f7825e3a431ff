//! What guidance tells others of where it leads.

use sidestep_control::{FADE_TIME, Vector};

use super::state::GuidanceState;
use super::tuning::{EXTRAPOLATION_TIME, LEAST_DESCENT_HEIGHT, LEAST_INTENT_SPEED};
use super::{Leg, Navigator};
use crate::planner::Route;
use crate::track::Track;
use crate::{Intent, Precedence};

/// The times (s from now) and the places (m) of a flight along a curve from one arc to another.
fn timed(
    point: impl Fn(f64, f64) -> Vector,
    speed: impl Fn(f64) -> f64,
    [from, to]: [f64; 2],
    start: f64,
) -> impl Iterator<Item = (f64, Vector)> {
    let next = move |&(time, arc): &(f64, f64)| {
        let speed = speed(arc).max(LEAST_INTENT_SPEED);
        let step = (speed * Intent::STEP).min(to - arc);
        (arc < to).then_some((time + step / speed, arc + step))
    };
    let stations = std::iter::successors(Some((start, from.min(to))), next).take(Intent::POINTS);
    stations.map(move |(time, arc)| (time, point(arc, time)))
}

impl Navigator {
    /// The route that is flown, or else the one that is about to be.
    pub fn route(&self) -> Option<&Route> {
        let waits = self.state == GuidanceState::Waiting && !self.route.rest.is_empty();
        let found = (self.planning.answer == Some(Ok(()))).then_some(&self.planning.found);
        (self.state.is_on_route() || waits).then_some(&self.route).or(found)
    }

    pub fn precedence(&self) -> Precedence {
        match self.leg {
            Leg::Timed(_) | Leg::Down { .. } => Precedence::Committed,
            Leg::Point(_) if self.has_arrived => Precedence::Parked,
            Leg::Track | Leg::Commanded { .. } | Leg::Point(_) | Leg::Landing { .. } => {
                Precedence::Underway
            }
        }
    }

    /// Where the vehicle means to hover, in m.
    pub fn destination(&self) -> Option<Vector> {
        match self.leg {
            Leg::Point(goal) => Some(goal),
            Leg::Timed(reference) | Leg::Commanded { reference, .. } => Some(reference.value()),
            Leg::Track | Leg::Landing { .. } | Leg::Down { .. } => None,
        }
    }

    /// The planned positions of a vehicle that is at `position` (m) at `time` and `path_time` (s).
    pub fn intent(
        &self,
        position: Vector,
        [time, path_time]: [f64; 2],
        track: Option<&Track>,
    ) -> Intent {
        let (ahead, bypass) = (self.steering.stopping_arc(), self.bypass);
        let track = track.filter(|_| matches!(self.leg, Leg::Track));
        let along = |from, to: Option<f64>, start| {
            track.into_iter().flat_map(move |track| {
                let point = move |arc, time| track.point(arc, path_time + time);
                timed(point, |arc| track.speed(arc), [from, to.unwrap_or(track.end())], start)
            })
        };
        let stop = bypass.wait.or(bypass.departure);
        let hover = match self.leg {
            Leg::Timed(reference) | Leg::Commanded { reference, .. } => {
                (EXTRAPOLATION_TIME, position + reference.rate().value() * EXTRAPOLATION_TIME)
            }
            Leg::Down { spot, speed } => {
                (position.z.max(LEAST_DESCENT_HEIGHT) / speed, spot.xy().push(0.0))
            }
            _ => (
                FADE_TIME,
                if self.state == GuidanceState::Following { self.goal } else { self.halt },
            ),
        };
        let follows = self.state == GuidanceState::Following && track.is_some();
        let before = along(ahead, stop, FADE_TIME).filter(|_| follows);
        let start = before.last().map_or(FADE_TIME, |last| last.0);
        let route = self.route().filter(|_| !follows || bypass.wait.is_none());
        let curve = || {
            route.into_iter().filter(|_| self.state != GuidanceState::Waiting).flat_map(|route| {
                let from = if self.state.is_on_route() { ahead } else { 0.0 };
                timed(
                    |arc, _| route.point(arc),
                    |arc| route.speed(arc),
                    [from, route.length()],
                    start,
                )
            })
        };
        // A late arrival at a stop shortens the wait there. Any more lateness delays the rest.
        let (stopped, rest) =
            (curve().last().map_or(start, |last| last.0), route.map_or(&[][..], |it| &it.rest));
        let delay =
            rest.first().map_or(0.0, |stop| (time + stopped - stop.time - stop.wait).max(0.0));
        let rest = rest.iter().enumerate().flat_map(move |(index, it)| {
            [0.0, it.wait]
                .map(|wait| (it.time + wait + delay - time, it.point))
                .into_iter()
                .skip(usize::from(index == 0))
        });
        let rejoined = rest.clone().last().map_or(stopped, |last| last.0);
        let after = bypass
            .rejoin
            .filter(|_| route.is_some())
            .into_iter()
            .flat_map(|arc| along(arc, None, rejoined));
        let waypoints = (along(ahead, stop, FADE_TIME).filter(|_| follows))
            .chain((!follows && !self.state.is_on_route()).then_some(hover))
            .chain(curve())
            .chain(rest)
            .chain(after);
        let points = Intent::sampled(position, waypoints);
        Intent { time, points, goal: self.destination(), precedence: self.precedence() }
    }
}
