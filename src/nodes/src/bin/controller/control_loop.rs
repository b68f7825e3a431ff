//! The control loop: one command for each state, and everything else after the command has gone.

use std::time::{Duration, Instant};

use r2r::Publisher;
use r2r::std_msgs::msg::{Header, String as Text};
use sidestep_nodes::{Clock, Failure, Inbox, Interrupt, Node, convert, msg, qos};
use sidestep_pilot::{
    Command, Frames, Outcome, Phase, Pilot, Reason, Request, Settings, State, Status, Swarm,
};
use sidestep_record::{Event, Sample};
use sidestep_scenario::Scenario;

use crate::action::Goals;
use crate::clearance;
use crate::intents::Intents;
use crate::journal::{Entry, Journal};
use crate::paths::{Judged, Paths};
use crate::planning::Planner;
use crate::routes::Routes;
use crate::services::Services;
use crate::states::States;
use crate::status::StatusTopic;
use crate::surroundings::Obstacles;
use crate::team::Team;
use crate::velocity::VelocityTopic;

/// Without a state for this long, the bridge or the link is dead.
const STATE_TIMEOUT: Duration = Duration::from_secs(3);
/// How long the controller goes on answering after the end, so that a lossy link hears "motors off".
const LINGER: Duration = Duration::from_millis(300);
/// How often the record is shown the obstacles, to see what they close of the path. In s.
const SURVEY_PERIOD: f64 = 0.5;
/// A live obstacle is recorded where it is at most this much farther than the nearest one, in m.
const NEARLY: f64 = 0.3;

/// Why a request is not obeyed.
#[derive(Debug, thiserror::Error)]
enum RequestRefusal {
    #[error("no state has arrived from the bridge")]
    NoState,
    #[error("the record has not been started")]
    NoRecord,
    #[error("{}", Reason::NoPath)]
    NoPath,
    #[error("{0}")]
    Blind(String),
    #[error("{0}")]
    Pilot(sidestep_pilot::Refusal),
}

pub struct ControlLoop {
    pilot: Pilot,
    /// Its index in the scenario's flights.
    vehicle: usize,
    clock: Clock,
    states: States,
    commands: Publisher<msg::Command>,
    faults: Inbox<Text>,
    obstacles: Obstacles,
    paths: Paths,
    goals: Goals,
    /// Only where the path is commanded.
    velocity: Option<VelocityTopic>,
    routes: Routes,
    intents: Intents,
    team: Team,
    status_topic: StatusTopic,
    journal: Journal,
    /// Whether a start is still to be requested as soon as all is there.
    autostart: bool,
    interrupt: Interrupt,
    fault: Option<Reason>,
    /// Why the flight ended without the pilot, which needs states to end one.
    cut_short: Option<Reason>,
    /// Whether a sample has shown the record how the flight ended.
    has_recorded_end: bool,
    /// When it was last shown the obstacles, in s on the vehicle's clock.
    surveyed: f64,
    description: String,
}

impl ControlLoop {
    pub fn new(
        node: &mut Node,
        scenario: &Scenario,
        vehicle: usize,
        settings: Settings,
        journal: Journal,
        autostart: bool,
    ) -> Result<Self, Failure> {
        let planner =
            Planner::new(&scenario.flights[vehicle], settings.clone(), node.world_frame()?);
        let mut pilot = Pilot::new(settings);
        Ok(Self {
            routes: Routes::new(node, &mut pilot)?,
            intents: Intents::new(node, scenario, vehicle)?,
            pilot,
            vehicle,
            clock: node.clock(),
            states: States::new(node)?,
            commands: node.publisher("command", qos::NEWEST)?,
            faults: node.subscribe("fault", qos::LATCHED)?,
            obstacles: Obstacles::new(node, scenario, vehicle)?,
            paths: Paths::new(node, planner)?,
            goals: Goals::new(node)?,
            velocity: VelocityTopic::new(node, &scenario.flights[vehicle])?,
            team: Team::new(node, scenario, vehicle)?,
            status_topic: StatusTopic::new(node)?,
            journal,
            autostart,
            interrupt: Interrupt::None,
            fault: None,
            cut_short: None,
            has_recorded_end: false,
            surveyed: f64::MIN,
            description: String::new(),
        })
    }

    /// Flies until the motors are off. Gives how it ended, and the journal to finish.
    pub fn run(mut self, node: &mut Node) -> Result<(Outcome, Journal), Failure> {
        let mut services = Services::new(node)?;
        let interrupts = node.interrupts();
        let (timebase, mut ended) = (self.clock.timebase(), None);
        loop {
            let state = self.states.wait(node);
            self.obstacles.receive();
            self.intents.receive();
            self.routes.answer(&mut self.pilot);
            self.take_velocity();
            self.pilot.set_team_time(self.team.time(&self.pilot.status()));
            if let Some((header, state, report)) = state {
                self.pilot.hear(report);
                self.step(header, state);
            }
            services.answer(|request| self.obey(request));
            self.heed(interrupts.level());
            self.heed_bridge();
            self.take_paths();
            if self.autostart {
                // The status says what it is still waiting for.
                let _ = self.obey(Request::Start);
            }
            if self.journal.has_failed() {
                self.end(Request::Stop);
            }
            let status = self.status();
            self.goals.follow(&status, &mut self.pilot, &self.journal);
            self.report(&status);
            if let Some(outcome) = status.outcome
                && timebase.since(*ended.get_or_insert_with(|| timebase.now())) > LINGER
            {
                self.record_end();
                return Ok((outcome, self.journal));
            }
        }
    }

    fn step(&mut self, header: Header, state: State) {
        if self.cut_short.is_some() {
            return;
        }
        let stamp = convert::seconds_or(&header.stamp, self.clock.seconds());
        let (surroundings, members) = self.obstacles.at(stamp, state.time);
        let intents = self.intents.at(stamp, state.time);
        let swarm = Swarm { own: self.vehicle, members, intents };
        let began = Instant::now();
        let command = self.pilot.step_in(&state, &surroundings, &swarm);
        let step_time = Some(began.elapsed());
        send(&self.commands, header, &command, &self.pilot.frames());
        self.routes.ask(&mut self.pilot, &surroundings, &swarm);
        self.intents.send(&self.pilot, state.time);
        let status = self.pilot.status();
        let sample = Sample { state, command, status, clearance: status.clearance, step_time };
        if status.phase == Phase::Follow && state.time >= self.surveyed + SURVEY_PERIOD {
            self.surveyed = state.time;
            self.journal.add(Entry::Surroundings(self.obstacles.bodies().to_vec()));
        }
        // The pilot has no clearance where nothing is near, or where it does not use its position.
        let live = status.clearance.filter(|_| status.phase != Phase::Done).and_then(|nearest| {
            clearance::least(self.obstacles.unlisted(), &state, status.path_time, nearest + NEARLY)
        });
        self.journal.add(Entry::Sample(Box::new(sample), live));
        if let Some(route) = self.routes.publish(&self.pilot) {
            self.journal.add(Entry::Route(route));
        }
        self.has_recorded_end = status.outcome.is_some();
    }

    /// A stop ends the flight at once, and no state may follow it.
    fn record_end(&self) {
        if let Some(Outcome::Aborted(reason)) = self.pilot.status().outcome
            && !self.has_recorded_end
        {
            self.journal.add(Entry::Event(Event::End { reason: Some(reason) }));
        }
    }

    fn obey(&mut self, request: Request) -> Result<(), RequestRefusal> {
        if request == Request::Start {
            self.readiness()?;
        }
        self.autostart = false;
        let state = self.states.last().ok_or(RequestRefusal::NoState)?;
        self.pilot.request(request).map_err(RequestRefusal::Pilot)?;
        if request == Request::Stop {
            // Not left to the next state, which may never come.
            send(
                &self.commands,
                Header::default(),
                &Command { answers: state.time, ..Command::default() },
                &Frames::new(),
            );
        }
        Ok(())
    }

    fn readiness(&self) -> Result<(), RequestRefusal> {
        self.states.last().ok_or(RequestRefusal::NoState)?;
        if !self.journal.is_open() {
            return Err(RequestRefusal::NoRecord);
        }
        if self.paths.accepted == 0 {
            return Err(RequestRefusal::NoPath);
        }
        self.obstacles.blindness().map_or(Ok(()), |why| Err(RequestRefusal::Blind(why.to_string())))
    }

    fn heed(&mut self, interrupt: Interrupt) {
        if std::mem::replace(&mut self.interrupt, interrupt) == interrupt {
            return;
        }
        if interrupt == Interrupt::Stop {
            return self.end(Request::Stop);
        }
        if !matches!(self.status().phase, Phase::Idle | Phase::Done) {
            self.journal.add(Entry::Remark("a second Ctrl-C stops the motors".into()));
        }
        self.end(Request::Land);
    }

    /// Ends the flight by `request`, even one that has not begun.
    fn end(&mut self, request: Request) {
        if self.obey(request).is_err() && self.pilot.status().phase == Phase::Idle {
            self.cut_short.get_or_insert(Reason::Requested);
        }
    }

    fn heed_bridge(&mut self) {
        let fault = self.take_fault();
        if self.status().outcome.is_some() {
            return;
        }
        match fault {
            // A signal or a button has reached the bridge alone.
            Some(Reason::Requested) => self.end(Request::Land),
            Some(reason) if self.fault.is_none() => {
                self.pilot.abort(reason);
                self.note_fault(reason);
            }
            _ => {}
        }
        if self.states.silence().map_or(self.fault.is_some(), |gap| gap > STATE_TIMEOUT) {
            if self.fault.is_none() {
                self.note_fault(Reason::LateState);
            }
            self.cut_short = self.fault;
        }
    }

    /// The bridge's newest fault. An empty name says that there is none any more.
    fn take_fault(&mut self) -> Option<Reason> {
        let name = self.faults.take_latest().filter(|name| !name.data.is_empty())?.data;
        Some(Reason::from_name(&name).unwrap_or_else(|| {
            self.journal.add(Entry::Warning(format!("the bridge reports the fault {name:?}")));
            Reason::UnknownFault
        }))
    }

    fn note_fault(&mut self, reason: Reason) {
        self.fault = Some(reason);
        self.journal.add(Entry::Event(Event::Fault { reason }));
    }

    fn take_velocity(&mut self) {
        let Some(command) = self.velocity.as_mut().and_then(VelocityTopic::take) else { return };
        if let Err(fault) = &command {
            self.journal
                .add(Entry::Warning(format!("a command on cmd_vel gives a hover: {fault}")));
        }
        self.pilot.command_velocity(command.ok());
    }

    fn take_paths(&mut self) {
        let height = self.states.last().map_or(0.0, |state| state.position.z);
        let goal = self.goals.next_to_plan(&self.status());
        self.paths.receive(goal, height);
        while let Some(Judged { result, is_from_action }) = self.paths.take() {
            match result {
                Ok(accepted) if accepted.changes_nothing(&self.pilot.status()) => {
                    self.paths.free(accepted);
                }
                Ok(accepted) => {
                    self.goals.replace(&self.journal);
                    if is_from_action {
                        self.goals.begin(&accepted.course, &mut self.pilot, &self.journal);
                    }
                    if self.paths.accepted > 1 || !accepted.from_scenario {
                        self.journal.add(Entry::Course(accepted.course));
                    }
                    self.paths.free(self.pilot.set_plan(accepted.plan));
                }
                Err(refusal) => {
                    if is_from_action {
                        self.goals.refuse(&refusal);
                    }
                    self.journal.add(Entry::Warning(format!("refused a path: {refusal}")))
                }
            }
        }
    }

    fn status(&self) -> Status {
        let mut status = self.pilot.status();
        if let Some(reason) = self.cut_short {
            (status.phase, status.reason) = (Phase::Done, Some(reason));
            status.outcome = Some(Outcome::Aborted(reason));
        }
        status
    }

    fn report(&mut self, status: &Status) {
        if !self.status_topic.is_due(status) {
            return;
        }
        let phase = status.phase;
        let is_commanded = self.velocity.is_some() && phase == Phase::Follow;
        let description = match (self.readiness(), status.reason) {
            (Err(lack), None | Some(Reason::Blind | Reason::NoPath)) if phase != Phase::Done => {
                format!("{phase}: {lack}")
            }
            (_, Some(reason)) if is_commanded => format!("hovering: {reason}"),
            (_, None) if is_commanded => "flying cmd_vel".to_owned(),
            (_, Some(reason)) => format!("{phase}: {reason}"),
            (_, None) => phase.to_string(),
        };
        let state = self.states.last().copied().unwrap_or_default();
        let message = self.status_topic.publish(status, &description, &state, &self.paths);
        self.goals.send_feedback(message);
        if description != self.description {
            self.journal.add(Entry::Remark(description.clone()));
            self.description = description;
        }
    }
}

fn send(commands: &Publisher<msg::Command>, header: Header, command: &Command, frames: &Frames) {
    // To the bridge this is a late command, and it has a failsafe for those.
    let _ = commands.publish(&convert::command_message(header, command, frames));
}
