//! The vehicle's state from the `cpp` and `cflib` servers, through custom log topics.
//!
//! Their `odom` has a wrong sign, frame or unit on each, and their `pose` has no vehicle time.

use nalgebra::Quaternion;
use r2r::crazyflie_interfaces::msg::LogDataGeneric;
use sidestep_control::Attitude;
use sidestep_link::{Clock, Health, Motion, Supervisor, Tag};
use sidestep_nodes::{Failure, Inbox, Node, qos};
use sidestep_pilot::State;

use crate::backend::Backend;
use crate::crazyflies::Robot;
use crate::log_topics::{ATTITUDE, HEALTH, HEALTH_WITHOUT_BATTERY, MOTION, Topic};
use crate::setup_error::SetupError;

/// The longest that an attitude is carried forward by the gyro, in s.
const ATTITUDE_LIFE: f64 = 0.06;

pub struct Logs {
    backend: Backend,
    has_battery: bool,
    motions: Inbox<LogDataGeneric>,
    attitudes: Inbox<LogDataGeneric>,
    healths: Inbox<LogDataGeneric>,
    motion_clock: Clock,
    /// The newest attitude, with its stamp in ms.
    attitude: Option<(u32, Attitude)>,
    /// The yaw rate that was logged with `attitude`.
    yaw_rate: f32,
}

impl Logs {
    pub fn new(node: &mut Node, robot: &Robot) -> Result<Self, Failure> {
        let name = &robot.name;
        let mut subscribe =
            |topic: Topic| node.subscribe(&format!("/{name}/{}", topic.name), qos::NEWEST);
        Ok(Self {
            backend: robot.backend,
            has_battery: robot.has_battery(),
            motions: subscribe(MOTION)?,
            attitudes: subscribe(ATTITUDE)?,
            healths: subscribe(HEALTH)?,
            motion_clock: Clock::default(),
            attitude: None,
            yaw_rate: 0.0,
        })
    }

    /// The newest health, if one has arrived.
    pub fn health(&mut self) -> Result<Option<Health>, SetupError> {
        let Some(log) = self.healths.take_latest() else { return Ok(None) };
        let (battery, fitness) = if self.has_battery {
            let [battery, fitness @ ..] = HEALTH.values::<5>(&log)?;
            (Some(battery.into()), fitness)
        } else {
            (None, HEALTH_WITHOUT_BATTERY.values(&log)?)
        };
        let [supervisor, variances @ ..] = fitness.map(f64::from);
        let known =
            variances.map(|variance| if variance.is_nan() { f64::INFINITY } else { variance });
        Ok(Some(Health {
            battery,
            supervisor: Supervisor(supervisor as u16),
            velocity_variance: known.into_iter().fold(0.0, f64::max),
        }))
    }

    /// The newest state and its echo, if one has arrived.
    pub fn state(&mut self) -> Result<Option<(State, Tag)>, SetupError> {
        if let Some(log) = self.attitudes.take_latest() {
            let [w, x, y, z, yaw_rate] = ATTITUDE.values(&log)?;
            let attitude = Attitude::try_new(Quaternion::new(w, x, y, z).cast(), 0.5);
            self.yaw_rate = yaw_rate;
            self.attitude = attitude.map(|attitude| (log.timestamp, attitude));
        }
        let Some(log) = self.motions.take_latest() else { return Ok(None) };
        let running = Backend::of_log(&log.header);
        if running != self.backend {
            return Err(SetupError::OtherBackend { given: self.backend, running });
        }
        // The echo is logged in the place of the yaw rate, which comes with the attitude.
        let mut motion = MOTION.values::<9>(&log)?;
        let [.., last] = &mut motion;
        let echo = std::mem::replace(last, self.yaw_rate);
        let state = self.join(log.timestamp, Motion::decode(motion.map(f64::from)));
        Ok(state.map(|state| (state, Tag::of_rate_setpoint(echo))))
    }

    /// Combines `motion` with the newest attitude. The two are sampled at different times, so the
    /// attitude is extrapolated to the motion's time with the body rates.
    fn join(&mut self, stamp: u32, motion: Motion) -> Option<State> {
        let Motion { position, velocity, body_rates } = motion;
        let time = self.motion_clock.advance(stamp)?;
        let (attitude_stamp, attitude) = self.attitude?;
        let age = (f64::from(stamp) - f64::from(attitude_stamp)) / 1000.0;
        let attitude = attitude * Attitude::from_scaled_axis(body_rates * age);
        let state = State { time, position, velocity, attitude, body_rates, ..State::default() };
        (age.abs() <= ATTITUDE_LIFE).then_some(state)
    }
}
