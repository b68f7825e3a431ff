//! What the failsafes look at, and the checks of a vehicle on the floor.

use sidestep_control::Vector;

use super::tuning::{
    FENCE_TOLERANCE, FLOOR_TOLERANCE, LONGEST_COMMAND_HOLD, LONGEST_PERIOD, SILENCE_TO_HOLD,
    SILENCE_TO_LAND, UPRIGHT_TO_LAND, UPRIGHT_TO_TAKE_OFF, WORST_LOSS,
};
use crate::link_quality::LinkQuality;
use crate::world::{World, depth};
use crate::{Actuation, Limits, Reason, Settings, StartRoom, State};

/// Everything that a failsafe's trigger or a preflight check may depend on, at one state.
pub(crate) struct Readings<'a> {
    pub settings: &'a Settings,
    pub limits: &'a Limits,
    pub state: &'a State,
    pub link: &'a LinkQuality,
    /// Whether a source of obstacles is silent.
    pub blind: bool,
    /// The best knowledge of the position, in m.
    pub position: Vector,
    /// The best knowledge of the cosine of the tilt.
    pub uprightness: f64,
    /// Why the position is not to be used.
    pub distrust: Option<Reason>,
    /// What the load of flight takes off the battery's voltage, in V.
    pub sag: f64,
    /// Whether more moving obstacles are near than can be sent to a vehicle that runs the law.
    pub is_overfull: bool,
    /// For how long the flight has made no progress, in s.
    pub idle_time: f64,
}

impl Readings<'_> {
    /// Whether the vehicle echoes the commands that it obeys, so that the uplink can be judged.
    fn needs_echo(&self) -> bool {
        matches!(self.settings.actuation, Actuation::Rates | Actuation::Torque)
    }

    /// The time since the vehicle last echoed a new command, in s. It is zero for a vehicle that
    /// does not depend on a stream of commands.
    pub fn silence(&self) -> f64 {
        if self.needs_echo() && !self.settings.is_onboard { self.link.silence } else { 0.0 }
    }

    /// Whether the gap before this state was too long to fly on after. A vehicle that runs the law
    /// decides that by itself.
    pub fn was_gap_too_long(&self) -> bool {
        self.link.elapsed > SILENCE_TO_LAND && !self.settings.is_onboard
    }

    /// Whether a vehicle that runs the law has heard nothing for so long that its route has run
    /// out.
    pub fn is_route_stale(&self) -> bool {
        self.settings.is_onboard && self.link.silence > SILENCE_TO_HOLD
    }

    /// Whether the delay is over so many `times` the longest to take off with.
    pub fn is_delay_over(&self, times: f64) -> bool {
        let most = self.limits.delay_max_with(self.settings);
        self.needs_echo() && self.link.knows_delay() && self.link.delay > times * most
    }

    /// Whether states or commands come in bursts, so that each command stays in force for too long.
    pub fn is_link_halting(&self) -> bool {
        self.needs_echo() && !self.settings.is_onboard && self.link.hold > LONGEST_COMMAND_HOLD
    }

    fn is_battery_under(&self, volts: f64) -> bool {
        self.state.battery.is_some_and(|battery| battery < volts)
    }

    /// Whether the voltage is under the low level, and would be under the take-off level at rest.
    pub fn is_battery_low(&self) -> bool {
        let levels = self.settings.battery();
        self.is_battery_under(levels.low.min(levels.take_off - self.sag))
    }

    pub fn is_battery_critical(&self) -> bool {
        self.is_battery_under(self.settings.battery().critical)
    }

    /// Whether the centre is beside or above the fence. It may be below: that is where it lands.
    pub fn is_outside_fence(&self) -> bool {
        self.settings.fence.is_some_and(|fence| {
            depth(&[fence.min.xy().push(f64::MIN), fence.max], &self.position) < -FENCE_TOLERANCE
        })
    }

    /// Whether an obstacle or a pad's edge leaves too little room to lift off, on a link with this `loss`.
    fn is_crowded(&self, world: World, loss: f64) -> bool {
        let (room, position) = (StartRoom::new(self.settings, loss), &self.state.position);
        let is_near = |place| world.clearance(place, room.clearance).is_some();
        StartRoom::places(position).iter().any(is_near)
            || StartRoom::pad(self.settings, position)
                .is_some_and(|pad| pad.inset(position) < room.drift)
    }

    /// Whether enough of the link has been seen to judge it. The loss takes longest, and matters
    /// only near an obstacle.
    pub fn knows_link(&self, world: World) -> bool {
        let knows_echo = || {
            self.link.knows_delay()
                && (self.link.knows_loss() || !self.is_crowded(world, WORST_LOSS))
        };
        self.link.knows_period() && (!self.needs_echo() || knows_echo())
    }

    /// Why a vehicle on the ground must stay there.
    pub fn preflight(&self, world: World) -> Option<Reason> {
        let Self { state, link, .. } = self;
        let slow = link.knows_period() && link.period > LONGEST_PERIOD;
        let unheard = !link.knows_delay() || link.silence > SILENCE_TO_HOLD;
        [
            (slow && self.settings.actuation != Actuation::Reference, Reason::StateTooSlow),
            (unheard && self.needs_echo(), Reason::UplinkLost),
            (self.is_delay_over(1.0), Reason::DelayTooLong),
            (state.position_lost, Reason::PositionLost),
            (self.distrust.is_some(), self.distrust.unwrap_or(Reason::PositionLost)),
            (self.is_battery_under(self.settings.battery().take_off), Reason::LowBattery),
            (self.uprightness < UPRIGHT_TO_TAKE_OFF, Reason::ExcessTilt),
            (self.is_outside_fence(), Reason::OutsideFence),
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
            (self.link.elapsed > SILENCE_TO_HOLD, Reason::LateState),
            (self.link.silence > SILENCE_TO_HOLD, Reason::UplinkLost),
            (self.state.position_lost, Reason::PositionLost),
            (self.distrust.is_some(), self.distrust.unwrap_or(Reason::PositionLost)),
            (self.uprightness < UPRIGHT_TO_LAND, Reason::ExcessTilt),
            (
                world.clearance(&self.state.position, self.settings.distance).is_some(),
                Reason::StartTooClose,
            ),
            // Last, since it alone lets the vehicle try again.
            (self.blind, Reason::Blind),
        ]
        .into_iter()
        .find_map(|(failed, reason)| failed.then_some(reason))
    }
}
