//! Each row of the table: when it acts, and what it becomes.

use sidestep_control::Vector;

use super::*;
use crate::link_quality::LinkQuality;
use crate::{Fence, Limits, Settings, State};

/// What a healthy flight has, for a fault to change.
struct Flight {
    state: State,
    link: LinkQuality,
    change: fn(&mut Readings),
}

/// Each new verdict of a supervisor in 10 s with `fault`, and the tenth of a second that it came in.
fn verdicts(fault: impl Fn(&mut Flight)) -> Vec<(u32, &'static str, Reason)> {
    let fence = Fence { min: Vector::repeat(-1.0), max: Vector::repeat(1.0) };
    let settings = Settings { fence: Some(fence), ..Settings::default() };
    let limits = Limits::new(&settings.airframe);
    let mut flight = Flight { state: State::default(), link: LinkQuality::new(), change: |_| {} };
    flight.link.elapsed = 0.01;
    fault(&mut flight);
    let (mut supervisor, mut verdicts) = (Supervisor::default(), Vec::new());
    for step in 5..1000 {
        let mut readings = Readings {
            settings: &settings,
            limits: &limits,
            state: &flight.state,
            link: &flight.link,
            blind: false,
            position: Vector::zeros(),
            uprightness: 1.0,
            distrust: None,
            is_overfull: false,
            sag: 0.5,
            idle_time: 0.0,
        };
        (flight.change)(&mut readings);
        if let Some((action, reason)) = supervisor.watch(Triggers::of(&readings)) {
            let name = ["hold", "land", "descend", "stop"][usize::from(action.severity())];
            verdicts.push((step / 10, name, reason));
        }
    }
    verdicts.dedup_by_key(|verdict| (verdict.1, verdict.2));
    verdicts
}

fn changed(change: fn(&mut Readings)) -> Vec<(u32, &'static str, Reason)> {
    verdicts(|flight| flight.change = change)
}

#[test]
fn a_healthy_flight_is_left_alone() {
    assert_eq!(verdicts(|flight| flight.state.battery = Some(3.4)), []);
}

#[test]
fn no_hold_lasts_for_ever() {
    use Reason::{Blind, LateState, UplinkLost};
    assert_eq!(changed(|now| now.blind = true), [(0, "hold", Blind), (30, "land", Blind)]);
    let halting = verdicts(|flight| flight.link.hold = 0.2);
    assert_eq!(halting, [(0, "hold", LateState), (30, "land", LateState)]);
    let unheard = verdicts(|flight| flight.link.silence = 0.5);
    assert_eq!(unheard, [(0, "hold", UplinkLost), (6, "land", UplinkLost)]);
}

#[test]
fn a_dip_of_the_battery_is_waited_out() {
    let at = |volts| verdicts(|flight| flight.state.battery = Some(volts));
    assert_eq!(at(2.9), [(20, "land", Reason::LowBattery)]);
    assert_eq!(at(3.1), [(50, "land", Reason::LowBattery)]);
}

#[test]
fn the_other_faults_act_at_once() {
    use Reason::*;
    assert_eq!(changed(|now| now.uprightness = 0.5), [(0, "land", ExcessTilt)]);
    assert_eq!(changed(|now| now.uprightness = 0.1), [(0, "stop", ExcessTilt)]);
    assert_eq!(changed(|now| now.position.x = 1.1), [(0, "land", OutsideFence)]);
    assert_eq!(changed(|now| now.idle_time = 301.0), [(0, "land", TimedOut)]);
    assert_eq!(verdicts(|flight| flight.link.elapsed = 1.5), [(0, "land", LateState)]);
    assert_eq!(verdicts(|flight| flight.link.silence = 9.0), [(0, "stop", UplinkLost)]);
}

#[test]
fn a_position_that_has_failed_is_not_used_to_leave_the_fence_or_to_hold() {
    let all = changed(|now| {
        (now.blind, now.position.x, now.distrust) = (true, 5.0, Some(Reason::PositionFrozen));
    });
    assert_eq!(all, [(0, "descend", Reason::PositionFrozen)]);
}
