//! Sidestep's link to a Crazyflie.
