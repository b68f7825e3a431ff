//! Each way from one stage to another. The simulator's tests fly the landings.

use sidestep_control::single::Vector;
use sidestep_onboard::HOLD_TIME;
use sidestep_onboard::protocol::*;

use crate::bench::{Bench, cell, escape, hover, setup};

fn spooling() -> Bench {
    let mut bench = Bench::resting();
    [cell(1, 1, 2.0), escape(), hover(0)].into_iter().for_each(|content| bench.tell(content));
    assert!(bench.stage() == AutopilotState::Spooling && bench.command.thrust > 0.0);
    bench
}

fn holding() -> Bench {
    let mut bench = Bench::hovering();
    bench.wait(Stretch::DURATION + 0.01);
    assert_eq!(bench.stage(), AutopilotState::Holding);
    bench
}

fn landing() -> Bench {
    let mut bench = holding();
    bench.wait(HOLD_TIME - Stretch::DURATION);
    assert_eq!(bench.stage(), AutopilotState::Landing);
    bench
}

fn steered() -> Bench {
    let mut bench = Bench::hovering();
    bench.tell(Content::Steer(0.25, Vector::new(0.5, 0.0, 0.0)));
    assert_eq!((bench.stage(), bench.command.rates[0]), (AutopilotState::Steered, 0.5));
    bench
}

fn sinking() -> Bench {
    let mut bench = steered();
    bench.wait(Stretch::DURATION + 0.01);
    assert_eq!(bench.stage(), AutopilotState::Sinking);
    bench
}

#[test]
fn the_motors_start_only_with_a_whole_setup_free_space_and_an_escape() {
    let mut needs: Vec<_> = (0..7).map(|turn| Content::Rest(setup().part(turn))).collect();
    needs.extend([cell(1, 1, 2.0), escape()]);
    for lost in 0..=needs.len() {
        let mut bench = Bench::booted();
        needs.iter().enumerate().filter(|it| it.0 != lost).for_each(|it| bench.tell(*it.1));
        bench.tell(hover(0));
        assert_eq!(bench.command.thrust > 0.0, lost == needs.len(), "without {lost}");
    }
}

#[test]
fn parts_of_two_setups_make_none() {
    let mut bench = Bench::resting();
    let other = Setup { distance: 0.3, ..setup() };
    [Content::Rest(other.part(0)), cell(1, 1, 2.0), escape(), hover(0)]
        .into_iter()
        .for_each(|it| bench.tell(it));
    assert_eq!(bench.stage(), AutopilotState::Off);
}

#[test]
fn on_the_floor_silence_stops_the_motors_and_a_stretch_does_not_start_them_again() {
    let mut bench = spooling();
    bench.wait(0.5);
    bench.tell(hover(0));
    assert_eq!((bench.stage(), bench.command.thrust), (AutopilotState::Off, 0.0));
}

#[test]
fn a_stretch_ends_a_hold_or_the_steering_but_not_a_landing() {
    for (mut bench, stage) in [
        (holding(), AutopilotState::Following),
        (steered(), AutopilotState::Following),
        (landing(), AutopilotState::Landing),
        (sinking(), AutopilotState::Sinking),
    ] {
        bench.tell(hover(0));
        assert_eq!(bench.stage(), stage);
    }
}

#[test]
fn a_repeated_or_an_old_stretch_does_not_keep_the_vehicle_going() {
    let mut bench = Bench::hovering();
    let stretch = bench.frame(hover(0));
    (0..700).for_each(|_| bench.deliver(&stretch));
    assert_eq!(bench.stage(), AutopilotState::Landing);
}

#[test]
fn a_rest_ends_a_flight_that_is_led_and_drops_no_vehicle_that_is_alone() {
    let led = [spooling(), Bench::hovering(), steered()].map(|bench| (bench, true));
    for (mut bench, stops) in
        led.into_iter().chain([holding(), landing(), sinking()].map(|it| (it, false)))
    {
        bench.tell(Content::Rest(setup().part(0)));
        assert_eq!(bench.command.thrust == 0.0, stops, "{:?}", bench.stage());
    }
}

#[test]
fn the_supervisor_or_another_setpoint_ends_every_stage_for_good() {
    for mut bench in [spooling(), Bench::hovering(), holding(), landing(), steered(), sinking()] {
        bench.reading.is_obeyed = false;
        bench.step();
        bench.reading.is_obeyed = true;
        bench.tell(hover(0));
        assert_eq!((bench.stage(), bench.command.thrust), (AutopilotState::Off, 0.0));
    }
}

#[test]
fn a_vehicle_on_its_side_stops_its_own_motors() {
    for mut bench in [Bench::hovering(), holding(), landing()] {
        bench.reading.attitude = [0.7, 0.0, 0.0, 0.7];
        bench.step();
        assert_eq!((bench.stage(), bench.command.thrust), (AutopilotState::Off, 0.0));
    }
}

#[test]
fn alone_and_without_a_position_it_sinks_at_once_and_the_motors_stop() {
    for spoil in [
        |it: &mut Bench| it.reading.variance = 1.0,
        |it: &mut Bench| it.reading.position[0] = f32::NAN,
    ] {
        let mut bench = holding();
        spoil(&mut bench);
        bench.step();
        assert!(bench.stage() == AutopilotState::Sinking && bench.command.thrust > 0.0);
        bench.wait(6.0);
        assert_eq!(bench.stage(), AutopilotState::Off);
    }
}

#[test]
fn a_landing_that_never_reaches_the_floor_ends_in_its_time() {
    let mut bench = landing();
    bench.wait(sidestep_onboard::longest_landing(1.0));
    assert_eq!((bench.stage(), bench.command.thrust), (AutopilotState::Off, 0.0));
}
