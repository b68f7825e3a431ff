//! A timed path, made ready to fly: how far along it each time is, and how fast it can be flown.

use sidestep_control::{Jet, Vector, VectorJet};
use sidestep_geometry::Path;

use super::demands::{self, Excess, Sample};
use super::tuning::{
    DETOUR_SPEED_MAX, LEAST_LENGTH, LEAST_STATIONS, RATE_MAX, STATION_SPACING, VELOCITY_STEP_MAX,
    WARNING_TIME,
};
use crate::Limits;

/// A table over evenly spaced times. Time and arc go on counting through the laps of a closed path.
#[derive(Clone, Debug)]
pub(crate) struct Schedule {
    path: Path,
    /// The length of the path up to each station, in m.
    arcs: Vec<f64>,
    /// The highest rate from each station on.
    rates: Vec<f64>,
    /// The time at the end that is left to a landing on a pad, in s.
    landing: f64,
    /// In m/s.
    top_speed: f64,
    /// The worst of each demand that is over its limit.
    pub excesses: Vec<Excess>,
}

impl Schedule {
    pub fn new(path: Path, limits: &Limits) -> Self {
        let mut schedule = Self {
            path,
            arcs: vec![],
            rates: vec![],
            landing: 0.0,
            top_speed: 0.0,
            excesses: vec![],
        };
        let count = ((schedule.duration() / STATION_SPACING) as usize).max(LEAST_STATIONS);
        let step = schedule.duration() / count as f64;
        // The vehicle stands before the first station, and after the last of an open path.
        let standing = |sample: Sample, time| {
            let ([position, ..], zero) = (sample.motion, Vector::zeros());
            Sample { time, motion: [position, zero, zero, zero, zero], ..sample }
        };
        let (mut before, mut arc) = (standing(schedule.sample(0.0), -step), 0.0);
        let mut rates = Vec::with_capacity(count + 1);
        for station in 0..=count {
            let now = schedule.sample(step * station as f64);
            let ([position, velocity, ..], [position_before, ..]) = (now.motion, before.motion);
            arc += (position - position_before).norm();
            schedule.arcs.push(arc);
            schedule.top_speed = schedule.top_speed.max(velocity.norm());
            // Setting off at speed delays the vehicle once, and must not slow every lap.
            let rate = schedule.judge(&before, &now, limits);
            rates.push(if station == 0 { RATE_MAX } else { rate });
            before = now;
        }
        if !schedule.is_closed() {
            let after = standing(before, before.time + step);
            rates[count] = rates[count].min(schedule.judge(&before, &after, limits));
        }
        let ahead = ((WARNING_TIME / step) as usize).min(count);
        let place = |at: usize| if schedule.is_closed() { at % (count + 1) } else { at.min(count) };
        let least =
            |from| (from..=from + ahead).map(|at| rates[place(at)]).fold(RATE_MAX, f64::min);
        schedule.rates = (0..=count).map(least).collect();
        schedule
    }

    fn sample(&self, time: f64) -> Sample {
        let yaw = self.yaw(Jet::constant(time)).map_or(0.0, Jet::value);
        Sample { time, motion: self.motion(Jet::variable(time)).derivatives(), yaw }
    }

    /// Notes the excesses between two samples, and gives the highest rate that they allow.
    fn judge(&mut self, before: &Sample, now: &Sample, limits: &Limits) -> f64 {
        let demands = demands::between(before, now, limits);
        for demand in demands.into_iter().filter(|demand| demand.asked > demand.limit) {
            match self.excesses.iter_mut().find(|worst| worst.quantity == demand.quantity) {
                Some(worst) if worst.asked < demand.asked => *worst = demand,
                Some(_) => {}
                None => self.excesses.push(demand),
            }
        }
        demands.iter().map(Excess::rate_max).fold(RATE_MAX, f64::min)
    }

    /// Ends an open path at the last of its points that `is_clear`, and slows it for the stop there.
    pub fn end_where(&mut self, is_clear: impl Fn(&Vector) -> bool) {
        let step = self.duration() / (self.arcs.len() - 1) as f64;
        let last = (0..self.arcs.len()).rfind(|&at| is_clear(&self.point(step * at as f64)));
        let end = step * last.unwrap_or(0) as f64;
        self.landing = (self.duration() - end).max(0.0);
        let (first, most) =
            (self.locate(end - WARNING_TIME).1, VELOCITY_STEP_MAX / self.speed(end));
        self.rates[first..].iter_mut().for_each(|rate| *rate = rate.min(most));
    }

    pub fn is_closed(&self) -> bool {
        self.path.is_closed()
    }

    /// Of the path, or of one lap, in s.
    pub fn duration(&self) -> f64 {
        self.path.domain().1
    }

    /// The time at which the path ends, in s; infinite for a closed one.
    pub fn end(&self) -> f64 {
        if self.is_closed() { f64::INFINITY } else { self.duration() - self.landing }
    }

    /// The most that the path or one lap takes within the pilot's limits, in s.
    pub fn flying_time(&self) -> f64 {
        let slowness: f64 = self.rates.iter().map(|rate| 1.0 / rate.min(1.0)).sum();
        self.duration() * slowness / self.rates.len() as f64
    }

    /// The speed for flying round an obstacle without losing much time, in m/s.
    pub fn detour_speed(&self) -> f64 {
        self.top_speed.min(DETOUR_SPEED_MAX)
    }

    /// The whole laps before `time` (s), and the time within the path.
    fn laps(&self, time: f64) -> (f64, f64) {
        let laps = if self.is_closed() { (time / self.duration()).floor().max(0.0) } else { 0.0 };
        (laps, (time - laps * self.duration()).min(self.duration()).max(0.0))
    }

    /// The whole laps before `time` (s), the station before it, and the share of the way to the next.
    fn locate(&self, time: f64) -> (f64, usize, f64) {
        let (laps, time) = self.laps(time);
        let place = time / self.duration() * (self.arcs.len() - 1) as f64;
        let station = (place as usize).min(self.arcs.len() - 2);
        (laps, station, place - station as f64)
    }

    /// The position (m) while the path's time (s) moves as `time` does.
    pub fn motion(&self, time: Jet<5>) -> VectorJet<5> {
        let series = self.path.timing().map(|timing| timing.position(self.laps(time.value()).1));
        series.unwrap_or_default().along(time)
    }

    /// The same for the yaw (rad), if the path has one.
    pub fn yaw(&self, time: Jet<3>) -> Option<Jet<3>> {
        Some(time.compose(self.path.timing()?.yaw(self.laps(time.value()).1)?))
    }

    pub fn point(&self, time: f64) -> Vector {
        self.path.point(time, 0.0)
    }

    /// The path's own speed at `time` (s), in m/s.
    pub fn speed(&self, time: f64) -> f64 {
        self.motion(Jet::variable(time)).rate().value().norm()
    }

    /// The highest rate at which the path may be flown at `time` (s).
    pub fn rate_max(&self, time: f64) -> f64 {
        self.rates[self.locate(time).1]
    }

    /// Of the path, or of one lap, in m.
    pub fn length(&self) -> f64 {
        self.arcs.last().copied().unwrap_or(0.0)
    }

    /// How far along the path `time` (s) is, in m.
    pub fn arc(&self, time: f64) -> f64 {
        let (laps, station, share) = self.locate(time);
        let (before, after) = (self.arcs[station], self.arcs[station + 1]);
        laps * self.length() + before + (after - before) * share
    }

    /// The first time (s) at which the path is `arc` (m) long.
    pub fn time(&self, arc: f64) -> f64 {
        let laps = if self.is_closed() { (arc / self.length()).floor().max(0.0) } else { 0.0 };
        let (arc, last) = (arc - laps * self.length(), self.arcs.len() - 1);
        let next = self.arcs.partition_point(|&other| other < arc).clamp(1, last);
        let (before, after) = (self.arcs[next - 1], self.arcs[next]);
        let share = ((arc - before) / (after - before + f64::MIN_POSITIVE)).clamp(0.0, 1.0);
        self.duration() * (laps + ((next - 1) as f64 + share) / last as f64)
    }

    /// See [`crate::Status::progress`]. A path that stays at one point counts by its time.
    pub fn progress(&self, time: f64) -> f64 {
        match self.length() {
            _ if time >= self.end() => 1.0,
            length if length < LEAST_LENGTH => time / self.duration(),
            length => self.arc(time) / length,
        }
    }
}

#[cfg(test)]
mod tests {
    use sidestep_geometry::{Course, CourseShape, Piece};

    use super::*;
    use crate::Airframe;

    /// From rest to rest along x: `length` (m) in `duration` (s), with the least jerk.
    fn line(length: f64, duration: f64) -> Schedule {
        let shape = [0.0, 0.0, 0.0, 10.0, -15.0, 6.0, 0.0, 0.0];
        let coefficients = std::array::from_fn(|power| {
            Vector::x() * length * shape[power] / duration.powi(power as i32)
        });
        let course = Course::timed(&[Piece { duration, coefficients }], &Vector::z(), &[], 1.0);
        let CourseShape::Curve(path) = course.unwrap().shape else { panic!("not a curve") };
        Schedule::new(path, &Limits::new(&Airframe::CF21))
    }

    #[test]
    fn a_path_within_the_limits_is_not_slowed() {
        let schedule = line(2.0, 5.0);
        assert!(schedule.excesses.is_empty());
        assert!((schedule.flying_time() - 5.0).abs() < 1e-9);
    }

    #[test]
    fn a_path_that_is_too_fast_is_reported_and_slowed_in_good_time() {
        let (schedule, most) = (line(16.0, 8.0), Limits::new(&Airframe::CF21).speed_max);
        let [excess] = schedule.excesses[..] else { panic!("{:?}", schedule.excesses) };
        assert_eq!((excess.quantity, excess.limit), ("a speed", most));
        assert!((excess.asked - 3.75).abs() < 1e-3 && (excess.time - 4.0).abs() < 0.03);
        for time in (0..70).map(|step| f64::from(step) / 10.0) {
            assert!(schedule.rate_max(time) * schedule.speed(time + 1.0) < 1.001 * most);
        }
    }

    #[test]
    fn a_time_is_found_again_from_its_arc() {
        let schedule = line(2.0, 5.0);
        for time in [0.5, 1.234, 2.5, 4.4] {
            assert!((schedule.arc(time) - schedule.point(time).x).abs() < 1e-4);
            assert!((schedule.time(schedule.arc(time)) - time).abs() < 1e-9);
        }
    }

    #[test]
    fn a_path_that_is_cut_short_for_a_pad_does_not_end_at_speed() {
        let mut schedule = line(2.0, 5.0);
        schedule.end_where(|point| point.x < 1.01);
        let end = schedule.end();
        assert!((end - 2.5).abs() < 0.03 && schedule.progress(end) == 1.0);
        assert!(schedule.rate_max(end - 1.0) * schedule.speed(end) < VELOCITY_STEP_MAX + 1e-9);
    }
}
