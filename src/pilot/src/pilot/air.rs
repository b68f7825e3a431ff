//! One step of a vehicle in the air.

use sidestep_control::{Belief, Decision, Feedback, Vector, VectorJet};

use super::tuning::{
    CAMERA_UNSEEN_SLACK, FULL_RATES_DELAY_FACTOR, LEAST_SENSOR_SPEED, LONGEST_DESCENT_STEP,
    LONGEST_STEP, SCANNER_UNSEEN_SLACK, SIGHT,
};
use super::{Pilot, PilotState};
use crate::guidance::{Leg, Situation};
use crate::law::Vacancy;
use crate::mission::Next;
use crate::monitor::Trust;
use crate::planner::{STOPPING_TIME, Space};
use crate::supervisor::{Action, Triggers};
use crate::swarm::Neighbourhood;
use crate::world::World;
use crate::{
    Command, Heading, Law, Pad, Phase, Reason, Reference, State, Status, Surroundings, Swarm, law,
};

impl Pilot {
    /// Applies the failsafes. `belief` is `None` where the position is not used.
    pub(super) fn supervise(
        &mut self,
        state: &State,
        surroundings: &Surroundings,
        belief: Option<&Belief>,
    ) {
        self.sag.load(state.battery, self.link.elapsed);
        let mut readings = self.readings(state, surroundings);
        if let Some(belief) = belief {
            (readings.position, readings.distrust) = (belief.motion.position, self.model.lost());
        }
        let triggers = Triggers::of(&readings);
        match self.supervisor.watch(triggers) {
            Some((Action::Stop, reason)) => self.end(Some(reason)),
            Some((Action::Descend | Action::Land, reason)) => self.mission.land(reason),
            Some((Action::Hold { .. }, reason)) => self.mission.hold(reason),
            None => {}
        }
    }

    /// The law that flies now. The paper has no take-off, hold or landing, so its law only follows.
    fn law(&self) -> Law {
        if self.mission.phase() == Phase::Follow { self.settings.law } else { Law::Hardened }
    }

    /// One step of flight by the position. `None` if the pilot has left the `Airborne` state.
    pub(super) fn fly(
        &mut self,
        state: &State,
        surroundings: &Surroundings,
        swarm: &Swarm,
        trust: Trust,
    ) -> Option<Command> {
        if matches!(trust, Trust::Failed(_)) {
            self.state = PilotState::Descending;
            return None;
        }
        if self.onboard.is_some() {
            return self.fly_onboard(state, surroundings, swarm, trust);
        }
        let state = match trust {
            Trust::Suspended => &State { attitude: self.monitor.attitude(), ..*state },
            _ => state,
        };
        let belief = self.model.observe(state, &self.link, trust);
        self.supervise(state, surroundings, Some(&belief));
        if self.state == PilotState::Done {
            return None;
        }
        self.guide(state, (surroundings, swarm), &belief, self.link.elapsed.min(LONGEST_STEP))
    }

    /// The free space of a vehicle on its own, in `world`.
    #[inline(always)]
    pub(super) fn space<'a>(&self, world: World<'a>, belief: &Belief) -> Space<'a> {
        // A burst of loss in a tight turn holds the turn's rates for too long, and then the gains
        // drop. So a lossy link plans wider and slower before that happens.
        let loss = if self.settings.is_onboard { 0.0 } else { self.link.usual_loss };
        Space {
            world,
            neighbours: Neighbourhood::default(),
            limits: self.limits,
            keep: self.settings.distance + belief.margin,
            margin: belief.margin,
            alpha: self.settings.gains.barrier * belief.agility * (1.0 - loss),
            unseen: None,
        }
    }

    /// Runs the mission, guidance and the law on `belief`, `elapsed` (s) after the last time.
    /// `None` if the pilot has left the `Airborne` state.
    #[inline(always)]
    pub(super) fn guide(
        &mut self,
        state: &State,
        (surroundings, swarm): (&Surroundings, &Swarm),
        belief: &Belief,
        elapsed: f64,
    ) -> Option<Command> {
        let here = belief.motion.position;
        let mut world = self.world(state.time + belief.lead, surroundings);
        // A vehicle that stands may be believed to sink on, so its height does not decide this.
        let pad = self.mission.pad().filter(|pad| pad.inset(&here) >= 0.0);
        let is_on_pad = pad.is_some();
        world.underfoot = world.index_of(pad);
        let (plan, position) = (self.plan.as_ref()?, belief.position);
        let navigator = &self.mission.navigator;
        let neighbours = Neighbourhood {
            swarm: *swarm,
            position: here,
            goal: navigator.destination(),
            precedence: Some(navigator.precedence()),
            downwash: self.settings.downwash,
        };
        // Obstacles that are points may come from a camera, though no setting says so.
        let has_sensor = self.settings.sensor_range.is_some();
        let looks = self.settings.heading == Heading::AlongPath
            && (has_sensor || world.has_cloud())
            && !self.settings.has_only_scanners;
        let keep = self.settings.distance + belief.margin;
        let seen = self.settings.sensor_range.map_or(f64::INFINITY, |range| range - keep);
        let top_speed = (self.limits.speed_max * belief.agility)
            .min((seen / STOPPING_TIME).max(LEAST_SENSOR_SPEED));
        let unseen_slack = if self.settings.has_only_scanners {
            SCANNER_UNSEEN_SLACK
        } else {
            CAMERA_UNSEEN_SLACK
        };
        let mut now = Situation {
            settings: &self.settings,
            limits: &self.limits,
            track: plan.track(),
            speed: self.mission.speed(plan).min(top_speed),
            position,
            lag: self.onboard.as_ref().map_or(0.0, |_| (here - state.position).norm()),
            yaw: belief.yaw.value(),
            looks,
            space: Space {
                neighbours,
                unseen: (has_sensor || looks).then_some(unseen_slack),
                ..self.space(world, belief)
            },
            dash_envelope: None,
            dynamics: &belief.dynamics,
            team_time: self.team_time,
            command: self.input.twist(),
            elapsed,
        };
        self.predicted = world.time;
        let leg = match self.mission.step(plan, self.feedback, &now) {
            Next::Fly(leg) => leg,
            Next::Descend if self.is_monitored() => {
                self.state = PilotState::Descending;
                return None;
            }
            Next::Descend | Next::Stop => return self.stop(self.mission.reason),
        };
        let phase = self.mission.phase();
        if phase == Phase::Follow {
            self.mission.began.get_or_insert(state.time - self.team_time.unwrap_or(0.0));
            now.space.world.path_time.get_or_insert(0.0);
        }
        let (law, may_turn) = (self.law(), matches!(phase, Phase::Join | Phase::Follow));
        (now.speed, now.looks) = (self.mission.speed(plan).min(top_speed), looks && may_turn);
        if plan.has_setpoints()
            && (phase, law) == (Phase::Follow, Law::Hardened)
            && self.is_monitored()
            && self.link.is_prompt()
        {
            now.dash_envelope = belief.envelope.as_ref();
        }
        // The published law plans nothing, so its guidance is shown nothing.
        if law == Law::Published {
            now.space.world.bodies = &[];
        }
        // A timed path is flown as it is, though it may lead through another vehicle's downwash.
        let downwash =
            neighbours.downwash(&world, belief.margin).filter(|_| !matches!(leg, Leg::Timed(_)));
        let navigator = &mut self.mission.navigator;
        let mut field = navigator.field(leg, &now);
        field.velocity = field.velocity - VectorJet::constant(Vector::z() * self.monitor.probe());
        // Turning would swing a scanner's few beams past parts of what the vehicle goes round.
        let holds_beams = self.settings.has_only_scanners && navigator.is_detouring();
        let may_turn = may_turn && !(holds_beams && self.settings.heading == Heading::AlongPath);
        let way = navigator.gaze.map_or(field.velocity, VectorJet::constant);
        let timed = self.mission.planned_yaw();
        let yaw_rate = self.nose.yaw_rate(belief.yaw, position, way, timed, may_turn);
        let exempt = world.index_of(Pad::exempt(&self.settings.pads, phase, &here));
        let judged = World { underfoot: if is_on_pad { world.underfoot } else { exempt }, ..world };
        let sight = self.settings.distance + SIGHT;
        // Looking as far as the filter looks ahead spares it most of its own queries.
        let reach = sight + STOPPING_TIME * belief.motion.velocity.norm();
        let nearest = judged.clearance(&here, reach);
        let clearance = nearest.filter(|&nearest| nearest <= sight);
        // A pad that the clearance leaves out is still an obstacle to the filter.
        let radius =
            if judged.underfoot == world.underfoot { nearest.unwrap_or(reach) } else { 0.0 };
        let known = (&world, &Vacancy { center: here, radius });
        let Some(decision) =
            law::decide(&self.settings, law, belief, &field, yaw_rate, known, downwash)
        else {
            return self.fall_back(belief, &world);
        };

        let velocity = field.velocity.value();
        self.feedback = Feedback {
            climb: velocity.z,
            filtered: decision.filtered,
            thrust_gain: belief.thrust_gain,
        };
        let inside = self.settings.distance + belief.margin / 2.0;
        self.status = Status {
            field: velocity,
            clearance,
            margin: belief.margin,
            filter_active: decision.filtered,
            recovering: clearance.is_some_and(|clearance| clearance < inside),
            thrust_gain: belief.thrust_gain,
            ..self.status
        };
        self.obey(belief, &decision)
    }

    /// One step down without the position, or `None` if it ends the flight.
    pub(super) fn descend(
        &mut self,
        state: &State,
        surroundings: &Surroundings,
    ) -> Option<Command> {
        self.supervise(state, surroundings, None);
        if self.state == PilotState::Done {
            return None;
        }
        (self.status.filter_active, self.status.recovering) = (false, false);
        (self.status.field, self.status.clearance) = (Vector::zeros(), None);
        let command = self.monitor.descend(self.link.elapsed.min(LONGEST_DESCENT_STEP), true);
        // Only a vehicle that runs the law flies on so slow a link, where full rates would swing it.
        let calm =
            (self.limits.delay_max * FULL_RATES_DELAY_FACTOR / self.link.delay).powi(2).min(1.0);
        let command = command.map(|it| Command { body_rates: it.body_rates * calm, ..it });
        command.or_else(|| self.stop(self.mission.reason))
    }

    /// Lands on the hardened law, which has no singular case, where the published one has failed.
    fn fall_back(&mut self, belief: &Belief, world: &World) -> Option<Command> {
        self.settings.law = Law::Hardened;
        self.mission.land(Reason::LawFailed);
        let (field, yaw_rate) = Default::default();
        match law::decide(
            &self.settings,
            Law::Hardened,
            belief,
            &field,
            yaw_rate,
            (world, &Vacancy::default()),
            std::iter::empty(),
        ) {
            Some(decision) => self.obey(belief, &decision),
            None => self.stop(Some(Reason::LawFailed)),
        }
    }

    /// Turns the law's `decision` into a command. Stops the motors if that is not finite.
    fn obey(&mut self, belief: &Belief, decision: &Decision) -> Option<Command> {
        let [position, velocity, acceleration, _] = belief.position.derivatives();
        let reference = Reference { position, velocity, acceleration, yaw: belief.yaw.value() };
        let command = match &mut self.onboard {
            Some(onboard) => {
                onboard.forerunner.obey(decision);
                let (torque, body_rates) = (decision.input.torque, belief.motion.body_rates);
                Command { reference, torque, body_rates, ..Command::default() }
            }
            None => Command { reference, ..self.model.command(belief, decision, &self.link) },
        };
        let sum =
            command.thrust + (command.torque + command.body_rates + position + velocity).sum();
        if sum.is_finite() { Some(command) } else { self.stop(Some(Reason::LawFailed)) }
    }

    fn stop(&mut self, reason: Option<Reason>) -> Option<Command> {
        self.end(reason);
        None
    }
}
