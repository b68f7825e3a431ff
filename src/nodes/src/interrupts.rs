//! Signals and buttons, which ask for a landing or for the motors to stop.

use std::time::{Duration, Instant};
use std::{io, thread};

use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM, SIGUSR1};
use signal_hook::iterator::SignalsInfo;
use signal_hook::iterator::exfiltrator::WithOrigin;
use tokio::sync::watch;

/// `ros2 launch` may pass on a SIGINT that the terminal has already sent to every node. One from
/// another sender within this time is that echo, and must not drop the vehicle.
const ECHO: Duration = Duration::from_secs(2);

/// What the signals and buttons so far ask for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Interrupt {
    /// Carry on.
    None,
    /// Land, then exit: one SIGINT, any number of SIGTERM and SIGHUP, or the land button.
    Land,
    /// Stop the motors and exit: a second SIGINT, SIGUSR1, or the stop button.
    Stop,
}

/// The process's signals and buttons.
#[derive(Clone)]
pub struct Interrupts(watch::Sender<Interrupt>);

impl Interrupts {
    pub(crate) fn listen() -> io::Result<Self> {
        let mut signals = SignalsInfo::<WithOrigin>::new([SIGINT, SIGTERM, SIGHUP, SIGUSR1])?;
        let interrupts = Self(watch::Sender::new(Interrupt::None));
        let shared = interrupts.clone();
        thread::Builder::new().name("signals".into()).spawn(move || {
            let mut first = None;
            for origin in &mut signals {
                let mut asked =
                    if origin.signal == SIGUSR1 { Interrupt::Stop } else { Interrupt::Land };
                if origin.signal == SIGINT {
                    let from = origin.process.map(|process| process.pid);
                    match first {
                        None => first = Some((from, Instant::now())),
                        Some((sender, when)) if sender != from && when.elapsed() < ECHO => {}
                        Some(_) => asked = Interrupt::Stop,
                    }
                }
                shared.raise(asked);
            }
        })?;
        Ok(interrupts)
    }

    /// Raises the level to `asked`. The level never falls.
    pub(crate) fn raise(&self, asked: Interrupt) {
        if asked > self.level() {
            self.0.send_modify(|level| *level = asked.max(*level));
        }
    }

    /// The most that any signal or button has asked for so far.
    pub fn level(&self) -> Interrupt {
        *self.0.borrow()
    }

    /// Waits until a signal or a button asks for `level` or more. Safe to cancel.
    pub async fn reached(&mut self, level: Interrupt) {
        // This fails only without a sender.
        let _ = self.0.subscribe().wait_for(|now| *now >= level).await;
    }
}
