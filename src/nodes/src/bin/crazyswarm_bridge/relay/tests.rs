use sidestep_control::Vector;
use sidestep_link::Supervisor;

use super::*;

const PERIOD: f64 = 0.01;
const UNARMED: u16 = 0b1;
const ARMED: u16 = 0b1011;
const FLYING: u16 = 0b1_1011;

struct Bench {
    relay: Relay,
    time: f64,
}

impl Bench {
    fn new(backend: Backend, supervisor: u16) -> Self {
        let mut settings = Settings::default();
        settings.airframe = sidestep_pilot::Airframe::CF21_BRUSHLESS;
        let curve = ThrustCurve::linear(&settings.airframe);
        let relay = Relay::new(backend, &settings, curve, 1.0 / PERIOD);
        let mut bench = Self { relay, time: 0.0 };
        bench.report(supervisor);
        bench
    }

    /// Hovering at 1 m under the pilot.
    fn in_flight(backend: Backend) -> Self {
        let mut bench = Self::new(backend, UNARMED);
        bench.run(0.1, 0.0, Some((true, 0.0)));
        bench.report(FLYING);
        bench.run(0.5, 1.0, Some((true, 0.4)));
        bench
    }

    fn report(&mut self, supervisor: u16) {
        self.relay.health(Health { supervisor: Supervisor(supervisor), ..Health::default() });
    }

    /// The kinds of instruction in `duration` s at `height`, with a pilot's `arm` and thrust if there
    /// is one. A run of one kind counts once.
    fn run(&mut self, duration: f64, height: f64, pilot: Option<(bool, f64)>) -> Vec<&'static str> {
        for _ in 0..(duration / PERIOD) as usize {
            self.time += PERIOD;
            let position = Vector::new(0.0, 0.0, height);
            self.relay.state(State { time: self.time, position, ..State::default() }, None);
            if let Some((arm, thrust)) = pilot {
                let command = Command { answers: self.time, arm, thrust, ..Command::default() };
                self.relay.command(&command).unwrap();
            }
            self.relay.tick(PERIOD);
        }
        let mut kinds: Vec<_> = self.relay.instructions.drain(..).map(kind).collect();
        kinds.dedup();
        kinds
    }
}

fn kind(instruction: Instruction) -> &'static str {
    match instruction {
        Instruction::Rates(RateSetpoint { thrust: 0, .. }) => "zero",
        Instruction::Rates(_) => "rates",
        Instruction::Follow(_) => "follow",
        Instruction::HoverThrust(_) => "hover thrust",
        Instruction::Set(..) => "set",
        Instruction::Arm(true) => "arm",
        Instruction::Arm(false) => "disarm",
        Instruction::NotifyStop => "notify",
        Instruction::Land(_) => "land",
        Instruction::Emergency => "emergency",
    }
}

#[test]
fn the_robot_is_left_alone_before_and_after_each_of_two_flights() {
    let mut bench = Bench::new(Backend::Cpp, UNARMED);
    for _ in 0..2 {
        assert!(bench.run(1.0, 0.0, Some((false, 0.0))).is_empty());
        assert_eq!(bench.run(0.5, 0.0, Some((true, 0.0))), ["zero", "set", "arm", "zero"]);
        bench.report(ARMED);
        assert_eq!(bench.run(1.0, 1.0, Some((true, 0.4))), ["rates"]);
        assert_eq!(bench.run(1.0, 0.0, Some((false, 0.0))), ["zero", "notify", "disarm"]);
        assert!(bench.relay.is_closed());
        bench.report(UNARMED);
    }
}

#[test]
fn a_robot_that_someone_else_flies_is_not_dropped() {
    for backend in [Backend::Cflib, Backend::Sim] {
        let mut bench = Bench::new(backend, FLYING);
        assert!(bench.run(1.0, 1.0, Some((false, 0.0))).is_empty());
        let start = Command { answers: bench.time, arm: true, ..Command::default() };
        assert_eq!(bench.relay.command(&start), Err(Unfit::Flying));
        assert!(bench.run(1.0, 1.0, None).is_empty());
    }
}

#[test]
fn no_late_setpoint_cancels_the_servers_landing() {
    let mut bench = Bench::in_flight(Backend::Cflib);
    assert_eq!(bench.run(2.0, 1.0, None), ["hover thrust", "follow", "notify", "land"]);
    assert!(bench.run(1.0, 0.5, Some((true, 0.4))).is_empty());
    assert_eq!(bench.run(1.0, 0.0, None), ["zero", "notify", "disarm"]);
    assert_eq!(bench.relay.diagnostics().fault, Some(Reason::LateCommand));
}

#[test]
fn the_landing_follows_the_servers_answer_at_once() {
    let mut bench = Bench::in_flight(Backend::Cpp);
    bench.relay.land();
    let notified = (0..100).any(|_| bench.run(PERIOD, 1.0, None) == ["notify"]);
    bench.relay.notified();
    assert!(notified);
    assert_eq!(bench.relay.instructions, [Instruction::Land(4.0)]);
}

#[test]
fn a_vehicle_without_a_position_is_not_given_to_the_position_controller() {
    let mut bench = Bench::in_flight(Backend::Cpp);
    bench.relay.health(Health { velocity_variance: 1.0, ..bench.relay.report.health });
    assert_eq!(bench.run(3.0, 1.0, None), ["rates"]);
}

#[test]
fn an_emergency_stop_goes_first_and_is_repeated_until_the_lock() {
    const LOCKED: u16 = 1 << 6;
    let mut bench = Bench::in_flight(Backend::Cpp);
    bench.relay.emergency_stop();
    assert_eq!(bench.run(0.05, 1.0, Some((true, 0.4))), ["emergency", "zero"]);
    bench.report(FLYING);
    assert_eq!(bench.run(1.0, 0.0, Some((true, 0.4))), ["emergency", "notify", "disarm"]);
    bench.report(LOCKED);
    assert!(bench.relay.instructions.is_empty() && bench.relay.is_closed());
}

#[test]
fn the_sim_server_gets_only_what_it_implements() {
    let mut bench = Bench::new(Backend::Sim, 0);
    assert!(bench.run(0.5, 0.0, Some((true, 0.0))).is_empty());
    assert_eq!(bench.run(1.0, 1.0, Some((true, 0.4))), ["follow"]);
    bench.relay.emergency_stop();
    assert_eq!(bench.run(1.0, 1.0, Some((true, 0.4))), ["land"]);
}
