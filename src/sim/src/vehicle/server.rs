//! A virtual Crazyflie on a loopback UDP port, in real time.

use std::io;
use std::net::SocketAddr;
use std::thread;
use std::time::{Duration, Instant};

use super::VirtualCrazyflie;
use super::sitl::Sitl;
use super::socket::LoopbackSocket;
use crate::TICK;
use crate::crtp::packet::CrtpPacket;

/// Why a [`Server`] did not start.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message says what its variant means")]
pub enum ServerError {
    #[error("cannot listen on UDP port {port} of 127.0.0.1: {cause}")]
    Port { port: u16, cause: io::Error },
    #[error("the real-time factor is {0}, but must be between 0.01 and 100")]
    RealTimeFactor(f64),
}

/// Serves whichever client sent last.
pub struct Server {
    /// What is served.
    pub vehicle: VirtualCrazyflie,
    socket: LoopbackSocket,
    client: Option<SocketAddr>,
    /// The real time that each step takes.
    period: Duration,
    due: Instant,
    write_tick: u64,
}

impl Server {
    /// Listens on `port` of 127.0.0.1, or with 0 on any free one. The factor is simulated time over
    /// real time.
    pub fn bind(
        vehicle: VirtualCrazyflie,
        port: u16,
        real_time_factor: f64,
    ) -> Result<Self, ServerError> {
        if !(0.01..=100.0).contains(&real_time_factor) {
            return Err(ServerError::RealTimeFactor(real_time_factor));
        }
        let period = Duration::from_secs_f64(TICK / real_time_factor);
        let socket = listen(port)?;
        Ok(Self { vehicle, socket, client: None, period, due: Instant::now(), write_tick: 0 })
    }

    /// Lets CrazySim's SITL firmware connect on `port`, and fly the vehicle in place of the built-in
    /// firmware. That one keeps real time, and calibrates on the floor. Returns the port.
    pub fn host_sitl(&mut self, port: u16) -> Result<u16, ServerError> {
        let socket = listen(port)?;
        let port = socket.address.port();
        self.vehicle.sitl = Some(Sitl::new(socket));
        self.vehicle.radio.needs_greeting = false;
        Ok(port)
    }

    /// Whether the SITL firmware has connected and then sent nothing for ten seconds. It is true
    /// once for each start of that firmware.
    pub fn sitl_has_just_hung(&mut self) -> bool {
        let tick = self.vehicle.device.crazyflie.tick;
        self.vehicle.sitl.as_mut().is_some_and(|sitl| sitl.has_just_hung(tick))
    }

    /// When a client last wrote a parameter, in s on the vehicle's clock. One that has landed the
    /// vehicle may still be restoring them.
    pub fn last_parameter_write(&self) -> f64 {
        self.write_tick as f64 * TICK
    }

    /// What a client connects to.
    pub fn uri(&self) -> String {
        format!("udp://{}", self.socket.address)
    }

    /// Waits until the next millisecond is due, and simulates it.
    pub fn step(&mut self) {
        /// After a longer stall of the host, the vehicle's clock slips. Catching up would simulate
        /// a stretch of flight in which the client had no chance to answer.
        const BACKLOG_MAX: Duration = Duration::from_millis(2);
        /// What `cflib` scans with.
        const PROBE: u8 = 0xFF;

        let now = Instant::now();
        let tick = self.vehicle.device.crazyflie.tick;
        let stretch = self.vehicle.sitl.as_ref().map_or(1.0, |sitl| sitl.pace.stretch(tick));
        self.due = (self.due + self.period.mul_f64(stretch)).max(now - BACKLOG_MAX);
        thread::sleep(self.due.saturating_duration_since(now));

        for (datagram, sender) in self.socket.drain() {
            if datagram == [PROBE] {
                self.socket.send(&datagram, sender);
            } else {
                self.client = Some(sender);
                if CrtpPacket::parse(&datagram).is_some_and(|packet| packet.writes_parameter()) {
                    self.write_tick = tick;
                }
                self.vehicle.receive(&datagram);
            }
        }
        self.vehicle.step();
        while let Some(datagram) = self.vehicle.transmit() {
            self.client.inspect(|client| self.socket.send(&datagram, *client));
        }
    }
}

fn listen(port: u16) -> Result<LoopbackSocket, ServerError> {
    LoopbackSocket::bind(port).map_err(|cause| ServerError::Port { port, cause })
}
