//! What must hold before a flight and during it.

use sidestep_control::Vector;

use crate::link_quality::LinkQuality;
use crate::world::{World, depth};
use crate::{Actuation, Limits, Reason, Settings, State};

/// The least battery voltage to take off with, and to fly on with under load, in V.
const BATTERY: [f64; 2] = [3.5, 3.0];
/// The voltage sags for a moment whenever the thrust peaks, in s.
const SAG_TIME: f64 = 2.0;
/// The cosines of the tilts that land the vehicle (50°) and stop its motors (75°).
const UPRIGHTNESS: [f64; 2] = [0.643, 0.259];
/// The longest time between states that can be flown on, in s.
const LONGEST_PERIOD: f64 = 0.021;
/// For how long the link may be silent until a hold, a landing and motors off, in s.
const SILENCE: [f64; 3] = [0.4, 1.0, 8.0];
/// The longest that commands may usually stand while the vehicle moves on, in s.
const LONGEST_HOLD: f64 = 0.14;
/// For how long the vehicle holds while it is blind, or its link halting, in s.
const HOLDING_TIME: f64 = 3.0;
/// How far below zero the floor may read, in m.
const FLOOR_TOLERANCE: f64 = 0.1;
/// How much more room a start needs above it than beside it, in m. The thrust goes on rising until
/// the lift-off has been seen.
const HEADROOM: f64 = 0.1;
/// How much more it needs for each share of lost packets, in m. A vehicle that lifts during a burst
/// of loss tilts and drifts unseen.
const ROOM_PER_LOSS: f64 = 0.6;
const MOST_ROOM_FOR_LOSS: f64 = 0.09;
/// How far outside the fence counts as outside, in m.
const FENCE_TOLERANCE: f64 = 0.02;

/// What a fault calls for, from the mildest on.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Action {
    Hold,
    Land,
    Stop,
}

/// What the checks look at.
pub(crate) struct Readings<'a> {
    pub settings: &'a Settings,
    pub limits: &'a Limits,
    pub state: &'a State,
    pub link: &'a LinkQuality,
    pub blind: bool,
}

impl Readings<'_> {
    fn needs_echo(&self) -> bool {
        matches!(self.settings.actuation, Actuation::Rates | Actuation::Torque)
    }

    fn uprightness(&self) -> f64 {
        (self.state.attitude * Vector::z()).z
    }

    fn battery_is_under(&self, volts: f64) -> bool {
        self.state.battery.is_some_and(|battery| battery < volts)
    }

    /// Whether the centre is beside or above the fence. It may be below: that is where it lands.
    fn is_outside_fence(&self, position: &Vector) -> bool {
        self.settings.fence.is_some_and(|fence| {
            depth(&[fence.min.xy().push(f64::MIN), fence.max], position) < -FENCE_TOLERANCE
        })
    }

    /// Whether an obstacle leaves too little room to lift off, on a link with this `loss`.
    fn is_crowded(&self, world: World, loss: f64) -> bool {
        let Self { settings, limits, state, .. } = self;
        let unseen = (ROOM_PER_LOSS * loss).min(MOST_ROOM_FOR_LOSS);
        let drift = limits.take_off_room + unseen + settings.positioning.excess();
        let places = [0.0, HEADROOM].map(|height| state.position + Vector::z() * height);
        places.iter().any(|place| world.clearance(place, settings.distance + drift).is_some())
    }

    /// Whether enough of the link has been seen to judge it. The loss takes longest, and matters
    /// only near an obstacle.
    pub fn knows_link(&self, world: World) -> bool {
        const WORST_LOSS: f64 = 0.5;
        let knows_echo = || {
            self.link.knows_delay()
                && (self.link.knows_loss() || !self.is_crowded(world, WORST_LOSS))
        };
        self.link.knows_period() && (!self.needs_echo() || knows_echo())
    }

    /// Why a vehicle on the ground must stay there.
    pub fn preflight(&self, world: World) -> Option<Reason> {
        const LEVEL: f64 = 0.94; // the cosine of 20°
        let Self { state, link, .. } = self;
        let slow = link.knows_period() && link.period > LONGEST_PERIOD;
        let unheard = !link.knows_delay() || link.silence > SILENCE[0];
        [
            (slow && self.settings.actuation != Actuation::Reference, Reason::StateTooSlow),
            (unheard && self.needs_echo(), Reason::UplinkLost),
            (link.delay > self.limits.delay_max && self.needs_echo(), Reason::DelayTooLong),
            (state.position_lost, Reason::PositionLost),
            (self.battery_is_under(BATTERY[0]), Reason::LowBattery),
            (self.uprightness() < LEVEL, Reason::ExcessTilt),
            (self.is_outside_fence(&state.position), Reason::OutsideFence),
            (self.blind, Reason::Blind),
            (state.position.z < -FLOOR_TOLERANCE, Reason::BelowFloor),
            (self.is_crowded(world, link.usual_loss), Reason::StartTooClose),
        ]
        .into_iter()
        .find_map(|(failed, reason)| failed.then_some(reason))
    }

    /// Why a vehicle whose motors are spooling up must not lift off.
    pub fn spooling(&self, world: World) -> Option<Reason> {
        [
            (self.link.elapsed > SILENCE[0], Reason::LateState),
            (self.link.silence > SILENCE[0], Reason::UplinkLost),
            (self.state.position_lost, Reason::PositionLost),
            (self.uprightness() < UPRIGHTNESS[0], Reason::ExcessTilt),
            (self.blind, Reason::Blind),
            (
                world.clearance(&self.state.position, self.settings.distance).is_some(),
                Reason::StartTooClose,
            ),
        ]
        .into_iter()
        .find_map(|(failed, reason)| failed.then_some(reason))
    }
}

/// For how long each slow fault has lasted, in s.
#[derive(Default)]
pub(crate) struct Failsafes {
    sagging: f64,
    blind: f64,
    halting: f64,
}

impl Failsafes {
    /// The gravest fault of a vehicle in the air. `position` is the estimate, in m, and `lost` is
    /// why that is not measured.
    pub fn watch(
        &mut self,
        readings: &Readings,
        position: &Vector,
        lost: Option<Reason>,
    ) -> Option<(Action, Reason)> {
        let Readings { link, limits, .. } = readings;
        let lasting = |timer: &mut f64, present: bool| {
            *timer = if present { *timer + link.elapsed.min(0.1) } else { 0.0 };
            *timer
        };
        let sagging = lasting(&mut self.sagging, readings.battery_is_under(BATTERY[1]));
        let blind = lasting(&mut self.blind, readings.blind);
        let silence = if readings.needs_echo() { link.silence } else { 0.0 };
        let late =
            readings.needs_echo() && link.knows_delay() && link.delay > 1.5 * limits.delay_max;
        let halting = lasting(&mut self.halting, readings.needs_echo() && link.hold > LONGEST_HOLD);
        let uprightness = readings.uprightness();
        let outside = readings.is_outside_fence(position);
        [
            (uprightness < UPRIGHTNESS[1], Action::Stop, Reason::ExcessTilt),
            (silence > SILENCE[2], Action::Stop, Reason::UplinkLost),
            (link.elapsed > SILENCE[1] || halting > HOLDING_TIME, Action::Land, Reason::LateState),
            (silence > SILENCE[1], Action::Land, Reason::UplinkLost),
            (uprightness < UPRIGHTNESS[0], Action::Land, Reason::ExcessTilt),
            (lost.is_some(), Action::Land, lost.unwrap_or(Reason::PositionLost)),
            (sagging > SAG_TIME, Action::Land, Reason::LowBattery),
            (outside, Action::Land, Reason::OutsideFence),
            (late, Action::Land, Reason::DelayTooLong),
            (blind > HOLDING_TIME, Action::Land, Reason::Blind),
            (link.elapsed > SILENCE[0] || halting > 0.0, Action::Hold, Reason::LateState),
            (silence > SILENCE[0], Action::Hold, Reason::UplinkLost),
            (readings.blind, Action::Hold, Reason::Blind),
        ]
        .into_iter()
        .find_map(|(present, action, reason)| present.then_some((action, reason)))
    }
}
