//! The virtual Crazyflie's true states, and a flight through the nodes judged on them.

use std::fs::{self, File};
use std::io::Write;
use std::path::Path;
use std::sync::LazyLock;
use std::time::Instant;

use sidestep_pilot::{Pad, Phase, State};
use sidestep_scenario::{Scenario, gathered_obstacles};

use crate::flight_files::{FlightFiles, Rows};
use crate::folder::{self, Appender};
use crate::record::Record;
use crate::recorder::{FLUSH_PERIOD, unix_time};
use crate::row::{COLUMNS, Row, STATE_COLUMNS, rounded_down};
use crate::table::{Column, TableReader, columns};
use crate::{Event, RecordError, append_event, table};

/// The time between the rows of `flight_true.csv`, in s.
const ROW_PERIOD: f64 = 0.01;
/// A command older than this is not shown as the pilot's, in s.
const COMMAND_LIFE: f64 = 0.2;
/// If true and estimated positions differ by more on average, the log is of another flight. In m.
const MISMATCH_MAX: f64 = 0.5;

/// The columns of a [`TruthLog`].
static LOG_COLUMNS: LazyLock<Vec<Column<Row>>> = LazyLock::new(|| {
    let contact: &[Column<Row>] = columns!["contact", 0: contact;];
    [&COLUMNS[..STATE_COLUMNS], contact].concat()
});

/// Writes a simulated vehicle's true states to a CSV file, as they come.
pub struct TruthLog {
    file: Appender,
    flushed: Instant,
}

impl TruthLog {
    /// Starts a log in a file that does not exist yet.
    pub fn create(file: &Path) -> Result<Self, RecordError> {
        let folder = file.parent().unwrap_or(Path::new(""));
        match fs::create_dir_all(folder).and_then(|()| File::create_new(file)) {
            Ok(_) => {}
            Err(_) if file.exists() => return Err(RecordError::Exists(file.to_owned())),
            Err(cause) => return Err(RecordError::Unusable { folder: folder.to_owned(), cause }),
        }
        let mut file = Appender::open(file.to_owned())?;
        file.pending.extend(format!("{}\n", table::header(&LOG_COLUMNS)).bytes());
        Ok(Self { file, flushed: Instant::now() })
    }

    /// Adds a state. Clearance is judged at each one, so they should come at the physics rate.
    pub fn push(&mut self, state: &State) -> Result<(), RecordError> {
        self.push_with_contact(state, false)
    }

    /// As [`Self::push`]. A contact is with an obstacle or another vehicle, and is a crash.
    #[doc(hidden)]
    pub fn push_with_contact(&mut self, state: &State, contact: bool) -> Result<(), RecordError> {
        let row = Row { unix_time: unix_time(), contact: contact.into(), ..Row::of_state(state) };
        table::push_cells(&mut self.file.pending, &LOG_COLUMNS, &row);
        self.file.pending.push(b'\n');
        if self.flushed.elapsed() < FLUSH_PERIOD {
            return Ok(());
        }
        self.flushed = Instant::now();
        self.file.flush()
    }
}

/// Writes `flight_true.csv` into the record in `folder`, from the [`TruthLog`] in `log`. From then
/// on the record is judged on it.
pub fn add_truth(folder: &Path, log: &Path) -> Result<(), RecordError> {
    let record = Record::read_with(folder, folder::FLIGHT)?;
    let scenario = Scenario::load(&folder.join(folder::SCENARIO), &[]).map_err(Box::new)?;
    let foreign = || RecordError::ForeignTruth(log.to_owned());
    let (vehicle, files) = (&record.manifest.vehicles[0], &record.members[0]);
    let flight = scenario.flights.iter().find(|flight| flight.name == vehicle.name);
    let new_path = record.events.iter().find(|entry| entry.event == Event::NewPath);

    let inputs = PairingInputs { files, log, pads: &vehicle.pads };
    let clock = inputs.common_clock()?.ok_or_else(foreign)?;

    let listed = gathered_obstacles(&scenario.obstacles);
    let file = folder.join(folder::TRUE_FLIGHT);
    let mut first_contact = None;
    folder::replace_with(&file, |out| {
        let mut text = Row::header().into_bytes();
        let (mut clearance, mut due) = (f64::NAN, f64::NEG_INFINITY);
        let mut pairs = Pairs::open(inputs, clock)?;
        let mut next = pairs.next()?;
        while let Some(pair) = next {
            next = pairs.next()?;
            let mut row = pair.merged();
            // A contact after the vehicle has landed is no fault of the flight.
            let has_landed = row.phase == Phase::Done && row.on_floor(&vehicle.pads);
            if pair.truth.contact > 0.0 && !has_landed {
                first_contact.get_or_insert(row.time);
            }
            let exempt = Pad::exempt(&vehicle.pads, row.phase, &row.position);
            let to_listed =
                sidestep_scenario::clearance(&listed, row.path_time, &row.position, exempt);
            clearance = clearance.min(to_listed);
            if pair.is_first {
                clearance = clearance.min(pair.live_clearance());
            }
            if row.time < due && next.is_some() {
                continue;
            }
            due = ((row.time + 1e-6) / ROW_PERIOD).floor().mul_add(ROW_PERIOD, ROW_PERIOD - 1e-6);
            row.clearance = rounded_down(std::mem::replace(&mut clearance, f64::NAN));
            // A path that arrived in flight is not in the scenario: its error stays the estimated one.
            if let Some(flight) = flight.filter(|_| new_path.is_none_or(|new| row.time < new.time))
            {
                row.path_error = row.distance_from(&flight.course);
            }
            row.push_line(&mut text, &vehicle.name);
            out.write_all(&text).map_err(RecordError::writing(&file))?;
            text.clear();
        }
        Ok(())
    })?;
    let crash = Event::Crash { cause: "it touched an obstacle or another vehicle".to_owned() };
    match first_contact {
        Some(time) if record.events.iter().all(|entry| entry.event != crash) => {
            append_event(folder, time, &crash)
        }
        _ => Ok(()),
    }
}

/// A true state, and the last recorded row before it.
struct Pair {
    truth: Row,
    recorded: Row,
    /// How much older `recorded` is than `truth`, in s.
    age: f64,
    /// Whether no earlier state was paired with this row.
    is_first: bool,
}

impl Pair {
    /// The least that the true distance to the live obstacles can have been at the row, in m.
    fn live_clearance(&self) -> f64 {
        self.recorded.live_clearance - (self.truth.position - self.recorded.position).norm()
    }

    fn merged(&self) -> Row {
        let Row { position, velocity, attitude, body_rates, unix_time, .. } = self.truth;
        let mut row = Row { position, velocity, attitude, body_rates, unix_time, ..self.recorded };
        row.time += self.age;
        if row.path_time > 0.0 {
            row.path_time += self.age;
        }
        if self.age > COMMAND_LIFE {
            // With no pilot answering, the path is not being followed.
            if row.phase == Phase::Follow {
                (row.phase, row.path_error) = (Phase::Hold, f64::NAN);
            }
            row.thrust = f64::NAN;
            row.torque.fill(f64::NAN);
            row.commanded_rates.fill(f64::NAN);
        }
        row
    }
}

/// Reads a row's time on one clock, the vehicle's or the host's. In s.
type TimeOf = fn(&Row) -> f64;

/// A record of one vehicle, and the log of true states that it is to be paired with.
#[derive(Clone, Copy)]
struct PairingInputs<'a> {
    files: &'a FlightFiles,
    log: &'a Path,
    pads: &'a [Pad],
}

impl PairingInputs<'_> {
    /// The clock on which the log matches the record, or `None` if they are of different flights.
    /// The virtual Crazyflie shares its clock with the record. A SITL firmware has its own, and
    /// then only the host's clock is common.
    fn common_clock(self) -> Result<Option<TimeOf>, RecordError> {
        if !self.log_spans_the_flight()? {
            return Ok(None);
        }
        let clocks: [TimeOf; 2] = [|row| row.time, |row| row.unix_time];
        let (mut best, mut least) = (None, MISMATCH_MAX);
        for clock in clocks {
            let mismatch = Pairs::open(self, clock)?.mismatch()?;
            if mismatch < least {
                (best, least) = (Some(clock), mismatch);
            }
        }
        Ok(best)
    }

    fn log_spans_the_flight(self) -> Result<bool, RecordError> {
        /// How much the log may lack at either end, as when its writer is killed. In s.
        const UNCOVERED_MAX: f64 = 1.0;
        let (mut rows, mut states) = (self.files.rows()?, self.states()?);
        let (Some(first_row), Some(first_state)) = (next_own(&mut rows)?, states.next()?) else {
            return Ok(false);
        };
        let (mut last_in_air, mut last_state) = (first_row.unix_time, first_state.unix_time);
        while let Some(row) = next_own(&mut rows)? {
            if !row.on_floor(self.pads) {
                last_in_air = row.unix_time;
            }
        }
        while let Some(state) = states.next()? {
            last_state = state.unix_time;
        }
        let (lead, tail) = (first_row.unix_time - first_state.unix_time, last_state - last_in_air);
        Ok(lead > -UNCOVERED_MAX && tail > -UNCOVERED_MAX)
    }

    fn states(self) -> Result<TableReader<Row, 0>, RecordError> {
        TableReader::open(self.log, &LOG_COLUMNS, [])
    }
}

/// The next row of the record's first vehicle.
fn next_own(rows: &mut Rows<'_>) -> Result<Option<Row>, RecordError> {
    while let Some((vehicle, row)) = rows.next()? {
        if vehicle == 0 {
            return Ok(Some(row));
        }
    }
    Ok(None)
}

/// The pairs from the record's first row to its last, and on until the vehicle rests on the floor.
struct Pairs<'a> {
    rows: Rows<'a>,
    states: TableReader<Row, 0>,
    clock: TimeOf,
    pads: &'a [Pad],
    /// The rows either side of the last state.
    before: Option<Row>,
    after: Option<Row>,
    is_at_rest: bool,
}

impl<'a> Pairs<'a> {
    fn open(inputs: PairingInputs<'a>, clock: TimeOf) -> Result<Self, RecordError> {
        let (mut rows, states) = (inputs.files.rows()?, inputs.states()?);
        let after = next_own(&mut rows)?;
        Ok(Self { rows, states, clock, pads: inputs.pads, before: None, after, is_at_rest: false })
    }

    fn next(&mut self) -> Result<Option<Pair>, RecordError> {
        const RESTING_SPEED: f64 = 0.01; // m/s
        while !self.is_at_rest
            && let Some(truth) = self.states.next()?
        {
            let (clock, mut is_first) = (self.clock, false);
            if clock(&truth).is_nan() {
                continue;
            }
            // A row with no time on this clock is passed over.
            while let Some(row) =
                self.after.filter(|row| clock(row).is_nan() || clock(row) <= clock(&truth))
            {
                if !clock(&row).is_nan() {
                    (self.before, is_first) = (Some(row), true);
                }
                self.after = next_own(&mut self.rows)?;
            }
            let Some(recorded) = self.before else { continue };
            self.is_at_rest = self.after.is_none()
                && truth.on_floor(self.pads)
                && truth.velocity.norm() < RESTING_SPEED;
            let age = clock(&truth) - clock(&recorded);
            return Ok(Some(Pair { truth, recorded, age, is_first }));
        }
        Ok(None)
    }

    /// The mean distance between the true and the estimated positions, each capped so that a lost
    /// position source does not outweigh the rest. In m.
    fn mismatch(mut self) -> Result<f64, RecordError> {
        let (mut sum, mut count) = (0.0, 0.0);
        while let Some(Pair { truth, recorded, age, .. }) = self.next()? {
            if age < COMMAND_LIFE {
                sum += (truth.position - recorded.position).norm().min(2.0 * MISMATCH_MAX);
                count += 1.0;
            }
        }
        Ok(if count > 0.0 { sum / count } else { f64::INFINITY })
    }
}
