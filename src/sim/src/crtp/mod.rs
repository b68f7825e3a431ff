//! The firmware's side of CRTP. Packets and ticks go in and packets come out; there is no I/O.

mod commander;
mod log;
pub(crate) mod packet;
mod parameters;
mod planner;
mod protocol;
mod toc;
mod variables;

use nalgebra::Quaternion;
use sidestep_control::{Attitude, Vector};

use self::log::Log;
use self::packet::{CrtpPacket, Fields, PAYLOAD_MAX, port};
use self::planner::HighLevelCommander;
pub use self::protocol::Protocol;
use self::variables::LogSnapshot;
use crate::crazyflie::Crazyflie;
use crate::estimator::PositionMeasurement;
use crate::onboard::setpoint::Setpoint;

const APP_CHANNEL: u8 = 2;

const ARM: u8 = 1;
const RECOVER: u8 = 2;
const EMERGENCY_STOP: u8 = 3;
const FEED_STOP_WATCHDOG: u8 = 4;

pub(crate) struct Device {
    pub crazyflie: Crazyflie,
    protocol: Protocol,
    has_torque_controller: bool,
    values: parameters::Values,
    log: Log,
    planner: HighLevelCommander,
}

impl Device {
    pub fn new(mut crazyflie: Crazyflie, protocol: Protocol, has_torque_controller: bool) -> Self {
        // A firmware that has an out-of-tree controller boots with it.
        crazyflie.onboard.torque_selected = has_torque_controller;
        crazyflie.onboard.stock.winds_up = protocol != Protocol::Current;
        crazyflie.onboard.supervisor.checks_rotors &= protocol == Protocol::Current;
        let has_law = crazyflie.onboard.law.is_some();
        Self {
            crazyflie,
            protocol,
            has_torque_controller,
            values: parameters::Values::default(),
            log: Log::new(variables::table(protocol, has_torque_controller, has_law)),
            planner: HighLevelCommander::default(),
        }
    }

    pub fn log_is_due(&self) -> bool {
        self.log.is_due(self.crazyflie.tick)
    }

    pub fn delete_log_blocks(&mut self) {
        self.log.reset();
    }

    /// Moves on by one tick, and returns the log data that is due and the console's text.
    pub fn step(&mut self) -> Vec<CrtpPacket> {
        const PLANNER_PERIOD: u64 = 10;
        let tick = self.crazyflie.tick;
        let mut packets = Vec::new();
        if self.log.is_due(tick) {
            let report = self.crazyflie.report();
            packets = self.log.packets(tick, &LogSnapshot::new(&self.crazyflie, report));
            self.log.reschedule(tick);
        }
        if tick.is_multiple_of(PLANNER_PERIOD)
            && let Some(setpoint) = self.planner.setpoint(tick)
        {
            self.crazyflie.accept(setpoint);
        }
        self.crazyflie.onboard.supervisor.rotors_turn = self.crazyflie.motors.thrust_scale > 0.0;
        self.crazyflie.step();
        if std::mem::take(&mut self.crazyflie.onboard.has_claimed) {
            self.planner.give_way();
        }
        if let Some(line) = self.crazyflie.onboard.supervisor.complaint.take() {
            let text =
                |part: &[u8]| CrtpPacket { port: port::CONSOLE, channel: 0, payload: part.into() };
            packets.extend(line.as_bytes().chunks(PAYLOAD_MAX).map(text));
        }
        packets
    }

    /// Obeys a packet and returns the reply, if it has one. What makes no sense is dropped.
    pub fn serve(&mut self, packet: &CrtpPacket) -> Option<CrtpPacket> {
        let (tick, request) = (self.crazyflie.tick, &packet.payload[..]);
        let is_current = self.protocol != Protocol::CrazySim2024;
        let payload = match (packet.port, packet.channel, request) {
            (port::PARAMETER, channel, _) => self.serve_parameters(channel, request),
            (port::LOG, channel, _) => self.log.serve(tick, channel, request),
            (port::COMMANDER, 0, _) => {
                let onboard = &mut self.crazyflie.onboard;
                let setpoint = commander::legacy(request, self.values.modes, onboard)?;
                self.stream(setpoint)
            }
            (port::GENERIC_COMMANDER, 0, _) => {
                self.stream(commander::generic(request, self.protocol)?)
            }
            (port::GENERIC_COMMANDER, 1, [0, _, _, _, _]) => {
                self.planner.outranked = false;
                None
            }
            (port::HIGH_LEVEL_COMMANDER, 0, _) => {
                Some(self.planner.serve(tick, &self.crazyflie.estimate(), request))
            }
            (port::LOCALIZATION, 0, position) => self.locate(Fields(position).floats()?, None),
            (port::LOCALIZATION, 1, [8, pose @ ..]) => {
                let mut fields = Fields(pose);
                let (position, axis, w) = (fields.floats()?, fields.floats()?, fields.float()?);
                let attitude = Attitude::try_new(Quaternion::from_parts(w, axis), 1e-6)?;
                self.locate(position, Some(attitude))
            }
            (port::LOCALIZATION, 1, [EMERGENCY_STOP | FEED_STOP_WATCHDOG, ..]) => {
                self.supervise(request)
            }
            (port::PLATFORM, 0, [ARM | RECOVER, ..]) if is_current => self.supervise(request),
            (port::SUPERVISOR, 1, _) if is_current => self.supervise(request).map(as_response),
            (port::SUPERVISOR, 0, &[query, ..]) if is_current => {
                self.supervisor_bits(query).map(as_response)
            }
            (port::PLATFORM, 1, &[query, ..]) => self.version(query),
            (port::PLATFORM, APP_CHANNEL, _) => {
                self.crazyflie.onboard.law.as_mut()?.receive(request);
                None
            }
            (port::MEMORY, 0, [1, ..]) => Some(vec![1, 0]),
            (port::LINK, 0, _) => Some(request.to_vec()),
            (port::LINK, 1, _) => Some(format!("{:\0<PAYLOAD_MAX$}", "Bitcraze Crazyflie").into()),
            _ => None,
        };
        Some(CrtpPacket { payload: payload?, ..*packet })
    }

    /// An external position has no reply.
    fn locate(&mut self, position: Vector, attitude: Option<Attitude>) -> Option<Vec<u8>> {
        self.crazyflie.estimator.receive(&PositionMeasurement::External { position, attitude });
        None
    }

    /// A setpoint has no reply.
    fn stream(&mut self, setpoint: Setpoint) -> Option<Vec<u8>> {
        self.planner.give_way();
        self.crazyflie.accept(setpoint);
        None
    }

    fn supervise(&mut self, request: &[u8]) -> Option<Vec<u8>> {
        let supervisor = &mut self.crazyflie.onboard.supervisor;
        match *request {
            [ARM, arm, ..] => {
                let granted = supervisor.request_arming(arm != 0);
                return Some(vec![ARM, granted.into(), supervisor.is_armed().into()]);
            }
            [RECOVER, ..] => {
                let recovered = supervisor.request_recovery().into();
                return Some(vec![RECOVER, recovered, recovered]);
            }
            [EMERGENCY_STOP, ..] => {
                supervisor.stop_requested = true;
                self.crazyflie.release();
            }
            [FEED_STOP_WATCHDOG, ..] => supervisor.stop_watchdog_tick = Some(self.crazyflie.tick),
            _ => {}
        }
        None
    }

    /// One of the supervisor's bits, or all of them.
    fn supervisor_bits(&self, query: u8) -> Option<Vec<u8>> {
        const ALL_BITS: u8 = 12;
        let info = self.crazyflie.onboard.supervisor.info();
        match query {
            1..ALL_BITS => Some(vec![query, (info >> (query - 1) & 1) as u8]),
            ALL_BITS => Some([&[query], &info.to_le_bytes()[..]].concat()),
            _ => None,
        }
    }

    fn version(&self, query: u8) -> Option<Vec<u8>> {
        let answer: &[u8] = match (query, self.protocol) {
            (0, Protocol::Current | Protocol::April2026) => &[12, 0, 0, 0],
            (0, Protocol::CrazySim2024) => &[7, 0, 0, 0],
            (1, _) => env!("CARGO_PKG_VERSION").as_bytes(),
            (2, _) => b"Sidestep virtual Crazyflie",
            _ => return None,
        };
        Some([&[query], answer].concat())
    }
}

/// The supervisor's port marks its replies.
fn as_response(mut reply: Vec<u8>) -> Vec<u8> {
    reply[0] |= 0x80;
    reply
}

#[cfg(test)]
mod tests {
    use sidestep_pilot::Airframe;

    use super::*;
    use crate::crazyflie::Build;
    use crate::onboard::mixer::MotorCurve;
    use crate::random::{Random, Stream};
    use crate::{Conditions, TrueState};

    #[test]
    fn random_and_cut_short_packets_crash_nothing() {
        for seed in 0..40 {
            let protocol = [Protocol::Current, Protocol::CrazySim2024][seed as usize % 2];
            let (told, source) = (Airframe::CF21, Default::default());
            let build = Build { told, curve: MotorCurve::Linear, source, pads: Default::default() };
            let start = TrueState::at_rest(Vector::z() * (seed % 3) as f64, 0.0);
            let crazyflie = Crazyflie::new(build, start, &Conditions::default(), seed);
            let mut device = Device::new(crazyflie, protocol, true);
            let mut random = Random::new(seed, Stream::Uplink);
            let mut replies = 0;
            for _ in 0..5000 {
                // Commands and ids are small numbers, so small bytes reach deeper than even ones.
                let mut datagram = vec![random.between(0.0, 256.0) as u8];
                for _ in 0..random.between(0.0, 33.0) as usize {
                    let most = [1.0, 13.0, 256.0][random.between(0.0, 3.0) as usize];
                    datagram.push(random.between(0.0, most) as u8);
                }
                let reply = CrtpPacket::parse(&datagram).and_then(|packet| device.serve(&packet));
                for packet in reply.into_iter().chain(device.step()) {
                    assert!(packet.payload.len() <= PAYLOAD_MAX, "{packet:?}");
                    replies += 1;
                }
                // A locked vehicle would hide what setpoints do.
                device.crazyflie.onboard.supervisor.stop_requested = false;
            }
            assert!(replies > 100 && device.crazyflie.body.state.position.norm().is_finite());
        }
    }
}
