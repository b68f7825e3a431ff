//! The law on the vehicle, with what `firmware/sidestep_law_task.c` does round it.

use sidestep_onboard::protocol::Report;
use sidestep_onboard::{Autopilot, LoopCommand, Problem, Reading};

use super::torque::single;
use crate::TICK;
use crate::body::TrueState;

/// Between two steps, in ticks.
const PERIOD: u64 = 4;
/// How many packets the firmware's app channel holds. It drops the newest.
const QUEUE: usize = 10;
/// How many of them one step takes in.
const PACKETS_PER_STEP: usize = 2;

/// One call into the onboard law, as benchmarks and tests observe it.
pub enum LawCall<'a> {
    /// A packet, at a time in ms.
    Receive(&'a [u8], u32),
    /// The inputs of a step, before the law solves it.
    Problem(&'a Problem<'a>),
    /// A whole step, and the report after it.
    Step(&'a Reading, LoopCommand, Report),
}

/// A callback that receives every [`LawCall`].
pub type LawWitness =
    Box<dyn FnMut(LawCall) + Send + Sync + std::panic::UnwindSafe + std::panic::RefUnwindSafe>;

#[derive(Default)]
pub(crate) struct LawTask {
    pub autopilot: Autopilot,
    pub witness: Option<LawWitness>,
    inbox: std::collections::VecDeque<Vec<u8>>,
    /// The firmware's attitude at the last tick. A change shows that the estimate is new.
    last_attitude: [f32; 4],
    /// The tick at which the estimate last changed.
    estimate_tick: u64,
    /// The last step's command. The step takes a tick.
    command: Option<LoopCommand>,
}

impl LawTask {
    pub fn receive(&mut self, payload: &[u8]) {
        if self.inbox.len() < QUEUE {
            self.inbox.push_back(payload.to_vec());
        }
    }

    /// The command that has become ready, if any.
    pub fn take_command(&mut self) -> Option<LoopCommand> {
        self.command.take()
    }

    /// One tick, with an estimate whose velocity has this `variance` (m²/s²). Says whether the law
    /// asks for the motors.
    pub fn tick(
        &mut self,
        tick: u64,
        estimate: &TrueState,
        variance: f64,
        is_obeyed: bool,
    ) -> bool {
        let attitude = estimate.attitude.coords.map(|part| part as f32).into();
        if attitude != self.last_attitude {
            (self.last_attitude, self.estimate_tick) = (attitude, tick);
        }
        if !tick.is_multiple_of(PERIOD) {
            return false;
        }
        let reading = Reading {
            position: single(&estimate.position),
            velocity: single(&estimate.velocity),
            attitude,
            rates: single(&estimate.body_rates),
            age: ((tick - self.estimate_tick) as f64 * TICK) as f32,
            variance: variance as f32,
            elapsed: (PERIOD as f64 * TICK) as f32,
            is_obeyed,
        };
        let mut tell = |call: LawCall| self.witness.as_mut().map_or((), |witness| witness(call));
        let command = self.autopilot.step_witnessed(&reading, |it| tell(LawCall::Problem(it)));
        tell(LawCall::Step(&reading, command, self.autopilot.report()));
        self.command = Some(command);
        let mut claims = false;
        for payload in self.inbox.drain(..self.inbox.len().min(PACKETS_PER_STEP)) {
            tell(LawCall::Receive(&payload, tick as u32));
            claims |= self.autopilot.receive(&payload, tick as u32);
        }
        claims
    }
}
