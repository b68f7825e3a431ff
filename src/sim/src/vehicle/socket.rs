//! A UDP socket on loopback.

use std::io;
use std::net::{Ipv4Addr, SocketAddr, UdpSocket};

/// It never blocks. To it, an error is one more lost datagram.
pub(super) struct LoopbackSocket {
    socket: UdpSocket,
    pub address: SocketAddr,
}

impl LoopbackSocket {
    pub fn bind(port: u16) -> io::Result<Self> {
        let socket = UdpSocket::bind((Ipv4Addr::LOCALHOST, port))?;
        socket.set_nonblocking(true)?;
        Ok(Self { address: socket.local_addr()?, socket })
    }

    /// What has arrived, up to a number that keeps a flood from stalling the physics.
    pub fn drain(&self) -> impl Iterator<Item = (Vec<u8>, SocketAddr)> {
        const DATAGRAMS_MAX: usize = 32;
        let receive = |_| {
            let mut buffer = [0; 64];
            let (length, sender) = self.socket.recv_from(&mut buffer).ok()?;
            Some((buffer[..length].to_vec(), sender))
        };
        (0..DATAGRAMS_MAX).map_while(receive)
    }

    pub fn send(&self, datagram: &[u8], to: SocketAddr) {
        let _ = self.socket.send_to(datagram, to);
    }
}
