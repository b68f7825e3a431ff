//! Flights through the nodes, judged on true states, and on each other.

use std::path::Path;

use sidestep_control::Vector;
use sidestep_pilot::State;
use sidestep_record::{
    Ending, Existing, Origin, RecordError, Recorder, StateSource, TruthLog, add_truth, write_report,
};

use crate::flight::{assert_near, record, recorder, samples, scenario};

/// Records the scripted flight, and adds true states that are `offset` by their row's index.
fn judge(folder: &Path, offset: impl Fn(usize) -> Vector) -> Result<(), RecordError> {
    let file = folder.join("truth.csv");
    let mut log = TruthLog::create(&file)?;
    let mut recorder = recorder(folder, Origin::Nodes { vehicle: 0 }, &[]);
    for (index, sample) in samples().iter().enumerate() {
        log.push(&State { position: sample.state.position + offset(index), ..sample.state })?;
        recorder.push(0, sample)?;
    }
    drop(log);
    let believed = recorder.finish()?;
    assert_eq!((believed.passed, believed.state), (true, StateSource::Estimated));
    add_truth(folder, &file)
}

#[test]
fn a_wrong_estimate_does_not_hide_a_broken_distance() {
    let folder = tempfile::tempdir().unwrap();
    judge(folder.path(), |index| Vector::y() * if index == 100 { 0.12 } else { 0.02 }).unwrap();
    let summary = write_report(folder.path()).unwrap();
    assert_eq!((summary.outcome, summary.state), (Ending::DistanceBroken, StateSource::True));
    assert_near(summary.min_clearance, 0.08);
    assert_near(
        summary.path_error_rms,
        ((200.0 * 0.03f64.powi(2) + 0.13f64.powi(2)) / 201.0).sqrt(),
    );
}

#[test]
fn a_live_obstacle_counts_on_the_true_state_too_less_the_estimates_error() {
    for (live, outcome) in
        [(0.13, Ending::Completed), (0.11, Ending::DistanceBroken), (-0.08, Ending::Crash)]
    {
        let folder = tempfile::tempdir().unwrap();
        let file = folder.path().join("truth.csv");
        let mut log = TruthLog::create(&file).unwrap();
        let mut recorder = recorder(folder.path(), Origin::Nodes { vehicle: 0 }, &[]);
        for (index, sample) in samples().iter().enumerate() {
            let position = sample.state.position - Vector::y() * 0.02;
            log.push(&State { position, ..sample.state }).unwrap();
            recorder.push_with(0, sample, (index == 150).then_some(live)).unwrap();
        }
        drop(log);
        assert_near(recorder.finish().unwrap().min_clearance, live);
        add_truth(folder.path(), &file).unwrap();
        let summary = write_report(folder.path()).unwrap();
        assert_eq!(summary.outcome, outcome);
        assert_near(summary.min_clearance, live - 0.02);
    }
}

#[test]
fn a_contact_is_a_crash_whatever_the_clearance() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("truth.csv");
    let mut log = TruthLog::create(&file).unwrap();
    let mut recorder = recorder(folder.path(), Origin::Nodes { vehicle: 0 }, &[]);
    for (index, sample) in samples().iter().enumerate() {
        log.push_with_contact(&sample.state, (100..110).contains(&index)).unwrap();
        recorder.push(0, sample).unwrap();
    }
    drop(log);
    assert!(recorder.finish().unwrap().passed);
    for _ in 0..2 {
        add_truth(folder.path(), &file).unwrap();
        assert_eq!(write_report(folder.path()).unwrap().outcome, Ending::Crash);
        let events = std::fs::read_to_string(folder.path().join("events.jsonl")).unwrap();
        assert_eq!(events.matches("it touched an obstacle").count(), 1);
    }
}

#[test]
fn without_the_true_state_the_clearance_is_called_a_belief() {
    let folder = tempfile::tempdir().unwrap();
    let summary =
        recorder(folder.path(), Origin::Nodes { vehicle: 0 }, &samples()).finish().unwrap();
    for text in [summary.to_string(), std::fs::read_to_string(&summary.report).unwrap()] {
        for part in ["believed clearance", "positioning error 0.005 m", "only the pilot"] {
            assert!(text.contains(part), "{part}");
        }
        assert!(!text.contains("and the safety distance held"));
    }
}

#[test]
fn another_flights_truth_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    assert!(matches!(judge(folder.path(), |_| Vector::x()), Err(RecordError::ForeignTruth(_))));
}

#[test]
fn vehicles_with_records_of_their_own_are_judged_against_each_other() {
    let scenario = scenario(
        "vehicles:
           - {name: one, start: [0, 0, 0], path: {type: setpoints, points: [[0, 0, 1]]}}
           - {name: two, start: [1, 0, 0], path: {type: setpoints, points: [[1, 0, 1]]}}",
    );
    let folder = tempfile::tempdir().unwrap();
    for (vehicle, flight) in scenario.flights.iter().enumerate() {
        let (own, origin) = (folder.path().join(&flight.name), Origin::Nodes { vehicle });
        let mut recorder = Recorder::create(&own, &scenario, origin, Existing::Refuse).unwrap();
        let mut sample = samples()[0];
        (sample.state.position.x, sample.clearance) = (0.5 * vehicle as f64, None);
        recorder.push(vehicle, &sample).unwrap();
    }
    let summary = write_report(folder.path()).unwrap();
    assert_eq!(summary.vehicles.len(), 2);
    assert_near(summary.min_clearance, 0.5 - sidestep_scenario::VEHICLE_RADIUS);
}

#[test]
fn a_folder_of_separate_flights_is_not_merged_but_one_is_suggested() {
    let folder = tempfile::tempdir().unwrap();
    assert!(matches!(write_report(folder.path()), Err(RecordError::NotARecord(_))));
    for name in ["monday", "tuesday"] {
        let own = folder.path().join(name);
        let summary = record(&own, &samples()[..2]);
        for given in [folder.path(), &summary.report] {
            let error = write_report(given).unwrap_err().to_string();
            assert!(error.ends_with(&format!("did you mean {}?", own.display())), "{error}");
        }
    }
}
