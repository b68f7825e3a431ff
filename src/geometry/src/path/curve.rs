//! A curve with its domain: what the law follows and the record measures against.

use std::sync::Arc;

use sidestep_control::{Curve, CurveJets, Jet, Vector};

use super::closest::{self, SegmentTree};
use super::form::Formula;
use super::piecewise::Piecewise;
use super::{PathError, SAME_POINT, Timing, outline};

/// Times at which a moving path's shape is sampled, in s. They are no multiples of any usual
/// period.
const PROBE_TIMES: [f64; 4] = [0.0, 1.37, 4.61, 11.93];

/// A smooth curve c(s, t), in m, in the world frame. Cheap to clone.
///
/// A closed path takes any s. An open one stays at its ends outside its domain. ∂c/∂s may vanish.
#[derive(Clone, Debug)]
pub struct Path(Arc<Shared>);

#[derive(Debug)]
struct Shared {
    form: Formula,
    domain: (f64, f64),
    closed: bool,
    length: f64,
    /// Rising values of s between which the curve is nearly straight.
    stations: Vec<f64>,
    /// The chords between the stations, for a path that stands still.
    tree: Option<SegmentTree>,
    timing: Option<Timing>,
}

impl Path {
    pub(super) fn new(form: Formula, domain: (f64, f64), closed: bool) -> Result<Self, PathError> {
        Self::traced(form, domain, closed, None)
    }

    /// A path whose parameter is the time. It may stay at one point.
    pub(super) fn timed(pieces: Piecewise, timing: Timing) -> Result<Self, PathError> {
        let (domain, form) = (pieces.domain(), Formula::Pieces(pieces));
        let closed = closing_parameter(&form, domain).is_some();
        Self::traced(form, domain, closed, Some(timing))
    }

    fn traced(
        form: Formula,
        domain: (f64, f64),
        closed: bool,
        timing: Option<Timing>,
    ) -> Result<Self, PathError> {
        let (mut stations, points) = outline::trace(&form, domain, 0.0, outline::FINE)?;
        let length = points.windows(2).map(|pair| (pair[1] - pair[0]).norm()).sum();
        if length < SAME_POINT && timing.is_none() {
            return Err(PathError::NoLength);
        }
        if form.is_moving() {
            // A fault after t = 0 is for `fastest_drift` to find: the flight may end before it.
            let traces = PROBE_TIMES.map(|t| outline::trace(&form, domain, t, outline::COARSE));
            let traces = traces.into_iter().flatten().map(|(stations, _)| stations);
            stations = traces.max_by_key(Vec::len).unwrap_or(stations);
        }
        let tree = (!form.is_moving()).then(|| SegmentTree::new(points));
        Ok(Self(Arc::new(Shared { form, domain, closed, length, stations, tree, timing })))
    }

    /// A path that is closed if it ends where it starts, and heads the same way there.
    pub(super) fn recognising_closure(
        form: Formula,
        domain: (f64, f64),
    ) -> Result<Self, PathError> {
        match closing_parameter(&form, domain) {
            Some(end) => Self::new(form, (domain.0, end), true),
            None => Self::new(form, domain, false),
        }
    }

    /// The first and the last value of s.
    pub fn domain(&self) -> (f64, f64) {
        self.0.domain
    }

    /// Whether the path is flown in laps.
    pub fn is_closed(&self) -> bool {
        self.0.closed
    }

    /// Whether the path depends on time.
    pub fn is_moving(&self) -> bool {
        self.0.form.is_moving()
    }

    /// Where and how a timed path wants the vehicle at each time. Its s is that time, in s.
    #[doc(hidden)]
    pub fn timing(&self) -> Option<&Timing> {
        self.0.timing.as_ref()
    }

    /// The length of the path, or of one lap, at t = 0, in m.
    pub fn length(&self) -> f64 {
        self.0.length
    }

    /// c(s, t), with t in s.
    pub fn point(&self, s: f64, t: f64) -> Vector {
        self.0.form.point(self.inside(s), t)
    }

    /// Points from the start to the end at time `t` (s), such that straight lines between them
    /// draw the path.
    pub fn outline(&self, t: f64) -> Vec<Vector> {
        self.0.stations.iter().map(|&s| self.0.form.point(s, t)).collect()
    }

    /// The s, within the domain, of the point of the whole path that is nearest to `point` at time
    /// `t` (s).
    pub fn closest(&self, point: &Vector, t: f64) -> f64 {
        self.nearest(point, t).0
    }

    /// From `point` to the whole path at time `t` (s), in m.
    pub fn distance(&self, point: &Vector, t: f64) -> f64 {
        self.nearest(point, t).1
    }

    /// The highest speed (m/s) at which the path moves across itself within `duration` (s), and
    /// the time (s) of it. Sliding along itself does not count.
    pub(super) fn fastest_drift(&self, duration: f64) -> Result<(f64, f64), PathError> {
        const TIME_STEP: f64 = 0.1;
        const TIME_STEPS_MAX: usize = 499;
        const STATIONS_MAX: usize = 64;
        let mut fastest = (0.0, 0.0);
        if !self.is_moving() {
            return Ok(fastest);
        }
        let Shared { form, stations, .. } = &*self.0;
        let steps = ((duration / TIME_STEP).ceil() as usize).min(TIME_STEPS_MAX);
        for t in (0..=steps).map(|step| duration * step as f64 / steps.max(1) as f64) {
            for &s in stations.iter().step_by(stations.len().div_ceil(STATIONS_MAX)) {
                let [_, tangent] = form.checked(s, t)?;
                let drift = form.jets(Jet::constant(s), Jet::constant(t)).drift.value();
                let along = tangent.try_normalize(1e-12).unwrap_or_default();
                let across = (drift - along * along.dot(&drift)).norm();
                if !across.is_finite() {
                    return Err(PathError::NotFinite { s, t });
                }
                if across > fastest.0 {
                    fastest = (across, t);
                }
            }
        }
        Ok(fastest)
    }

    fn nearest(&self, point: &Vector, t: f64) -> (f64, f64) {
        let Shared { form, stations, tree, .. } = &*self.0;
        let refine = |chord: usize, share: f64| {
            let (from, width) = (stations[chord], stations[chord + 1] - stations[chord]);
            let series = |s| form.series(self.inside(s), t);
            let (s, distance) = closest::descend(series, point, from + share * width, width);
            (self.inside(s), distance)
        };
        match tree {
            Some(tree) => {
                let (chord, share) = tree.nearest(point);
                refine(chord, share)
            }
            None => closest::scan(stations.iter().map(|&s| form.point(s, t)), point, refine)
                .unwrap_or((stations[0], f64::NAN)),
        }
    }

    /// The value in the domain that stands for `s`.
    fn inside(&self, s: f64) -> f64 {
        let (from, to) = self.0.domain;
        if self.0.closed && !(from..to).contains(&s) {
            let laps = ((s - from) / (to - from)).floor();
            (s - laps * (to - from)).clamp(from, to)
        } else {
            s.max(from).min(to)
        }
    }
}

impl Curve for Path {
    fn jets(&self, mut s: Jet<4>, t: Jet<4>) -> CurveJets {
        s.0[0] = self.inside(s.value());
        self.0.form.jets(s, t)
    }

    fn is_moving(&self) -> bool {
        self.0.form.is_moving()
    }
}

/// The s at which the curve is back at its start and heads the same way, if that is the end of
/// the domain or close to it, as when 6.28 stands for 2π.
fn closing_parameter(form: &Formula, (from, to): (f64, f64)) -> Option<f64> {
    const ROUNDING: f64 = 0.004; // of the domain: takes in 6.3
    const TANGENT_MISMATCH: f64 = 0.01;
    let closes = |end: f64| {
        let times = if form.is_moving() { &PROBE_TIMES[..] } else { &PROBE_TIMES[..1] };
        times.iter().all(|&t| {
            let [start, leaving, bend] = form.series::<3>(from, t).derivatives();
            let [finish, arriving] = form.series::<2>(end, t).derivatives();
            // A trajectory that rests at its ends is flown once; a formula that turns back there
            // is flown to and fro.
            let scale = match form {
                Formula::Pieces(_) => leaving.norm() - SAME_POINT,
                Formula::Expressions { .. } => {
                    leaving.norm() + bend.norm() * (to - from) * ROUNDING
                }
            };
            (finish - start).norm() < SAME_POINT
                && (arriving - leaving).norm() < TANGENT_MISMATCH * scale
        })
    };
    if matches!(form, Formula::Pieces(_)) {
        return closes(to).then_some(to);
    }
    let reach = ROUNDING * (to - from);
    let (end, _) = closest::descend(|s| form.series(s, 0.0), &form.point(from, 0.0), to, reach);
    [end, to].into_iter().find(|&end| (end - to).abs() <= reach && closes(end))
}
