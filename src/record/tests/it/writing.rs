//! Nothing that was recorded is lost, to a kill or to another flight.

use std::fs;

use sidestep_record::{Ending, Existing, RecordError, Recorder, write_report};
use sidestep_scenario::Scenario;

use crate::flight::{SCENARIO, SIMULATION, record, recorder, samples, scenario};

#[test]
fn a_kill_at_any_moment_loses_less_than_a_second() {
    let folder = tempfile::tempdir().unwrap();
    let mut recorder = recorder(folder.path(), SIMULATION, &[]);
    for (index, sample) in samples()[..400].iter().enumerate() {
        recorder.push(0, sample).unwrap();
        if index % 19 == 0 {
            // What is on disk now is what a kill would leave.
            let left = write_report(folder.path()).unwrap();
            assert_eq!(left.outcome, Ending::CutShort);
            assert!(sample.state.time - left.duration < 0.25, "{} s are left", left.duration);
        }
    }
}

#[test]
fn a_record_is_replaced_only_on_request_and_other_files_stay() {
    let folder = tempfile::tempdir().unwrap();
    let create =
        |existing| Recorder::create(folder.path(), &scenario(SCENARIO), SIMULATION, existing);
    fs::write(folder.path().join("notes.txt"), "mine").unwrap();
    let first = record(folder.path(), &samples());
    sidestep_record::write_bag(folder.path()).unwrap();

    assert!(matches!(create(Existing::Refuse), Err(RecordError::Taken(_))));
    assert_eq!(write_report(folder.path()).unwrap(), first);

    assert_eq!(create(Existing::Replace).unwrap().finish().unwrap().duration, 0.0);
    assert!(!folder.path().join("flight.mcap").exists());
    assert_eq!(fs::read(folder.path().join("notes.txt")).unwrap(), b"mine");
}

#[test]
fn the_users_own_scenario_is_not_taken_for_an_old_record() {
    let folder = tempfile::tempdir().unwrap();
    let own = folder.path().join("scenario.yaml");
    fs::write(&own, SCENARIO).unwrap();
    let forced =
        Recorder::create(folder.path(), &scenario(SCENARIO), SIMULATION, Existing::Replace);
    assert!(matches!(forced, Err(RecordError::Exists(file)) if file == own));
    assert_eq!(fs::read_to_string(own).unwrap(), SCENARIO);
}

#[test]
fn a_record_flies_again_after_the_original_files_are_gone() {
    let (source, out) = (tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap());
    fs::write(source.path().join("wall.xyz"), "2 0 1\n2 1 1\n2 2 1\n").unwrap();
    let text = "{path: {x: cos(s), y: sin(s), z: 1}, obstacles: [{type: cloud, file: wall.xyz}]}";
    let mut scenario = Scenario::parse(text, &source.path().join("room.yaml"), &[]).unwrap();
    for existing in [Existing::Refuse, Existing::Replace] {
        Recorder::create(out.path(), &scenario, SIMULATION, existing).unwrap();
        let _ = fs::remove_file(source.path().join("wall.xyz"));
        scenario = Scenario::load(&out.path().join("scenario.yaml"), &[]).unwrap();
        assert_eq!(scenario.points_read(), 3);
    }
}
