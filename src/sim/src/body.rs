//! A rigid body above a floor, and any pads.

use std::f64::consts::FRAC_1_SQRT_2;
use std::sync::Arc;

use nalgebra::Quaternion;
use sidestep_control::{Attitude, GRAVITY, Vector};
use sidestep_pilot::{Pad, State};

use crate::TICK;
use crate::air::Flow;
use crate::plant::Plant;

/// Where a vehicle really is.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct TrueState {
    /// In m, in the world frame.
    pub position: Vector,
    /// In m/s, in the world frame.
    pub velocity: Vector,
    /// From the body to the world.
    pub attitude: Attitude,
    /// In rad/s, in the body frame.
    pub body_rates: Vector,
}

impl TrueState {
    /// At rest and level, at `position` in m, with the nose at `yaw` in rad.
    pub(crate) fn at_rest(position: Vector, yaw: f64) -> Self {
        Self { position, attitude: Attitude::from_euler_angles(0.0, 0.0, yaw), ..Self::default() }
    }

    /// As a pilot's state at `time`, in s.
    pub fn at(&self, time: f64) -> State {
        let Self { position, velocity, attitude, body_rates } = *self;
        State { time, position, velocity, attitude, body_rates, ..State::default() }
    }

    /// The cosine of the tilt.
    pub(crate) fn uprightness(&self) -> f64 {
        1.0 - 2.0 * (self.attitude.i * self.attitude.i + self.attitude.j * self.attitude.j)
    }
}

/// Thrust, in N, and torque in the body frame, in N m.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Wrench {
    pub thrust: f64,
    pub torque: Vector,
}

/// A vehicle that meets the floor tilted by more than 60° does not fall back on its legs.
const TOPPLING_UPRIGHTNESS: f64 = 0.5;

pub(crate) struct RigidBody {
    pub state: TrueState,
    /// What an accelerometer feels, in m/s² in the world frame.
    pub specific_force: Vector,
    /// Whether it stands on the floor or on a pad.
    pub on_floor: bool,
    /// The speed of the hardest touchdown so far, in m/s.
    pub touchdown_speed: Option<f64>,
    pub flow: Flow,
    pub plant: Plant,
    pub pads: Arc<[Pad]>,
}

impl RigidBody {
    /// `wind` is in m/s, in the world frame. A `state` that is lower than the plant stands is put
    /// on the floor, or on the pad that is under it.
    pub fn new(plant: &Plant, wind: Vector, mut state: TrueState, pads: Arc<[Pad]>) -> Self {
        let standing = Pad::ground(&pads, &state.position) + plant.rest_height;
        let on_floor = state.position.z <= standing;
        state.position.z = state.position.z.max(standing);
        Self {
            state,
            specific_force: Vector::z() * GRAVITY,
            on_floor,
            touchdown_speed: None,
            flow: Flow { wind, ..Flow::default() },
            plant: *plant,
            pads,
        }
    }

    /// Leans the body into the wind, its heading kept, and returns the wrench that holds it there.
    pub fn trim(&mut self) -> Wrench {
        let airframe = &self.plant.airframe;
        let force = Vector::z() * airframe.weight() - self.flow.wind * airframe.drag;
        let heading = Attitude::from_euler_angles(0.0, 0.0, self.state.attitude.euler_angles().2);
        let lean = |up: Vector| Attitude::from_euler_angles(-up.y.asin(), up.x.atan2(up.z), 0.0);
        self.state.attitude = heading
            * lean(heading.inverse() * force.normalize())
            * lean(self.plant.thrust_axis).inverse();
        let thrust = force.norm();
        Wrench { thrust, torque: -self.air_torque(thrust) }
    }

    /// What the air does to rotors that give `thrust` (N), in N m. It lifts the side that meets it.
    fn air_torque(&self, thrust: f64) -> Vector {
        let (state, airframe) = (&self.state, &self.plant.airframe);
        let airspeed = state.attitude.inverse() * (state.velocity - self.flow.wind);
        let turning = airspeed.cross(&Vector::z()) * self.plant.nose_up + self.flow.turning;
        airframe.inertia.component_mul(&turning) * (thrust / airframe.weight())
    }

    pub fn has_toppled(&self) -> bool {
        self.on_floor && self.state.uprightness() < TOPPLING_UPRIGHTNESS
    }

    /// Takes the result of a step of an external physics engine, in place of [`Self::step`].
    pub fn take(&mut self, state: TrueState, specific_force: Vector, on_floor: bool) {
        if on_floor && !self.on_floor {
            let speed = self.state.velocity.norm();
            self.touchdown_speed = Some(speed.max(self.touchdown_speed.unwrap_or(0.0)));
        }
        (self.state, self.specific_force, self.on_floor) = (state, specific_force, on_floor);
    }

    /// Moves on by one tick, by the midpoint rule.
    pub fn step(&mut self, wrench: &Wrench) {
        let TrueState { position, velocity, attitude, body_rates } = self.state;
        let (Plant { airframe, thrust_axis, .. }, wind) = (&self.plant, self.flow.wind);
        let (mass, inertia, drag) = (airframe.mass, airframe.inertia, airframe.drag);
        let stray = self.flow.acceleration * (wrench.thrust / GRAVITY);
        let torque = wrench.torque + self.air_torque(wrench.thrust);
        if self.on_floor {
            let lift = wrench.thrust * (attitude * thrust_axis).z + drag * wind.z + stray.z;
            if lift <= mass * GRAVITY || self.has_toppled() {
                return self.stand(mass * GRAVITY - lift, torque);
            }
        }

        let angular_acceleration = |rates: &Vector| {
            (torque - rates.cross(&inertia.component_mul(rates))).component_div(&inertia)
        };
        let mid_rates = body_rates + angular_acceleration(&body_rates) * (TICK / 2.0);
        let half_turn = Quaternion::from_parts(1.0, mid_rates * (TICK / 4.0));
        let mid_attitude = attitude.quaternion() * half_turn;
        let up = Attitude::new_unchecked(mid_attitude) * thrust_axis;

        let push =
            |velocity: Vector| (up * wrench.thrust + (wind - velocity) * drag + stray) / mass;
        let gravity = Vector::z() * GRAVITY;
        let mid_velocity = velocity + (push(velocity) - gravity) * (TICK / 2.0);
        let specific_force = push(mid_velocity);
        self.state = TrueState {
            position: position + mid_velocity * TICK,
            velocity: velocity + (specific_force - gravity) * TICK,
            attitude: Attitude::new_normalize(mid_attitude * half_turn),
            body_rates: body_rates + angular_acceleration(&mid_rates) * TICK,
        };
        self.specific_force = specific_force;
        let standing = Pad::ground(&self.pads, &position) + self.plant.rest_height;
        self.on_floor = self.state.position.z <= standing;
        if self.on_floor {
            self.touch_down(standing);
        }
    }

    /// One tick on the floor, which bears `load` (N). The legs hold the body level against as much
    /// `torque` (N m) as that load gives at their distance. Under more, it tips.
    fn stand(&mut self, load: f64, torque: Vector) {
        (self.specific_force, self.state.velocity) = (Vector::z() * GRAVITY, Vector::zeros());
        let TrueState { position, attitude, body_rates, .. } = self.state;
        let airframe = &self.plant.airframe;
        let held = load * airframe.arm * FRAC_1_SQRT_2;
        let tilt = |attitude: &Attitude| (attitude.inverse() * Vector::z()).cross(&Vector::z());
        let tipped = tilt(&attitude).try_normalize(1e-9);
        if self.has_toppled() || tipped.is_none() && torque.xy().norm() <= held {
            self.state.body_rates = Vector::zeros();
            return;
        }
        let axis = tipped.unwrap_or_else(|| torque.xy().normalize().push(0.0));
        let turning = (torque - axis * held).component_div(&airframe.inertia);
        let body_rates = (body_rates + turning * TICK).xy().push(0.0);
        let attitude = attitude * Attitude::from_scaled_axis(body_rates * TICK);
        self.state = if tilt(&attitude).dot(&axis) > 0.0 {
            TrueState { attitude, body_rates, ..self.state }
        } else {
            TrueState::at_rest(position, attitude.euler_angles().2)
        };
    }

    /// The floor neither bounces nor slides. The body then stands at `height`, in m.
    fn touch_down(&mut self, height: f64) {
        let velocity = std::mem::take(&mut self.state.velocity);
        self.touchdown_speed = Some(velocity.norm().max(self.touchdown_speed.unwrap_or(0.0)));
        self.state.position.z = height;
        self.specific_force -= velocity / TICK;
    }
}

#[cfg(test)]
mod tests {
    use sidestep_pilot::Airframe;

    use super::*;

    fn body(airframe: &Airframe, wind: Vector, height: f64) -> RigidBody {
        RigidBody::new(
            &Plant::exact(*airframe),
            wind,
            TrueState::at_rest(Vector::z() * height, 0.7),
            Arc::default(),
        )
    }

    #[test]
    fn a_fall_through_air_does_not_stray_from_the_closed_form() {
        let mut falling = body(&Airframe::CF21, Vector::zeros(), 10.0);
        (0..1000).for_each(|_| falling.step(&Wrench::default()));
        let rate = Airframe::CF21.drag / Airframe::CF21.mass;
        let drop = GRAVITY / rate * (1.0 - (1.0 - (-rate).exp()) / rate);
        assert!((10.0 - falling.state.position.z - drop).abs() < 1e-6);
    }

    #[test]
    fn a_free_spin_does_not_lose_angular_momentum() {
        let airframe = Airframe::CF21_BRUSHLESS;
        let mut spinning = body(&airframe, Vector::zeros(), 100.0);
        spinning.state.body_rates = Vector::new(3.0, -2.0, 5.0);
        let momentum =
            |state: &TrueState| state.attitude * airframe.inertia.component_mul(&state.body_rates);
        let before = momentum(&spinning.state);
        (0..2000).for_each(|_| spinning.step(&Wrench::default()));
        assert!((momentum(&spinning.state) - before).norm() < 1e-4 * before.norm());
    }

    #[test]
    fn a_trimmed_hover_does_not_drift_in_wind() {
        let mut hovering = body(&Airframe::CF21, Vector::new(0.8, -0.5, 0.2), 1.0);
        hovering.plant.nose_up = 40.0;
        let wrench = hovering.trim();
        (0..2000).for_each(|_| hovering.step(&wrench));
        assert!((hovering.state.position - Vector::z()).norm() < 1e-9);
        assert!((hovering.state.attitude.euler_angles().2 - 0.7).abs() < 1e-12);
    }

    #[test]
    fn a_head_wind_lifts_the_nose() {
        let start = TrueState::at_rest(Vector::z(), 0.0);
        let plant = Plant { nose_up: 40.0, ..Plant::exact(Airframe::CF21) };
        let mut body = RigidBody::new(&plant, -Vector::x(), start, Arc::default());
        body.step(&Wrench { thrust: Airframe::CF21.weight(), torque: Vector::zeros() });
        assert!((body.state.body_rates / TICK - Vector::y() * -40.0).norm() < 1e-6);
        assert!((body.state.attitude * Vector::x()).z > 0.0);
    }

    #[test]
    fn a_vehicle_that_is_light_on_its_legs_tips_and_falls_back() {
        let mut standing = body(&Airframe::CF21, Vector::zeros(), 0.0);
        let mut tilt_after = |share: f64| {
            let thrust = share * Airframe::CF21.weight();
            (0..100).for_each(|_| standing.step(&Wrench { thrust, torque: Vector::x() * 8e-4 }));
            assert!(standing.on_floor);
            standing.state.attitude.euler_angles().0
        };
        assert!(tilt_after(0.9).abs() < 1e-9 && tilt_after(0.95) > 0.05);
        assert!(tilt_after(0.0).abs() < 1e-9);
    }

    #[test]
    fn the_floor_does_not_hide_how_hard_it_was_hit() {
        let mut dropped = body(&Airframe { drag: 0.0, ..Airframe::CF21 }, Vector::zeros(), 0.5);
        (0..1000).for_each(|_| dropped.step(&Wrench::default()));
        assert_eq!(dropped.state.position.z, 0.0);
        assert!((dropped.touchdown_speed.unwrap() - GRAVITY.sqrt()).abs() < 0.02);
    }
}
