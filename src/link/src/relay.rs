//! The task behind a [`crate::Bridge`]. It sets the vehicle up, relays states and commands, and
//! carries out the watchdog's fallbacks.

use std::time::Duration;

use sidestep_control::{Attitude, Vector};
use sidestep_onboard::protocol::Report;
use sidestep_pilot::{Actuation, Command, EchoClock, Frames, Positioning, Reason, State};
use tokio::{
    sync::{mpsc, watch},
    time::MissedTickBehavior,
};

use crate::{
    Diagnostics, Echo, Fallback, LinkError, Options, RateSetpoint, Stage, Tag, ThrustCurve,
    Timebase, Unfit, Watchdog,
    arming::Arming,
    clock_rate::ClockRate,
    health_block::HealthBlock,
    log_upkeep::{LogUpkeep, Restarted},
    mode::{THRUST_BASE, configure},
    options::BASE_RATE,
    radio_load::RadioLoad,
    setpoint::TorqueSetpoint,
    state_block::StateBlock,
    vehicle::Vehicle,
};

const TICK: Duration = Duration::from_millis(10);
/// After this many ticks without one, states or external poses count as stopped.
const SILENT_TICKS: u32 = 25;
/// How often an unacknowledged order is repeated, at most: once a tick.
const REPEATS: u32 = 100;
const POSES_SHARE_THE_LINK: &str = "the poses travel over this link. If the uplink dies or this \
    bridge is killed, the vehicle loses its position too and comes down blind to obstacles, even \
    with `command: onboard`";

pub(crate) enum RelayOrder {
    Stop,
    EmergencyStop,
}

pub(crate) struct Channels {
    pub states: watch::Sender<(State, Option<Report>)>,
    pub diagnostics: watch::Sender<Diagnostics>,
    pub commands: watch::Receiver<(Command, Frames)>,
    pub poses: watch::Receiver<(Vector, Option<Attitude>)>,
    /// Closing this closes the bridge.
    pub orders: mpsc::UnboundedReceiver<RelayOrder>,
}

/// All that the task owns: the connection, its log blocks and the watchdog.
pub(crate) struct Relay {
    vehicle: Vehicle,
    states: StateBlock,
    health: HealthBlock,
    upkeep: LogUpkeep,
    load: RadioLoad,
    clock_rate: ClockRate,
    lockstep: Option<&'static Timebase>,
    actuation: Actuation,
    positioning: Positioning,
    curve: ThrustCurve,
    watchdog: Watchdog,
    echo: Echo,
    /// Used in place of `echo` when the vehicle runs the law.
    echo_clock: Option<EchoClock>,
    report: Diagnostics,
    /// The last state, and how many states had come by then.
    state: Option<(State, u64)>,
    /// The time of the last state whose command was echoed, in s.
    last_answered: Option<f64>,
    ticks_since_state: u32,
    ticks_since_pose: Option<u32>,
    wants_arming: bool,
    /// Set while a pilot waits on the ground for the firmware to arm.
    arming: Option<Arming>,
    emergency_stops_left: u32,
}

impl Relay {
    pub async fn set_up(mut vehicle: Vehicle, options: Options) -> Result<Self, LinkError> {
        // Until this passes the vehicle may be in the air, so it is sent no setpoint.
        let (health, first_health) = HealthBlock::start_when_fit(&vehicle).await?;
        let curve = vehicle.thrust_curve(&options.airframe);
        let states = match configure(&mut vehicle, &options, curve).await {
            Ok(states) => states,
            Err(error @ LinkError::Silent(_)) => return Err(error),
            Err(error) => return vehicle.release().await.and(Err(error)),
        };
        let (protocol, state_rate) = (vehicle.protocol, states.rate());
        tracing::info!("connected: protocol {protocol}, {state_rate:.0} states a second");
        let load = RadioLoad::new(&options);
        Ok(Self {
            vehicle,
            upkeep: LogUpkeep::new(load, &states),
            load,
            clock_rate: ClockRate::default(),
            lockstep: options.lockstep,
            states,
            health,
            actuation: options.actuation,
            positioning: options.positioning,
            curve,
            watchdog: Watchdog::new(&options.airframe, &options.positioning)
                .with_pads(options.pads.into()),
            echo: Echo::default(),
            echo_clock: options.is_onboard.then(EchoClock::default),
            report: Diagnostics {
                protocol,
                state_rate,
                health: first_health,
                ..Default::default()
            },
            state: None,
            last_answered: None,
            ticks_since_state: 0,
            ticks_since_pose: None,
            wants_arming: false,
            arming: None,
            emergency_stops_left: 0,
        })
    }

    pub fn diagnostics(&self) -> Diagnostics {
        /// A shorter gap between states is left for the next state to measure, in s.
        const OUTAGE: f64 = 0.1;
        let silence = TICK.as_secs_f64() * f64::from(self.ticks_since_state);
        let unseen = if silence > OUTAGE { 1.0 - (-silence).exp() } else { 0.0 };
        Diagnostics {
            loss: self.report.loss + (1.0 - self.report.loss) * unseen,
            backlog: self.states.backlog(),
            radio_rate: self.vehicle.wire.share().map(|share| share.rate),
            ..self.report
        }
    }

    pub async fn run(mut self, mut channels: Channels) -> Result<(), LinkError> {
        let mut ticks = tokio::time::interval(TICK);
        ticks.set_missed_tick_behavior(MissedTickBehavior::Skip);
        let host = Timebase::host();
        let timebase = self.lockstep.unwrap_or(&host);
        let (mut last_tick, mut open) = (timebase.now(), true);
        while open || Stage::of(&self.watchdog) != Stage::MotorsOff || self.emergency_stops_left > 0
        {
            tokio::select! {
                biased;
                order = channels.orders.recv(), if open => {
                    open = order.is_some();
                    self.obey(order).await;
                }
                Ok(()) = channels.commands.changed() => {
                    let (command, frames) = channels.commands.borrow_and_update().clone();
                    self.relay_command(&command, &frames).await;
                }
                (state, echo) = self.states.next() => {
                    channels.states.send_replace(self.complete(state, echo));
                }
                health = self.health.next() => {
                    self.report.health = health;
                    self.notice_refusal();
                    self.check_arming().await;
                    self.prepare_hold();
                }
                _ = ticks.tick() => {
                    let now = timebase.now();
                    let elapsed = now.saturating_sub(std::mem::replace(&mut last_tick, now));
                    if self.lockstep.is_none() || !elapsed.is_zero() {
                        self.keep_logs(elapsed).await;
                        self.tick(elapsed).await;
                    }
                }
                Ok(()) = channels.poses.changed() => {
                    let (position, attitude) = *channels.poses.borrow_and_update();
                    if self.ticks_since_pose.replace(0).is_none() && self.echo_clock.is_some() {
                        tracing::warn!("{POSES_SHARE_THE_LINK}");
                    }
                    self.vehicle.send_pose(position, attitude).await;
                }
            }
            self.follow_watchdog();
            let is_flying = self.report.stage != Stage::MotorsOff || self.emergency_stops_left > 0;
            self.vehicle.wire.set_flying(is_flying);
            channels.diagnostics.send_replace(self.diagnostics());
        }
        self.vehicle.release().await
    }

    async fn obey(&mut self, order: Option<RelayOrder>) {
        let Some(order) = order else { return self.watchdog.land(Reason::Requested) };
        if matches!(order, RelayOrder::EmergencyStop) {
            self.emergency_stops_left = REPEATS;
            self.vehicle.send_emergency_stop().await;
        }
        self.watchdog.stop(Reason::Stopped);
        self.vehicle.send_motors_off().await;
    }

    /// Adds what the state packet itself does not carry.
    fn complete(&mut self, mut state: State, echo: f64) -> (State, Option<Report>) {
        let mut onboard = None;
        state.answered = match (&mut self.echo_clock, self.actuation) {
            (Some(clock), _) => {
                let report = onboard.insert(Report::decode(echo as u32));
                self.watchdog.hear(*report);
                clock.answered(report, state.time)
            }
            (None, Actuation::Torque) => self.echo.answered(Tag::of_torque_setpoint(echo as f32)),
            (None, _) => self.echo.answered(Tag::of_rate_setpoint(echo as f32)),
        };
        self.last_answered = state.answered.or(self.last_answered);
        state.battery = self.report.health.battery;
        state.position_lost = self.report.position_lost;
        self.watchdog.state(&state);
        let count = self.states.count();
        if let Some((before, counted)) = self.state.replace((state, count)) {
            self.report.measure(&before, &state, count - counted);
        }
        if self.lockstep.is_none() {
            self.report.clock_rate = self.clock_rate.observe(state.time);
        }
        self.ticks_since_state = 0;
        (state, onboard)
    }

    async fn relay_command(&mut self, command: &Command, frames: &Frames) {
        if command.arm && !self.wants_arming {
            self.check_radio();
        }
        if !self.watchdog.admit(command) {
            return;
        }
        self.wants_arming = command.arm;
        if self.echo_clock.is_none() {
            let tag = self.echo.tag(command.answers);
            self.send(command, Some(tag)).await;
        } else if frames.is_empty() && command.thrust <= 0.0 {
            self.vehicle.send_motors_off().await;
        } else {
            frames.iter().for_each(|frame| self.vehicle.send_to_law(frame));
        }
    }

    async fn send(&self, command: &Command, tag: Option<Tag>) {
        match self.actuation {
            Actuation::Torque => self.vehicle.send_torque(TorqueSetpoint::new(command, tag)).await,
            _ => self.vehicle.send_rates(RateSetpoint::new(command, self.curve, tag)).await,
        }
    }

    /// Refuses a take-off if vehicles have joined the radio since connecting, and left too little.
    fn check_radio(&mut self) {
        if (Stage::of(&self.watchdog), self.watchdog.fault()) == (Stage::MotorsOff, None)
            && let Err(error) = self.load.check(&self.vehicle.wire, BASE_RATE)
        {
            tracing::error!("{error}");
            self.watchdog.stop(Reason::StateTooSlow);
        }
    }

    /// Ends the flight if the firmware does not let the motors start, or has locked them.
    fn notice_refusal(&mut self) {
        /// If a command was echoed this recently, in s, a lock of the firmware was not caused by a
        /// cut uplink.
        const RECENT: f64 = 0.5;
        let Some((state, _)) = self.state else { return };
        let supervisor = self.report.health.supervisor;
        let is_refused = if Stage::of(&self.watchdog) != Stage::MotorsOff {
            let was_heard = self.last_answered.is_some_and(|time| state.time - time < RECENT);
            // A vehicle that has tumbled ends with that as its reason.
            was_heard && supervisor.is_locked() && !supervisor.is_tumbled()
        } else if self.wants_arming && self.watchdog.fault().is_none() {
            self.arming.get_or_insert(Arming::new(state.time)).is_refused(state.time, supervisor)
        } else {
            self.arming = None;
            false
        };
        if is_refused {
            match supervisor.unfit() {
                None | Some(Unfit::NotReady) => {
                    tracing::error!("the firmware refused to arm: do all four rotors turn freely?");
                }
                Some(unfit) => tracing::error!("{unfit}"),
            }
            self.watchdog.stop(Reason::NotArmed);
        }
    }

    async fn keep_logs(&mut self, elapsed: Duration) {
        let Self { upkeep, vehicle, states, health, .. } = self;
        if let Err(Restarted) = upkeep.tick(elapsed, &vehicle.wire, states, health).await {
            tracing::error!("the vehicle has restarted: start the bridge again");
            self.watchdog.stop(Reason::LateState);
        }
        self.report.state_rate = self.states.rate();
    }

    /// An armed Brushless idles its propellers, so it is armed only while a pilot asks for that.
    async fn check_arming(&mut self) {
        let unarmed = self.report.health.supervisor.needs_arming();
        if self.wants_arming && unarmed && self.watchdog.fault().is_none() {
            self.vehicle.arm().await;
        } else if !self.wants_arming && !unarmed && self.report.stage == Stage::MotorsOff {
            self.vehicle.disarm().await;
        }
    }

    /// Keeps the firmware told what thrust hovers, so that it loses no height if it must take over.
    fn prepare_hold(&self) {
        if Stage::of(&self.watchdog) == Stage::Piloted && self.echo_clock.is_none() {
            let thrust = self.curve.command(self.watchdog.hover_thrust());
            self.vehicle.send_parameter(THRUST_BASE, thrust.into());
        }
    }

    async fn tick(&mut self, elapsed: Duration) {
        self.ticks_since_state = self.ticks_since_state.saturating_add(1);
        self.ticks_since_pose = self.ticks_since_pose.map(|ticks| ticks.saturating_add(1));
        self.report.silent = self.ticks_since_state > SILENT_TICKS;
        self.report.position_lost = self.report.health.has_lost(&self.positioning)
            || self.ticks_since_pose > Some(SILENT_TICKS);
        if self.report.health.supervisor.is_locked() {
            self.emergency_stops_left = 0;
        } else if self.emergency_stops_left > 0 {
            self.emergency_stops_left -= 1;
            self.vehicle.send_emergency_stop().await;
        }
        match self.watchdog.tick(elapsed.as_secs_f64()) {
            None => {}
            Some(Fallback::Sink(command)) => self.send(&command, None).await,
            Some(Fallback::Position { position, yaw }) => {
                self.vehicle.send_position(position, yaw).await;
            }
            Some(Fallback::MotorsOff) => {
                self.wants_arming = false;
                self.vehicle.send_motors_off().await;
            }
        }
    }

    /// Acts on a change of stage, and tells the user of it.
    fn follow_watchdog(&mut self) {
        let (stage, fault) = (Stage::of(&self.watchdog), self.watchdog.fault());
        let before = std::mem::replace(&mut self.report.stage, stage);
        self.report.fault = fault;
        match (before, stage, fault) {
            _ if before == stage => {}
            (_, Stage::Holding, _) if self.echo_clock.is_some() => {
                tracing::warn!("no fresh route: the vehicle brakes, and holds by itself");
            }
            (_, Stage::Landing, Some(why)) if self.echo_clock.is_some() => {
                tracing::error!("the vehicle lands by itself: {why}");
            }
            (_, Stage::Holding, _) => tracing::warn!("no fresh command: the firmware is holding"),
            (Stage::Holding, Stage::Piloted, _) => tracing::info!("commands are back"),
            (_, Stage::Landing, Some(why)) => tracing::error!("landing straight down: {why}"),
            (_, Stage::MotorsOff, Some(why)) => tracing::error!("motors off: {why}"),
            _ => {}
        }
    }
}
