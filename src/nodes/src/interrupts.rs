//! Ctrl-C: the first lands, the second stops the motors.

use std::time::{Duration, Instant};
use std::{io, thread};

use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};
use signal_hook::iterator::SignalsInfo;
use signal_hook::iterator::exfiltrator::WithOrigin;
use tokio::sync::watch;

/// `ros2 launch` may pass on a SIGINT that the terminal has already sent to every node. One from
/// another sender within this time is that echo, and must not drop the vehicle.
const ECHO: Duration = Duration::from_secs(2);

/// What the signals so far ask for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Interrupt {
    /// Carry on.
    None,
    /// Land, then exit: one SIGINT, or any number of SIGTERM and SIGHUP.
    Land,
    /// Stop the motors and exit: a second SIGINT.
    Stop,
}

/// The process's signals.
#[derive(Clone)]
pub struct Interrupts(watch::Receiver<Interrupt>);

impl Interrupts {
    pub(crate) fn listen() -> io::Result<Self> {
        let mut signals = SignalsInfo::<WithOrigin>::new([SIGINT, SIGTERM, SIGHUP])?;
        let (sender, receiver) = watch::channel(Interrupt::None);
        thread::Builder::new().name("signals".into()).spawn(move || {
            let mut first = None;
            for origin in &mut signals {
                let mut asked = Interrupt::Land;
                if origin.signal == SIGINT {
                    let from = origin.process.map(|process| process.pid);
                    match first {
                        None => first = Some((from, Instant::now())),
                        Some((sender, when)) if sender != from && when.elapsed() < ECHO => {}
                        Some(_) => asked = Interrupt::Stop,
                    }
                }
                sender.send_modify(|level| *level = asked.max(*level));
            }
        })?;
        Ok(Self(receiver))
    }

    /// What they ask for now.
    pub fn level(&self) -> Interrupt {
        *self.0.borrow()
    }

    /// Waits until they ask for `level` or more. Safe to cancel.
    pub async fn reached(&mut self, level: Interrupt) {
        // The sender lives as long as the process.
        let _ = self.0.wait_for(|now| *now >= level).await;
    }
}
