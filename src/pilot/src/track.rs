//! A path with a table of its arc length and of the speed that its bends allow.

use sidestep_control::{Curve, Jet, Vector, per_regular_norm};
use sidestep_geometry::Path;

use crate::Limits;
use crate::limits::bend_speed;

// Chosen in simulation

/// How fast the speed may change on the way into and out of a bend, in m/s².
const SPEED_CHANGE: f64 = 1.0;
/// The least speed in the table, so that the guide passes even a cusp. In m/s.
const CRAWL: f64 = 0.04;
/// The distance between the table's stations, in m.
const SPACING: f64 = 0.01;
/// The fewest intervals in the table.
const INTERVALS_MIN: usize = 256;
/// The most intervals in the table.
const INTERVALS_MAX: usize = 100_000;
/// A curve is at rest where its tangent is shorter than this share of the mean.
const RESTING_TANGENT_SHARE: f64 = 0.25;
/// The path times at which the bends of a moving curve are measured, in s.
const BEND_TIMES: [f64; 3] = [0.0, 2.3, 7.1];
/// Two curves are the same if their lengths and sampled points differ by less than this, in m.
const SAME_CURVE_DISTANCE: f64 = 1e-3;

/// A curve with a table over evenly spaced values of its parameter. Parameter and arc both go on
/// counting through the laps of a closed curve.
#[derive(Clone, Debug)]
pub(crate) struct Track {
    pub path: Path,
    /// See [`sidestep_control::Guide::resting_tangent`].
    pub resting_tangent: f64,
    /// How much of an open curve's end is left to a landing on a pad, in m.
    landing: f64,
    /// How far the guide has to travel to each station, in m.
    arcs: Vec<f64>,
    /// An index into `arcs`. The length is cut into equal buckets, and each entry counts the
    /// stations before its bucket. The last entry counts them all.
    before: Vec<u32>,
    /// The speed that the bends allow at each station, in m/s.
    speeds: Vec<f64>,
}

/// A place on a [`Track`].
#[derive(Clone, Copy)]
pub(crate) struct Place {
    /// In m.
    pub arc: f64,
    pub parameter: f64,
    /// What the bends allow there, in m/s.
    pub speed: f64,
}

impl Track {
    pub fn new(path: Path, speed: f64, limits: &Limits) -> Self {
        let (from, to) = path.domain();
        let count = ((path.length() / SPACING) as usize).clamp(INTERVALS_MIN, INTERVALS_MAX);
        let step = (to - from) / count as f64;
        let resting_tangent = RESTING_TANGENT_SHARE * path.length() / (to - from);
        let times: &[f64] = if path.is_moving() { &BEND_TIMES } else { &[0.0] };
        let mut track = Self {
            path,
            resting_tangent,
            landing: 0.0,
            arcs: vec![],
            before: vec![],
            speeds: vec![],
        };
        let (mut arc, mut stretch_before) = (0.0, None);
        for s in (0..=count).map(|station| from + step * station as f64) {
            let stretch = 1.0 / track.per_travel(Jet::constant(s), 0.0).value();
            arc += stretch_before.replace(stretch).map_or(0.0, |old| (old + stretch) / 2.0 * step);
            let bends = times.iter().map(|&time| track.bend_speed(s, time, speed, limits));
            let allowed = bends.fold(speed, f64::min).max(CRAWL.min(speed));
            track.arcs.push(arc);
            track.speeds.push(allowed);
        }
        let shares = track.arcs.iter().map(|arc| track.bucket(*arc)).collect::<Vec<_>>();
        track.before =
            (0..=count + 1).map(|share| shares.partition_point(|&it| it < share) as u32).collect();
        track.ease_speeds();
        track
    }

    /// The parameter's change for each metre of the guide's travel.
    fn per_travel(&self, s: Jet<4>, time: f64) -> Jet<4> {
        per_regular_norm(self.path.jets(s, Jet::constant(time)).tangent, self.resting_tangent)
    }

    fn bend_speed(&self, s: f64, time: f64, speed: f64, limits: &Limits) -> f64 {
        // The parameter as a series in the arc; each round makes one more derivative exact.
        let series =
            (0..3).fold(Jet::constant(s), |series, _| self.per_travel(series, time).integral(s));
        let tangent = self.path.jets(series, Jet::constant(time)).tangent;
        bend_speed(tangent * per_regular_norm(tangent, self.resting_tangent), speed, limits)
    }

    /// Lowers speeds until each can be reached from its neighbours.
    fn ease_speeds(&mut self) {
        let last = self.speeds.len() - 1;
        let forwards = (0..last).map(|station| (station, station + 1));
        let both_ways = forwards.clone().chain(forwards.rev().map(|(a, b)| (b, a)));
        for _ in 0..2 {
            for (from, to) in both_ways.clone() {
                let gain = 2.0 * SPEED_CHANGE * (self.arcs[to] - self.arcs[from]).abs();
                self.speeds[to] = self.speeds[to].min((self.speeds[from].powi(2) + gain).sqrt());
            }
            if self.path.is_closed() {
                let seam = self.speeds[0].min(self.speeds[last]);
                (self.speeds[0], self.speeds[last]) = (seam, seam);
            }
        }
    }

    /// The length of the curve, or of one lap, in m.
    pub fn length(&self) -> f64 {
        self.arcs.last().copied().unwrap_or(0.0)
    }

    /// How long the curve or one lap takes at the planned speeds, in s.
    pub fn time(&self) -> f64 {
        let stretches = self.arcs.windows(2).zip(self.speeds.windows(2));
        stretches.map(|(arcs, speeds)| 2.0 * (arcs[1] - arcs[0]) / (speeds[0] + speeds[1])).sum()
    }

    /// The arc at which the curve ends, in m; infinite for a closed one.
    pub fn end(&self) -> f64 {
        if self.path.is_closed() { f64::INFINITY } else { self.length() - self.landing }
    }

    /// Ends the curve at the last station whose point `is_clear`, and leaves the rest to a landing.
    pub fn end_where(&mut self, is_clear: impl Fn(&Vector) -> bool) {
        let end = self.arcs.iter().copied().rfind(|&arc| is_clear(&self.point(arc, 0.0)));
        self.landing = self.length() - end.unwrap_or(0.0);
    }

    /// Splits a count of laps into whole ones and a share of one.
    fn laps(&self, laps: f64) -> (f64, f64) {
        let whole = if self.path.is_closed() { laps.floor() } else { 0.0 };
        (whole, (laps - whole).clamp(0.0, 1.0))
    }

    /// The bucket of `before` that holds `arc` (m).
    fn bucket(&self, arc: f64) -> usize {
        let last = self.arcs.len() - 1;
        ((arc * (last as f64 / self.length())) as u32 as usize).min(last)
    }

    /// The laps before `arc`, the station before it, and the share of the way to the next.
    fn locate(&self, arc: f64) -> (f64, usize, f64) {
        let (laps, share) = self.laps(arc / self.length());
        let arc = share * self.length();
        let bucket = self.bucket(arc);
        let (from, to) = (self.before[bucket] as usize, self.before[bucket + 1] as usize);
        let next = from + self.arcs[from..to].partition_point(|&other| other <= arc);
        let next = next.clamp(1, self.arcs.len() - 1);
        let (before, after) = (self.arcs[next - 1], self.arcs[next]);
        (laps, next - 1, (arc - before) / (after - before))
    }

    /// The place at a `parameter`, which is kept within an open curve.
    pub fn at_parameter(&self, parameter: f64) -> Place {
        let (from, to) = self.path.domain();
        let (laps, share) = self.laps((parameter - from) / (to - from));
        let stations = share * (self.arcs.len() - 1) as f64;
        let station = (stations as u32).min(self.arcs.len() as u32 - 2);
        let between = |table| between(table, station as usize, stations - f64::from(station));
        Place {
            arc: laps * self.length() + between(&self.arcs),
            parameter: if self.path.is_closed() { parameter } else { parameter.max(from).min(to) },
            speed: between(&self.speeds),
        }
    }

    /// The place at `arc`, in m.
    #[inline(always)]
    pub fn at_arc(&self, arc: f64) -> Place {
        let (from, to) = self.path.domain();
        let (laps, station, share) = self.locate(arc);
        let lap = (station as f64 + share) / (self.arcs.len() - 1) as f64;
        let speed = between(&self.speeds, station, share);
        Place { arc, parameter: from + (to - from) * (laps + lap), speed }
    }

    pub fn arc(&self, parameter: f64) -> f64 {
        self.at_parameter(parameter).arc
    }

    pub fn parameter(&self, arc: f64) -> f64 {
        self.at_arc(arc).parameter
    }

    pub fn point(&self, arc: f64, time: f64) -> Vector {
        self.path.point(self.parameter(arc), time)
    }

    /// Whether `other` is the same curve, as far as some points of it show.
    pub fn is_like(&self, other: &Self) -> bool {
        let is_shared = |share: f64| {
            let arc = share * self.length();
            (self.point(arc, 1.0) - other.point(arc, 1.0)).norm() < SAME_CURVE_DISTANCE
        };
        (self.length() - other.length()).abs() < SAME_CURVE_DISTANCE
            && (0..=16).all(|at| is_shared(f64::from(at) / 16.0))
    }

    /// The arc at which the curve first passes `point`, if it comes within `reach`. All in m.
    pub fn passing(&self, point: &Vector, reach: f64, time: f64) -> Option<f64> {
        let gap = |arc: f64| (self.point(arc, time) - point).norm();
        let onwards = |arc: &f64| Some(arc + (gap(*arc) - reach).max(SPACING));
        let arcs = std::iter::successors(Some(0.0), onwards)
            .take_while(|arc| *arc < self.length() + SPACING);
        let mut near = arcs.take(self.arcs.len()).filter(|&arc| gap(arc) <= reach);
        near.find(|&arc| gap(arc + SPACING) >= gap(arc)).map(|arc| arc.min(self.end()))
    }

    /// How fast the curve moves across itself at `arc` and `time` (s), in m/s.
    pub fn drift(&self, arc: f64, time: f64) -> f64 {
        if !self.path.is_moving() {
            return 0.0;
        }
        let jets = self.path.jets(Jet::constant(self.parameter(arc)), Jet::constant(time));
        let (drift, along) = (jets.drift.value(), jets.tangent.value().try_normalize(1e-12));
        along.map_or(drift, |along| drift.cross(&along)).norm()
    }

    /// The speed that the bends allow at `arc`, in m/s.
    pub fn speed(&self, arc: f64) -> f64 {
        self.at_arc(arc).speed
    }
}

/// The value of `table` at a `share` of the way from `station` to the next.
fn between(table: &[f64], station: usize, share: f64) -> f64 {
    table[station] + (table[station + 1] - table[station]) * share
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use super::*;
    use crate::Plan;
    use crate::testing::{SPEED, circle, curve, line};

    fn track(plan: Plan) -> Track {
        plan.track().unwrap().clone()
    }

    #[test]
    fn an_uneven_parameter_does_not_distort_the_arc() {
        let track = track(curve("1.5 * s + 0.5 * s * s", "0", 1.0));
        for arc in [0.0, 0.3, 1.1, 1.9] {
            // The regularised tangent makes the arc a little longer than the curve.
            assert!((track.point(arc, 0.0).x - arc).abs() < 5e-3);
            assert!((track.arc(track.parameter(arc)) - arc).abs() < 1e-9);
        }
    }

    #[test]
    fn a_closed_curve_counts_on_through_its_laps_and_an_open_one_ends() {
        let (circle, line) = (track(circle()), track(line()));
        assert!((circle.parameter(2.5 * circle.length()) - 2.5 * TAU).abs() < 1e-6);
        assert_eq!(circle.end(), f64::INFINITY);
        assert!((line.point(5.0, 0.0).x - 2.0).abs() < 1e-9);
    }

    #[test]
    fn a_sharp_corner_is_slowed_for_gradually() {
        let track = track(curve("s", "sqrt((s - 1) * (s - 1) + 0.0004)", 2.0));
        assert!(track.speed(track.length() / 2.0) < SPEED / 2.0 && track.speed(0.0) == SPEED);
        for (arcs, speeds) in track.arcs.windows(2).zip(track.speeds.windows(2)) {
            let change = (speeds[1].powi(2) - speeds[0].powi(2)).abs();
            assert!(change <= 2.0 * SPEED_CHANGE * (arcs[1] - arcs[0]) + 1e-9);
        }
    }

    #[test]
    fn a_curve_passes_only_the_points_within_reach() {
        let passing = |y| track(line()).passing(&Vector::new(1.0, y, 1.0), 0.4, 0.0);
        assert!((passing(0.3).unwrap() - 1.0).abs() <= SPACING);
        assert_eq!(passing(0.5), None);
    }

    #[test]
    fn a_shifted_curve_is_not_taken_for_the_same_one() {
        assert!(track(line()).is_like(&track(line())));
        assert!(!track(line()).is_like(&track(curve("s", "0.01", 2.0))));
    }
}
