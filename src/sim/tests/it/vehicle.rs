//! The virtual Crazyflie, byte by byte. `tests/test_cflib.py` flies it with Bitcraze's client.

use std::net::UdpSocket;
use std::time::{Duration, Instant};

use sidestep_control::Vector;
use sidestep_pilot::Airframe;
use sidestep_sim::{Fault, Protocol, Server, ServerError, VehicleOptions, VirtualCrazyflie};

const ASK_VERSION: [u8; 2] = [0xD1, 0];
const NOTIFY_STOP: [u8; 6] = [0x71, 0, 0, 0, 0, 0];

struct Client(VirtualCrazyflie);

fn floats(head: &[u8], values: &[f32]) -> Vec<u8> {
    head.iter().copied().chain(values.iter().flat_map(|value| value.to_le_bytes())).collect()
}

fn go_to(height: f32) -> Vec<u8> {
    floats(&[0x70, 7], &[0.0, 0.0, height, 0.0])
}

impl Client {
    fn new(protocol: Protocol) -> Self {
        Self::of(&VehicleOptions { protocol, ..VehicleOptions::default() })
    }

    fn of(options: &VehicleOptions) -> Self {
        let mut client = Self(VirtualCrazyflie::new(options));
        assert_eq!(client.ask(&[0xF3]), Some(vec![0xF3]));
        client
    }

    /// The first datagram to come back within 50 ms.
    fn ask(&mut self, datagram: &[u8]) -> Option<Vec<u8>> {
        self.0.receive(datagram);
        (0..50).for_each(|_| self.0.step());
        self.0.transmit()
    }

    /// Sends `datagram` at 20 Hz, and returns the true height at the end.
    fn stream(&mut self, seconds: f64, datagram: &[u8]) -> f64 {
        (0..(seconds * 20.0) as u32).for_each(|_| _ = self.ask(datagram));
        self.0.snapshot().truth.position.z
    }

    fn log_id(&mut self, name: &str) -> Option<u8> {
        let wanted = name.replace('.', "\0") + "\0";
        let items = (0..).map(|id| self.ask(&[0x50, 2, id, 0]).unwrap());
        items
            .take_while(|item| item.len() > 2)
            .find(|item| item[5..] == *wanted.as_bytes())
            .map(|item| item[2])
    }

    /// One sample of a log variable.
    fn read(&mut self, id: u8) -> f32 {
        while self.0.transmit().is_some() {}
        self.ask(&[0x51, 5]);
        assert_eq!(self.ask(&[0x51, 6, 1, 7, id, 0]), Some(vec![0x51, 6, 1, 0]));
        self.ask(&[0x51, 3, 1, 0]);
        f32::from_le_bytes(self.0.transmit().unwrap()[5..].try_into().unwrap())
    }
}

#[test]
fn the_old_protocol_has_crazysims_traps() {
    let options = VehicleOptions { protocol: Protocol::CrazySim2024, ..VehicleOptions::default() };
    assert_eq!(Client(VirtualCrazyflie::new(&options)).ask(&ASK_VERSION), None);
    let mut old = Client::of(&options);
    assert_eq!(old.ask(&ASK_VERSION).unwrap()[2], 7);
    assert_eq!(old.log_id("pm.vbat"), None);

    let hover = floats(&[0x70, 10], &[0.0, 0.0, 0.0, 0.5]);
    assert_eq!(old.stream(3.0, &hover), 0.0);
    assert!(Client::new(Protocol::Current).stream(3.0, &hover) > 0.3);

    old.stream(0.2, &[0x91, 3]);
    assert!(!old.0.snapshot().locked);
    old.stream(0.2, &[0x61, 3]);
    assert!(old.0.snapshot().locked);
}

#[test]
fn every_airframe_hovers_on_either_firmware_and_flies_twice() {
    use Airframe as A;
    for airframe in [A::CF21, A::CF21_PLUS, A::CF21_THRUST_UPGRADE, A::CF21_BRUSHLESS] {
        for protocol in [Protocol::Current, Protocol::CrazySim2024] {
            let mut client =
                Client::of(&VehicleOptions { airframe, protocol, ..Default::default() });
            for _ in 0..2 {
                client.stream(0.5, &[0x91, 1, 1]);
                assert!((client.stream(10.0, &go_to(0.5)) - 0.5).abs() < 0.05, "{airframe:?}");
                client.stream(2.0, &go_to(-0.1));
                client.ask(&NOTIFY_STOP);
                assert_eq!(client.stream(8.0, &[]), 0.0);
                assert!(!client.0.snapshot().motors_on);
            }
        }
    }
}

#[test]
fn a_stream_that_just_stops_locks_the_vehicle() {
    let mut client = Client::new(Protocol::Current);
    client.stream(3.0, &go_to(0.5));
    assert!(client.stream(1.8, &[]) > 0.3);
    assert_eq!(client.stream(1.5, &[]), 0.0);
    assert!(client.0.snapshot().locked);
}

#[test]
fn a_landing_is_ignored_until_the_stream_is_declared_over() {
    let land = [floats(&[0x80, 8, 0], &[0.0, 0.0]), floats(&[1], &[1.0])].concat();
    let height_after = |notice: &[u8]| {
        let mut client = Client::new(Protocol::Current);
        client.stream(5.0, &go_to(0.5));
        client.0.receive(notice);
        client.ask(&land);
        client.stream(1.7, &[])
    };
    assert!(height_after(&[]) > 0.25);
    assert_eq!(height_after(&NOTIFY_STOP), 0.0);
}

#[test]
fn a_log_block_refuses_a_repeat_and_its_27th_byte() {
    let mut client = Client::new(Protocol::Current);
    let six_floats = [&[0x51, 6, 1][..], &[7, 0, 0].repeat(6)].concat();
    let requests = [&six_floats[..], &six_floats, &[0x51, 7, 1, 5, 0, 0], &[0x51, 7, 1, 1, 0, 0]];
    assert_eq!(requests.map(|request| client.ask(request).unwrap()[3]), [0, 17, 0, 7]);
}

#[test]
fn the_estimate_follows_external_poses_and_doubts_itself_when_they_stop() {
    let mut client = Client::new(Protocol::Current);
    let [x, variance] =
        ["stateEstimate.x", "kalman.varPX"].map(|name| client.log_id(name).unwrap());
    let pose = floats(&[0x61, 8], &[0.1, 0.0, 0.0, 0.0, 0.0, 0.0, 1.0]);
    client.stream(6.0, &pose);
    assert_eq!(client.0.snapshot().external_poses, 120);
    assert!((client.read(x) - 0.1).abs() < 0.01);
    client.stream(1.0, &pose);
    assert!(client.read(variance) < 0.01);
    (0..3000).for_each(|_| client.0.step());
    assert!(client.read(variance) > 0.01);
}

#[test]
fn each_fault_has_its_effect() {
    let hovering_with = |fault| {
        let mut client = Client::new(Protocol::Current);
        client.stream(6.0, &go_to(1.0));
        client.0.inject(fault);
        client
    };
    assert_eq!(hovering_with(Fault::UplinkCut).stream(4.0, &go_to(1.0)), 0.0);
    assert_eq!(hovering_with(Fault::DeadMotors).stream(2.0, &go_to(1.0)), 0.0);
    let lowered = hovering_with(Fault::PositionJump(Vector::z() * 0.4)).stream(6.0, &go_to(1.0));
    assert!((lowered - 0.6).abs() < 0.05);
    let kick = Fault::Kick { velocity: Vector::z() * 2.0, body_rates: Vector::zeros() };
    assert!(hovering_with(kick).stream(0.3, &go_to(1.0)) > 1.3);

    let mut flipped = hovering_with(Fault::Tilt(Vector::x() * 3.0));
    flipped.stream(1.5, &go_to(1.0));
    assert!(flipped.0.snapshot().touchdown_speed.unwrap() > 3.0);

    let mut mute = hovering_with(Fault::DownlinkCut);
    assert!(mute.stream(3.0, &go_to(1.0)) > 0.9 && mute.ask(&ASK_VERSION).is_none());
    mute.0.inject(Fault::LinkRestored);
    assert!(mute.ask(&ASK_VERSION).is_some());

    let mut client = Client::new(Protocol::Current);
    let [volts, variance] = ["pm.vbat", "kalman.varPZ"].map(|name| client.log_id(name).unwrap());
    [Fault::Battery(3.0), Fault::PositionLost].into_iter().for_each(|fault| client.0.inject(fault));
    (0..3000).for_each(|_| client.0.step());
    assert!(client.read(volts) == 3.0 && client.read(variance) > 0.01);
}

fn server(real_time_factor: f64) -> Result<Server, ServerError> {
    Server::bind(VirtualCrazyflie::new(&VehicleOptions::default()), 0, real_time_factor)
}

fn socket_to(port: u16) -> UdpSocket {
    let socket = UdpSocket::bind("127.0.0.1:0").unwrap();
    socket.connect(("127.0.0.1", port)).unwrap();
    socket.set_nonblocking(true).unwrap();
    socket
}

/// Serves until `socket` gets a datagram that starts with `head`.
fn expect(server: &mut Server, socket: &UdpSocket, head: &[u8]) -> Vec<u8> {
    let mut buffer = [0; 64];
    for _ in 0..5000 {
        server.step();
        while let Ok(length) = socket.recv(&mut buffer) {
            if buffer[..length].starts_with(head) {
                return buffer[..length].to_vec();
            }
        }
    }
    panic!("no datagram starts with {head:?}");
}

#[test]
fn the_server_never_runs_ahead_of_its_real_time_factor() {
    let start = Instant::now();
    let mut slow = server(0.5).unwrap();
    (0..100).for_each(|_| slow.step());
    assert!(start.elapsed() >= Duration::from_millis(200));
    assert!(matches!(server(f64::NAN), Err(ServerError::RealTimeFactor(_))));
}

#[test]
fn a_sitl_firmware_that_hangs_after_its_greeting_is_noticed_once() {
    for (last_words, alarms) in [(&[0xF3][..], 1), (&[0x90, 0, 0, 0, 0, 0, 0, 0, 0], 0)] {
        let mut server = server(100.0).unwrap();
        let firmware = socket_to(server.host_sitl(0).unwrap());
        firmware.send(&[0xF3]).unwrap();
        firmware.send(last_words).unwrap();
        let hangs = (0..12_000).filter(|_| {
            server.step();
            server.sitl_has_just_hung()
        });
        assert_eq!(hangs.count(), alarms);
    }
}

#[test]
fn a_sitl_firmware_gets_sensors_and_its_clients_packets_and_drives_the_motors() {
    let mut server = server(100.0).unwrap();
    let firmware = socket_to(server.host_sitl(0).unwrap());
    let client = socket_to(server.uri().rsplit(':').next().unwrap().parse().unwrap());
    firmware.send(&[0xF3]).unwrap();
    expect(&mut server, &firmware, &[0xF3]);
    // At rest: 1 g along z, at 2048 counts each, and a still gyro.
    let sample = expect(&mut server, &firmware, &[0x90]);
    let counts = sample[2..].chunks(2).map(|pair| i16::from_le_bytes([pair[0], pair[1]]));
    assert_eq!((sample[1], counts.len()), (0, 6));
    assert!(counts.zip([0, 0, 2048, 0, 0, 0]).all(|(count, rest)| (count - rest).abs() < 25));
    assert_eq!(expect(&mut server, &firmware, &[0x61, 8]).len(), 30);

    client.send(&ASK_VERSION).unwrap();
    expect(&mut server, &firmware, &ASK_VERSION);
    firmware.send(&[0xD1, 0, 7]).unwrap();
    expect(&mut server, &client, &[0xD1, 0, 7]);

    firmware.send(&[0x90, 255, 255, 255, 255, 255, 255, 255, 255]).unwrap();
    let lifts = (0..400).any(|_| {
        server.step();
        !server.vehicle.snapshot().on_floor
    });
    assert!(lifts);
}
