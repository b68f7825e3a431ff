//! Teams that fly timed waypoints from one file.

use sidestep_control::Vector;
use sidestep_pilot::{Outcome, Phase, Reason};
use sidestep_record::Sample;
use sidestep_sim::Run;

use super::timed::beside;

/// Flies a vehicle from each of `starts` on its id's rows of `table`, and gives each one's samples.
fn fly_team(table: &str, starts: &[[f64; 3]], rest: &str) -> Vec<Vec<Sample>> {
    let mut yaml = format!("{rest}\nvehicles:\n");
    for (id, start) in (1..).zip(starts) {
        let path = format!("{{type: waypoints, file: path.csv, id: {id}, timed: true}}");
        yaml += &format!("- {{name: cf{id}, start: {start:?}, path: {path}}}\n");
    }
    let (scenario, mut team) = (beside(table, &yaml, &[]), vec![Vec::new(); starts.len()]);
    for observation in Run::new(&scenario, &(&scenario.simulation).into(), 1) {
        team[observation.vehicle].push(observation.sample);
    }
    team
}

fn outcome(samples: &[Sample]) -> Outcome {
    samples.last().unwrap().status.outcome.unwrap()
}

/// When the vehicle began to follow its path, in s.
fn start(samples: &[Sample]) -> f64 {
    samples.iter().find(|sample| sample.status.phase == Phase::Follow).unwrap().state.time
}

/// The second crosses the first one's line a second after it.
const CROSSING: &str = "id,x,y,z,t\n1,-1,0,1,0\n1,1,0,1,4\n2,0,-1,1,1\n2,0,1,1,5\n";

#[test]
fn a_team_waits_for_its_slowest_and_reaches_each_point_at_its_time() {
    let team = fly_team(CROSSING, &[[-1.0, 0.0, 0.0], [0.0, -4.0, 0.0]], "");
    assert!(team.iter().all(|samples| outcome(samples) == Outcome::Completed));
    assert!((start(&team[0]) - start(&team[1])).abs() < 0.025);
    let waits = team[0].iter().filter(|it| it.status.reason == Some(Reason::WaitingForTeam));
    assert!(waits.count() > 100, "the second has 3 m more to fly");
    for (vehicle, time, x, y) in
        [(0, 2.0, 0.0, 0.0), (0, 4.0, 1.0, 0.0), (1, 1.0, 0.0, -1.0), (1, 5.0, 0.0, 1.0)]
    {
        let due = start(&team[0]) + time;
        let sample = team[vehicle].iter().find(|sample| sample.state.time >= due).unwrap();
        let error = (sample.state.position - Vector::new(x, y, 1.0)).norm();
        assert!(error < 0.05, "{vehicle} is {error} m off at {time} s");
    }
}

#[test]
fn a_teammate_that_cannot_take_off_is_not_waited_for_and_a_wait_has_its_limit() {
    let block = "obstacles: [{type: sphere, center: [0.2, -4, 0.06], radius: 0.08}]";
    let starts = [[-1.0, 0.0, 0.0], [0.0, -4.0, 0.0]];
    let team = fly_team(CROSSING, &starts, block);
    assert_eq!(outcome(&team[1]), Outcome::Aborted(Reason::StartTooClose));
    assert_eq!(outcome(&team[0]), Outcome::Completed);
    let team = fly_team(CROSSING, &starts, "safety: {hold_time: 2}");
    assert_eq!(outcome(&team[0]), Outcome::Aborted(Reason::TimedOut));
    assert_eq!(outcome(&team[1]), Outcome::Completed);
}

#[test]
fn timed_paths_that_meet_head_on_keep_the_distance_and_are_completed() {
    let table = "id,x,y,z,t\n1,-1,0,1,0\n1,1,0,1,4\n2,1,0,1,0\n2,-1,0,1,4\n";
    for samples in fly_team(table, &[[-1.0, 0.0, 0.0], [1.0, 0.0, 0.0]], "") {
        assert_eq!(outcome(&samples), Outcome::Completed);
        assert!(samples.iter().all(|sample| sample.clearance.unwrap() >= 0.1));
    }
}
