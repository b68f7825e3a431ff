//! One vehicle's end of the lockstep: rotor speeds go to Gazebo, and its state comes back.

use std::fs::File;
use std::io::Write;
use std::os::fd::AsRawFd;
use std::os::unix::net::UnixStream;
use std::path::Path;
use std::thread;
use std::time::{Duration, Instant};

use nalgebra::Quaternion;
use sidestep_control::{Attitude, Vector};

use super::airframe::rotor_speed;
use super::{GazeboError, SOCKET, receive};
use crate::TICK;
use crate::body::{RigidBody, TrueState};
use crate::sensors::Inertial;

/// How many numbers the `State` of `lockstep.cc` has.
const STATE_LENGTH: usize = 22;

pub(crate) struct Engine {
    /// `None` once Gazebo has ended.
    socket: Option<UnixStream>,
    /// What the body was last set to. A fault shows as a difference from it.
    given: Option<TrueState>,
    /// What Gazebo's IMU reads, once it does.
    pub inertial: Option<Inertial>,
    /// Whether the vehicle touches anything but the floor or the top of a pad.
    pub has_contact: bool,
}

/// What Gazebo says after a step.
struct StepResult {
    state: TrueState,
    inertial: Inertial,
    is_supported: bool,
    has_contact: bool,
}

/// A sudden change of the motion.
struct Jolt {
    from: TrueState,
    to: TrueState,
}

impl Engine {
    /// Joins the Gazebo that runs in `folder`, as the vehicle of this `index` in the scenario. It
    /// waits for that to load its world, unless it is `given_up`.
    pub fn connect(
        folder: &Path,
        index: usize,
        given_up: impl Fn() -> bool,
    ) -> Result<Self, GazeboError> {
        const PATIENCE: Duration = Duration::from_secs(120);
        const PERIOD: Duration = Duration::from_millis(20);
        // A socket's path may have only 107 bytes, and a temporary folder's can be longer.
        let handle = File::open(folder).map_err(GazeboError::at(folder))?;
        let (path, began) =
            (format!("/proc/self/fd/{}/{SOCKET}", handle.as_raw_fd()), Instant::now());
        while !given_up() && began.elapsed() < PATIENCE {
            if let Ok(mut socket) = UnixStream::connect(&path) {
                socket.write_all(&(index as f64).to_ne_bytes()).map_err(|_| GazeboError::Lost)?;
                let socket = Some(socket);
                return Ok(Self { socket, given: None, inertial: None, has_contact: false });
            }
            thread::sleep(PERIOD);
        }
        Err(GazeboError::Absent(folder.to_owned()))
    }

    pub fn is_lost(&self) -> bool {
        self.socket.is_none()
    }

    /// Gives `body` the result of Gazebo's last step, and starts the next. `thrusts` are the
    /// motors' targets, in N.
    pub fn step(&mut self, body: &mut RigidBody, thrusts: [f64; 4]) {
        let mut jolt = None;
        if let Some(StepResult { state, inertial, is_supported, has_contact }) = self.receive() {
            if let Some(given) = self.given.filter(|given| *given != body.state) {
                let to = TrueState {
                    position: state.position,
                    velocity: state.velocity + body.state.velocity - given.velocity,
                    attitude: state.attitude * given.attitude.inverse() * body.state.attitude,
                    body_rates: state.body_rates + body.state.body_rates - given.body_rates,
                };
                jolt = Some(Jolt { from: state, to });
            }
            body.take(state, state.attitude * inertial.specific_force, is_supported);
            (self.given, self.inertial) = (Some(body.state), Some(inertial));
            self.has_contact = has_contact;
        }
        self.send(body, thrusts, jolt);
    }

    /// As [`Self::step`], but keeps the vehicle where `body` is.
    pub fn hold(&mut self, body: &RigidBody, thrusts: [f64; 4]) {
        let jolt = self.receive().map(|measured| Jolt { from: measured.state, to: body.state });
        self.send(body, thrusts, jolt);
    }

    /// Reads the result of a step. Returns `None` once Gazebo has ended, and in its first steps,
    /// when it has no attitude yet.
    fn receive(&mut self) -> Option<StepResult> {
        let Ok(values) = receive::<STATE_LENGTH>(self.socket.as_ref()?) else {
            self.socket = None;
            return None;
        };
        let vector = |first: usize| Vector::from_column_slice(&values[first..first + 3]);
        let attitude = Attitude::try_new(Quaternion::from_parts(values[4], vector(5)), 0.5)?;
        let body_rates = attitude.inverse() * vector(11);
        Some(StepResult {
            state: TrueState { position: vector(1), attitude, velocity: vector(8), body_rates },
            inertial: Inertial { rates: vector(14), specific_force: vector(17) },
            is_supported: values[20] != 0.0,
            has_contact: values[21] != 0.0,
        })
    }

    /// Sends the `Command` of `lockstep.cc`.
    fn send(&mut self, body: &RigidBody, thrusts: [f64; 4], jolt: Option<Jolt>) {
        let airframe = &body.plant.airframe;
        let has_jolt = f64::from(jolt.is_some());
        let Jolt { from, to } = jolt.unwrap_or(Jolt { from: body.state, to: body.state });
        let force = (to.velocity - from.velocity) * airframe.mass / TICK;
        let spin = airframe.inertia.component_mul(&(to.body_rates - from.body_rates));
        let parts: [&[f64]; 8] = [
            &thrusts.map(|thrust| rotor_speed(airframe, thrust)),
            body.flow.wind.as_slice(),
            force.as_slice(),
            &(to.attitude * spin / TICK).data.0[0],
            &[has_jolt],
            to.position.as_slice(),
            &[to.attitude.w],
            &to.attitude.coords.as_slice()[..3],
        ];
        let bytes = Vec::from_iter(parts.concat().into_iter().flat_map(f64::to_ne_bytes));
        self.socket.take_if(|socket| socket.write_all(&bytes).is_err());
    }
}
