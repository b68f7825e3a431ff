//! The firmware's PID cascade, with its default gains and in its units: degrees, pitch positive
//! nose up, and motor commands out of 65535.

use sidestep_control::Vector;
use sidestep_pilot::{Airframe, FAILSAFE_PARAMETERS};

use super::mixer::FULL_SCALE;
use super::setpoint::{AngleMode, Horizontal, Setpoint, Vertical};
use crate::body::TrueState;
use crate::motors::levers;

/// The cascade runs at 500 Hz, in s.
const PERIOD: f64 = 0.002;
const TILT_MAX: f64 = 20.0; // degrees
const SPEED_MAX: f64 = 1.1; // m/s
const THRUST_MIN: f64 = 20000.0;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Pid {
    pub kp: f64,
    pub ki: f64,
    /// On the measurement, not on the error.
    pub kd: f64,
    integral_limit: f64,
    integral: f64,
}

impl Pid {
    fn new(kp: f64, ki: f64, kd: f64, integral_limit: f64) -> Self {
        Self { kp, ki, kd, integral_limit, integral: 0.0 }
    }

    /// `change` is the measurement's, since the last update.
    fn update(&mut self, error: f64, change: f64) -> f64 {
        self.integral =
            (self.integral + error * PERIOD).clamp(-self.integral_limit, self.integral_limit);
        self.kp * error + self.ki * self.integral - self.kd * change / PERIOD
    }
}

pub(crate) struct Stock {
    /// Roll, pitch and yaw.
    pub rate: [Pid; 3],
    /// The command that the height loop takes for a hover.
    pub thrust_base: f64,
    /// How far the heading target may run ahead of the heading, in degrees. Zero is no limit.
    pub yaw_max_delta: f64,
    /// Forward, left and up.
    pub velocity: [Pid; 3],
    /// As before release 2026.08: the velocity loops run on while they are not obeyed, and a change
    /// of mode keeps their integrals.
    pub winds_up: bool,
    angle: [Pid; 3],
    position: [Pid; 3],
    heading_target: f64,
    last_yaw: f64,
    last_rates: Vector,
    is_suspended: bool,
    /// The setpoint's modes at the last update, if there has been one.
    modes: Option<(Horizontal, Vertical, AngleMode)>,
}

/// The torque, in N m, of one unit of the roll or the pitch rate loop's output.
fn torque_per_output(airframe: &Airframe) -> f64 {
    2.0 * levers(airframe).x * airframe.motor_thrust_max / FULL_SCALE
}

fn wrapped(degrees: f64) -> f64 {
    if degrees.abs() <= 180.0 { degrees } else { (degrees + 180.0).rem_euclid(360.0) - 180.0 }
}

fn yaw_of(state: &TrueState) -> f64 {
    let nose = state.attitude * Vector::x();
    nose.y.atan2(nose.x).to_degrees()
}

impl Stock {
    pub fn new(airframe: &Airframe) -> Self {
        const UNLIMITED: f64 = 5000.0;
        let (kp, thrust_base) =
            if airframe.brushless { (200.0, 30000.0) } else { (250.0, 36000.0) };
        let level_and_up = |level, up| [level, level, up];
        Self {
            rate: level_and_up(
                Pid::new(kp, 2.0 * kp, 2.5, 33.3),
                Pid::new(120.0, 16.7, 0.0, 166.7),
            ),
            angle: level_and_up(Pid::new(6.0, 3.0, 0.0, 20.0), Pid::new(6.0, 1.0, 0.35, 360.0)),
            velocity: level_and_up(
                Pid::new(25.0, 1.0, 0.0, UNLIMITED),
                Pid::new(25.0, 15.0, 0.0, UNLIMITED),
            ),
            position: level_and_up(
                Pid::new(2.0, 0.0, 0.0, UNLIMITED),
                Pid::new(2.0, 0.5, 0.0, UNLIMITED),
            ),
            thrust_base,
            yaw_max_delta: 0.0,
            heading_target: 0.0,
            last_yaw: 0.0,
            last_rates: Vector::zeros(),
            winds_up: false,
            is_suspended: false,
            modes: None,
        }
    }

    /// Gives the roll and pitch rate loops the airframe's gains, and sets what the failsafes need,
    /// as the bridge does.
    pub fn tune(&mut self, airframe: &Airframe) {
        let [forward, left, up] = &mut self.velocity;
        [forward.ki, left.ki, up.ki, self.yaw_max_delta] =
            FAILSAFE_PARAMETERS.map(|(_, value)| value);
        let gains = airframe.rate_gains();
        let scale = airframe.inertia.xy().mean().to_radians() / torque_per_output(airframe);
        for pid in &mut self.rate[..2] {
            pid.kp = gains.proportional * scale;
            pid.ki = gains.integral * scale;
            pid.kd = gains.derivative * scale;
        }
    }

    /// Sets the height loop's integral so that its output starts at the motor command `thrust`.
    pub fn start_in_air(&mut self, thrust: f64, state: &TrueState) {
        self.reset(yaw_of(state));
        self.velocity[2].integral = (thrust - self.thrust_base) / 1000.0 / self.velocity[2].ki;
    }

    /// Makes the next update start afresh, as after another controller has flown.
    pub fn suspend(&mut self) {
        self.is_suspended = true;
    }

    fn reset(&mut self, yaw: f64) {
        for pids in [&mut self.rate, &mut self.angle, &mut self.velocity, &mut self.position] {
            pids.iter_mut().for_each(|pid| pid.integral = 0.0);
        }
        (self.heading_target, self.last_yaw, self.last_rates) = (yaw, yaw, Vector::zeros());
    }

    /// The four motors' commands, not yet limited.
    pub fn update(&mut self, setpoint: &Setpoint, state: &TrueState) -> [f64; 4] {
        let yaw = yaw_of(state);
        let modes = (setpoint.horizontal, setpoint.vertical, setpoint.yaw);
        let changed = self.modes.replace(modes).is_some_and(|last| last != modes);
        let thrust = self.thrust(setpoint, state);
        if std::mem::take(&mut self.is_suspended) || changed && !self.winds_up || thrust == 0.0 {
            self.reset(yaw);
        }
        if thrust == 0.0 {
            return [0.0; 4];
        }
        if self.winds_up {
            self.run_idle_loops(setpoint, state, yaw);
        }

        let [roll_rate, pitch_rate] = self.tilt_rates(setpoint, state, yaw);
        let wanted = [roll_rate, pitch_rate, self.yaw_rate(setpoint, yaw)];
        let rates =
            state.body_rates.component_mul(&Vector::new(1.0, -1.0, 1.0)).map(f64::to_degrees);
        let change = rates - std::mem::replace(&mut self.last_rates, rates);
        let [roll, pitch, yaw] = [0, 1, 2]
            .map(|axis| self.rate[axis].update(wanted[axis] - rates[axis], change[axis]) as i16);
        let (roll, pitch, yaw) = (f64::from(roll / 2), f64::from(pitch / 2), f64::from(yaw));
        [
            thrust - roll + pitch - yaw,
            thrust - roll - pitch + yaw,
            thrust + roll - pitch - yaw,
            thrust + roll + pitch + yaw,
        ]
    }

    /// Updates the velocity loops whose output the setpoint replaces. Their target is rest.
    fn run_idle_loops(&mut self, setpoint: &Setpoint, state: &TrueState, yaw: f64) {
        if setpoint.vertical == Vertical::Thrust {
            self.velocity[2].update(-state.velocity.z, 0.0);
        }
        if matches!(setpoint.horizontal, Horizontal::Level | Horizontal::Manual { .. }) {
            self.lean(setpoint, state, yaw);
        }
    }

    fn approach(&mut self, axis: usize, error: f64) -> f64 {
        self.position[axis].update(error, 0.0).clamp(-SPEED_MAX, SPEED_MAX)
    }

    fn thrust(&mut self, setpoint: &Setpoint, state: &TrueState) -> f64 {
        let climb = match setpoint.vertical {
            Vertical::Thrust => return setpoint.thrust,
            Vertical::Position => self.approach(2, setpoint.position.z - state.position.z),
            Vertical::Velocity => setpoint.velocity.z,
        };
        let extra = 1000.0 * self.velocity[2].update(climb - state.velocity.z, 0.0);
        (self.thrust_base + extra.min(FULL_SCALE / 2.0)).clamp(THRUST_MIN, FULL_SCALE)
    }

    /// The roll and pitch rates for the rate loops.
    fn tilt_rates(&mut self, setpoint: &Setpoint, state: &TrueState, yaw: f64) -> [f64; 2] {
        let (turns, angles) = match setpoint.horizontal {
            Horizontal::Manual { roll: AngleMode::Rate, pitch: AngleMode::Rate } => {
                return setpoint.rates.xy().into();
            }
            Horizontal::Manual { roll, pitch } => ([roll, pitch], setpoint.angles.xy().into()),
            Horizontal::Level => ([AngleMode::Angle; 2], [0.0; 2]),
            _ => ([AngleMode::Angle; 2], self.lean(setpoint, state, yaw)),
        };
        let (roll, pitch, _) = state.attitude.euler_angles();
        let measured = [roll.to_degrees(), -pitch.to_degrees()];
        [0, 1].map(|axis| match turns[axis] {
            AngleMode::Rate => setpoint.rates[axis],
            AngleMode::Angle => self.angle[axis].update(angles[axis] - measured[axis], 0.0),
        })
    }

    /// The roll and pitch that the position and velocity loops ask for.
    fn lean(&mut self, setpoint: &Setpoint, state: &TrueState, yaw: f64) -> [f64; 2] {
        let unturn = nalgebra::Rotation2::new(-yaw.to_radians());
        let wanted = match setpoint.horizontal {
            Horizontal::Position => {
                let error = unturn * (setpoint.position - state.position).xy();
                [self.approach(0, error.x), self.approach(1, error.y)].into()
            }
            Horizontal::WorldVelocity => unturn * setpoint.velocity.xy(),
            _ => setpoint.velocity.xy(),
        };
        let error = wanted - unturn * state.velocity.xy();
        [1, 0].map(|axis| -self.velocity[axis].update(error[axis], 0.0).clamp(-TILT_MAX, TILT_MAX))
    }

    /// The firmware has no true yaw rate mode: a rate moves a heading target for the angle loop.
    fn yaw_rate(&mut self, setpoint: &Setpoint, yaw: f64) -> f64 {
        let target = match setpoint.yaw {
            AngleMode::Angle => setpoint.angles.z,
            AngleMode::Rate => self.heading_target + setpoint.rates.z * PERIOD,
        };
        let mut error = wrapped(target - yaw);
        if setpoint.yaw == AngleMode::Rate && self.yaw_max_delta > 0.0 {
            error = error.clamp(-self.yaw_max_delta, self.yaw_max_delta);
        }
        self.heading_target = yaw + error;
        let change = wrapped(yaw - std::mem::replace(&mut self.last_yaw, yaw));
        self.angle[2].update(error, change)
    }
}
