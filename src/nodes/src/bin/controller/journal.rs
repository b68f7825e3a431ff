//! The thread that writes the record and the log, so that a slow disk or terminal delays no step.

use std::path::PathBuf;
use std::sync::mpsc::{self, Receiver, Sender};
use std::sync::{Arc, OnceLock};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use sidestep_control::Vector;
use sidestep_geometry::{Body, Course};
use sidestep_record::{
    Event, Existing, Origin, RecordError, Recorder, Sample, Score, Scorer, Summary,
};
use sidestep_scenario::{Flight, Scenario};

/// Entries gather for this long, because waking a thread for each would slow the commands.
const BATCH: Duration = Duration::from_millis(50);
/// A line that keeps coming, as with each plan of a planner, is logged once in this long.
const REPEAT_PERIOD: Duration = Duration::from_secs(10);
/// The least time that a record tells apart, in s.
const EARLIER: f64 = 1e-3;

pub enum Entry {
    /// With the clearance to what the scenario does not list, in m.
    Sample(Box<Sample>, Option<f64>),
    /// All the obstacles that are known.
    Surroundings(Vec<Body>),
    Event(Event),
    Course(Course),
    /// The course of an action's goal, which is scored on its own from here on.
    GoalBegun(Course),
    /// That goal has ended, and its score is to be sent here.
    GoalEnded(Sender<Score>),
    /// The way round obstacles as a line, in m.
    Route(Vec<Vector>),
    /// For the log alone.
    Remark(String),
    /// For the log alone.
    Warning(String),
}

/// Where the record goes.
pub struct Destination {
    pub folder: PathBuf,
    pub existing: Existing,
    pub scenario: Scenario,
    /// The index in the scenario's flights.
    pub vehicle: usize,
}

pub struct Journal {
    entries: Sender<Entry>,
    open: Arc<OnceLock<()>>,
    thread: JoinHandle<Result<Option<Summary>, RecordError>>,
}

impl Journal {
    /// Without a destination there is only the log. The record is started by the first sample,
    /// so a vehicle that never answers leaves the folder as it was.
    pub fn start(flight: Flight, destination: Option<Destination>) -> Self {
        let (entries, queue) = mpsc::channel();
        let open = Arc::new(OnceLock::new());
        let writer = Writer { destination, open: open.clone(), ..Writer::default() };
        Self { entries, open, thread: thread::spawn(move || writer.run(&flight, &queue)) }
    }

    pub fn add(&self, entry: Entry) {
        // The thread has ended only if `has_failed` says so.
        let _ = self.entries.send(entry);
    }

    /// Whether a flight that starts now is recorded, where that was asked for.
    pub fn is_open(&self) -> bool {
        self.open.get().is_some()
    }

    /// Whether the record could not be started. [`Self::finish`] says why.
    pub fn has_failed(&self) -> bool {
        !self.is_open() && self.thread.is_finished()
    }

    /// Completes the record. `None` without one.
    pub fn finish(self) -> Result<Option<Summary>, RecordError> {
        drop(self.entries);
        self.thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    }
}

/// Keeps one kind of line from flooding the log.
#[derive(Default)]
struct Throttle {
    /// The last line that was let through, and when.
    last: Option<(String, Instant)>,
    held_back: u32,
}

impl Throttle {
    /// The line to log for `text`, if any.
    fn pass(&mut self, text: &str) -> Option<String> {
        let since = self.last.as_ref().filter(|(last, _)| last == text).map(|(_, at)| at.elapsed());
        if since.is_some_and(|since| since < REPEAT_PERIOD) {
            self.held_back += 1;
            return None;
        }
        self.last = Some((text.to_owned(), Instant::now()));
        Some(match std::mem::take(&mut self.held_back) {
            count @ 1.. if since.is_some() => format!("{text} ({} times)", count + 1),
            _ => text.to_owned(),
        })
    }
}

#[derive(Default)]
struct Writer {
    destination: Option<Destination>,
    /// With the vehicle's index.
    recorder: Option<(Recorder, usize)>,
    /// A course that came before the record was started.
    early_course: Option<Course>,
    /// For the action's goal, while there is one.
    goal_scorer: Option<Scorer>,
    open: Arc<OnceLock<()>>,
    /// Of the last sample, in s on the vehicle's clock.
    time: f64,
    new_paths: Throttle,
    warnings: Throttle,
}

impl Writer {
    fn run(
        mut self,
        flight: &Flight,
        queue: &Receiver<Entry>,
    ) -> Result<Option<Summary>, RecordError> {
        let mut failure = None;
        while let Ok(first) = queue.recv() {
            for entry in std::iter::once(first).chain(queue.try_iter()) {
                if matches!(entry, Entry::Sample(..)) {
                    self.open()?;
                }
                self.score_goal(flight, &entry);
                // A full disk is no reason to end a flight.
                if let Err(error) = self.write(entry) {
                    failure.get_or_insert_with(|| {
                        tracing::error!("the record has a gap, and the flight goes on: {error}");
                        error
                    });
                }
            }
            thread::sleep(BATCH);
        }
        let summary = self.recorder.map(|(recorder, _)| recorder.finish()).transpose();
        failure.map_or(summary, Err)
    }

    fn score_goal(&mut self, flight: &Flight, entry: &Entry) {
        match (entry, &mut self.goal_scorer) {
            (Entry::GoalBegun(course), scorer) => {
                *scorer = Some(Scorer::for_sent_course(flight, course.clone()));
            }
            (Entry::Sample(sample, _), Some(scorer)) => scorer.push(sample),
            (Entry::Surroundings(bodies), Some(scorer)) => scorer.set_surroundings(bodies.clone()),
            (Entry::GoalEnded(reply), Some(scorer)) => {
                scorer.event(&Event::End { reason: None });
                // This fails only once the flight is over.
                let _ = reply.send(scorer.finish());
                self.goal_scorer = None;
            }
            _ => {}
        }
    }

    fn open(&mut self) -> Result<(), RecordError> {
        if let Some(Destination { folder, existing, scenario, vehicle }) = self.destination.take() {
            let origin = Origin::Nodes { vehicle };
            self.recorder =
                Some((Recorder::create(&folder, &scenario, origin, existing)?, vehicle));
        }
        self.open.get_or_init(|| ());
        Ok(())
    }

    fn write(&mut self, entry: Entry) -> Result<(), RecordError> {
        match &entry {
            Entry::Sample(sample, _) => self.time = sample.state.time,
            Entry::Surroundings(_)
            | Entry::Route(_)
            | Entry::GoalBegun(_)
            | Entry::GoalEnded(_) => {}
            Entry::Event(event) => tracing::warn!("{event}"),
            Entry::Course(_) => {
                self.new_paths
                    .pass("a new path took effect")
                    .inspect(|line| tracing::info!("{line}"));
            }
            Entry::Remark(text) => tracing::info!("{text}"),
            Entry::Warning(text) => {
                self.warnings.pass(text).inspect(|line| tracing::warn!("{line}"));
            }
        }
        let Some((recorder, vehicle)) = &mut self.recorder else {
            if let Entry::Course(course) = entry {
                self.early_course = Some(course);
            }
            return Ok(());
        };
        if let Some(course) = self.early_course.take() {
            // A new path is dated before the first row that flies it.
            recorder.set_course(*vehicle, self.time - EARLIER, course)?;
        }
        match entry {
            Entry::Sample(sample, live) => recorder.push_with(*vehicle, &sample, live),
            Entry::Surroundings(bodies) => {
                recorder.set_surroundings(*vehicle, bodies);
                Ok(())
            }
            Entry::Event(event) => recorder.event(*vehicle, self.time, event),
            Entry::Course(course) => recorder.set_course(*vehicle, self.time, course),
            Entry::Route(points) => {
                recorder.set_route(*vehicle, self.time, points);
                Ok(())
            }
            Entry::GoalBegun(_) | Entry::GoalEnded(_) | Entry::Remark(_) | Entry::Warning(_) => {
                Ok(())
            }
        }
    }
}
