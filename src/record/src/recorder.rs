//! Writes a record as the flight goes.

use std::fs;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant, SystemTime};

use sidestep_control::Vector;
use sidestep_geometry::{Body, Course};
use sidestep_pilot::Status;
use sidestep_scenario::Scenario;

use crate::event::LoggedEvent;
use crate::folder::{self, Appender};
use crate::manifest::Manifest;
use crate::outline::Outliner;
use crate::route::RouteLog;
use crate::row::{Row, rounded_down};
use crate::{Event, Existing, Origin, RecordError, Sample, Summary, decimal, write_report};

/// How often rows are written to disk, by the host's clock or by the vehicle's. A process that is
/// killed loses at most this much of its flight.
pub const FLUSH_PERIOD: Duration = Duration::from_millis(200);

/// What the recorder remembers of one vehicle from one sample to the next.
struct VehicleLog {
    outliner: Outliner,
    routes: RouteLog,
    status: Option<Status>,
}

/// Writes a record. It does file I/O, so a real-time caller keeps it off the control thread.
///
/// A `vehicle` argument is an index in the scenario's flights. The methods panic if the
/// [`Origin`] does not cover it.
pub struct Recorder {
    folder: PathBuf,
    origin: Origin,
    logs: Vec<VehicleLog>,
    flight: Appender,
    steps: Appender,
    events: Appender,
    paths: Appender,
    routes: Appender,
    flushed: Instant,
    /// The time of the oldest row that is not on disk, in s.
    oldest_pending: Option<f64>,
}

impl Recorder {
    /// Starts a record in `folder`, with the scenario and the files that it names.
    pub fn create(
        folder: &Path,
        scenario: &Scenario,
        origin: Origin,
        existing: Existing,
    ) -> Result<Self, RecordError> {
        let flights = match origin {
            Origin::Simulation { .. } => &scenario.flights[..],
            Origin::Nodes { vehicle } => &scenario.flights[vehicle..=vehicle],
        };
        // A record that is flown again into its own folder keeps the files that it flies from.
        let (sources, copies): (Vec<_>, Vec<_>) = scenario
            .files()
            .iter()
            .map(|(source, name)| (source.clone(), folder.join(name)))
            .filter(|(source, copy)| !folder::same_file(source, copy))
            .unzip();
        folder::claim(folder, &copies, existing)?;
        for (source, copy) in sources.iter().zip(&copies) {
            fs::create_dir_all(copy.parent().unwrap_or(folder))
                .and_then(|()| fs::copy(source, copy))
                .map_err(RecordError::writing(copy))?;
        }
        folder::replace(&folder.join(folder::SCENARIO), scenario.resolved_yaml().as_bytes())?;

        let open = |name| Appender::open(folder.join(name));
        let logs = flights.iter().map(|flight| VehicleLog {
            outliner: Outliner::new(scenario, flight),
            routes: RouteLog::default(),
            status: None,
        });
        let mut recorder = Self {
            folder: folder.to_owned(),
            origin,
            logs: logs.collect(),
            flight: open(folder::FLIGHT)?,
            steps: open(folder::STEPS)?,
            events: open(folder::EVENTS)?,
            paths: open(folder::PATHS)?,
            routes: open(folder::ROUTES)?,
            flushed: Instant::now(),
            oldest_pending: None,
        };
        recorder.flight.pending.extend(Row::header().bytes());
        recorder.steps.pending.extend(b"step_time_us\n");
        recorder.flush()?;
        // The manifest comes last: a folder that has one has all the other files.
        let manifest = serde_json::to_vec(&Manifest::new(scenario, flights, origin));
        let manifest = manifest.expect("plain data has a JSON form");
        folder::replace(&folder.join(folder::MANIFEST), &manifest)?;
        Ok(recorder)
    }

    /// Adds a row, and the events that its status implies.
    pub fn push(&mut self, vehicle: usize, sample: &Sample) -> Result<(), RecordError> {
        self.push_with(vehicle, sample, None)
    }

    /// As [`Self::push`], with the least distance (m) since the last sample to the obstacles that
    /// the scenario does not list. It is recorded because it cannot be computed from the scenario.
    #[doc(hidden)]
    pub fn push_with(
        &mut self,
        vehicle: usize,
        sample: &Sample,
        live_clearance: Option<f64>,
    ) -> Result<(), RecordError> {
        let index = self.index(vehicle);
        let log = &mut self.logs[index];
        let mut row = Row::new(sample, &log.outliner.course);
        row.live_clearance = live_clearance.map_or(f64::NAN, rounded_down);
        row.clearance = row.clearance.min(row.live_clearance);
        if matches!(self.origin, Origin::Nodes { .. }) {
            row.unix_time = unix_time();
        }
        row.push_line(&mut self.flight.pending, &log.outliner.vehicle);
        if let Some(step_time) = sample.step_time {
            decimal::push(&mut self.steps.pending, step_time.as_secs_f64() * 1e6, 2);
            self.steps.pending.push(b'\n');
        }

        if let Some(outline) = log.outliner.update(&row) {
            self.paths.push_json(outline);
        }
        if let Some(route) = log.routes.take(&log.outliner.vehicle, row.time) {
            self.routes.push_json(&route);
        }

        let before = log.status.replace(sample.status);
        for event in Event::between(before.as_ref(), &sample.status) {
            self.event(vehicle, row.time, event)?;
        }
        let flown = row.time - *self.oldest_pending.get_or_insert(row.time);
        let due = flown >= FLUSH_PERIOD.as_secs_f64() || self.flushed.elapsed() >= FLUSH_PERIOD;
        if due { self.flush() } else { Ok(()) }
    }

    /// Adds an event, which reaches the disk at once. `time` is in s on the vehicle's clock.
    pub fn event(&mut self, vehicle: usize, time: f64, event: Event) -> Result<(), RecordError> {
        let vehicle = self.logs[self.index(vehicle)].outliner.vehicle.clone();
        self.events.push_json(&LoggedEvent { time, vehicle, event });
        self.flush()
    }

    /// From `time` (s on the vehicle's clock) on, the vehicle flies `course`.
    pub fn set_course(
        &mut self,
        vehicle: usize,
        time: f64,
        course: Course,
    ) -> Result<(), RecordError> {
        let index = self.index(vehicle);
        self.logs[index].outliner.set_course(course);
        self.event(vehicle, time, Event::NewPath)
    }

    /// Records the line through `points` (m) as the vehicle's route round obstacles from `time` on,
    /// in s on its clock. No points mean that it no longer needs a route.
    #[doc(hidden)]
    pub fn set_route(&mut self, vehicle: usize, time: f64, points: Vec<Vector>) {
        let index = self.index(vehicle);
        self.logs[index].routes.offer(time, points);
    }

    /// Sets the obstacles that the vehicle's pilot knows of now, so that the record can tell which
    /// parts of the path they obstruct.
    #[doc(hidden)]
    pub fn set_surroundings(&mut self, vehicle: usize, bodies: Vec<Body>) {
        let index = self.index(vehicle);
        self.logs[index].outliner.set_surroundings(bodies);
    }

    /// Closes the record, and writes its summary and its report.
    pub fn finish(mut self) -> Result<Summary, RecordError> {
        for VehicleLog { routes, outliner, .. } in &mut self.logs {
            if let Some(route) = routes.take(&outliner.vehicle, f64::INFINITY) {
                self.routes.push_json(&route);
            }
        }
        self.flush()?;
        write_report(&self.folder)
    }

    fn index(&self, vehicle: usize) -> usize {
        match self.origin {
            Origin::Simulation { .. } => vehicle,
            Origin::Nodes { vehicle: own } => {
                assert_eq!(vehicle, own, "this record is another vehicle's");
                0
            }
        }
    }

    fn flush(&mut self) -> Result<(), RecordError> {
        (self.flushed, self.oldest_pending) = (Instant::now(), None);
        // The events come last, so that a record whose flight has ended has all of its rows.
        let files = [
            &mut self.flight,
            &mut self.steps,
            &mut self.paths,
            &mut self.routes,
            &mut self.events,
        ];
        files.map(Appender::flush).into_iter().collect()
    }
}

/// The host's clock, in s since 1970.
pub fn unix_time() -> f64 {
    SystemTime::UNIX_EPOCH.elapsed().map_or(f64::NAN, |elapsed| elapsed.as_secs_f64())
}
