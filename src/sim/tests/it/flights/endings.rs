//! Every flight ends, whatever goes wrong.

use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64;
use sidestep_pilot::{Outcome, Phase, Reason};
use sidestep_record::{Ending, Existing, Origin, Recorder};
use sidestep_scenario::FAULT_FORMS;
use sidestep_sim::{Conditions, Observation, Run};

use super::{MODES, fly, written};

const CIRCLE: &str = "path: {x: cos(s), y: sin(s), z: 1, speed: 0.7}\nstart: [1, 0, 0]\nduration: 8
obstacles: [{type: sphere, center: [-1, 0, 1], radius: 0.2}]";

/// Any fault, at any time of the flight, with values of any size that makes sense.
fn random_fault(random: &mut Pcg64) -> String {
    let time = if random.random_bool(0.15) { 0.0 } else { random.random_range(0.0..14.0) };
    let form = FAULT_FORMS[random.random_range(0..FAULT_FORMS.len())];
    let mut within = |least: f64, most: f64| format!("{:.2}", random.random_range(least..most));
    let vector = [(); 3].map(|()| within(-1.5, 1.5)).join(",");
    let fault = form.replace("X,Y,Z", &vector).replace("RAD", &within(-3.2, 3.2));
    format!("'{time:.2}:{}'", fault.replace('V', &within(2.5, 4.2)))
}

#[test]
fn random_faults_at_random_times_end_with_the_motors_off_and_a_whole_record() {
    /// A healthy flight takes up to 25 s.
    const LONGEST: f64 = 60.0;
    let count = std::env::var("FAULTY_FLIGHTS").map_or(200, |count| count.parse().unwrap());
    let (mut longest, mut crashes) = (0.0_f64, 0);
    for seed in 0..count {
        let mut random = Pcg64::seed_from_u64(seed);
        let faults: Vec<_> = (0..1 + seed % 3).map(|_| random_fault(&mut random)).collect();
        let source = ["mocap", "mocap_position", "lighthouse", "flow"][random.random_range(0..4)];
        let sets = [
            MODES[random.random_range(0..MODES.len())],
            &format!("positioning={source}"),
            &format!("simulation.faults=[{}]", faults.join(", ")),
        ];
        let (scenario, folder) = (written(CIRCLE, &sets), tempfile::tempdir().unwrap());
        let origin = Origin::Simulation { seed };
        let mut recorder =
            Recorder::create(folder.path(), &scenario, origin, Existing::Refuse).unwrap();
        let mut last = None;
        for Observation { sample, event, .. } in
            Run::new(&scenario, &Conditions::of_trial(&scenario, seed), seed)
        {
            recorder.push(0, &sample).unwrap();
            event
                .into_iter()
                .for_each(|event| recorder.event(0, sample.state.time, event).unwrap());
            last = Some(sample);
        }
        let (summary, last) = (recorder.finish().unwrap(), last.unwrap());
        let context = format!("seed {seed}, {sets:?}: {last:#?}");
        assert!(last.state.time < LONGEST && summary.outcome != Ending::CutShort, "{context}");
        // A run stops at a crash. The link's tests fly on past one.
        let is_off = last.status.phase == Phase::Done && last.command.thrust == 0.0;
        let crashed = summary.vehicles[0].score.crashed;
        assert!(crashed || (is_off && last.state.velocity.norm() == 0.0), "{context}");
        for file in ["flight.csv", "events.jsonl", "summary.json", "report.html"] {
            assert!(folder.path().join(file).exists(), "no {file}: {context}");
        }
        (longest, crashes) = (longest.max(last.state.time), crashes + u64::from(crashed));
    }
    println!("{count} flights: the longest took {longest:.1} s, and {crashes} ended in a crash");
}

#[test]
fn a_path_that_loses_its_value_in_flight_lands_at_once() {
    let yaml = "path: {x: s, y: 0, z: 1 + 0.001*sqrt(10.5 - t), s: [0, 3], speed: 0.3}
start: [0, 0, 0]
obstacles: [{type: sphere, center: [1, 0, 1], radius: 0.3}]";
    for mode in MODES {
        let flown = fly(written(yaml, &[mode]), 0);
        flown.assert_ends(Outcome::Aborted(Reason::PathUndefined));
        assert!(flown.samples.last().unwrap().status.path_time < 10.5 + 5.0);
    }
}

#[test]
fn a_long_setpoint_or_a_long_way_to_it_is_no_standstill() {
    let yaml = "path: {type: setpoints, points: [[3, 0, 1]], hold: 20}\nstart: [0, 0, 0]";
    let outage = "simulation.faults=['15:downlink-cut', '15.5:link-restored']";
    fly(written(yaml, &["safety.hold_time=3", outage]), 0).assert_ends(Outcome::Completed);
}

#[test]
fn the_bridges_failsafes_act_in_the_simulator_too() {
    for mode in MODES {
        let ending = |faults: &str| {
            let flown = fly(written(CIRCLE, &[mode, &format!("simulation.faults={faults}")]), 1);
            assert!(!flown.score.crashed, "{faults}: {:#?}", flown.score);
            flown.score.outcome
        };
        assert_eq!(ending("['4:downlink-cut']"), Ending::Aborted(Reason::LateState));
        assert_eq!(ending("['4:downlink-cut', '4.5:link-restored']"), Ending::Completed);
        assert_eq!(ending("['0:dead-motors']"), Ending::Aborted(Reason::NoLift));
    }
}

#[test]
fn a_battery_lands_the_vehicle_when_it_is_empty_and_not_when_it_only_sags() {
    let ending = |sets: &[&str]| {
        let flown = fly(written(CIRCLE, &[&["duration=25"], sets].concat()), 1);
        (flown.score.outcome, flown.most(|sample| sample.command.thrust) > 0.0)
    };
    let (low, full) = (Ending::Aborted(Reason::LowBattery), (Ending::Completed, true));
    // A tenth of the charge.
    let nearly_empty = "simulation.faults=['0:battery=3.78']";
    assert_eq!(ending(&[nearly_empty]), (low, false));
    assert_eq!(ending(&[nearly_empty, "safety.battery.take_off=3.7"]), full);
    // A full battery in a real log fell to this at take-off.
    assert_eq!(ending(&["simulation.faults=['1:battery=3.08']"]), full);
    assert_eq!(ending(&["simulation.faults=['1:battery=2.95']"]), (low, true));
    // One that has sagged by 0.3 V is empty at the firmware's low level.
    let runs_down = "simulation.faults=['0.1:battery=3.8', '12:battery=3.3']";
    assert_eq!(ending(&[runs_down]), full);
    assert_eq!(ending(&[runs_down, "vehicle=cf21_brushless"]), (low, true));
    assert_eq!(ending(&[runs_down, "safety.battery.low=3.4"]), (low, true));
}
