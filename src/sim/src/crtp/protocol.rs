//! The firmware versions that can be simulated.

/// Which firmware the virtual Crazyflie behaves like.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Protocol {
    /// Bitcraze's release 2026.08: protocol 12, and thrust that is linear in the command.
    Current,
    /// Bitcraze's release 2026.04. Its velocity integrals wind up under thrust commands, as
    /// CrazySim's do, and it does not check a Brushless's rotors.
    April2026,
    /// CrazySim's of 2024: protocol 7, with no supervisor port, no battery, fewer setpoint types,
    /// and a rotor speed that is linear in the command.
    CrazySim2024,
}
