//! The person at the terminal.

use tokio::sync::{oneshot, watch};

use super::run::Steps;

/// Counts presses of Ctrl-C.
pub struct Operator(watch::Receiver<u32>);

impl Operator {
    pub fn listen() -> Self {
        let (sender, receiver) = watch::channel(0);
        tokio::spawn(async move {
            while tokio::signal::ctrl_c().await.is_ok() {
                if *sender.borrow() == 0 {
                    eprintln!("landing: press Ctrl-C again to stop the motors");
                }
                sender.send_modify(|presses| *presses += 1);
            }
        });
        Self(receiver)
    }

    pub fn wants_landing(&self) -> bool {
        *self.0.borrow() > 0
    }

    pub fn wants_motors_off(&self) -> bool {
        *self.0.borrow() > 1
    }

    /// Only a typed "yes" confirms: not an empty line, the end of the input or Ctrl-C.
    pub async fn confirms(&mut self, controller: &str, steps: &Steps) -> bool {
        if self.wants_landing() {
            return false;
        }
        let low = steps.points.iter().fold(steps.points[0], |low, point| low.inf(point));
        let high = steps.points.iter().fold(low, |high, point| high.sup(point));
        eprint!(
            "{controller} will fly between ({}, {}, {}) and ({}, {}, {}) m, and may crash.\n\
             Stand the vehicle upright and clear the area. Type yes to take off: ",
            low.x, low.y, low.z, high.x, high.y, high.z
        );
        let (sender, line) = oneshot::channel();
        std::thread::spawn(move || sender.send(std::io::stdin().lines().next()));
        tokio::select! {
            line = line => matches!(line, Ok(Some(Ok(line))) if line.trim() == "yes"),
            Ok(()) = self.0.changed() => false,
        }
    }
}
