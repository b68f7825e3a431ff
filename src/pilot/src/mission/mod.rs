//! The phases of a flight in the air, and what moves it from one to the next.
//!
//! The state changes only in `Mission::take_off` and `Mission::enter`. `events.rs` has the
//! transitions that are asked for from outside, and `step.rs` those that the mission makes itself.

mod cue;
mod events;
mod itinerary;
mod landing;
mod pad_spot;
mod step;
#[cfg(test)]
mod tests;
mod tuning;

use sidestep_control::{Jet, Vector};

use self::itinerary::Itinerary;
use self::landing::Landing;
pub(crate) use self::landing::Next;
pub(crate) use self::pad_spot::PadSpot;
use self::tuning::{CLIMB_FLOOR_DEPTH, LEAST_CRUISE, LEAST_HEIGHT};
use crate::guidance::Navigator;
use crate::monitor::STANDING_HEIGHT;
use crate::shield::Change;
use crate::{Actuation, Pad, Phase, Plan, Reason, Settings, StartRoom, Status};

#[derive(Clone, Copy)]
enum MissionState {
    /// Climbing from this point, in m, which may be on a pad.
    Climb(Vector, Option<Pad>),
    /// Joining or following the plan.
    Plan,
    /// Hovering at this point, in m, which the first step of the hold chooses.
    Hold(Option<Vector>),
    Land(Landing),
}

pub(crate) struct Mission {
    state: MissionState,
    /// The time in this state, in s. In a hold for a fault, the time since the fault was last seen.
    time: f64,
    /// Why the vehicle holds or lands early.
    pub reason: Option<Reason>,
    /// When the `follow` phase first began, in s on the vehicle's clock.
    pub began: Option<f64>,
    itinerary: Itinerary,
    /// Whether plans come in flight, so that the vehicle waits for another at the end of each.
    pub awaits_plans: bool,
    /// Whether the plan has been withdrawn, so that the vehicle holds until it has another.
    is_withdrawn: bool,
    /// The height at which the vehicle stands over the floor or a pad, in m, if it has been seen to.
    ground: Option<f64>,
    /// Since a plan last came in flight, in s.
    since_plan: f64,
    /// Spent in the present hold, in s.
    hold_time: f64,
    /// Spent in all holds since the `follow` phase began, in s.
    total_hold_time: f64,
    /// The most progress so far, as in [`Status::progress`].
    furthest: f64,
    /// For how long the vehicle has waited since `furthest` last grew, in s.
    pub idle_time: f64,
    pub navigator: Navigator,
}

impl Mission {
    pub fn new() -> Self {
        Self {
            state: MissionState::Plan,
            time: 0.0,
            reason: None,
            began: None,
            itinerary: Itinerary::default(),
            awaits_plans: false,
            is_withdrawn: false,
            ground: None,
            since_plan: f64::INFINITY,
            hold_time: 0.0,
            total_hold_time: 0.0,
            furthest: 0.0,
            idle_time: 0.0,
            navigator: Navigator::new(),
        }
    }

    /// Begins with a take-off from `start`, in m.
    pub fn take_off(&mut self, start: Vector, settings: &Settings) {
        let pad = StartRoom::pad(settings, &start).copied();
        let height = start.z - pad.map_or(0.0, |pad| pad.top());
        self.ground = (height < STANDING_HEIGHT + settings.positioning.error).then_some(height);
        self.state = MissionState::Climb(start, pad);
        if let Some(commanded) = settings.commanded {
            self.itinerary.least_height = start.z - height + commanded.height;
        }
    }

    /// The pad that the vehicle is climbing from or going down onto.
    pub fn pad(&self) -> Option<&Pad> {
        match &self.state {
            MissionState::Climb(_, pad) => pad.as_ref(),
            MissionState::Land(landing) => landing.pad(),
            MissionState::Plan | MissionState::Hold(_) => None,
        }
    }

    /// The height at which the vehicle stands on the floor, or on the pad that is under it, in m.
    pub fn standing_height(&self, pad: Option<&Pad>) -> f64 {
        self.ground.unwrap_or(0.0) + pad.map_or(0.0, Pad::top)
    }

    /// Whether the vehicle is on its way straight down.
    pub fn is_touching_down(&self) -> bool {
        matches!(self.state, MissionState::Land(Landing { spot: Some(_), .. }))
    }

    fn enter(&mut self, state: MissionState, reason: Option<Reason>) {
        (self.state, self.reason, self.time) = (state, reason, 0.0);
        self.hold_time = 0.0;
        self.itinerary.interrupt();
        self.navigator.begin_leg();
    }

    pub fn is_landing(&self) -> bool {
        matches!(self.state, MissionState::Land(_))
    }

    /// Whether the vehicle goes down regardless of obstacles, since nowhere is clear.
    pub fn is_forced_down(&self) -> bool {
        matches!(self.state, MissionState::Land(landing) if landing.forced)
    }

    /// Whether all of `plan` is behind the vehicle, or one lap of a closed one.
    pub fn has_flown(&self, plan: &Plan) -> bool {
        !self.is_withdrawn && self.itinerary.has_flown_once(plan)
    }

    /// The corners of the box to stay in now, in m.
    pub fn bounds(&self, settings: &Settings) -> [Vector; 2] {
        let [mut least, most] = settings.bounds();
        let unknown = if settings.actuation == Actuation::Ideal { 0.0 } else { STANDING_HEIGHT };
        let floor = self.ground.map_or(unknown, |ground| ground + settings.positioning.error);
        let floor = floor + LEAST_HEIGHT;
        least.z = match self.state {
            MissionState::Climb(start, _) => start.z - CLIMB_FLOOR_DEPTH,
            MissionState::Land(Landing { spot: Some(_), .. }) => f64::NEG_INFINITY,
            MissionState::Land(_) => floor,
            MissionState::Plan | MissionState::Hold(_) => least.z.max(floor),
        };
        [least, most]
    }

    /// The speed to fly at now, in m/s.
    pub fn speed(&self, plan: &Plan) -> f64 {
        let follows = matches!(self.state, MissionState::Plan) && !self.itinerary.is_joining();
        if follows { plan.speed } else { plan.speed.max(LEAST_CRUISE) }
    }

    /// The yaw that a timed plan or the velocity commands want now, in rad.
    pub fn planned_yaw(&self) -> Option<Jet<3>> {
        self.itinerary.timekeeper.yaw.or(self.itinerary.shield.yaw())
    }

    pub fn phase(&self) -> Phase {
        match self.state {
            MissionState::Climb(..) => Phase::TakeOff,
            MissionState::Plan if self.itinerary.is_joining() => Phase::Join,
            MissionState::Plan => Phase::Follow,
            MissionState::Hold(_) => Phase::Hold,
            MissionState::Land(_) => Phase::Land,
        }
    }

    /// Writes the phase, the reason, the progress and the target into `status`.
    pub fn report(&self, status: &mut Status) {
        (status.phase, status.reason) = (self.phase(), self.reason);
        status.progress = self.itinerary.progress;
        status.detouring = self.navigator.is_detouring();
        let on_plan = matches!(self.state, MissionState::Plan);
        if on_plan && self.itinerary.timekeeper.is_waiting() {
            status.reason = Some(Reason::WaitingForTeam);
        }
        if on_plan && self.itinerary.is_commanded() {
            status.filter_active |= self.itinerary.shield.change == Change::Deflected;
            status.command_changed =
                status.filter_active || self.itinerary.shield.change != Change::None;
        }
        status.target = if on_plan { self.itinerary.target } else { self.navigator.goal() };
    }
}
