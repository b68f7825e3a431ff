//! Each check, on a hovering vehicle whose states are spoilt in one way.

use sidestep_control::rotation_by;

use super::*;

const STEP: f64 = 0.01;
/// When a fault begins, in s.
const ONSET: f64 = 3.0;

/// A vehicle that was handed over at a height of 1 m, and echoes each command at the next state.
struct Hover {
    monitor: Monitor,
    time: f64,
    /// What it is commanded, in N.
    thrust: f64,
}

impl Hover {
    /// After [`ONSET`] of healthy flight.
    fn with(positioning: Positioning) -> Self {
        let (mut monitor, thrust) =
            (Monitor::new(&Airframe::CF21, &positioning), Airframe::CF21.weight());
        monitor.take_over(&State { position: Vector::z(), ..State::default() }, thrust);
        let mut hover = Self { monitor, time: 0.0, thrust };
        assert_eq!(hover.fly(ONSET, |_, _| {}), [Trust::Whole]);
        hover
    }

    fn new() -> Self {
        Self::with(Positioning::default())
    }

    /// Each new verdict in `duration` (s). `fault` is given each state, and the time since [`ONSET`].
    fn fly(&mut self, duration: f64, fault: impl Fn(&mut State, f64)) -> Vec<Trust> {
        let mut verdicts = Vec::new();
        for _ in 0..(duration / STEP).round() as usize {
            let answers = self.time;
            self.monitor.note(&Command { answers, thrust: self.thrust, ..Command::default() });
            self.time += STEP;
            // A live position is never quite still.
            let position = Vector::new(0.0, 0.003 * (9.0 * self.time).sin(), 1.0);
            let mut state =
                State { time: self.time, position, answered: Some(answers), ..State::default() };
            fault(&mut state, self.time - ONSET);
            verdicts.push(self.monitor.observe(&state));
        }
        verdicts.dedup();
        verdicts
    }

    fn fault_after(mut self, duration: f64, fault: impl Fn(&mut State, f64)) -> Option<Reason> {
        self.fly(duration, fault);
        self.monitor.fault()
    }
}

/// The estimate turns by `angle` (rad) within 0.2 s, and the gyro shows nothing of it.
fn turned(angle: Vector) -> impl Fn(&mut State, f64) {
    move |state, time| state.attitude = rotation_by(angle * (time / 0.2).min(1.0))
}

/// The position gains speed ever faster, up to `most` (m/s²), with no tilt to explain it.
fn drifting(most: f64) -> impl Fn(&mut State, f64) {
    move |state, time| {
        state.position.x =
            most * (time * time / 2.0 - 0.2 * time + 0.04 * (1.0 - (-time / 0.2).exp()))
    }
}

#[test]
fn a_healthy_hover_raises_no_alarm_and_is_not_probed() {
    let mut hover = Hover::new();
    assert_eq!(hover.fly(10.0, |_, _| {}), [Trust::Whole]);
    assert_eq!(hover.monitor.probe(), 0.0);
}

#[test]
fn one_stray_position_is_not_taken_for_a_step() {
    let mut hover = Hover::new();
    assert_eq!(hover.fly(STEP, |state, _| state.position.x = 0.5), [Trust::Suspended]);
    assert_eq!(hover.fly(1.0, |_, _| {}), [Trust::Whole]);
    assert_eq!(hover.monitor.steps(), 0.0);
}

#[test]
fn small_steps_cannot_add_up_to_more_than_the_longest_jump() {
    let mut hover = Hover::new();
    let verdicts = hover.fly(1.0, |state, _| state.position.x = 0.08);
    assert!(matches!(verdicts[..], [Trust::Suspended, Trust::Stepped(_), Trust::Whole]));
    assert!((hover.monitor.steps() - 0.08).abs() < 0.005);
    assert_eq!(
        hover.fault_after(1.0, |state, _| state.position.x = 0.16),
        Some(Reason::PositionJump)
    );
}

#[test]
fn a_position_that_freezes_at_the_target_does_not_go_unnoticed() {
    let (mut hover, frozen) = (Hover::new(), |state: &mut State, _| state.position = Vector::z());
    assert_eq!(hover.fly(1.0, frozen), [Trust::Whole]);
    assert!(hover.monitor.probe() > 0.1);
    // The pilot obeys the probe.
    hover.thrust *= 0.9;
    assert_eq!(hover.fault_after(1.0, frozen), Some(Reason::PositionFrozen));
}

#[test]
fn a_heading_that_turns_without_the_gyro_fails_unless_it_is_tolerated() {
    let fault = |positioning| Hover::with(positioning).fault_after(2.0, turned(Vector::z() * 0.22));
    assert_eq!(fault(Positioning::default()), Some(Reason::AttitudeMismatch));
    assert_eq!(fault(Positioning { heading_tolerance: 0.25, ..Positioning::default() }), None);
}

#[test]
fn a_tilt_that_turns_without_the_gyro_fails_unless_it_is_tolerated() {
    let fault = |positioning| Hover::with(positioning).fault_after(0.25, turned(Vector::x() * 0.3));
    assert_eq!(fault(Positioning::default()), Some(Reason::AttitudeMismatch));
    assert_eq!(fault(Positioning { tilt_tolerance: 0.35, ..Positioning::default() }), None);
}

#[test]
fn a_position_that_accelerates_without_a_tilt_fails_unless_it_is_tolerated() {
    let tolerant = Positioning { motion_tolerance: 2.0, ..Positioning::default() };
    let fault = |positioning, most| Hover::with(positioning).fault_after(1.2, drifting(most));
    assert_eq!(fault(Positioning::default(), 3.0), Some(Reason::PositionMismatch));
    assert_eq!(fault(tolerant, 3.0), None);
    assert!(fault(tolerant, 6.0).is_some());
}

#[test]
fn a_wider_tolerance_does_not_hide_a_step_from_the_margin() {
    let mut hover = Hover::with(Positioning { motion_tolerance: 2.0, ..Positioning::default() });
    hover.fly(1.0, |state, _| state.position.x = 0.04);
    assert!(hover.monitor.steps() > 0.035);
}

#[test]
fn a_climb_that_the_height_does_not_show_fails_unless_it_is_tolerated() {
    let is_noticed = |climb: f64, motion_tolerance| {
        let positioning = Positioning { motion_tolerance, ..Positioning::default() };
        let at = |time| State { time, velocity: Vector::z() * climb, ..State::default() };
        let mut check = climb::ClimbCheck::default();
        (0..50).any(|_| check.is_excessive(&at(0.0), &at(STEP), &positioning, 0.0))
    };
    assert!(!is_noticed(0.06, 1.0), "real take-offs show this much");
    assert!(is_noticed(0.15, 1.0));
    assert!(!is_noticed(0.15, 2.0));
}

#[test]
fn motion_during_a_long_gap_is_not_taken_for_a_jump() {
    let mut hover = Hover::new();
    hover.time += 0.3;
    assert_eq!(hover.fly(1.0, |state, _| state.position.x = 0.3), [Trust::Whole]);
}

#[test]
fn a_lost_position_is_not_used_again_if_it_returns_elsewhere() {
    let returning_at = |x| {
        let mut hover = Hover::new();
        hover.fly(0.3, |state, _| state.position_lost = true);
        hover.fly(1.0, |state, _| state.position.x = x)
    };
    let lost = Trust::Failed(Reason::PositionLost);
    assert_eq!(returning_at(0.1), [lost, Trust::Regained, Trust::Whole]);
    assert_eq!(returning_at(1.0), [lost]);
}

#[test]
fn a_descent_without_states_never_climbs_and_ends() {
    let Hover { mut monitor, thrust, .. } = Hover::new();
    monitor.fail(Reason::PositionLost);
    let commands: Vec<_> = std::iter::from_fn(|| monitor.descend(STEP, false)).take(1000).collect();
    assert!((150..600).contains(&commands.len()), "{}", commands.len());
    assert!(commands.iter().all(|command| command.thrust < thrust));
}

#[test]
fn a_reset_does_not_forget_the_pads() {
    let pad = Pad { center: [0.0, 0.0, 0.25], size: [0.5; 3], yaw: 0.0 };
    let mut monitor = Monitor::of(&Settings { pads: Arc::new([pad]), ..Settings::default() });
    let state = State { position: Vector::z(), ..State::default() };
    monitor.take_over(&state, Airframe::CF21.weight());
    assert_eq!(monitor.height(&state), 0.5);
    monitor.rest();
    assert_eq!(monitor.height(&state), 0.5);
}
