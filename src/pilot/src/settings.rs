//! What a pilot is told before the flight.

use std::sync::Arc;

use sidestep_control::{Tuning, Vector};

use crate::swarm::DOWNWASH_WIDTH;
use crate::{Airframe, Battery, Commanded, Pad, Positioning};

/// Everything that stays fixed during a flight.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Settings {
    /// The nominal vehicle.
    pub airframe: Airframe,
    /// What the vehicle does with a command.
    pub actuation: Actuation,
    /// Where its position comes from.
    pub positioning: Positioning,
    /// Which form of the law flies.
    pub law: Law,
    /// The law's gains.
    pub gains: Gains,
    /// The paper's h, for [`Law::Published`]. Larger is gentler between two obstacles, and keeps
    /// farther from a dense cloud.
    #[doc(hidden)]
    pub smoothing: f64,
    /// Where the nose points.
    pub heading: Heading,
    /// The least distance from the vehicle's centre to any obstacle's surface, in m.
    pub distance: f64,
    /// The box that the centre stays inside. The floor, z = 0, always counts.
    pub fence: Option<Fence>,
    /// How long to follow the path before landing, in s. Without it an open path or a list of
    /// setpoints is flown to its end, and a closed path until a request ends the flight.
    pub duration: Option<f64>,
    /// Whether the flight goes on after `duration` until the path has been flown once: a lap of a
    /// closed path, and any other to its end.
    pub whole_path: bool,
    /// The battery's levels, where they are not those of [`Battery::new`].
    pub battery: Option<Battery>,
    /// The longest that the vehicle hovers without progress before it lands, in s: in a hold that
    /// was asked for, or waiting for a path. A setpoint's own time does not count.
    pub hold_time: f64,
    /// The obstacles whose tops may be started from and landed on.
    #[doc(hidden)]
    pub pads: Arc<[Pad]>,
    /// How far above and below another vehicle this one stays, in m: the upright half axis of the
    /// ellipsoid that holds the downwash. Zero turns it off.
    #[doc(hidden)]
    pub downwash: f64,
    /// How far the vehicle sees, in m, where an onboard sensor is what tells it of obstacles.
    #[doc(hidden)]
    pub sensor_range: Option<f64>,
    /// Whether those sensors are all scanners, whose level beams look all round.
    #[doc(hidden)]
    pub has_only_scanners: bool,
    /// Whether the law runs on the vehicle. The actuation is then [`Actuation::Torque`], and the
    /// vehicle is sent [`crate::Pilot::frames`] in place of commands.
    #[doc(hidden)]
    pub is_onboard: bool,
    /// Set where the vehicle flies [`crate::Pilot::command_velocity`]. Of a course, only its speed
    /// is then used, as the limit.
    #[doc(hidden)]
    pub commanded: Option<Commanded>,
}

impl Settings {
    /// The level half axis of the downwash's ellipsoid, in m.
    #[doc(hidden)]
    pub fn downwash_radius(&self) -> f64 {
        DOWNWASH_WIDTH * self.downwash
    }

    /// The distance to give [`crate::sampled`], in m. A smoother filter gets fewer points, since
    /// each makes a surface seem nearer. They are at most the safety distance apart.
    #[doc(hidden)]
    pub fn sampling_distance(&self) -> f64 {
        self.distance * (10.0 * self.smoothing).clamp(1.0, 4.0)
    }

    /// The corners of the box that the fence and the vehicle's range leave, in m.
    pub(crate) fn bounds(&self) -> [Vector; 2] {
        /// A Crazyflie reports no position that is farther from the origin along an axis, in m.
        const RANGE: f64 = 32.0;
        let [least, most] = [Vector::repeat(-RANGE), Vector::repeat(RANGE)];
        self.fence.map_or([least, most], |fence| [least.sup(&fence.min), most.inf(&fence.max)])
    }

    pub(crate) fn battery(&self) -> Battery {
        self.battery.unwrap_or_else(|| Battery::new(&self.airframe))
    }
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            airframe: Airframe::CF21,
            actuation: Actuation::Rates,
            positioning: Positioning::default(),
            law: Law::Hardened,
            gains: Gains::default(),
            smoothing: 0.1,
            heading: Heading::Initial,
            distance: 0.1,
            fence: None,
            duration: None,
            whole_path: false,
            battery: None,
            hold_time: 300.0,
            pads: Arc::default(),
            downwash: 0.6,
            sensor_range: None,
            has_only_scanners: false,
            is_onboard: false,
            commanded: None,
        }
    }
}

/// What the vehicle does with a command.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Actuation {
    /// Stock firmware follows the thrust and the body rates.
    Rates,
    /// The loop in `firmware/` applies the thrust and the torque, and corrects towards the rates.
    Torque,
    /// The paper's model: thrust and torque act at once and without limit, and there is no drag.
    Ideal,
    /// The vehicle's own position controller follows [`crate::Command::reference`].
    Reference,
}

/// Which form of the law flies.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Law {
    /// With every gap in `docs/control.md` closed.
    Hardened,
    /// The paper's field and filter, for comparison. It does not keep the promise.
    Published,
}

/// Where the nose points.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Heading {
    /// Wherever it pointed at the start.
    Initial,
    /// At a yaw angle, in rad.
    Fixed(f64),
    /// Along the path.
    AlongPath,
    /// Towards a point, in m.
    Towards(Vector),
}

/// An upright box, in m.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Fence {
    /// The corner with the least x, y and z.
    pub min: Vector,
    /// The opposite corner.
    pub max: Vector,
}

/// The gains that a scenario may set. All are positive and none depends on the airframe.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Gains {
    /// How fast the field closes the last of a path error, in 1/s. It sets the paper's k_G.
    pub convergence: f64,
    /// k_p, in 1/s².
    pub position: f64,
    /// k_v, in 1/s.
    pub velocity: f64,
    /// k_o, in 1/s.
    pub attitude: f64,
    /// k_ω over the inertia, and k_T, in 1/s.
    pub rate: f64,
    /// k_yaw, in 1/s.
    pub yaw: f64,
    /// Every α and β of the barrier, in 1/s. Larger brakes later and harder.
    pub barrier: f64,
}

impl Gains {
    #[inline]
    pub(crate) fn tuning(&self) -> Tuning {
        let Self { convergence, position, velocity, attitude, rate, yaw, barrier } = *self;
        Tuning { convergence, position, velocity, attitude, rate, yaw, barrier }
    }
}

impl Default for Gains {
    fn default() -> Self {
        Self {
            convergence: 2.0,
            position: 20.0,
            velocity: 6.0,
            attitude: 9.0,
            rate: 16.0,
            yaw: 2.0,
            barrier: 6.0,
        }
    }
}
