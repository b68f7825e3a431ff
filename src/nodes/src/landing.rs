//! Keeps a node alive through the landing that Ctrl-C asks for.

use std::time::{Duration, Instant};

use sidestep_pilot::Phase;

use crate::{Failure, Inbox, Interrupt, Interrupts, Node, msg, qos};

/// A controller that has sent no status for this long is gone.
const SILENCE: Duration = Duration::from_secs(1);

/// Ctrl-C reaches every node at once, but the controller needs its obstacles until it has landed.
pub struct Landing {
    statuses: Inbox<msg::Status>,
    interrupts: Interrupts,
    last_flying: Option<Instant>,
}

impl Node {
    /// Subscribes to `status`.
    pub fn landing(&mut self) -> Result<Landing, Failure> {
        let statuses = self.subscribe("status", qos::NEWEST)?;
        Ok(Landing { statuses, interrupts: self.interrupts(), last_flying: None })
    }
}

impl Landing {
    /// Whether a signal has asked the node to exit, and no flight needs it any more. Call it after
    /// every spin.
    pub fn may_exit(&mut self) -> bool {
        if let Some(status) = self.statuses.take_latest() {
            let on_ground = [Phase::Idle, Phase::Done].map(Phase::name).contains(&&*status.phase);
            self.last_flying = (!on_ground).then(Instant::now);
        }
        match self.interrupts.level() {
            Interrupt::None => false,
            Interrupt::Land => self.last_flying.is_none_or(|heard| heard.elapsed() > SILENCE),
            Interrupt::Stop => true,
        }
    }
}
