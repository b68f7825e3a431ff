//! Velocity commands from another program, and the checks that each must pass to be flown.

use sidestep_control::Vector;

use crate::Reason;

/// A faster command is taken for a fault of its sender, and is not scaled down. In m/s. It is about
/// three times what the fastest Crazyflie is flown at.
const WILD_SPEED: f64 = 10.0;
/// The same for a turn, in rad/s: two revolutions a second.
const WILD_TURN: f64 = 2.0 * std::f64::consts::TAU;

/// The settings of a vehicle that flies velocity commands in place of a path.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Commanded {
    /// The frame of a command that names none.
    pub frame: TwistFrame,
    /// For how long a command holds, in s.
    pub timeout: f64,
    /// How high over its start the vehicle climbs before it obeys, in m.
    pub height: f64,
}

/// The axes of a [`Twist`]. In both, z is up.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum TwistFrame {
    /// x is where the nose points and y is to its left, both level.
    #[default]
    Body,
    /// Those of the scenario's positions.
    World,
}

/// A velocity command. The default is a hover.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Twist {
    /// In m/s.
    pub linear: Vector,
    /// In rad/s. Only z is flown, since a quadrotor's roll and pitch follow from its motion.
    pub angular: Vector,
    /// The axes of `linear`.
    pub frame: TwistFrame,
}

impl Twist {
    /// Whether it is finite, and of a size that its sender can have meant.
    pub fn is_plausible(&self) -> bool {
        self.linear.norm() <= WILD_SPEED && self.angular.norm() <= WILD_TURN
    }
}

/// The newest command, for as long as it holds.
pub(crate) struct CommandInput {
    /// The command, or why the vehicle hovers.
    current: Result<Twist, Reason>,
    /// When it came, in s on the vehicle's clock.
    received: f64,
}

impl CommandInput {
    pub fn new() -> Self {
        Self { current: Err(Reason::NoCommand), received: f64::MIN }
    }

    /// Takes a command at `time` (s). `None` stands for one that could not be understood.
    pub fn receive(&mut self, twist: Option<Twist>, time: f64) {
        self.current = twist.filter(Twist::is_plausible).ok_or(Reason::BadCommand);
        self.received = time;
    }

    /// Drops a command that at `time` is older than `timeout`. Both are in s.
    pub fn expire(&mut self, time: f64, timeout: f64) {
        // A clock that has gone back belongs to a vehicle that has rebooted.
        if self.current.is_ok() && !(0.0..=timeout).contains(&(time - self.received)) {
            self.current = Err(Reason::NoCommand);
        }
    }

    /// What to fly now.
    pub fn twist(&self) -> Twist {
        self.current.unwrap_or_default()
    }

    /// Why that is a hover which nobody asked for.
    pub fn fault(&self) -> Option<Reason> {
        self.current.err()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn forward(speed: f64) -> Option<Twist> {
        Some(Twist { linear: Vector::x() * speed, ..Twist::default() })
    }

    #[test]
    fn a_command_does_not_outlive_its_timeout_or_a_reboot() {
        for (time, fault) in [(10.5, None), (10.51, Some(Reason::NoCommand))] {
            let mut input = CommandInput::new();
            input.receive(forward(1.0), 10.0);
            input.expire(time, 0.5);
            assert_eq!(input.fault(), fault);
            input.expire(0.1, 0.5);
            assert_eq!((input.fault(), input.twist()), (Some(Reason::NoCommand), Twist::default()));
        }
    }

    #[test]
    fn a_bad_command_ends_the_good_one_before_it_and_is_named_until_the_next() {
        let rolling = Twist { angular: Vector::x() * f64::NAN, ..Twist::default() };
        let spinning = Twist { angular: Vector::z() * 90.0, ..Twist::default() };
        let wild = [f64::NAN, f64::INFINITY, 1e300, -10.1].map(forward);
        for bad in wild.into_iter().chain([Some(rolling), Some(spinning), None]) {
            let mut input = CommandInput::new();
            input.receive(forward(1.0), 0.0);
            input.receive(bad, 0.1);
            input.expire(5.0, 0.5);
            assert_eq!(
                (input.fault(), input.twist()),
                (Some(Reason::BadCommand), Twist::default())
            );
            input.receive(forward(9.0), 5.0);
            assert_eq!((input.fault(), Some(input.twist())), (None, forward(9.0)));
        }
    }
}
