//! When a scenario's faults are due, and what they do to the vehicle.

use sidestep_control::Attitude;
use sidestep_scenario::{Fault, TimedFault};

use crate::crazyflie::Crazyflie;

/// The faults that have not happened yet.
#[derive(Clone, Debug, Default)]
pub struct FaultSchedule {
    pending: Vec<TimedFault>,
    /// In s.
    lift_off: Option<f64>,
}

impl FaultSchedule {
    /// Faults with the same time happen in the order given.
    pub fn new(faults: Vec<TimedFault>) -> Self {
        Self { pending: faults, lift_off: None }
    }

    /// The next fault that is due at `time`, in s. The schedule must be asked from the start on.
    pub fn due(&mut self, time: f64, on_floor: bool) -> Option<TimedFault> {
        self.lift_off = self.lift_off.or((!on_floor).then_some(time));
        let flown = self.lift_off.map_or(0.0, |lift_off| time - lift_off);
        let index = self.pending.iter().position(|fault| fault.after <= flown)?;
        Some(self.pending.remove(index))
    }
}

/// Which directions of a link are cut.
#[derive(Clone, Copy, Default)]
pub(crate) struct Cuts {
    pub uplink: bool,
    pub downlink: bool,
}

/// Takes effect at the vehicle's next step.
pub(crate) fn inject(fault: Fault, crazyflie: &mut Crazyflie, cuts: &mut Cuts) {
    match fault {
        Fault::UplinkCut => cuts.uplink = true,
        Fault::DownlinkCut => cuts.downlink = true,
        Fault::LinkRestored => *cuts = Cuts::default(),
        Fault::Battery(volts) => crazyflie.battery.stuck_at = Some(volts),
        Fault::DeadMotors => crazyflie.motors.thrust_scale = 0.0,
        Fault::Kick { velocity, body_rates } => {
            crazyflie.body.state.velocity += velocity;
            crazyflie.body.state.body_rates += body_rates;
        }
        Fault::Tilt(turn) => {
            crazyflie.body.state.attitude *= Attitude::from_scaled_axis(turn);
            // The gyro would have felt it.
            crazyflie.estimator.filter.attitude *= Attitude::from_scaled_axis(turn);
        }
        _ => crazyflie.estimator.inject(fault, &crazyflie.body.state, crazyflie.tick == 0),
    }
}
