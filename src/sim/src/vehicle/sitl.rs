//! The physics for CrazySim's SITL firmware, which runs as a process of its own: sensors go out,
//! and motor commands come back.

use std::net::SocketAddr;

use sidestep_control::{GRAVITY, Vector};

use super::pace::SitlPace;
use super::radio::ATTACH;
use super::socket::LoopbackSocket;
use crate::crazyflie::Crazyflie;
use crate::crtp::packet::{CrtpPacket, Fields, port};
use crate::estimator::PositionMeasurement;
use crate::sensors::Inertial;

/// The firmware's port for sensors and motors.
const PHYSICS: u8 = port::SUPERVISOR;
const COUNTS_PER_G: f64 = 2048.0;
const COUNTS_PER_DEGREE_A_SECOND: f64 = 16.384;
/// In ticks.
const COMMAND_LIFE: u64 = 500;
/// A firmware at rest calibrates, and sends its first motor commands, well within this. In ticks.
const BOOT_TIME: u64 = 10_000;

pub(super) struct Sitl {
    pub pace: SitlPace,
    socket: LoopbackSocket,
    firmware: Option<SocketAddr>,
    command_tick: u64,
    /// When the firmware greeted, for as long as it has sent nothing else.
    mute_since: Option<u64>,
}

impl Sitl {
    pub fn new(socket: LoopbackSocket) -> Self {
        Self {
            pace: SitlPace::default(),
            socket,
            firmware: None,
            command_tick: 0,
            mute_since: None,
        }
    }

    /// Whether the firmware has greeted and then hung. It is true once for each greeting.
    pub fn has_just_hung(&mut self, tick: u64) -> bool {
        self.mute_since.take_if(|greeted| tick - *greeted > BOOT_TIME).is_some()
    }

    /// Passes a client's packet on, unless the firmware would take it for a sensor's sample.
    pub fn relay(&self, packet: &CrtpPacket) {
        if packet.port != PHYSICS {
            self.send(packet);
        }
    }

    fn send(&self, packet: &CrtpPacket) {
        if let Some(firmware) = self.firmware {
            self.socket.send(&packet.datagram(), firmware);
        }
    }

    /// Moves on by one tick, and returns what the firmware has sent for its client.
    pub fn step(&mut self, crazyflie: &mut Crazyflie) -> Vec<CrtpPacket> {
        let mut for_client = Vec::new();
        for (datagram, sender) in self.socket.drain() {
            if datagram == [ATTACH] || self.firmware == Some(sender) {
                self.mute_since = (datagram == [ATTACH]).then_some(crazyflie.tick);
            }
            match CrtpPacket::parse(&datagram) {
                _ if datagram == [ATTACH] => {
                    self.firmware = Some(sender);
                    self.socket.send(&datagram, sender);
                }
                _ if self.firmware != Some(sender) => {}
                Some(packet) if packet.port != PHYSICS => {
                    log_stamp(&packet).inspect(|stamp| self.pace.observe(crazyflie.tick, *stamp));
                    for_client.push(packet);
                }
                Some(packet) => {
                    if let Some(commands) = motor_commands(&packet) {
                        (crazyflie.onboard.commands, self.command_tick) =
                            (commands, crazyflie.tick);
                    }
                }
                None => {}
            }
        }
        if crazyflie.tick - self.command_tick > COMMAND_LIFE {
            crazyflie.onboard.commands = [0.0; 4];
        }
        crazyflie.step_without_firmware();

        self.send(&inertial_sample(&crazyflie.imu.raw));
        if crazyflie.is_slow_tick()
            && let Some(measurement) = crazyflie.estimator.measurement(&crazyflie.body.state)
        {
            external_position(&measurement).inspect(|packet| self.send(packet));
        }
        for_client
    }
}

fn inertial_sample(raw: &Inertial) -> CrtpPacket {
    let counts: [Vector; 2] = [
        raw.specific_force * (COUNTS_PER_G / GRAVITY),
        raw.rates.map(f64::to_degrees) * COUNTS_PER_DEGREE_A_SECOND,
    ];
    let bytes = counts.iter().flatten().flat_map(|count| (count.round() as i16).to_le_bytes());
    CrtpPacket { port: PHYSICS, channel: 0, payload: [0].into_iter().chain(bytes).collect() }
}

/// In ms, if this is a log block's data.
fn log_stamp(packet: &CrtpPacket) -> Option<u32> {
    match (packet.port, packet.channel, &packet.payload[..]) {
        (port::LOG, 2, &[_, low, middle, high, ..]) => {
            Some(u32::from_le_bytes([low, middle, high, 0]))
        }
        _ => None,
    }
}

fn motor_commands(packet: &CrtpPacket) -> Option<[f64; 4]> {
    let mut fields = Fields(&packet.payload);
    Some([fields.u16()?, fields.u16()?, fields.u16()?, fields.u16()?].map(f64::from))
}

/// This firmware has no decks, so it gets a Lighthouse's position as an external one.
fn external_position(measurement: &PositionMeasurement) -> Option<CrtpPacket> {
    const EXTERNAL_POSE: u8 = 8;
    let (position, attitude) = match *measurement {
        PositionMeasurement::External { position, attitude } => (position, attitude),
        PositionMeasurement::Lighthouse { position } => (position, None),
        PositionMeasurement::Flow { .. } => return None,
    };
    let values = position.iter().chain(attitude.iter().flat_map(|attitude| &attitude.coords));
    let bytes = values.flat_map(|value| (*value as f32).to_le_bytes());
    let payload = attitude.map(|_| EXTERNAL_POSE).into_iter().chain(bytes).collect();
    Some(CrtpPacket { port: port::LOCALIZATION, channel: attitude.is_some().into(), payload })
}
