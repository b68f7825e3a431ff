//! A virtual Crazyflie behind a UDP socket that a test can watch and disturb.

use std::sync::{Arc, Mutex, MutexGuard};
use std::time::Duration;

use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64;
use sidestep_link::{Bridge, Devices, LinkError, Options, Uri};
use sidestep_pilot::Actuation;
use sidestep_scenario::Scenario;
use sidestep_sim::{Fault, Protocol, Snapshot, TrueState, VehicleOptions, VirtualCrazyflie};
use tokio::{net::UdpSocket, task::JoinHandle};

/// What comes with, or becomes of, each packet from the vehicle.
#[derive(Clone, Copy)]
pub enum Noise {
    /// A copy that is cut short comes first.
    CutShort,
    /// Random bytes come first.
    Random,
    /// Now and then one of its bytes is wrong.
    WrongByte,
}

pub struct Link {
    pub vehicle: VirtualCrazyflie,
    /// Every datagram from the bridge.
    pub heard: Vec<Vec<u8>>,
    pub real_time_factor: f64,
    /// The least time between two packets from the vehicle, in ms. Others are lost.
    pub downlink_gap: u32,
    pub noise: Option<Noise>,
    pub random: Pcg64,
    /// A packet that the vehicle gets every millisecond, as from someone else's radio.
    pub interloper: Option<Vec<u8>>,
    steps_due: f64,
    since_sent: u32,
}

impl Link {
    /// Lets a millisecond pass, and gives the datagrams for the bridge.
    fn step(&mut self) -> Vec<Vec<u8>> {
        self.steps_due += self.real_time_factor;
        while self.steps_due >= 1.0 {
            self.steps_due -= 1.0;
            self.interloper.iter().for_each(|packet| self.vehicle.receive(packet));
            self.vehicle.step();
        }
        self.since_sent += 1;
        let mut datagrams = Vec::new();
        while let Some(mut packet) = self.vehicle.transmit() {
            if self.since_sent < self.downlink_gap {
                continue;
            }
            self.since_sent = 0;
            let (random, length) = (&mut self.random, packet.len());
            match self.noise {
                Some(Noise::CutShort) => {
                    datagrams.push(packet[..random.random_range(0..length)].to_vec());
                }
                Some(Noise::Random) => {
                    let length = random.random_range(0..80);
                    datagrams.push((0..length).map(|_| random.random()).collect());
                }
                Some(Noise::WrongByte) if random.random_bool(0.05) => {
                    packet[random.random_range(0..length)] = random.random();
                }
                _ => {}
            }
            datagrams.push(packet);
        }
        datagrams
    }
}

pub struct Bench {
    pub uri: Uri,
    /// What a `radio://` or `usb://` URI is reached through.
    pub devices: Devices,
    link: Arc<Mutex<Link>>,
    task: JoinHandle<()>,
}

impl Drop for Bench {
    fn drop(&mut self) {
        self.task.abort();
    }
}

impl Bench {
    pub async fn new(protocol: Protocol, scenario: &Scenario) -> Self {
        Self::facing(protocol, scenario, 0.0).await
    }

    pub async fn facing(protocol: Protocol, scenario: &Scenario, yaw: f64) -> Self {
        Self::build(protocol, scenario, yaw, 0).await
    }

    pub async fn seeded(protocol: Protocol, scenario: &Scenario, seed: u64) -> Self {
        Self::build(protocol, scenario, 0.0, seed).await
    }

    async fn build(protocol: Protocol, scenario: &Scenario, yaw: f64, seed: u64) -> Self {
        let flight = &scenario.flights[0];
        let vehicle = VirtualCrazyflie::new(&VehicleOptions {
            protocol,
            torque_controller: flight.command == Actuation::Torque,
            onboard_law: flight.settings.is_onboard,
            airframe: flight.settings.airframe,
            start: flight.start,
            yaw,
            seed,
            conditions: (&scenario.simulation).into(),
            ..VehicleOptions::default()
        });
        let link = Arc::new(Mutex::new(Link {
            vehicle,
            heard: Vec::new(),
            real_time_factor: 1.0,
            downlink_gap: 0,
            noise: None,
            random: Pcg64::seed_from_u64(0),
            interloper: None,
            steps_due: 0.0,
            since_sent: 0,
        }));
        let socket = UdpSocket::bind("127.0.0.1:0").await.unwrap().into_std().unwrap();
        let uri = format!("udp://{}", socket.local_addr().unwrap()).parse().unwrap();
        let devices = Devices::system().clone();
        Self { uri, devices, task: tokio::spawn(serve(socket, link.clone())), link }
    }

    pub async fn connect(&self, options: Options) -> Result<Bridge, LinkError> {
        Bridge::connect_through(&self.devices, &self.uri, options).await
    }

    pub fn shared_link(&self) -> Arc<Mutex<Link>> {
        self.link.clone()
    }

    pub fn link(&self) -> MutexGuard<'_, Link> {
        self.link.lock().unwrap()
    }

    pub fn inject(&self, fault: Fault) {
        self.link().vehicle.inject(fault);
    }

    pub fn now(&self) -> Snapshot {
        self.link().vehicle.snapshot()
    }

    pub fn truth(&self) -> TrueState {
        self.now().truth
    }

    pub fn parameter(&self, name: &str) -> f64 {
        self.link().vehicle.parameter(name).unwrap()
    }

    pub fn is_down(&self) -> bool {
        self.now().on_floor && !self.now().motors_on
    }

    #[track_caller]
    pub fn assert_soft_landing(&self) {
        let now = self.now();
        assert!(self.is_down() && now.touchdown_speed.is_some_and(|speed| speed < 1.0), "{now:?}");
    }

    /// On the paused clock.
    pub async fn wait(&self, seconds: f64) {
        tokio::time::sleep(Duration::from_secs_f64(seconds)).await;
    }
}

async fn serve(socket: std::net::UdpSocket, link: Arc<Mutex<Link>>) {
    let mut ticks = tokio::time::interval(Duration::from_millis(1));
    let (mut client, mut buffer) = (None, [0; 64]);
    loop {
        ticks.tick().await;
        let mut link = link.lock().unwrap();
        while let Ok((length, sender)) = socket.recv_from(&mut buffer) {
            client = Some(sender);
            link.vehicle.receive(&buffer[..length]);
            link.heard.push(buffer[..length].to_vec());
        }
        for datagram in link.step() {
            let _ = client.map(|client| socket.send_to(&datagram, client));
        }
    }
}
