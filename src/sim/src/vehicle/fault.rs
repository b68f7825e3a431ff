//! Faults of a virtual Crazyflie.

use sidestep_scenario::Fault;

use super::VirtualCrazyflie;
use crate::faults::{Cuts, inject};

impl VirtualCrazyflie {
    /// Takes effect at the next step.
    pub fn inject(&mut self, fault: Fault) {
        let radio = &mut self.radio;
        let mut cuts = Cuts { uplink: radio.uplink_cut, downlink: radio.downlink_cut };
        inject(fault, &mut self.device.crazyflie, &mut cuts);
        (radio.uplink_cut, radio.downlink_cut) = (cuts.uplink, cuts.downlink);
    }
}
