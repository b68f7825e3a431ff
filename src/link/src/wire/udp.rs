//! CRTP over UDP, as CrazySim and the virtual Crazyflie speak it: one packet to a datagram.

use std::{
    io,
    net::{IpAddr, Ipv4Addr, Ipv6Addr},
    sync::Arc,
    time::Duration,
};

use tokio::net::{UdpSocket, lookup_host};

use super::Wire;

// CrazySim's 2024 relay serves one client, from the first of these bytes until the second.
const ATTACH: u8 = 0xF3;
const DETACH: u8 = 0xF4;

pub(super) struct AttachedSocket(UdpSocket);

impl Drop for AttachedSocket {
    fn drop(&mut self) {
        let _ = self.0.try_send(&[DETACH]);
    }
}

pub(super) async fn open(host: &str, port: u16) -> io::Result<AttachedSocket> {
    // Simulators listen on IPv4, while `localhost` often resolves to IPv6 first.
    let peer = lookup_host((host, port)).await?.min_by_key(|address| address.is_ipv6());
    let peer = peer.ok_or(io::ErrorKind::AddrNotAvailable)?;
    let local: IpAddr = match peer.ip() {
        address if address.is_loopback() => address,
        IpAddr::V4(_) => Ipv4Addr::UNSPECIFIED.into(),
        IpAddr::V6(_) => Ipv6Addr::UNSPECIFIED.into(),
    };
    let socket = UdpSocket::bind((local, 0)).await?;
    socket.connect(peer).await?;
    Ok(AttachedSocket(socket))
}

/// Errors are ignored: to UDP, a simulator that is not up yet is one more lost packet.
pub(super) async fn carry(socket: AttachedSocket, wire: Arc<Wire>) {
    let mut attach = tokio::time::interval(Duration::from_millis(200));
    let mut attached = false;
    let mut frame = [0; 64];
    loop {
        tokio::select! {
            biased;
            _ = attach.tick(), if !attached => drop(socket.0.send(&[ATTACH]).await),
            packet = wire.outbox.next() => drop(socket.0.send(&Vec::from(packet)).await),
            received = socket.0.recv(&mut frame) => {
                let length = received.unwrap_or(0);
                attached |= length > 0;
                wire.deliver(&frame[..length]);
            }
        }
    }
}
