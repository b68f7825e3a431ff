//! Sidestep's simulator and virtual Crazyflie.
