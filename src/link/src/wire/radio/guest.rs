//! Use of a dongle that another process has claimed: both the guest's end and the host's.
//!
//! They talk over a Unix socket with an abstract name, which ends with its process and cannot be
//! reached from another machine. Each end deals only with processes of its own user.
//!
//! | Message | Flag | Payload |
//! | --- | --- | --- |
//! | The guest's greeting | [`VERSION`] | The channel and the address |
//! | Its answer | Whether that seat was free | |
//! | A transmission | Whether the vehicle is flying | The frame |
//! | Its answer | How many vehicles are seated | The acknowledgement's, if one came |

use std::{io, sync::Weak, time::Duration};

use async_trait::async_trait;
use tokio::{
    io::Interest,
    net::{UnixListener, UnixStream},
    time::{sleep, timeout},
};

use super::{
    host::Host,
    seat::{Seat, Turn},
};
use crate::{
    LinkError,
    wire::{REOPEN_AFTER, usb::RadioAddress},
};

const VERSION: u8 = 1;
/// A message is its flag, its payload's length, and that payload padded to this length.
const PAYLOAD_MAX: usize = 32;
/// In place of a length.
const NO_PAYLOAD: u8 = 0xFF;

struct GuestSocket(UnixStream);

impl GuestSocket {
    fn new(stream: UnixStream) -> io::Result<Self> {
        let own_user = UnixStream::pair()?.0.peer_cred()?.uid();
        if stream.peer_cred()?.uid() == own_user {
            Ok(Self(stream))
        } else {
            Err(io::ErrorKind::PermissionDenied.into())
        }
    }

    async fn send(&self, flag: u8, payload: Option<&[u8]>) -> io::Result<()> {
        let mut message = vec![flag, payload.map_or(NO_PAYLOAD, |payload| payload.len() as u8)];
        message.extend(payload.unwrap_or_default());
        message.resize(2 + PAYLOAD_MAX, 0);
        let mut rest = &message[..];
        while !rest.is_empty() {
            self.0.ready(Interest::WRITABLE).await?;
            rest = &rest[unless_blocked(self.0.try_write(rest))?..];
        }
        Ok(())
    }

    async fn receive(&self) -> io::Result<(u8, Option<Vec<u8>>)> {
        let (mut message, mut filled) = ([0; 2 + PAYLOAD_MAX], 0);
        while filled < message.len() {
            self.0.ready(Interest::READABLE).await?;
            filled += unless_blocked(self.0.try_read(&mut message[filled..]))?;
        }
        let [flag, length, payload @ ..] = message;
        Ok((flag, payload.get(..length.into()).map(Vec::from)))
    }
}

/// How many bytes have moved. None at all means that the other end has gone.
fn unless_blocked(moved: io::Result<usize>) -> io::Result<usize> {
    match moved {
        Err(error) if error.kind() == io::ErrorKind::WouldBlock => Ok(0),
        Ok(0) | Err(_) => Err(io::Error::other("the bridge that had claimed it has let go")),
        moved => moved,
    }
}

pub(super) struct GuestSeat(GuestSocket);

/// Asks for a seat. Gives `None` if no host answers at `socket`.
pub(super) async fn knock(socket: &str, to: RadioAddress) -> Option<Result<GuestSeat, LinkError>> {
    const PATIENCE: Duration = Duration::from_secs(1);
    let greet = async {
        let line = GuestSocket::new(UnixStream::connect(socket).await?)?;
        line.send(VERSION, Some(&[&[to.channel], &to.address[..]].concat())).await?;
        let (was_free, _) = line.receive().await?;
        io::Result::Ok((was_free != 0).then_some(GuestSeat(line)).ok_or(LinkError::VehicleTaken))
    };
    timeout(PATIENCE, greet).await.ok()?.ok()
}

#[async_trait]
impl Seat for GuestSeat {
    async fn exchange(&mut self, frame: Vec<u8>, is_flying: bool) -> io::Result<Turn> {
        self.0.send(is_flying.into(), Some(&frame)).await?;
        let (vehicles, acknowledgement) = self.0.receive().await?;
        Ok(Turn { acknowledgement, vehicles })
    }
}

/// Accepts guests that connect to `socket`. Binding is retried, since the previous host may hold
/// that name for a moment longer.
pub(super) async fn admit(socket: String, host: Weak<Host>) {
    loop {
        if let Ok(listener) = UnixListener::bind(&socket) {
            while let Ok((stream, _)) = listener.accept().await {
                tokio::spawn(serve(stream, host.clone()));
            }
        }
        sleep(REOPEN_AFTER).await;
    }
}

/// Transmits for one guest, until the guest leaves or the dongle fails.
async fn serve(stream: UnixStream, host: Weak<Host>) -> Option<()> {
    let line = GuestSocket::new(stream).ok()?;
    let (VERSION, Some(greeting)) = line.receive().await.ok()? else { return None };
    let [channel, address @ ..] = <[u8; 6]>::try_from(greeting).ok()?;
    let seat = host.upgrade()?.seat(RadioAddress { channel, address });
    line.send(seat.is_ok().into(), None).await.ok()?;
    let mut seat = seat.ok()?;
    loop {
        let (is_flying, frame) = line.receive().await.ok()?;
        let turn = seat.exchange(frame?, is_flying != 0).await.ok()?;
        line.send(turn.vehicles, turn.acknowledgement.as_deref()).await.ok()?;
    }
}
