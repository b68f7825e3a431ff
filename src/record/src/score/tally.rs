//! Accumulates a flight's rows and events into its score.

use sidestep_pilot::{Pad, Phase};

use super::coverage::{Coverage, Covered};
use super::distance::DistanceWatch;
use super::{Distance, Ending, Score};
use crate::Event;
use crate::manifest::Vehicle;
use crate::row::Row;

/// Meeting the floor faster than this is a crash: a fall from 11 cm. In m/s.
const CRASH_SPEED: f64 = 1.5;
/// Within this height of where it stands, a vehicle counts as touching down. In m.
const MEETING_HEIGHT: f64 = 0.03;
/// How long the pilot's estimates take to settle, in s of following.
const SETTLING_TIME: f64 = 10.0;

#[derive(Default)]
struct Mean {
    sum: f64,
    count: f64,
}

impl Mean {
    fn add(&mut self, value: f64) {
        if value.is_finite() {
            self.sum += value;
            self.count += 1.0;
        }
    }

    fn value(&self) -> Option<f64> {
        (self.count > 0.0).then(|| self.sum / self.count)
    }
}

#[derive(Default)]
struct Tracking {
    squared_error: Mean,
    speed: Mean,
}

impl Tracking {
    fn add(&mut self, row: &Row) {
        self.squared_error.add(row.path_error.powi(2));
        self.speed.add(row.velocity.norm());
    }

    fn error_rms(&self) -> Option<f64> {
        self.squared_error.value().map(f64::sqrt)
    }
}

pub struct Tally {
    pub coverage: Coverage,
    positioning_error: Option<f64>,
    pads: Vec<Pad>,
    distance: DistanceWatch,
    whole: Tracking,
    settled: Tracking,
    /// For a vehicle that flies velocity commands: 1 in each row in which one was deflected.
    deflected: Option<Mean>,
    laps: f64,
    start: Option<f64>,
    duration: f64,
    /// The height at which the vehicle stands, in m.
    standing: Option<f64>,
    last_in_air: Option<Row>,
    /// The rate of descent in the row before, in m/s.
    descent: f64,
    touchdown_speed: Option<f64>,
    crashed: bool,
    /// Whatever first ended the flight.
    ending: Option<Ending>,
}

impl Tally {
    pub fn new(vehicle: &Vehicle) -> Self {
        Self {
            coverage: Coverage::new(vehicle.positioning_error.unwrap_or(0.0)),
            positioning_error: vehicle.positioning_error,
            pads: vehicle.pads.clone(),
            distance: DistanceWatch::new(vehicle.distance),
            whole: Tracking::default(),
            settled: Tracking::default(),
            deflected: vehicle.commanded.then(Mean::default),
            laps: 0.0,
            start: None,
            duration: 0.0,
            standing: None,
            last_in_air: None,
            descent: 0.0,
            touchdown_speed: None,
            crashed: false,
            ending: None,
        }
    }

    /// Whether the vehicle is at the floor or a pad in `row`. A flight that starts there shows the
    /// height at which its vehicle stands. Only a simulated flight starts in the air, and its
    /// vertical velocity is exactly zero on the floor.
    fn is_on_floor(&mut self, row: &Row) -> bool {
        let (height, is_low) = (row.height(&self.pads), row.on_floor(&self.pads));
        let standing = *self.standing.get_or_insert(if is_low { height.max(0.0) } else { 0.0 });
        height < standing + MEETING_HEIGHT || is_low && row.velocity.z == 0.0
    }

    pub fn row(&mut self, row: &Row) {
        self.duration = row.time - *self.start.get_or_insert(row.time);
        let on_floor = self.is_on_floor(row);
        // A vehicle that has landed can do nothing about what comes near it.
        if !(row.phase == Phase::Done && on_floor && self.last_in_air.is_some()) {
            self.distance.observe(row.clearance);
            self.crashed |= row.clearance <= 0.0 && self.distance.verdict == Distance::Broken;
        }
        if row.phase == Phase::Follow {
            self.whole.add(row);
            self.deflected.iter_mut().for_each(|share| share.add(row.filter));
            if row.path_time >= SETTLING_TIME {
                self.settled.add(row);
            }
        }
        self.coverage.row(row);
        self.laps = self.laps.max(row.progress);
        self.crashed |= !row.position.iter().all(|coordinate| coordinate.is_finite());

        if !on_floor {
            self.last_in_air = Some(*row);
        } else if self.last_in_air.is_some() {
            // A fast fall is in the air in one row, and at rest in the next.
            let speed = self.descent.max(-row.velocity.z);
            self.touchdown_speed = Some(self.touchdown_speed.unwrap_or(0.0).max(speed));
            self.crashed |= speed > CRASH_SPEED;
        }
        self.descent = -row.velocity.z;
    }

    pub fn event(&mut self, event: &Event) {
        match *event {
            Event::Crash { .. } => self.crashed = true,
            Event::End { reason: None } => _ = self.ending.get_or_insert(Ending::Completed),
            Event::End { reason: Some(reason) } | Event::Fault { reason } => {
                self.ending.get_or_insert(Ending::Aborted(reason));
            }
            _ => {}
        }
    }

    pub fn score(&self) -> Score {
        // A vehicle that flies velocity commands has no path to cover.
        let covered = match &self.deflected {
            Some(share) => Covered { flown: share.count.min(1.0), ..Covered::default() },
            None => self.coverage.finish(),
        };
        let outcome = match self.ending {
            Some(aborted @ Ending::Aborted(_)) => aborted,
            _ if self.crashed => Ending::Crash,
            None => Ending::CutShort,
            Some(_) if self.distance.verdict == Distance::Broken => Ending::DistanceBroken,
            Some(_) if covered.is_incomplete => Ending::Incomplete,
            Some(completed) => completed,
        };
        Score {
            passed: outcome == Ending::Completed,
            outcome,
            distance: self.distance.verdict,
            crashed: self.crashed,
            safety_distance: self.distance.required,
            min_clearance: self.distance.least,
            positioning_error: self.positioning_error,
            path_flown: covered.flown,
            path_closed: covered.closed,
            commands_changed: self.deflected.as_ref().and_then(Mean::value),
            left_out: covered.left_out,
            missed_waypoints: covered.missed,
            path_error_rms: self.whole.error_rms(),
            path_error_rms_after_10s: self.settled.error_rms(),
            mean_speed: self.whole.speed.value(),
            mean_speed_after_10s: self.settled.speed.value(),
            laps: self.laps,
            duration: self.duration,
            touchdown_speed: self.touchdown_speed,
            thrust_gain: self.last_in_air.map(|row| row.thrust_gain),
            delay: self.last_in_air.map(|row| row.delay).filter(|delay| delay.is_finite()),
        }
    }
}
