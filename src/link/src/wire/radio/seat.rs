//! A seat is one vehicle's right to transmit on a shared dongle, directly or through its host.

use std::io;

use async_trait::async_trait;

/// What came of one transmission.
pub(super) struct Turn {
    /// The acknowledgement's payload, if an acknowledgement came.
    pub acknowledgement: Option<Vec<u8>>,
    /// How many vehicles share the dongle.
    pub vehicles: u8,
}

/// One vehicle's use of a dongle.
#[async_trait]
pub(super) trait Seat: Send {
    /// Waits for the vehicle's turn, and transmits once. An error is the end of this seat.
    async fn exchange(&mut self, frame: Vec<u8>, is_flying: bool) -> io::Result<Turn>;
}
