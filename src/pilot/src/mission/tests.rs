//! Each transition of the mission's state machine.

use sidestep_control::Feedback;
use sidestep_geometry::{Body, Shape};

use super::tuning::{CLIMB_HEIGHT, CLIMB_TIME};
use super::*;
use crate::Phase::{Follow, Hold, Join, Land, TakeOff};
use crate::Reason::*;
use crate::supervisor::table::{
    BLOCKED_TIME_FIRST_PLAN, BLOCKED_TIME_LIVE_PLAN, CALM_TIME, FAULT_TIME,
};
use crate::testing::{HOVER, STEP, Scene, curve, line, setpoints, steps};

struct Flight {
    mission: Mission,
    scene: Scene,
    plan: Plan,
}

impl Flight {
    fn of(plan: Plan) -> Self {
        Self { mission: Mission::new(), scene: Scene::new(), plan }
    }

    fn following() -> Self {
        let mut flight = Self::of(line());
        assert_eq!(flight.run(0.1), (Follow, None));
        flight
    }

    fn climbing() -> Self {
        let mut flight = Self::of(line());
        flight.scene.position.z = 0.03;
        flight.mission.take_off(flight.scene.position, &flight.scene.settings);
        flight
    }

    /// The phase and the reason after `duration` (s).
    fn run(&mut self, duration: f64) -> (Phase, Option<Reason>) {
        for _ in steps(duration) {
            let now = self.scene.tick(Some(&self.plan));
            if let Next::Fly(leg) = self.mission.step(&self.plan, Feedback::default(), &now) {
                self.mission.navigator.field(leg, &now);
            }
            if self.mission.phase() == Follow {
                self.mission.began.get_or_insert(0.0);
            }
        }
        (self.mission.phase(), self.mission.reason)
    }

    fn send_plan(&mut self) {
        let (plan, was_withdrawn) = (curve("0", "s", 1.0), self.mission.end_withdrawal());
        self.mission.replan(&plan, Some(&self.plan).filter(|_| !was_withdrawn), &HOVER, 0.0);
        self.plan = plan;
    }
}

#[test]
fn the_plan_does_not_begin_before_the_vehicle_has_climbed() {
    let mut flight = Flight::climbing();
    assert_eq!(flight.run(0.2), (TakeOff, None));
    flight.scene.position.z += 0.6 * CLIMB_HEIGHT;
    assert_eq!(flight.run(STEP), (Join, None));
}

#[test]
fn a_climb_that_gains_no_height_does_not_last_for_ever() {
    let mut flight = Flight::climbing();
    assert_eq!(flight.run(CLIMB_TIME - 0.1), (TakeOff, None));
    assert_eq!(flight.run(0.2), (Join, None));
}

#[test]
fn a_passing_fault_does_not_end_the_flight() {
    let mut flight = Flight::following();
    flight.mission.hold(Blind);
    assert_eq!(flight.run(CALM_TIME - 0.1), (Hold, Some(Blind)));
    assert_eq!(flight.run(0.3), (Follow, None));
}

#[test]
fn a_fault_that_keeps_coming_back_does_not_hold_for_ever() {
    let mut flight = Flight::following();
    for _ in steps(FAULT_TIME + 0.1) {
        flight.mission.hold(Blind);
        flight.run(STEP);
    }
    assert_eq!(flight.run(0.0), (Land, Some(Blind)));
}

#[test]
fn neither_a_fault_nor_a_new_plan_ends_a_users_hold() {
    let mut flight = Flight::following();
    flight.mission.hold(Requested);
    flight.mission.hold(Blind);
    flight.send_plan();
    assert_eq!(flight.run(2.0 * CALM_TIME), (Hold, Some(Requested)));
    flight.mission.resume();
    assert_eq!(flight.run(0.1), (Follow, None));
}

#[test]
fn a_withdrawn_plan_holds_until_a_new_one_comes() {
    let mut flight = Flight::following();
    flight.mission.withdraw_plan();
    assert_eq!(flight.run(2.0 * CALM_TIME), (Hold, Some(NoPath)));
    flight.send_plan();
    assert_eq!(flight.run(0.1), (Follow, None));
}

#[test]
fn a_blocked_vehicle_lands_and_waits_longer_if_another_plan_may_come() {
    for (awaits_plans, time) in [(false, BLOCKED_TIME_FIRST_PLAN), (true, BLOCKED_TIME_LIVE_PLAN)] {
        let mut flight = Flight::following();
        flight.mission.awaits_plans = awaits_plans;
        flight.mission.hold(Blocked);
        assert_eq!(flight.run(time - 0.1), (Hold, Some(Blocked)));
        assert_eq!(flight.run(0.2), (Land, Some(Blocked)));
    }
}

#[test]
fn a_path_inside_an_obstacle_holds_until_a_new_one_comes() {
    let mut flight = Flight::of(curve("3 + s", "0", 0.2));
    let center = Vector::new(3.0, 0.0, 1.0);
    flight.scene.bodies.push(Body::fixed(Shape::Sphere { radius: 0.8 }, center));
    assert_eq!(flight.run(0.1), (Hold, Some(Blocked)));
    flight.send_plan();
    assert_eq!(flight.run(0.1), (Follow, None));
}

#[test]
fn the_first_fault_stays_the_reason_for_a_landing() {
    let mut flight = Flight::following();
    for reason in [Requested, LowBattery, OutsideFence, Requested] {
        flight.mission.land(reason);
    }
    assert_eq!(flight.run(STEP), (Land, Some(LowBattery)));
}

#[test]
fn a_request_to_land_does_not_hide_a_blockage() {
    let mut flight = Flight::following();
    flight.mission.hold(Blocked);
    flight.mission.land(Requested);
    assert_eq!(flight.run(STEP), (Land, Some(Blocked)));
}

#[test]
fn nothing_interrupts_a_landing() {
    let mut flight = Flight::following();
    flight.mission.land(Requested);
    flight.mission.hold(Blind);
    flight.mission.resume();
    flight.send_plan();
    assert_eq!(flight.run(0.1), (Land, Some(Requested)));
}

#[test]
fn a_finished_plan_lands_without_a_reason() {
    assert_eq!(Flight::of(setpoints(&[HOVER], 0.1)).run(0.3), (Land, None));
}

#[test]
fn landing_while_waiting_for_another_plan_is_no_abort() {
    let mut flight = Flight::of(setpoints(&[HOVER], 0.1));
    flight.mission.awaits_plans = true;
    assert_eq!(flight.run(0.5), (Follow, None));
    assert!(flight.mission.idle_time > 0.3);
    flight.mission.land(Requested);
    assert_eq!(flight.run(STEP), (Land, None));
}
