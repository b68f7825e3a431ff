//! The clock that timeouts are measured on.
//!
//! It is this machine's clock, unless the vehicle flies in a simulator that may stall. Nothing
//! happens to the vehicle during a stall, so a stall must not run a timeout down.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use tokio::time::Instant;

/// A simulator that has not reported its time for this long is taken to have ended. The clock then
/// runs on in real time.
const ABSENCE: Duration = Duration::from_secs(2);

/// A clock that follows this machine or a simulator. A process shares one.
#[derive(Debug)]
pub struct Timebase(Mutex<TimeSource>);

#[derive(Debug)]
enum TimeSource {
    Host { began: Instant },
    Simulator { time: Duration, told: Option<Instant> },
}

impl Timebase {
    /// This machine's time, from now.
    pub fn host() -> Self {
        Self(Mutex::new(TimeSource::Host { began: Instant::now() }))
    }

    /// A simulator's time. It is zero until the first call of [`Self::tell`].
    pub fn simulator() -> Self {
        Self(Mutex::new(TimeSource::Simulator { time: Duration::ZERO, told: None }))
    }

    /// Sets the simulator's time. Keep calling this during a stall, or the simulator is taken to
    /// have ended.
    pub fn tell(&self, now: Duration) {
        if let TimeSource::Simulator { time, told } = &mut *self.source() {
            (*time, *told) = (now, Some(Instant::now()));
        }
    }

    /// The time now. It goes back only if a simulator that was taken to have ended reports again.
    pub fn now(&self) -> Duration {
        match *self.source() {
            TimeSource::Host { began } => began.elapsed(),
            TimeSource::Simulator { time, told } => {
                time + told.map_or(Duration::ZERO, |told| told.elapsed().saturating_sub(ABSENCE))
            }
        }
    }

    /// How long ago [`Self::now`] gave `then`.
    pub fn since(&self, then: Duration) -> Duration {
        self.now().saturating_sub(then)
    }

    fn source(&self) -> MutexGuard<'_, TimeSource> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Each is equal only to itself.
impl PartialEq for Timebase {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[tokio::test(start_paused = true)]
    async fn it_stands_while_a_simulator_stalls_and_runs_on_when_that_has_ended() {
        let (timebase, second) = (Timebase::simulator(), Duration::from_secs(1));
        tokio::time::advance(10 * second).await;
        assert_eq!(timebase.now(), Duration::ZERO);
        for _ in 0..10 {
            timebase.tell(5 * second);
            tokio::time::advance(second).await;
            assert_eq!(timebase.now(), 5 * second);
        }
        tokio::time::advance(4 * second).await;
        assert_eq!(timebase.since(5 * second), 3 * second);
    }
}
