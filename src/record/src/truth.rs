//! The virtual Crazyflie's true states, and a flight through the nodes judged on them.

use std::fs::{self, File};
use std::path::Path;
use std::time::Instant;

use sidestep_pilot::{Pad, Phase, State};
use sidestep_scenario::{Scenario, gathered_obstacles};

use crate::folder::{self, Appender};
use crate::record::Record;
use crate::recorder::{FLUSH_PERIOD, unix_time};
use crate::row::{COLUMNS, Row, STATE_COLUMNS, rounded_down};
use crate::{Event, RecordError, table};

/// Between the rows of `flight_true.csv`, in s.
const ROW_PERIOD: f64 = 0.01;
/// A command older than this is not shown as the pilot's, in s.
const COMMAND_LIFE: f64 = 0.2;
/// The most that true and estimated positions differ by on average, in one flight. In m.
const MISMATCH_MAX: f64 = 0.5;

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
        file.pending.extend(format!("{}\n", table::header(&COLUMNS[..STATE_COLUMNS])).bytes());
        Ok(Self { file, flushed: Instant::now() })
    }

    /// Adds a state. Clearance is judged at each one, so they should come at the physics rate.
    pub fn push(&mut self, state: &State) -> Result<(), RecordError> {
        let row = Row { unix_time: unix_time(), ..Row::of_state(state) };
        table::push_cells(&mut self.file.pending, &COLUMNS[..STATE_COLUMNS], &row);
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
    let (vehicle, recorded) = record.tracks().next().ok_or_else(foreign)?;
    let flight = scenario.flights.iter().find(|flight| flight.name == vehicle.name);
    let new_path = record.events.iter().find(|entry| entry.event == Event::NewPath);

    let mut truth = Vec::new();
    table::read(log, &COLUMNS[..STATE_COLUMNS], [], |row, []| {
        truth.push(row);
        Ok(())
    })?;
    let pairs = align(recorded, &truth, &vehicle.pads).ok_or_else(foreign)?;

    let listed = gathered_obstacles(&scenario.obstacles);
    let mut text = Row::header().into_bytes();
    let (mut clearance, mut due) = (f64::NAN, f64::NEG_INFINITY);
    for (index, pair) in pairs.iter().enumerate() {
        let mut row = pair.merged();
        let exempt = Pad::exempt(&vehicle.pads, row.phase, &row.position);
        let to_listed = sidestep_scenario::clearance(&listed, row.path_time, &row.position, exempt);
        clearance = clearance.min(to_listed);
        if index == 0 || !std::ptr::eq(pairs[index - 1].recorded, pair.recorded) {
            clearance = clearance.min(pair.live_clearance());
        }
        if row.time < due && index + 1 < pairs.len() {
            continue;
        }
        due = ((row.time + 1e-6) / ROW_PERIOD).floor().mul_add(ROW_PERIOD, ROW_PERIOD - 1e-6);
        row.clearance = rounded_down(std::mem::replace(&mut clearance, f64::NAN));
        // A path that arrived in flight is not in the scenario: its error stays the estimated one.
        if let Some(flight) = flight.filter(|_| new_path.is_none_or(|new| row.time < new.time)) {
            row.path_error = row.distance_from(&flight.course);
        }
        row.push_line(&mut text, &vehicle.name);
    }
    folder::replace(&folder.join(folder::TRUE_FLIGHT), &text)
}

/// A true state, and the last recorded row before it.
struct Pair<'a> {
    truth: &'a Row,
    recorded: &'a Row,
    /// From the row to the state, in s.
    age: f64,
}

impl Pair<'_> {
    /// The least that the true distance to the live obstacles can have been at the row, in m.
    fn live_clearance(&self) -> f64 {
        self.recorded.live_clearance - (self.truth.position - self.recorded.position).norm()
    }

    fn merged(&self) -> Row {
        let Row { position, velocity, attitude, body_rates, unix_time, .. } = *self.truth;
        let mut row = Row { position, velocity, attitude, body_rates, unix_time, ..*self.recorded };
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

/// Pairs the true states with the rows, if they are of one flight. The virtual Crazyflie shares its
/// clock with the record; a SITL firmware has its own, and then only the host's clock is common.
fn align<'a>(recorded: &'a [Row], truth: &'a [Row], pads: &[Pad]) -> Option<Vec<Pair<'a>>> {
    // The log must span the flight, but for what a kill cuts off.
    const UNCOVERED_MAX: f64 = 1.0; // s
    let lead = recorded.first()?.unix_time - truth.first()?.unix_time;
    let last_in_air = recorded.iter().rfind(|row| !row.on_floor(pads)).unwrap_or(&recorded[0]);
    let tail = truth.last()?.unix_time - last_in_air.unix_time;
    let clocks: [fn(&Row) -> f64; 2] = [|row| row.time, |row| row.unix_time];
    let (mismatch, pairs) = clocks
        .into_iter()
        .map(|clock| pair_up(recorded, truth, clock, pads))
        .filter(|pairs| !pairs.is_empty())
        .map(|pairs| (mismatch(&pairs), pairs))
        .min_by(|one, other| one.0.total_cmp(&other.0))?;
    (lead > -UNCOVERED_MAX && tail > -UNCOVERED_MAX && mismatch < MISMATCH_MAX).then_some(pairs)
}

/// From the record's first row to its last, and on until the vehicle rests on the floor.
fn pair_up<'a>(
    recorded: &'a [Row],
    truth: &'a [Row],
    clock: fn(&Row) -> f64,
    pads: &[Pad],
) -> Vec<Pair<'a>> {
    const RESTING_SPEED: f64 = 0.01; // m/s
    let mut pairs = Vec::new();
    for state in truth {
        let past = recorded.partition_point(|row| clock(row) <= clock(state));
        let Some(row) = recorded[..past].last() else { continue };
        pairs.push(Pair { truth: state, recorded: row, age: clock(state) - clock(row) });
        if past == recorded.len() && state.on_floor(pads) && state.velocity.norm() < RESTING_SPEED {
            break;
        }
    }
    pairs
}

/// The mean distance between the true and the estimated positions, each capped so that a lost
/// position source does not outweigh the rest. In m.
fn mismatch(pairs: &[Pair<'_>]) -> f64 {
    let distance = |pair: &Pair<'_>| (pair.truth.position - pair.recorded.position).norm();
    let fresh = || pairs.iter().filter(|pair| pair.age < COMMAND_LIFE);
    let sum: f64 = fresh().map(|pair| distance(pair).min(2.0 * MISMATCH_MAX)).sum();
    if fresh().next().is_none() { f64::INFINITY } else { sum / fresh().count() as f64 }
}
