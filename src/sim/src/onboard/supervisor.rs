//! The firmware's supervisor: arming, the setpoint watchdog, tumbling and emergency stops.

use sidestep_control::{GRAVITY, Vector};

// In ticks of 1 ms.
const PERIOD: u64 = 40;
const LEVEL_OUT_AGE: u64 = 500;
const SHUTDOWN_AGE: u64 = 2000;
const FLYING_HYSTERESIS: u64 = 2000;
const PREFLIGHT_TIMEOUT: u64 = 30_000;
const LANDED_TIMEOUT: u64 = 3000;
const STOP_WATCHDOG_TIMEOUT: u64 = 1000;
/// An assumption: no log shows how long idling rotors take to reach their speed.
const SPIN_UP_TIME: u64 = 100;
const ROTOR_CHECK_TIME: u64 = 200;
const ROTOR_CHECK_TIMEOUT: u64 = 2000;
const TILTED_TIME: u64 = 1000;
const UPSIDE_DOWN_TIME: u64 = 100;

// Thresholds on the specific force along the body's z, in g.
const TILTED: f64 = 0.5;
const UPSIDE_DOWN: f64 = -0.2;
const FREE_FALL: f64 = 0.1;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SupervisorState {
    Disarmed,
    /// Armed, and deaf to setpoints until all rotors have idled at the right speed.
    CheckingRotors,
    Ready,
    Flying,
    LevellingOut,
    Landed,
    Crashed,
    /// Until a reboot.
    Locked,
}

/// What the supervisor looks at.
pub(crate) struct Signs {
    /// In m/s², in the body frame.
    pub specific_force: Vector,
    pub setpoint_tick: u64,
    pub above_idle: bool,
}

pub(crate) struct FirmwareSupervisor {
    pub state: SupervisorState,
    pub checks_tumble: bool,
    pub stop_requested: bool,
    /// When the optional emergency stop watchdog was last fed.
    pub stop_watchdog_tick: Option<u64>,
    pub checks_rotors: bool,
    pub rotors_turn: bool,
    pub deck_fault: bool,
    /// A line for the console.
    pub complaint: Option<&'static str>,
    arms_itself: bool,
    armed: bool,
    tumbled: bool,
    state_tick: u64,
    thrust_tick: Option<u64>,
    tilted_since: Option<u64>,
}

impl FirmwareSupervisor {
    pub fn new(arms_itself: bool) -> Self {
        Self {
            state: if arms_itself { SupervisorState::Ready } else { SupervisorState::Disarmed },
            checks_tumble: true,
            stop_requested: false,
            stop_watchdog_tick: None,
            checks_rotors: !arms_itself,
            rotors_turn: true,
            deck_fault: false,
            complaint: None,
            arms_itself,
            armed: arms_itself,
            tumbled: false,
            state_tick: 0,
            thrust_tick: None,
            tilted_since: None,
        }
    }

    pub fn is_due(tick: u64) -> bool {
        tick.is_multiple_of(PERIOD)
    }

    /// Arms at once, for a flight that begins with no link to ask over.
    pub fn start_armed(&mut self) {
        (self.armed, self.state) = (true, SupervisorState::Ready);
    }

    /// Returns whether the request was granted.
    pub fn request_arming(&mut self, arm: bool) -> bool {
        if !arm || self.can_arm() {
            self.armed = arm;
        }
        self.armed == arm
    }

    /// Returns whether the vehicle is now clear of a crash.
    pub fn request_recovery(&mut self) -> bool {
        if self.state == SupervisorState::Crashed && !self.tumbled {
            self.state = SupervisorState::Disarmed;
        }
        self.state != SupervisorState::Crashed
    }

    fn can_arm(&self) -> bool {
        self.state == SupervisorState::Disarmed && !self.tumbled && !self.deck_fault
    }

    pub fn is_armed(&self) -> bool {
        self.armed
    }

    pub fn can_fly(&self) -> bool {
        matches!(
            self.state,
            SupervisorState::Ready
                | SupervisorState::Flying
                | SupervisorState::LevellingOut
                | SupervisorState::Landed
        )
    }

    /// Whether a motor has run above idle of late, on the floor or off it.
    pub fn is_flying(&self, tick: u64) -> bool {
        self.thrust_tick.is_some_and(|last| tick - last < FLYING_HYSTERESIS)
    }

    /// The bits of `supervisor.info`.
    pub fn info(&self) -> u16 {
        let bits = [
            self.can_arm(),
            self.armed,
            self.arms_itself,
            self.can_fly(),
            matches!(self.state, SupervisorState::Flying | SupervisorState::LevellingOut),
            self.tumbled,
            self.state == SupervisorState::Locked,
            self.state == SupervisorState::Crashed,
        ];
        const DECK_FAULT_BIT: u16 = 11;
        bits.iter().rev().fold(0, |info, &bit| info << 1 | u16::from(bit))
            | u16::from(self.deck_fault) << DECK_FAULT_BIT
    }

    pub fn update(&mut self, tick: u64, signs: &Signs) {
        if signs.above_idle {
            self.thrust_tick = Some(tick);
        }
        self.tumbled =
            self.is_tumbling(tick, &(signs.specific_force / GRAVITY)) && self.checks_tumble;
        let next = self.next_state(tick, tick - signs.setpoint_tick);
        if next != self.state {
            self.complaint = match (self.state, next) {
                (SupervisorState::CheckingRotors, SupervisorState::Disarmed)
                    if !self.rotors_turn =>
                {
                    Some("SUP: the rotors did not reach their idling speed [FAIL]\n")
                }
                (_, SupervisorState::Locked) => Some("SUP: Locked until a reboot\n"),
                _ => None,
            };
            (self.state, self.state_tick) = (next, tick);
            self.armed &= self.can_fly() || next == SupervisorState::CheckingRotors;
        }
        self.armed |= self.arms_itself && self.can_arm();
    }

    fn next_state(&self, tick: u64, setpoint_age: u64) -> SupervisorState {
        let flying = self.is_flying(tick);
        let starved =
            self.stop_watchdog_tick.is_some_and(|fed| tick - fed >= STOP_WATCHDOG_TIMEOUT);
        let waited = tick - self.state_tick;
        match self.state {
            _ if self.stop_requested || starved => SupervisorState::Locked,
            SupervisorState::Disarmed if self.armed && self.can_arm() => {
                if self.checks_rotors {
                    SupervisorState::CheckingRotors
                } else {
                    SupervisorState::Ready
                }
            }
            SupervisorState::CheckingRotors
                if self.tumbled || !self.armed || waited > ROTOR_CHECK_TIMEOUT =>
            {
                SupervisorState::Disarmed
            }
            SupervisorState::CheckingRotors
                if self.rotors_turn && waited >= SPIN_UP_TIME + ROTOR_CHECK_TIME =>
            {
                SupervisorState::Ready
            }
            SupervisorState::Ready if self.deck_fault => SupervisorState::Disarmed,
            SupervisorState::Flying | SupervisorState::LevellingOut if self.deck_fault => {
                SupervisorState::Locked
            }
            SupervisorState::Ready if self.tumbled || !self.armed || waited > PREFLIGHT_TIMEOUT => {
                SupervisorState::Disarmed
            }
            SupervisorState::Landed if !self.armed || waited > LANDED_TIMEOUT => {
                SupervisorState::Disarmed
            }
            SupervisorState::Ready | SupervisorState::Landed if flying => SupervisorState::Flying,
            SupervisorState::Flying | SupervisorState::LevellingOut
                if setpoint_age > SHUTDOWN_AGE =>
            {
                SupervisorState::Locked
            }
            SupervisorState::Flying if self.tumbled => SupervisorState::Crashed,
            SupervisorState::Flying if !self.armed => SupervisorState::Disarmed,
            SupervisorState::Flying if setpoint_age > LEVEL_OUT_AGE => {
                SupervisorState::LevellingOut
            }
            SupervisorState::Flying if !flying => SupervisorState::Landed,
            SupervisorState::LevellingOut if self.tumbled => SupervisorState::Locked,
            SupervisorState::LevellingOut if setpoint_age <= LEVEL_OUT_AGE => {
                SupervisorState::Flying
            }
            state => state,
        }
    }

    /// Whether the vehicle counts as tumbled. Sustained low thrust counts too, as in the firmware.
    /// `force` is in g.
    fn is_tumbling(&mut self, tick: u64, force: &Vector) -> bool {
        if force.z >= TILTED || force.amax() < FREE_FALL {
            self.tilted_since = None;
            return false;
        }
        let lasted = tick - *self.tilted_since.get_or_insert(tick);
        lasted > if force.z < UPSIDE_DOWN { UPSIDE_DOWN_TIME } else { TILTED_TIME }
    }
}
