//! Exchanges messages with the server, until a signal has come and the robot has been handed back.

use std::time::{Duration, Instant};

use r2r::ServiceRequest;
use r2r::std_srvs::srv::Trigger;
use sidestep_link::Stage;
use sidestep_nodes::{BridgeTopics, Failure, Inbox, Interrupt, Node, convert, msg, qos};
use sidestep_pilot::{Reason, State};
use sidestep_scenario::Flight;

use crate::backend::Backend;
use crate::crazyflies::Robot;
use crate::log_topics::MOTION;
use crate::logs::Logs;
use crate::relay::Relay;
use crate::server::Server;
use crate::transforms::Transforms;

const TICK: Duration = Duration::from_millis(10);
const DIAGNOSTICS_PERIOD: Duration = Duration::from_millis(500);
/// How often the user is told that the server is still awaited.
const REMINDER_PERIOD: Duration = Duration::from_secs(10);
/// After this long without a state, the server counts as silent.
const SILENCE: Duration = Duration::from_secs(1);
/// How long states still flow after the landing, so that the controller sees it.
const LINGER: Duration = Duration::from_millis(400);
/// How long the controller has to land after a signal, in s. Then the server lands straight down.
const LANDING_TIME: f64 = 30.0;

/// The topics that the vehicle's state is read from, which depend on the backend.
enum StateFeed {
    Logs(Logs),
    Transforms(Transforms),
}

pub struct Session {
    robot: String,
    feed: StateFeed,
    server: Server,
    relay: Relay,
    topics: BridgeTopics,
    commands: Inbox<msg::Command>,
    statuses: Inbox<msg::Status>,
    emergencies: Inbox<ServiceRequest<Trigger::Service>>,
    has_health: bool,
    /// The last state's time in s, and when it came.
    last_state: Option<(f64, Instant)>,
    /// The state's time in s at the last tick, and when that tick was.
    last_tick: (f64, Instant),
    /// The time since the first signal, in s.
    leaving: f64,
    stage: Stage,
}

impl Session {
    pub fn new(node: &mut Node, entry: &Robot, flight: &Flight) -> Result<Self, Failure> {
        let (robot, backend) = (&entry.name, entry.backend);
        let curve = entry.thrust_curve(&flight.settings.airframe);
        // The server may publish a frame of the robot's name itself.
        let name = &flight.name;
        let body_frame = if name == robot { format!("{name}_sidestep") } else { name.clone() };
        Ok(Self {
            robot: robot.to_owned(),
            feed: match backend {
                Backend::Sim => StateFeed::Transforms(Transforms::new(node, robot)?),
                _ => StateFeed::Logs(Logs::new(node, entry)?),
            },
            server: Server::new(node, robot, backend)?,
            relay: Relay::new(backend, &flight.settings, curve, MOTION.frequency.into()),
            topics: BridgeTopics::new(node, &body_frame)?,
            commands: node.subscribe("command", qos::NEWEST)?,
            statuses: node.subscribe("status", qos::NEWEST)?,
            emergencies: node.serve("emergency")?,
            has_health: backend == Backend::Sim,
            last_state: None,
            last_tick: (0.0, Instant::now()),
            leaving: 0.0,
            stage: Stage::MotorsOff,
        })
    }

    /// Waits for the server. False if a signal came first.
    pub fn connect(&mut self, node: &mut Node) -> Result<bool, Failure> {
        let (robot, mut reminded) = (self.robot.clone(), Instant::now());
        while node.interrupts().level() == Interrupt::None {
            node.spin(TICK);
            self.receive()?;
            let awaited = match self.feed {
                _ if !self.server.is_listening()? => format!("a Crazyswarm2 server with `{robot}`"),
                _ if self.last_state.is_some() && self.has_health => {
                    tracing::info!("connected to `{robot}` through Crazyswarm2");
                    return Ok(true);
                }
                StateFeed::Logs(_) if self.last_state.is_some() => format!(
                    "/{robot}/sidestep_health: for CrazySim's firmware of 2024, take `pm.vbat` \
                     out of its `vars` in crazyflies.yaml, and restart the server"
                ),
                StateFeed::Logs(_) => {
                    format!("/{robot}/sidestep_*: restart the server with this crazyflies.yaml")
                }
                StateFeed::Transforms(_) => {
                    format!("`{robot}` on /tf: enable sim.visualizations.rviz in server.yaml")
                }
            };
            if reminded.elapsed() >= REMINDER_PERIOD {
                tracing::warn!("still waiting for {awaited}");
                reminded = Instant::now();
            }
        }
        Ok(false)
    }

    pub fn run(mut self, node: &mut Node) -> Result<(), Failure> {
        let (interrupts, mut reported, mut closed) = (node.interrupts(), Instant::now(), None);
        while closed.is_none_or(|since: Instant| since.elapsed() < LINGER) {
            node.spin(TICK / 2);
            self.relay_messages()?;
            if self.last_tick.1.elapsed() >= TICK {
                self.tick(interrupts.level());
            }
            for instruction in self.relay.instructions.drain(..) {
                self.server
                    .send(instruction)
                    .unwrap_or_else(|error| tracing::error!("{instruction:?}: {error}"));
            }
            if reported.elapsed() >= DIAGNOSTICS_PERIOD {
                reported = Instant::now();
                let mut diagnostics = self.relay.diagnostics();
                diagnostics.silent = self.is_silent();
                self.topics.diagnostics(&self.robot, &diagnostics);
            }
            let is_done = self.relay.is_closed() || self.is_silent() && self.leaving > LANDING_TIME;
            if is_done && interrupts.level() > Interrupt::None {
                closed.get_or_insert_with(Instant::now);
            }
        }
        Ok(())
    }

    fn is_silent(&self) -> bool {
        self.last_state.is_none_or(|(_, arrived)| arrived.elapsed() > SILENCE)
    }

    fn receive(&mut self) -> Result<Option<State>, Failure> {
        let state = match &mut self.feed {
            StateFeed::Transforms(transforms) => transforms.state().map(|state| (state, None)),
            StateFeed::Logs(logs) => {
                if let Some(health) = logs.health()? {
                    self.has_health = true;
                    self.relay.health(health);
                }
                logs.state()?.map(|(state, echo)| (state, Some(echo)))
            }
        };
        let state = state.map(|(state, echo)| self.relay.state(state, echo));
        self.last_state = state.map(|state| (state.time, Instant::now())).or(self.last_state);
        Ok(state)
    }

    fn relay_messages(&mut self) -> Result<(), Failure> {
        while let Some(call) = self.emergencies.take() {
            self.relay.emergency_stop();
            let message = match self.feed {
                StateFeed::Logs(_) => "the motors stay off until the vehicle is restarted",
                StateFeed::Transforms(_) => "the sim backend cannot stop its motors, so it lands",
            };
            let _ = call.respond(Trigger::Response { success: true, message: message.into() });
        }
        // While the firmware holds or lands, zero thrust alone does not stop the motors.
        let stopped = |status: msg::Status| status.outcome == Reason::Stopped.name();
        if self.statuses.take_latest().is_some_and(stopped) && self.stage != Stage::MotorsOff {
            self.relay.stop();
        }
        if self.server.was_notified() {
            self.relay.notified();
        }
        match self.receive() {
            Ok(Some(state)) => self.topics.state(&state, None),
            // In the air, a message that cannot be read counts as lost.
            Err(error) if self.relay.is_closed() => return Err(error),
            _ => {}
        }
        match self.commands.take_latest().as_ref().and_then(convert::command) {
            Some(command) => self.relay.command(&command).map_err(Failure::refused),
            None => Ok(()),
        }
    }

    fn tick(&mut self, interrupt: Interrupt) {
        let time = self.last_state.map_or(0.0, |(time, _)| time);
        let (time_before, before) = std::mem::replace(&mut self.last_tick, (time, Instant::now()));
        // The `sim` server does not run in real time, so its clock is used for as long as it sends
        // states.
        let elapsed = match self.feed {
            StateFeed::Transforms(_) if !self.is_silent() => time - time_before,
            _ => before.elapsed().as_secs_f64(),
        };
        match interrupt {
            Interrupt::None => {}
            Interrupt::Land if self.leaving > LANDING_TIME => self.relay.land(),
            Interrupt::Land => self.leaving += elapsed,
            Interrupt::Stop => self.relay.stop(),
        }
        self.relay.tick(elapsed);
        let diagnostics = self.relay.diagnostics();
        let stage_before = std::mem::replace(&mut self.stage, diagnostics.stage);
        match (stage_before, diagnostics.stage, diagnostics.fault) {
            (before, stage, _) if before == stage => {}
            (_, Stage::Holding, _) => tracing::warn!("no fresh command: the firmware is holding"),
            (Stage::Holding, Stage::Piloted, _) => tracing::info!("commands are back"),
            (_, Stage::Landing, Some(why)) => tracing::error!("landing straight down: {why}"),
            (_, Stage::MotorsOff, Some(why)) => tracing::error!("motors off: {why}"),
            _ => {}
        }
        self.topics.fault(diagnostics.fault);
    }
}
