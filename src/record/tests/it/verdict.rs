//! A flight passes only if it ended well, and the distance held at every sample.

use sidestep_control::Vector;
use sidestep_geometry::{Course, PathSpec};
use sidestep_pilot::{Outcome, Reason};
use sidestep_record::{Distance, Ending, Event, Sample, Score, Scorer};

use crate::flight::{SCENARIO, SIMULATION, assert_near, record, recorder, samples, scenario};

/// The score of the scripted flight after `change`, which is the same with a record and without.
fn score(change: impl FnOnce(&mut Vec<Sample>)) -> Score {
    let mut samples = samples();
    change(&mut samples);
    let scenario = scenario(SCENARIO);
    let mut scorer = Scorer::new(&scenario, &scenario.flights[0]);
    samples.iter().for_each(|sample| scorer.push(sample));
    let (score, summary) = (scorer.finish(), record(tempfile::tempdir().unwrap().path(), &samples));
    assert_eq!((summary.outcome, summary.distance), (score.outcome, score.distance));
    assert_near(Some(summary.path_flown), score.path_flown);
    assert_near(summary.min_clearance, score.min_clearance.unwrap());
    score
}

#[test]
fn the_summary_has_the_flights_own_figures() {
    let folder = tempfile::tempdir().unwrap();
    record(folder.path(), &samples());
    let json = std::fs::read(folder.path().join("summary.json")).unwrap();
    let json: serde_json::Value = serde_json::from_slice(&json).unwrap();
    assert_eq!((&json["version"], &json["outcome"]), (&1.into(), &"completed".into()));
    for (pointer, expected) in [
        ("/min_clearance", 0.2),
        ("/path_error_rms", 0.01),
        ("/mean_speed", 0.5),
        ("/touchdown_speed", 0.5),
        ("/duration", 4.0),
        ("/step_time_us/p50", 50.0),
        ("/step_time_us/p99", 99.0),
        ("/seed", 7.0),
    ] {
        assert_near(json.pointer(pointer).and_then(|figure| figure.as_f64()), expected);
    }
}

#[test]
fn one_sample_too_close_by_a_hair_fails_the_flight() {
    assert!(score(|samples| samples[77].clearance = Some(0.1)).passed);
    for clearance in [0.0999, 0.099_999_9] {
        let broken = score(|samples| samples[77].clearance = Some(clearance));
        assert_eq!((broken.passed, broken.outcome), (false, Ending::DistanceBroken));
    }
}

#[test]
fn a_start_inside_the_distance_excuses_no_later_approach() {
    let inside = |samples: &mut Vec<Sample>| {
        samples[..9].iter_mut().for_each(|it| it.clearance = Some(0.05))
    };
    assert_eq!(score(inside).distance, Distance::BackedOut);
    for (index, clearance) in [(5, 0.04), (300, 0.09)] {
        let closer = score(|samples| {
            inside(samples);
            samples[index].clearance = Some(clearance);
        });
        assert_eq!(closer.distance, Distance::Broken);
    }
}

#[test]
fn a_fall_is_a_crash_whatever_the_pilot_says() {
    let fall = score(|samples| samples[394].state.velocity.z = -3.0);
    assert_eq!((fall.outcome, fall.touchdown_speed), (Ending::Crash, Some(3.0)));
}

#[test]
fn a_path_is_not_flown_because_the_pilot_says_so() {
    let beside = score(|samples| {
        for sample in samples {
            (sample.state.position.y, sample.status.progress) = (-0.5, 1.0);
        }
    });
    assert_eq!((beside.outcome, beside.path_flown), (Ending::Incomplete, 0.0));
    assert_eq!(beside.missed_waypoints.len(), 2);
}

#[test]
fn a_detour_that_passes_over_most_of_an_open_path_is_incomplete() {
    for (beside, outcome) in [(20..180, Ending::Completed), (2..200, Ending::Incomplete)] {
        let score = score(|samples| {
            samples[200].status.progress = 1.0;
            samples[beside].iter_mut().for_each(|sample| sample.state.position.y = -0.5);
        });
        assert_eq!((score.outcome, score.path_closed), (outcome, 0.0), "{score:#?}");
    }
}

#[test]
fn a_path_that_is_replaced_in_flight_counts_as_far_as_it_was_due() {
    let (folder, mut samples) = (tempfile::tempdir().unwrap(), samples());
    // Half of the first path is flown, and then 0.6 m of a second one of 1.5 m.
    samples[100].status.progress = 0.5;
    let mut recorder = recorder(folder.path(), SIMULATION, &samples[..=100]);
    let points = vec![Vector::new(0.5, 0.0, 1.0), Vector::new(2.0, 0.0, 1.0)];
    let course = Course::new(&PathSpec::Waypoints { points, closed: false }, 0.5).unwrap();
    recorder.set_course(0, samples[100].state.time, course).unwrap();
    samples[101..].iter().for_each(|sample| recorder.push(0, sample).unwrap());
    let summary = recorder.finish().unwrap();
    assert!(summary.passed && (summary.path_flown - 1.1 / 2.0).abs() < 0.01, "{summary:#?}");
}

#[test]
fn an_abort_keeps_its_reason() {
    let outcome = Some(Outcome::Aborted(Reason::Blocked));
    assert_eq!(score(|samples| samples[400].status.outcome = outcome).outcome.name(), "blocked");
}

#[test]
fn a_landing_that_was_asked_for_reads_as_failed_only_if_it_went_wrong() {
    type Change = fn(&mut Vec<Sample>);
    let cases: [(Reason, Change, &str); 4] = [
        (Reason::Requested, |_| {}, "Landed"),
        (Reason::Requested, |samples| samples[77].clearance = Some(0.09), "Failed"),
        (Reason::Requested, |samples| samples[394].state.velocity.z = -3.0, "Failed"),
        (Reason::Stopped, |_| {}, "Failed"),
    ];
    for (reason, change, word) in cases {
        let (folder, mut samples) = (tempfile::tempdir().unwrap(), samples());
        samples[400].status.outcome = Some(Outcome::Aborted(reason));
        change(&mut samples);
        let summary = record(folder.path(), &samples);
        assert!(!summary.passed);
        assert!(summary.to_string().starts_with(&word.to_uppercase()), "{summary}");
        let page = std::fs::read_to_string(&summary.report).unwrap();
        assert!(page.contains(&format!(">{word}<")));
    }
}

#[test]
fn a_bridge_that_outlives_the_controller_says_why_the_record_stops() {
    let folder = tempfile::tempdir().unwrap();
    assert_eq!(
        recorder(folder.path(), SIMULATION, &samples()[..150]).finish().unwrap().outcome,
        Ending::CutShort
    );
    let reason = Reason::LateCommand;
    sidestep_record::append_event(folder.path(), 2.5, &Event::Fault { reason }).unwrap();
    assert_eq!(
        sidestep_record::write_report(folder.path()).unwrap().outcome,
        Ending::Aborted(reason)
    );
}
