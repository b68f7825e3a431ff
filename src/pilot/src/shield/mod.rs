//! Flies velocity commands, changed as little as the obstacles allow. `docs/commanded.md` has the
//! method.
//!
//! The command moves the vehicle's stopping point, and a smooth reference trails that point. As in
//! guidance, the distance does not rest on this: the filter keeps it whatever the reference does.

mod projection;
mod tuning;

use sidestep_control::{Attitude, FADE_TIME, Fading, Jet, Vector, VectorJet, YAW_RATE_MAX, coast};

use self::projection::Projection;
use self::tuning::{
    CLEAR_SLACK, CLEARING_TIME, DWELL_TIME, HEADING_LEASH, NOTICEABLE_CHANGE, POSITION_LEASH,
    TURN_SHARE, URGENT_TIME,
};
use crate::commanded::TwistFrame;
use crate::guidance::{Leg, LegStatus, Navigator, SPEED_STEP, STAY, Situation, facing_share};

/// What of the command was not flown in a step. A later variant includes the earlier ones.
#[derive(Clone, Copy, Default, PartialEq, PartialOrd)]
pub(crate) enum Change {
    #[default]
    None,
    /// It was faster than the limits, or led where a sensor does not look yet.
    Slowed,
    /// An obstacle, the fence or the floor was in its way.
    Deflected,
}

#[derive(Default)]
pub(crate) struct Shield {
    /// Where the reference would come to rest, in m.
    stopping_point: Vector,
    /// The velocity of that point, which the reference's tends to, in m/s.
    demand: Vector,
    /// The reference's velocity, in m/s.
    velocity: VectorJet<4>,
    /// The reference's heading, in rad, and its rate, in rad/s. `None` until a command is flown.
    turn: Option<(f64, Jet<4>)>,
    /// Whether the route planner has the vehicle, to get it out of a moving obstacle's way.
    is_evading: bool,
    /// Since an evasion began or ended, in s.
    dwell: f64,
    pub change: Change,
    /// Where a sensor on the nose is to look, in m from the vehicle.
    gaze: Option<Vector>,
}

impl Shield {
    /// The leg that flies the present command.
    pub fn step(&mut self, now: &Situation, navigator: &mut Navigator) -> Leg {
        self.dwell += now.elapsed;
        self.turn(now);
        if self.is_evading && !self.ends_evasion(now, navigator) {
            return Leg::Point(self.stopping_point);
        }
        if navigator.is_commanded() {
            self.advance(now, navigator.lead());
        } else {
            // The navigator lets the vehicle's own velocity fade, so the reference starts at rest.
            navigator.begin_leg();
            (self.demand, self.velocity) = Default::default();
            self.stopping_point = now.stopping_point();
        }
        self.steer(now);
        if self.dwell > DWELL_TIME && self.is_threatened(now) {
            (self.is_evading, self.dwell, self.change) = (true, 0.0, Change::Deflected);
            navigator.begin_leg();
            return Leg::Point(self.stopping_point);
        }
        let (velocity, position) = (self.velocity.0, self.position());
        let reference =
            std::array::from_fn(|axis| velocity[axis].resize::<5>().integral(position[axis]));
        Leg::Commanded { reference: VectorJet(reference), gaze: self.gaze }
    }

    /// Forgets the flight so far, since the mission holds or lands.
    pub fn interrupt(&mut self) {
        *self = Self::default();
    }

    /// The reference's position, in m.
    pub fn position(&self) -> Vector {
        self.stopping_point - Vector::from(self.velocity.0.map(coast))
    }

    /// The heading that the commands have turned the vehicle to, in rad.
    pub fn yaw(&self) -> Option<Jet<3>> {
        self.turn.map(|(heading, rate)| rate.resize::<3>().integral(heading))
    }

    /// Moves the heading on by a step.
    fn turn(&mut self, now: &Situation) {
        let most = TURN_SHARE * YAW_RATE_MAX;
        let wanted = now.command.angular.z.clamp(-most, most);
        let (heading, rate) = self.turn.get_or_insert((now.yaw, Jet::default()));
        *rate = Fading::over(now.elapsed).of(*rate - wanted) + wanted;
        let ahead = *heading + rate.value() * now.elapsed - now.yaw;
        *heading = now.yaw + ahead.sin().atan2(ahead.cos()).clamp(-HEADING_LEASH, HEADING_LEASH);
    }

    /// Moves the reference on by a step. The vehicle's own motion will carry it on by `lead` (m).
    fn advance(&mut self, now: &Situation, lead: Vector) {
        let fading = Fading::over(now.elapsed);
        for (axis, demand) in self.velocity.0.iter_mut().zip(&self.demand) {
            *axis = fading.of(*axis - *demand) + *demand;
        }
        self.stopping_point += self.demand * now.elapsed;
        let ahead = self.position() - now.position.value() - lead;
        self.stopping_point -= ahead - ahead.cap_magnitude(POSITION_LEASH);
    }

    /// Sets the demand from the command.
    fn steer(&mut self, now: &Situation) {
        let asked = match now.command.frame {
            TwistFrame::World => now.command.linear,
            TwistFrame::Body => yawed(&now.command.linear, now.yaw),
        };
        let direction = asked.try_normalize(1e-9).unwrap_or_default();
        let mut speed = now.limits.speed_along(&direction, asked.norm().min(now.speed));
        self.gaze = now.looks.then(|| asked.xy().push(0.0));
        if let Some(gaze) = &self.gaze {
            speed *= facing_share(gaze, now.yaw);
        }
        let led = self.with_turn_lead(direction * speed, now);
        let own = self.velocity.value();
        // A link that lowers the barrier's gain cannot follow hard changes of speed either.
        let agility = now.space.alpha / now.settings.gains.barrier;
        let wanted = own + (led - own).cap_magnitude(SPEED_STEP * agility);
        let (point, last) = (self.stopping_point, self.demand);
        let safe = Projection { space: &now.space, point, wanted, last }.solve();
        self.demand = safe.cap_magnitude(now.limits.speed_max.max(led.norm()));
        let turns_less = now.command.angular.z.abs() > TURN_SHARE * YAW_RATE_MAX;
        self.change = match () {
            () if (self.demand - wanted).norm() > NOTICEABLE_CHANGE => Change::Deflected,
            () if asked.norm() - speed > NOTICEABLE_CHANGE || turns_less => Change::Slowed,
            () => Change::None,
        };
    }

    /// The demand that makes the reference fly `velocity` (m/s) in a steady turn. The reference
    /// lags its demand by four equal poles, so a demand that turns with the nose must lead.
    fn with_turn_lead(&self, velocity: Vector, now: &Situation) -> Vector {
        let (TwistFrame::Body, Some((_, rate))) = (now.command.frame, self.turn) else {
            return velocity;
        };
        let per_pole = rate.value() * FADE_TIME / 4.0;
        let level = yawed(&velocity, 4.0 * per_pole.atan()).xy();
        (level * (1.0 + per_pole * per_pole).powi(2)).push(velocity.z)
    }

    /// Whether something is coming that the command does not lead away from in time.
    fn is_threatened(&self, now: &Situation) -> bool {
        let (space, point) = (&now.space, &self.stopping_point);
        space.has_traffic(point, [0.0, STAY])
            && (space.has_traffic(point, [0.0, URGENT_TIME])
                || space.has_traffic(&(point + self.demand * CLEARING_TIME), [0.0, STAY]))
    }

    /// Ends the evasion if the vehicle is clear, or if the planner has found no way.
    fn ends_evasion(&mut self, now: &Situation, navigator: &Navigator) -> bool {
        let is_clear = || now.space.traffic_slack(&now.stopping_point(), [0.0, STAY]) > CLEAR_SLACK;
        if self.dwell > DWELL_TIME && (navigator.leg_status() == LegStatus::Blocked || is_clear()) {
            (self.is_evading, self.dwell) = (false, 0.0);
        }
        !self.is_evading
    }
}

/// `vector`, turned about z by `angle` (rad).
fn yawed(vector: &Vector, angle: f64) -> Vector {
    Attitude::from_scaled_axis(Vector::z() * angle) * vector
}
