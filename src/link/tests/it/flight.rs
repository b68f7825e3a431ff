//! What the controller node does, without ROS: a pilot on a bridge, and its record.

use std::path::Path;
use std::time::Duration;

use sidestep_link::{Bridge, Options, Stage};
use sidestep_pilot::{Outcome, Phase, Pilot, Plan, Reason, Request, State, Surroundings};
use sidestep_record::{Event, Existing, Origin, Recorder, Sample, Summary};
use sidestep_scenario::Scenario;
use sidestep_sim::Protocol;
use tempfile::TempDir;
use tokio::time::{Instant, timeout};

use crate::bench::Bench;

/// Each protocol in each mode.
pub const SETUPS: [(Protocol, &str); 6] = [
    (Protocol::Current, "command=rates"),
    (Protocol::Current, "command=torque"),
    (Protocol::CrazySim2024, "command=rates"),
    (Protocol::CrazySim2024, "command=torque"),
    (Protocol::Current, "command=onboard"),
    (Protocol::CrazySim2024, "command=onboard"),
];

/// Those in which the bridge and the firmware's own loops act when the pilot cannot.
pub const OFFBOARD: [(Protocol, &str); 4] = [SETUPS[0], SETUPS[1], SETUPS[2], SETUPS[3]];

const CIRCLE: &str = "
version: 1
start: [0.4, 0, 0]
duration: 4
path: {type: parametric, x: 0.4*cos(s), y: 0.4*sin(s), z: 0.8, s: [0, 2*pi], speed: 0.3}
safety: {fence: {min: [-1.5, -1.5, 0], max: [1.5, 1.5, 2]}}
";

/// A short flight on a circle, with these changes.
pub fn scenario(overrides: &[&str]) -> Scenario {
    let overrides: Vec<_> = overrides.iter().map(|&text| text.to_owned()).collect();
    Scenario::parse(CIRCLE, Path::new("circle.yaml"), &overrides).unwrap()
}

pub fn options(scenario: &Scenario) -> Options {
    let flight = &scenario.flights[0];
    Options::from_settings(&flight.settings, flight.command, scenario.state_rate)
}

pub fn pilot(scenario: &Scenario) -> Pilot {
    let flight = &scenario.flights[0];
    let mut pilot = Pilot::new(flight.settings.clone());
    pilot.set_plan(Plan::new(flight.course.clone(), &flight.settings));
    pilot
}

pub struct Flight {
    pub bench: Bench,
    pub bridge: Bridge,
    pub pilot: Pilot,
    /// While this is set the pilot gets no states.
    pub stalled: bool,
    /// Whether each step passes the true pose to the bridge, as motion capture would.
    pub sends_poses: bool,
    /// The last that the pilot got.
    pub state: State,
    /// Each that the bridge has been in, in order.
    pub stages: Vec<Stage>,
    fault: Option<Reason>,
    scenario: Scenario,
    recorder: Recorder,
    folder: TempDir,
}

impl Flight {
    /// Connected, and not yet asked to start.
    pub async fn connect(bench: Bench, scenario: Scenario) -> Self {
        let folder = TempDir::new().unwrap();
        let origin = Origin::Nodes { vehicle: 0 };
        Self {
            bridge: bench.connect(options(&scenario)).await.unwrap(),
            bench,
            pilot: pilot(&scenario),
            stalled: false,
            sends_poses: false,
            state: State::default(),
            stages: vec![Stage::MotorsOff],
            fault: None,
            recorder: Recorder::create(folder.path(), &scenario, origin, Existing::Refuse).unwrap(),
            scenario,
            folder,
        }
    }

    /// On a bench of its own, and not yet asked to start.
    pub async fn new(protocol: Protocol, overrides: &[&str]) -> Self {
        // A failing test's output then ends with the setup that failed.
        println!("{protocol:?} {overrides:?}");
        let scenario = scenario(overrides);
        Self::connect(Bench::new(protocol, &scenario).await, scenario).await
    }

    /// One second into the path, which it would follow for long.
    pub async fn in_the_air(protocol: Protocol, overrides: &[&str]) -> Self {
        let mut flight = Self::new(protocol, &[&["duration=50"], overrides].concat()).await;
        flight.start().await;
        flight.until(|flight| flight.pilot.status().path_time > 1.0).await;
        flight
    }

    pub async fn start(&mut self) {
        self.step().await;
        self.pilot.request(Request::Start).unwrap();
    }

    /// Answers the next state, if one comes soon.
    pub async fn step(&mut self) {
        let state = timeout(Duration::from_millis(30), self.bridge.state()).await;
        if self.sends_poses {
            let truth = self.bench.truth();
            self.bridge.external_pose(truth.position, Some(truth.attitude));
        }
        let diagnostics = self.bridge.diagnostics();
        self.stages.push(diagnostics.stage);
        self.stages.dedup();
        if let Some(reason) = diagnostics.fault.filter(|_| self.fault.is_none()) {
            self.fault = Some(reason);
            self.pilot.abort(reason);
            self.recorder.event(0, self.state.time, Event::Fault { reason }).unwrap();
        }
        let Some(state) = state.ok().filter(|_| !self.stalled) else { return };
        let bodies = self.scenario.known_bodies();
        self.pilot.hear(self.bridge.onboard_report());
        let command = self.pilot.step(&state, &Surroundings { bodies: &bodies, blind: false });
        self.bridge.command_with(&command, self.pilot.frames());
        let status = self.pilot.status();
        let sample =
            Sample { state, command, status, clearance: status.clearance, step_time: None };
        self.recorder.push(0, &sample).unwrap();
        self.state = state;
    }

    pub async fn until(&mut self, mut done: impl FnMut(&Self) -> bool) {
        let began = Instant::now();
        while !done(self) {
            let (status, stages) = (self.pilot.status(), &self.stages);
            assert!(began.elapsed().as_secs() < 45, "it never happened: {status:?} {stages:?}");
            self.step().await;
        }
    }

    pub async fn during(&mut self, seconds: f64) {
        let began = Instant::now();
        self.until(|_| began.elapsed().as_secs_f64() >= seconds).await;
    }

    /// Until the pilot is done and the vehicle lies still.
    pub async fn end(&mut self) -> Outcome {
        self.until(|flight| flight.pilot.status().phase == Phase::Done).await;
        self.until(|flight| flight.bench.is_down()).await;
        self.pilot.status().outcome.unwrap()
    }

    /// Closes the bridge, and gives the bench back with the verdict of the record.
    pub async fn close(self) -> (Bench, Summary) {
        // With a link cut the parameters cannot be restored. Tests of that look at the vehicle.
        let _ = self.bridge.close().await;
        let summary = self.recorder.finish().unwrap();
        for file in ["flight.csv", "summary.json", "report.html"] {
            assert!(self.folder.path().join(file).exists(), "the record has no {file}");
        }
        (self.bench, summary)
    }

    /// Flies to the end, which must be a soft landing and a record that says `outcome`.
    pub async fn lands(mut self, outcome: Outcome) -> (Bench, Summary) {
        assert_eq!(self.end().await, outcome, "{:?}", self.stages);
        let (bench, summary) = self.close().await;
        bench.assert_soft_landing();
        assert_eq!(summary.outcome.name(), outcome.name());
        (bench, summary)
    }
}
