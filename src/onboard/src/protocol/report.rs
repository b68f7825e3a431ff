//! The 32-bit status that the vehicle sends with each state, in the log variable `sidestep.report`.

/// What the vehicle is doing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum AutopilotState {
    /// The motors are off.
    #[default]
    Off,
    /// It raises the thrust until it lifts.
    Spooling,
    /// It flies the controller's stretches.
    Following,
    /// The last stretch has run out. The vehicle brakes and hovers until a new one comes.
    Holding,
    /// It flies to clear floor and lands, and no longer obeys the controller.
    Landing,
    /// It follows the controller's thrust and rates.
    Steered,
    /// It comes down without its position, blind to obstacles.
    Sinking,
}

impl AutopilotState {
    /// Whether the vehicle is committed to coming down. It then still takes in cells and movers,
    /// but no command and no new escape.
    pub(crate) fn ignores_commands(self) -> bool {
        matches!(self, Self::Landing | Self::Sinking)
    }

    /// Whether the vehicle flies on its position with no controller to check that position for it.
    pub(crate) fn is_unsupervised(self) -> bool {
        matches!(self, Self::Holding | Self::Landing)
    }

    /// Whether the tubes round the escape's legs count as free space, in addition to the cells.
    pub(crate) fn may_use_escape(self) -> bool {
        self != Self::Following
    }
}

/// The autopilot's status, which is packed into 32 bits and logged with each state.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Report {
    pub stage: AutopilotState,
    /// The lowest ten bits of the stamp of the last command that was heeded.
    pub echo: Option<u16>,
    /// The nominal thrust behind the motors' lag, as a share of their full thrust.
    pub thrust: f32,
    /// In m.
    pub margin: f32,
    /// Whether an obstacle or a bound changed the last command.
    pub is_filtered: bool,
}

impl Report {
    /// The firmware's log variable.
    pub const VARIABLE: &str = "sidestep.report";
    /// An echo counts up to this many ms, and wraps.
    pub const ECHO_WRAP: u16 = 1024;
    const THRUST_STEP: f32 = 1.0 / 1023.0;
    const MARGIN_STEP: f32 = 0.003;

    pub fn encode(self) -> u32 {
        let steps = |value: f32, step: f32, most: u32| ((value / step + 0.5) as u32).min(most);
        self.stage as u32
            | u32::from(self.is_filtered) << 3
            | u32::from(self.echo.is_some()) << 4
            | u32::from(self.echo.unwrap_or(0) % Self::ECHO_WRAP) << 5
            | steps(self.thrust, Self::THRUST_STEP, 1023) << 15
            | steps(self.margin, Self::MARGIN_STEP, 127) << 25
    }

    pub fn decode(word: u32) -> Self {
        use AutopilotState::*;
        let stages = [Off, Spooling, Following, Holding, Landing, Steered, Sinking, Sinking];
        Self {
            stage: stages[word as usize % 8],
            is_filtered: word >> 3 & 1 == 1,
            echo: (word >> 4 & 1 == 1).then_some((word >> 5) as u16 % Self::ECHO_WRAP),
            thrust: (word >> 15 & 1023) as f32 * Self::THRUST_STEP,
            margin: (word >> 25) as f32 * Self::MARGIN_STEP,
        }
    }
}
