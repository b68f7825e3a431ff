//! The watchdog's transitions, with a pilot that stalls or restarts.

use super::WatchdogState::*;
use super::*;

/// The watchdog of a vehicle that was handed over at a height of 1 m, and has had one command.
fn piloted() -> Watchdog {
    let mut watchdog = Watchdog::new(&Airframe::CF21, &Positioning::default());
    let hover_thrust = Some(Airframe::CF21.weight());
    watchdog.state(&State { position: Vector::z(), hover_thrust, ..State::default() });
    assert!(watchdog.admit(&command(0.0, 0.3)));
    watchdog
}

fn command(answers: f64, thrust: f64) -> Command {
    Command { answers, thrust, ..Command::default() }
}

/// Each stage in `duration` (s) without a command. States come if `is_heard`.
fn stall(watchdog: &mut Watchdog, duration: f64, is_heard: bool) -> Vec<WatchdogState> {
    let mut stages = Vec::new();
    for _ in 0..(duration * 100.0) as usize {
        if is_heard {
            watchdog.state(&State { time: watchdog.state.time + 0.01, ..watchdog.state });
        }
        watchdog.tick(0.01);
        stages.push(watchdog.stage());
    }
    stages.dedup();
    stages
}

#[test]
fn a_burst_of_loss_does_not_hand_the_vehicle_to_the_firmware() {
    assert_eq!(stall(&mut piloted(), 0.21, false), [Piloted]);
}

#[test]
fn the_motors_do_not_run_for_ever_without_states() {
    let mut watchdog = piloted();
    assert_eq!(stall(&mut watchdog, 8.0, false), [Piloted, Holding, Landing, MotorsOff]);
    assert_eq!(watchdog.fault(), Some(Reason::LateState));
    watchdog.state(&State { time: 8.0, ..State::default() });
    assert!(!watchdog.admit(&command(8.0, 0.3)), "only a pilot at rest may fly again");
}

#[test]
fn only_a_fresh_and_finite_command_with_thrust_ends_a_hold() {
    let mut watchdog = piloted();
    assert_eq!(stall(&mut watchdog, 0.5, true), [Piloted, Holding]);
    let now = watchdog.state.time;
    for refused in [command(0.0, 0.3), command(now, f64::NAN), command(now, 0.0)] {
        assert!(!watchdog.admit(&refused));
    }
    assert!(watchdog.admit(&command(now, 0.3)));
    assert_eq!((watchdog.stage(), watchdog.fault()), (Piloted, None));
}
