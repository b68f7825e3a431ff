//! Keeps the log blocks running, at a rate that the link can carry.
//!
//! The firmware deletes every block when it has not heard the radio for a second.

use std::time::Duration;

use crate::{
    LinkError, health_block::HealthBlock, mode::keeps_mode, options::BASE_RATE,
    radio_load::RadioLoad, state_block::StateBlock, task::OwnedTask, wire::Wire,
};

/// After this long without a packet, a block may have been deleted.
const SILENCE: Duration = Duration::from_secs(1);
/// If states arrive stale for longer than this, the link cannot carry their rate, which is then
/// lowered.
const LONGEST_BACKLOG: Duration = Duration::from_millis(100);

/// The vehicle no longer has the parameters that the bridge set.
pub(crate) struct Restarted;

/// What has arrived from one log block.
#[derive(Default)]
struct Heard {
    /// How many packets have come.
    count: u64,
    /// The time since the last one.
    silence: Duration,
}

pub(crate) struct LogUpkeep {
    load: RadioLoad,
    /// For the states and for the health reports.
    heard: [Heard; 2],
    /// The period that the firmware is known to send states at, in ms.
    period: u16,
    job: Option<OwnedTask<Result<Option<u16>, LinkError>>>,
    has_restarted: bool,
}

impl LogUpkeep {
    pub fn new(load: RadioLoad, states: &StateBlock) -> Self {
        let period = states.recipe().period;
        Self { load, heard: Default::default(), period, job: None, has_restarted: false }
    }

    /// Advances by `elapsed`, and restarts or slows the blocks if they need it. It never waits for
    /// the vehicle, and reports a restart once.
    pub async fn tick(
        &mut self,
        elapsed: Duration,
        wire: &Wire,
        states: &mut StateBlock,
        health: &HealthBlock,
    ) -> Result<(), Restarted> {
        for (heard, count) in self.heard.iter_mut().zip([states.count(), health.count()]) {
            let silence =
                if heard.count == count { heard.silence + elapsed } else { Duration::ZERO };
            *heard = Heard { count, silence };
        }
        let rate = states.rate();
        if rate > BASE_RATE
            && (states.stale_for() > LONGEST_BACKLOG || self.load.check(wire, rate).is_err())
        {
            states.fall_back();
        }
        if let Some(job) = self.job.take_if(|job| job.is_finished()) {
            match job.join().await {
                Some(Ok(Some(period))) => {
                    self.period = period;
                    self.heard.iter_mut().for_each(|heard| heard.silence = Duration::ZERO);
                }
                Some(Ok(None)) => {
                    self.has_restarted = true;
                    return Err(Restarted);
                }
                // It is tried again for as long as it is needed.
                Some(Err(_)) | None => {}
            }
        }
        if self.job.is_none() && !self.has_restarted {
            self.job = self.next_job(states, health);
        }
        Ok(())
    }

    /// Starts a task that sets the blocks up again, if that is needed. The task returns the states'
    /// period, or `None` if the vehicle has restarted.
    fn next_job(
        &self,
        states: &StateBlock,
        health: &HealthBlock,
    ) -> Option<OwnedTask<Result<Option<u16>, LinkError>>> {
        let is_silent = self.heard.iter().any(|heard| heard.silence > SILENCE);
        if !is_silent && states.recipe().period == self.period {
            return None;
        }
        let (states, health) = (states.recipe().clone(), health.recipe().clone());
        Some(OwnedTask::spawn(async move {
            // Set the period first, since every reply waits behind the backlog of states.
            let started = states.start().await;
            if let Err(silent @ LinkError::Silent(_)) = started {
                return Err(silent);
            }
            if is_silent || started.is_err() {
                // States from a vehicle that is back in its default mode must not be flown on.
                if !keeps_mode(&states.wire).await? {
                    return Ok(None);
                }
                for recipe in [&states, &health] {
                    recipe.create().await?;
                    recipe.start().await?;
                }
            }
            Ok(Some(states.period))
        }))
    }
}
