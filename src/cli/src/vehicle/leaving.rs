//! Decides when the virtual Crazyflie exits after a signal. It waits for a landing, except after a
//! plain SIGTERM.

use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};

/// How long the motors and the parameters must have been left alone before the vehicle goes, in s.
const QUIET_TIME: f64 = 1.0;
/// The longest that the vehicle waits for such a quiet spell after a signal, in s.
const LANDING_TIME_MAX: f64 = 30.0;
/// The same with `--outlive-landing`: longer than the controller and then the bridge may take.
const LAUNCH_LANDING_TIME_MAX: f64 = 90.0;

#[derive(clap::Args)]
pub struct LeavingArguments {
    /// Stay for the landing after SIGTERM too, which a service manager sends to a whole launch
    #[arg(long, hide = true)]
    outlive_landing: bool,
}

/// Tracks the signals and the client's activity. Times are in s on the vehicle's clock.
pub struct Leaving {
    interrupted: Arc<AtomicBool>,
    terminated: Arc<AtomicBool>,
    outlive_landing: bool,
    last_busy: f64,
    last_wanted: f64,
}

impl Leaving {
    /// Catches SIGINT, SIGHUP and SIGTERM.
    pub fn listen(&LeavingArguments { outlive_landing }: &LeavingArguments) -> io::Result<Self> {
        let (interrupted, terminated) = (Arc::default(), Arc::default());
        for (signal, flag) in
            [(SIGINT, &interrupted), (SIGHUP, &interrupted), (SIGTERM, &terminated)]
        {
            signal_hook::flag::register(signal, Arc::clone(flag))?;
        }
        let last_busy = f64::NEG_INFINITY;
        Ok(Self { interrupted, terminated, outlive_landing, last_busy, last_wanted: 0.0 })
    }

    /// Notes a time at which a client still needed the vehicle.
    pub fn was_busy(&mut self, time: f64) {
        self.last_busy = self.last_busy.max(time);
    }

    /// Whether a signal has come.
    pub fn is_signalled(&self) -> bool {
        self.interrupted.load(Ordering::Relaxed) || self.terminated.load(Ordering::Relaxed)
    }

    /// Whether to exit.
    pub fn is_due(&mut self, time: f64) -> bool {
        let quiet_since = if self.terminated.load(Ordering::Relaxed) {
            if !self.outlive_landing {
                return true;
            }
            self.last_busy
        } else if self.interrupted.load(Ordering::Relaxed) {
            // A client that got the same signal has this long to disconnect.
            self.last_busy.max(self.last_wanted)
        } else {
            self.last_wanted = time;
            return false;
        };
        let patience =
            if self.outlive_landing { LAUNCH_LANDING_TIME_MAX } else { LANDING_TIME_MAX };
        time > (quiet_since + QUIET_TIME).min(self.last_wanted + patience)
    }
}
