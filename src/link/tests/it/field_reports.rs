//! What went wrong for others who fly Crazyflies. Each test is named after its public report.

use std::f64::consts::{FRAC_PI_2, PI};

use sidestep_control::Vector;
use sidestep_link::{Bridge, Stage};
use sidestep_pilot::{Command, Outcome, Outcome::Aborted, Reason};
use sidestep_sim::{Fault, Protocol};

use crate::bench::Bench;
use crate::flight::{Flight, OFFBOARD, SETUPS, options, scenario};

#[tokio::test(start_paused = true)]
async fn crazyswarm2_767_no_hand_over_loses_five_centimetres() {
    for (protocol, mode) in SETUPS {
        let mut flight = Flight::in_the_air(protocol, &[mode]).await;
        for (stalled, seconds) in [(true, 0.9), (false, 2.0)] {
            flight.stalled = stalled;
            let (height, until) =
                (flight.bench.truth().position.z, flight.bench.now().time + seconds);
            let lost = |flight: &Flight| height - flight.bench.truth().position.z;
            flight.until(|flight| flight.bench.now().time > until || lost(flight) > 0.05).await;
            assert!(lost(&flight) <= 0.05, "stalled: {stalled}");
        }
        assert_eq!(flight.stages[1..], [Stage::Piloted, Stage::Holding, Stage::Piloted]);
    }
}

#[tokio::test(start_paused = true)]
async fn crazyswarm2_871_no_late_setpoint_follows_the_notice_that_streaming_has_stopped() {
    let mut flight = Flight::new(Protocol::Current, &[]).await;
    flight.start().await;
    let (bench, _) = flight.lands(Outcome::Completed).await;
    bench.wait(1.0).await;
    let headers: Vec<_> = bench.link().heard.iter().map(|packet| packet[0] & 0xF3).collect();
    let notice = headers.iter().position(|&header| header == 0x71).expect("no notice was sent");
    assert!(headers[..notice].contains(&0x30));
    assert!(headers[notice..].iter().all(|header| ![0x30, 0x70].contains(header)));
}

#[tokio::test(start_paused = true)]
async fn crazyflie_firmware_1297_a_second_flight_needs_no_reboot() {
    let brushless = (Protocol::Current, "vehicle=cf21_brushless");
    for (protocol, change) in SETUPS.into_iter().chain([brushless]) {
        let mut bench = Bench::new(protocol, &scenario(&[change])).await;
        for pause in [0.0, 5.0, 0.0] {
            let mut flight = Flight::connect(bench, scenario(&[change, "duration=1"])).await;
            flight.start().await;
            (bench, _) = flight.lands(Outcome::Completed).await;
            bench.wait(pause).await;
        }
    }
}

#[tokio::test(start_paused = true)]
async fn crazysim_9_propellers_that_stay_still_abort_the_take_off() {
    for (protocol, mode) in SETUPS {
        let mut flight = Flight::new(protocol, &[mode]).await;
        flight.bench.inject(Fault::DeadMotors);
        flight.start().await;
        assert_eq!(flight.end().await, Aborted(Reason::NoLift));
        assert_eq!(flight.close().await.1.outcome.name(), Reason::NoLift.name());
    }
}

#[tokio::test(start_paused = true)]
async fn crazyswarm_796_the_mode_is_set_and_read_back_before_any_thrust_and_restored_after() {
    let names = ["flightmode.stabModeRoll", "stabilizer.controller", "pid_rate.roll_kp"];
    for (protocol, mode) in SETUPS {
        let scenario = scenario(&[mode, "vehicle=cf21_thrust_upgrade", "simulation.loss=0.3"]);
        let bench = Bench::new(protocol, &scenario).await;
        let values = |bench: &Bench| names.map(|name| bench.parameter(name));
        let before = values(&bench);
        let bridge = Bridge::connect(&bench.uri, options(&scenario)).await.unwrap();
        assert_eq!((before[0], values(&bench)[0]), (1.0, 0.0));
        assert_eq!(values(&bench)[1] == 1.0, mode == "command=rates");
        let heard = bench.link().heard.clone();
        let (write, read) = (0x22, 0x21);
        for (index, packet) in heard.iter().enumerate().filter(|(_, p)| p[0] & 0xF3 == write) {
            let reads_it = |later: &Vec<u8>| later[0] & 0xF3 == read && later[1..] == packet[1..3];
            assert!(heard[index..].iter().any(reads_it), "{packet:?} was not read back");
        }
        bridge.close().await.unwrap();
        assert_eq!(values(&bench), before);
    }
}

#[tokio::test(start_paused = true)]
async fn the_kalman_filter_is_tuned_where_the_firmware_can_be_and_restored_after() {
    let names = ["locSrv.extPosStdDev", "locSrv.extQuatStdDev", "kalman.dragB_x"];
    for (protocol, mode) in SETUPS {
        for tune in [true, false] {
            let scenario = scenario(&[mode, &format!("positioning.tune_filter={tune}")]);
            let bench = Bench::new(protocol, &scenario).await;
            let known = if protocol == Protocol::Current { 3 } else { 2 };
            let is_at = |wanted: [f64; 3]| {
                (0..known).all(|at| (bench.parameter(names[at]) - wanted[at]).abs() < 1e-4)
            };
            let bridge = Bridge::connect(&bench.uri, options(&scenario)).await.unwrap();
            assert!(is_at(if tune { [0.001, 0.05, 0.3918] } else { [0.01, 0.0045, 0.0] }));
            bridge.close().await.unwrap();
            assert!(is_at([0.01, 0.0045, 0.0]));
        }
    }
}

/// The vehicle is thrown up, and asked in the air for one rate at a time.
#[tokio::test(start_paused = true)]
async fn crazyflie_ros_195_and_crazyswarm_206_each_axis_keeps_its_sign_and_unit_at_any_yaw() {
    const RATE: f64 = 0.6; // rad/s
    for (protocol, mode) in OFFBOARD {
        for yaw in [0.0, FRAC_PI_2, PI] {
            for axis in 0..3 {
                let scenario = scenario(&[mode, "simulation.vehicle.center_of_mass=[0, 0, 0]"]);
                let bench = Bench::facing(protocol, &scenario, yaw).await;
                let mut bridge = Bridge::connect(&bench.uri, options(&scenario)).await.unwrap();
                let wanted = Vector::ith(axis, RATE);
                // The airspeed soon works against a tilt, and the heading follows slowly.
                let turning = if axis == 2 { 1.0 } else { 0.25 };
                let mut state = bridge.state().await;
                for (seconds, thrust, body_rates) in [
                    (0.1, 0.0, Vector::zeros()),
                    (2.5, 0.39, Vector::zeros()),
                    (turning, 0.39, wanted),
                ] {
                    let until = state.time + seconds;
                    while state.time < until {
                        let answers = state.time;
                        bridge.command(&Command {
                            answers,
                            thrust,
                            body_rates,
                            ..Command::default()
                        });
                        state = bridge.state().await;
                    }
                }
                let (truth, case) = (bench.truth(), format!("{protocol:?} {mode} {yaw} {axis}"));
                assert!((truth.body_rates - wanted).norm() < 0.25 * RATE, "{case}: {truth:?}");
                assert!((state.body_rates - truth.body_rates).norm() < 0.15, "{case}: {state:?}");
                assert!(state.attitude.angle_to(&truth.attitude) < 0.03, "{case}: {state:?}");
                assert!((state.velocity - truth.velocity).norm() < 0.15, "{case}: {state:?}");
                assert!((state.position - truth.position).norm() < 0.08, "{case}: {state:?}");
            }
        }
    }
}

#[tokio::test(start_paused = true)]
async fn crazyflie_firmware_1461_and_1625_thrust_that_is_30_percent_off_is_flown_and_reported() {
    for mode in ["command=rates", "command=torque"] {
        for scale in [0.7, 1.3] {
            let change = format!("simulation.thrust_scale={scale}");
            let changes = [mode, &change, "vehicle=cf21_thrust_upgrade", "duration=4"];
            let mut flight = Flight::in_the_air(Protocol::Current, &changes).await;
            flight.during(2.0).await;
            assert!((flight.pilot.status().thrust_gain - scale).abs() < 0.03);
            flight.lands(Outcome::Completed).await;
        }
    }
}

#[tokio::test(start_paused = true)]
async fn crazyswarm2_38_a_lost_position_source_lands() {
    for (protocol, mode) in SETUPS {
        let flight = Flight::in_the_air(protocol, &[mode]).await;
        flight.bench.inject(Fault::PositionLost);
        flight.lands(Aborted(Reason::PositionLost)).await;
    }
}

#[tokio::test(start_paused = true)]
async fn crazyswarm2_38_motion_capture_that_stops_lands_before_the_estimator_notices() {
    let mut flight = Flight::in_the_air(Protocol::Current, &[]).await;
    for _ in 0..100 {
        let truth = flight.bench.truth();
        flight.bridge.external_pose(truth.position, Some(truth.attitude));
        flight.step().await;
        assert!(!flight.state.position_lost);
    }
    flight.during(0.3).await;
    assert!(flight.state.position_lost);
    flight.lands(Aborted(Reason::PositionLost)).await;
}

/// To the vehicle this is also what a killed bridge looks like.
#[tokio::test(start_paused = true)]
async fn crazyswarm_588_a_vehicle_that_loses_the_radio_does_not_drift_away() {
    for (protocol, mode) in OFFBOARD {
        let flight = Flight::in_the_air(protocol, &[mode]).await;
        let (bench, lost_at) = (&flight.bench, flight.bench.truth().position);
        bench.inject(Fault::UplinkCut);
        bench.inject(Fault::DownlinkCut);
        bench.wait(5.0).await;
        assert!(bench.is_down());
        let drift = (bench.truth().position - lost_at).xy().norm();
        // Stock firmware turns on at the last rates for 0.5 s, and then levels on a biased tilt.
        let most = if mode == "command=torque" { 1.0 } else { 2.0 };
        assert!(drift < most, "{protocol:?} {mode}: {drift} m");
        if mode == "command=torque" {
            bench.assert_soft_landing();
        }
    }
}

#[tokio::test(start_paused = true)]
async fn crazyswarm2_552_the_delay_is_measured_and_flown_up_to_60_ms() {
    for (protocol, mode) in SETUPS {
        for delay in [0.03, 0.06] {
            let change = format!("simulation.delay={delay}");
            let flight = Flight::in_the_air(protocol, &[mode, &change, "duration=4"]).await;
            assert!((flight.pilot.status().delay - delay).abs() < 0.008);
            assert!((flight.bridge.diagnostics().latency.unwrap() - delay).abs() < 0.015);
            flight.lands(Outcome::Completed).await;
        }
    }
}

#[tokio::test(start_paused = true)]
async fn crazyswarm2_552_a_delay_that_cannot_be_flown_refuses_the_take_off() {
    for delay in ["simulation.delay=0.15", "simulation.delay=0.3"] {
        let mut flight = Flight::new(Protocol::Current, &[delay]).await;
        flight.start().await;
        assert_eq!(flight.end().await, Aborted(Reason::DelayTooLong));
        assert_eq!(flight.stages, [Stage::MotorsOff]);
    }
}

#[tokio::test(start_paused = true)]
async fn crazyflie_ros_73_a_link_that_loses_30_percent_connects_and_flies() {
    for (protocol, mode) in SETUPS {
        let changes = [mode, "simulation.loss=0.3", "duration=10"];
        let mut flight = Flight::in_the_air(protocol, &changes).await;
        // One reading covers a second, and with bursts of loss it scatters by 0.06.
        let mut mean_loss = 0.0;
        for _ in 0..90 {
            flight.during(0.1).await;
            mean_loss += flight.bridge.diagnostics().loss / 90.0;
        }
        assert!((mean_loss - 0.3).abs() < 0.1, "{mean_loss}");
        let (_, summary) = flight.lands(Outcome::Completed).await;
        assert!(summary.path_error_rms.unwrap() < 0.03);
    }
}

#[tokio::test(start_paused = true)]
async fn crazysim_1_a_simulator_at_half_of_real_time_still_flies() {
    for (protocol, mode) in SETUPS {
        for factor in [0.5, 0.8] {
            let mut flight = Flight::new(protocol, &[mode]).await;
            flight.bench.link().real_time_factor = factor;
            flight.start().await;
            let (_, summary) = flight.lands(Outcome::Completed).await;
            assert!(summary.path_error_rms.unwrap() < 0.02);
        }
    }
}

#[tokio::test(start_paused = true)]
async fn r2r_130_a_reader_that_stalled_for_200_ms_gets_the_newest_state() {
    let mut flight = Flight::new(Protocol::Current, &[]).await;
    flight.step().await;
    flight.bench.wait(0.2).await;
    flight.step().await;
    assert!(flight.bench.now().time - flight.state.time < 0.03);
}
