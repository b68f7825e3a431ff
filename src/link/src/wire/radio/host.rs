//! A claimed dongle, on which vehicles take turns.

use std::{
    collections::HashMap,
    io,
    sync::{Arc, Mutex},
    time::Duration,
};

use async_trait::async_trait;
use tokio::sync::watch;

use super::seat::{Seat, Turn};
use crate::{
    LinkError,
    task::OwnedTask,
    wire::{
        lock,
        usb::{Dongle, RadioAddress},
    },
};

/// The owner of a claimed dongle. It keeps the claim for as long as any vehicle has a seat.
pub(super) struct Host {
    /// This lock is given out in the order in which it is asked for, which makes the turns fair.
    /// It holds nothing after an error.
    dongle: tokio::sync::Mutex<Option<Box<dyn Dongle>>>,
    /// Whether each seated vehicle is flying.
    seats: watch::Sender<HashMap<RadioAddress, bool>>,
    /// `None` after an error.
    tasks: Mutex<Option<Vec<OwnedTask>>>,
}

impl Host {
    pub fn new(dongle: Box<dyn Dongle>) -> Arc<Self> {
        Arc::new(Self {
            dongle: Some(dongle).into(),
            seats: watch::Sender::default(),
            tasks: Some(Vec::new()).into(),
        })
    }

    pub fn is_up(&self) -> bool {
        lock(&self.tasks).is_some()
    }

    pub fn keep_while_up(&self, task: OwnedTask) {
        if let Some(tasks) = &mut *lock(&self.tasks) {
            tasks.push(task);
        }
    }

    /// Two bridges must not fly one vehicle, so each address has one seat.
    pub fn seat(self: Arc<Self>, to: RadioAddress) -> Result<HostSeat, LinkError> {
        let is_free = self.seats.send_if_modified(|seats| {
            !seats.contains_key(&to) && seats.insert(to, false).is_none()
        });
        if is_free { Ok(HostSeat { host: self, to }) } else { Err(LinkError::VehicleTaken) }
    }

    pub async fn all_at_rest(&self) {
        /// Time for the last packets, which turn the motors off, to be sent.
        const LAST_WORDS: Duration = Duration::from_millis(200);
        let _ = self.seats.subscribe().wait_for(|seats| !seats.values().any(|flies| *flies)).await;
        tokio::time::sleep(LAST_WORDS).await;
    }
}

pub(super) struct HostSeat {
    host: Arc<Host>,
    to: RadioAddress,
}

impl Drop for HostSeat {
    fn drop(&mut self) {
        self.host.seats.send_modify(|seats| _ = seats.remove(&self.to));
    }
}

#[async_trait]
impl Seat for HostSeat {
    async fn exchange(&mut self, frame: Vec<u8>, is_flying: bool) -> io::Result<Turn> {
        let Host { dongle, seats, tasks } = &*self.host;
        seats.send_if_modified(|seats| seats.insert(self.to, is_flying) != Some(is_flying));
        let mut claim = dongle.lock().await;
        let dongle = claim.as_mut().ok_or_else(|| io::Error::other("it has failed"))?;
        match dongle.exchange(self.to, frame).await {
            Ok(acknowledgement) => {
                let vehicles = seats.borrow().len().try_into().unwrap_or(u8::MAX);
                Ok(Turn { acknowledgement, vehicles })
            }
            Err(error) => {
                (*claim, *lock(tasks)) = (None, None);
                Err(io::Error::other(error.to_string()))
            }
        }
    }
}
