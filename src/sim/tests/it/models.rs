//! The two models, driven by hand with no pilot.

use sidestep_control::{GRAVITY, Vector};
use sidestep_pilot::{Actuation, Airframe, Command, Settings, State};
use sidestep_sim::{Conditions, Remote};

const AIRFRAMES: [Airframe; 4] =
    [Airframe::CF21, Airframe::CF21_PLUS, Airframe::CF21_THRUST_UPGRADE, Airframe::CF21_BRUSHLESS];

fn vehicle(airframe: Airframe, actuation: Actuation, height: f64, wind: Vector) -> Remote {
    let mut settings = Settings::default();
    (settings.airframe, settings.actuation) = (airframe, actuation);
    let mut conditions = Conditions::default();
    conditions.wind = wind;
    Remote::new(&settings, Vector::z() * height, &conditions, 3)
}

fn cf21(actuation: Actuation, height: f64) -> Remote {
    vehicle(Airframe::CF21, actuation, height, Vector::zeros())
}

fn each_vehicle(height: f64, wind: Vector) -> impl Iterator<Item = (Remote, f64)> {
    AIRFRAMES.into_iter().flat_map(move |airframe| {
        [Actuation::Rates, Actuation::Torque]
            .map(|actuation| (vehicle(airframe, actuation, height, wind), airframe.weight() / 0.9))
    })
}

fn drive(vehicle: &mut Remote, seconds: f64, mut answer: impl FnMut(&State) -> Option<Command>) {
    for _ in 0..(seconds * 1000.0).round() as u32 {
        while let Some(state) = vehicle.receive() {
            if let Some(command) = answer(&state) {
                vehicle.send(&Command { answers: state.time, ..command });
            }
        }
        vehicle.step();
    }
}

fn stream(vehicle: &mut Remote, seconds: f64, thrust: f64, body_rates: Vector) {
    drive(vehicle, seconds, |_| Some(Command { thrust, body_rates, ..Command::default() }));
}

fn tilt(vehicle: &Remote) -> f64 {
    (vehicle.truth().attitude * Vector::z()).z.min(1.0).acos()
}

#[test]
fn a_start_in_the_air_waits_and_hands_over_no_exact_thrust() {
    for (mut vehicle, hover) in each_vehicle(1.0, Vector::zeros()) {
        let mut thrust = None;
        drive(&mut vehicle, 3.0, |state| {
            thrust = state.hover_thrust;
            None
        });
        assert_eq!(vehicle.truth().position, Vector::z());
        assert!(((thrust.unwrap() / hover - 1.0).abs() - 0.05).abs() < 1e-3);
        stream(&mut vehicle, 0.1, thrust.unwrap(), Vector::zeros());
        drive(&mut vehicle, 0.02, |state| state.hover_thrust.map(|_| panic!("still waiting")));
    }
}

#[test]
fn a_start_in_the_air_has_no_trimmed_integrals() {
    for actuation in [Actuation::Rates, Actuation::Torque] {
        let mut vehicle = cf21(actuation, 1.0);
        stream(&mut vehicle, 0.4, Airframe::CF21.weight() / 0.9, Vector::zeros());
        assert!(tilt(&vehicle) > 0.04);
    }
}

/// Against a twin that is asked for no rate, since trim and the air turn both.
#[test]
fn no_axis_turns_the_wrong_way_or_at_the_wrong_rate() {
    let vehicles = || each_vehicle(20.0, Vector::zeros());
    for axis in 0..3 {
        // The airspeed soon works against a tilt, and the heading follows slowly.
        let seconds = if axis == 2 { 1.5 } else { 0.3 };
        for ((mut vehicle, hover), (mut twin, _)) in vehicles().zip(vehicles()) {
            let rates = Vector::ith(axis, 0.4);
            stream(&mut vehicle, seconds, hover, rates);
            stream(&mut twin, seconds, hover, Vector::zeros());
            let turned = (twin.truth().attitude.inverse() * vehicle.truth().attitude).scaled_axis();
            let wanted = rates * (seconds - 0.04);
            assert!((turned - wanted).norm() < 0.2 * wanted.norm(), "axis {axis}: {turned}");
        }
    }
}

#[test]
fn thrust_stays_locked_until_a_command_has_none() {
    let mut vehicle = cf21(Actuation::Rates, 0.0);
    stream(&mut vehicle, 1.0, 0.42, Vector::zeros());
    assert_eq!(vehicle.truth().position.z, 0.0);
    stream(&mut vehicle, 0.05, 0.0, Vector::zeros());
    stream(&mut vehicle, 1.0, 0.42, Vector::zeros());
    assert!(vehicle.truth().position.z > 0.2);
}

#[test]
fn thrust_beyond_the_cap_gives_no_more_lift() {
    let climb = |thrust| {
        let mut vehicle = cf21(Actuation::Rates, 1.0);
        stream(&mut vehicle, 1.0, thrust, Vector::zeros());
        vehicle.truth().position.z
    };
    assert_eq!(climb(Airframe::CF21.thrust_max()), climb(10.0));
    assert!(climb(0.43) < climb(10.0));
}

#[test]
fn silence_levels_stock_firmware_and_then_locks_it() {
    let (mut vehicle, hover) = each_vehicle(30.0, Vector::zeros()).next().unwrap();
    stream(&mut vehicle, 0.1, hover, Vector::x());
    drive(&mut vehicle, 0.5, |_| None);
    assert!(tilt(&vehicle) > 0.25);
    drive(&mut vehicle, 1.4, |_| None);
    assert!(tilt(&vehicle) < 0.05 && vehicle.truth().velocity.z > -0.3, "{:?}", vehicle.truth());
    drive(&mut vehicle, 0.3, |_| None);
    stream(&mut vehicle, 1.0, hover, Vector::zeros());
    assert!(vehicle.truth().velocity.z < -6.0);
}

#[test]
fn silence_does_not_drop_a_vehicle_in_torque_mode() {
    for airframe in AIRFRAMES {
        let mut vehicle = vehicle(airframe, Actuation::Torque, 2.0, Vector::x());
        stream(&mut vehicle, 0.4, airframe.weight() * 1.2, Vector::new(0.5, -0.4, 1.0));
        let mut speed = 0.0;
        while vehicle.truth().position.z > 0.0 {
            assert!(vehicle.time() < 8.0);
            speed = vehicle.truth().velocity.norm();
            drive(&mut vehicle, 0.001, |_| None);
        }
        assert!(speed < 0.7, "{speed}");
        drive(&mut vehicle, 5.0, |_| None);
        assert_eq!(vehicle.truth().position.z, 0.0);
        stream(&mut vehicle, 0.5, airframe.thrust_max(), Vector::zeros());
        assert!(airframe.brushless || vehicle.truth().position.z > 0.0, "locked after landing");
    }
}

#[test]
fn the_torque_loop_does_not_wind_up_on_the_floor() {
    let take_off_after = |rates| {
        let mut vehicle = cf21(Actuation::Torque, 0.0);
        stream(&mut vehicle, 3.0, 0.25, rates);
        stream(&mut vehicle, 0.6, 0.25, Vector::zeros());
        stream(&mut vehicle, 1.0, 0.4, Vector::zeros());
        assert!(vehicle.truth().position.z > 0.1);
        vehicle.truth().attitude
    };
    assert!(take_off_after(Vector::x() * 0.3).angle_to(&take_off_after(Vector::zeros())) < 0.01);
}

#[test]
fn the_ideal_model_has_no_delay_lag_limit_or_drag() {
    let mut vehicle = vehicle(Airframe::CF21, Actuation::Ideal, 1.0, Vector::x());
    drive(&mut vehicle, 1.0, |state| {
        assert!(state.answered.is_none_or(|time| (state.time - time - 0.001).abs() < 1e-9));
        Some(Command { thrust: 11.0 * Airframe::CF21.weight(), ..Command::default() })
    });
    assert!((vehicle.truth().position - Vector::z() * (1.0 + 5.0 * GRAVITY)).norm() < 1e-9);
}
