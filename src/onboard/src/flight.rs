//! The control loop of one flight: from the state estimate and a reference to a demand for the rate
//! loop.

use sidestep_control::single::{
    Belief, Decision, Demand, Descent, Drift, Feedback, Jet, Lateness, Lift, Mean, Measured,
    Observer, Obstacle, Spool, Vector, VectorJet,
};

use crate::PERIOD;
use crate::free_space::FreeSpace;
use crate::knowledge::Knowledge;
use crate::protocol::Setup;
use crate::reference::SmoothReference;
use crate::senses::Senses;

/// Between two of the firmware's estimates, in s.
const ESTIMATE_PERIOD: f32 = 0.01;

/// A command for the rate loop. It mirrors `SidestepCommand` in `sidestep_loop.h`.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct LoopCommand {
    /// In N. Zero turns the motors off.
    pub thrust: f32,
    /// In N m, in the body frame.
    pub torque: [f32; 3],
    /// In rad/s, in the body frame.
    pub rates: [f32; 3],
}

impl LoopCommand {
    pub(crate) fn is_finite(&self) -> bool {
        self.torque.iter().chain(&self.rates).fold(self.thrust, |sum, it| sum + it).is_finite()
    }
}

/// The estimator and the control law of one flight, from spooling up until the motors stop.
pub(crate) struct OnboardFlight {
    pub senses: Senses,
    /// The last demand that was sent to the rate loop.
    pub demand: Demand,
    /// The yaw acceleration that the law asked for with that demand, in rad/s².
    yaw_acceleration: f32,
    pub feedback: Feedback,
    /// In m.
    pub margin: f32,
    spool: Spool,
    /// The time since `spool` last took a step, in s.
    unspooled: f32,
    descent: Option<Descent>,
}

/// The inputs of one step of the law.
pub struct Problem<'a> {
    pub setup: &'a Setup,
    pub belief: Belief,
    /// What to follow, in m and in rad.
    pub reference: VectorJet<5>,
    pub heading: Jet<3>,
    /// The corners of the box to stay in, in m.
    pub bounds: [Vector; 2],
    knowledge: &'a Knowledge,
    space: FreeSpace<'a>,
}

impl Problem<'_> {
    /// What the filter keeps away from.
    pub fn obstacles(&self) -> impl Iterator<Item = impl Obstacle> + Clone {
        self.knowledge.threats(&self.space, self.belief.lead)
    }

    /// The field, backstepping, and then the filter.
    #[inline(never)]
    pub fn decide(&self) -> Decision {
        let Self { setup: Setup { tuning, distance, .. }, belief, .. } = self;
        let filter = tuning.filter(belief, *distance, self.bounds);
        let field = tuning.field_with(self.reference, belief.position);
        let nominal = tuning.nominal(belief, &field, tuning.yaw_rate(belief.yaw, self.heading));
        nominal.made_safe(&filter, belief, self.obstacles(), core::iter::empty())
    }
}

/// Where a vehicle in the air may be.
pub(crate) struct AllowedSpace<'a> {
    pub knowledge: &'a Knowledge,
    /// Whether the tubes round the escape's legs count as free space.
    pub may_use_escape: bool,
    /// The least height, in m.
    pub floor: f32,
}

impl OnboardFlight {
    pub fn new(setup: &Setup, measured: &Measured) -> Self {
        let observer = Observer::new(setup.craft, setup.error, setup.tuning.barrier);
        Self {
            senses: Senses::new(observer, setup.error, measured.attitude),
            demand: Demand::default(),
            yaw_acceleration: 0.0,
            feedback: Feedback::default(),
            margin: 0.0,
            descent: None,
            spool: Spool::new(measured, setup.error),
            unspooled: ESTIMATE_PERIOD,
        }
    }

    /// One step of raising the thrust, `elapsed` (s) after the last.
    pub fn spool(&mut self, measured: &Measured, elapsed: f32) -> Lift {
        self.senses.drive(&self.demand, elapsed);
        self.senses.attitude = measured.attitude;
        let observer = &mut self.senses.observer;
        observer.stand(measured, elapsed);
        // Two estimates in a row show a lift-off, so one must not count twice.
        self.unspooled += elapsed;
        if self.unspooled < ESTIMATE_PERIOD {
            return Lift::Standing(self.demand.thrust);
        }
        let elapsed = core::mem::take(&mut self.unspooled);
        let lift = self.spool.step(measured, elapsed, observer.actuators.thrust, &observer.craft);
        match lift {
            Lift::Standing(thrust) => {
                let rates =
                    self.spool.levelling(Default::default(), observer.rate_bias().xy(), 1.0);
                let rates = Vector::new(rates.x, rates.y, 0.0);
                self.demand = Demand { thrust, rates, ..Demand::default() };
            }
            Lift::Lifted(gain) => observer.start(measured, gain),
            Lift::Stuck => {}
        }
        lift
    }

    /// The rate loop's command for `demand`.
    pub fn command(&mut self, demand: &Demand) -> LoopCommand {
        let (turning, yawing) = (demand.feed_forward, core::mem::take(&mut self.yaw_acceleration));
        let torque = Vector::new(turning.x, turning.y, yawing)
            .component_mul(&self.senses.observer.craft.inertia);
        LoopCommand { thrust: demand.thrust, torque: torque.into(), rates: demand.rates.into() }
    }

    /// The nominal thrust that the motors should be giving, as a share of their full thrust.
    pub fn thrust_share(&self) -> f32 {
        let observer = &self.senses.observer;
        observer.actuators.thrust / observer.craft.full_thrust
    }

    /// Begins a descent without a position, onto the height `ground`, in m.
    pub fn begin_descent(&mut self, ground: f32) {
        /// How wrong the thrust gain may be, as a share of it.
        const GAIN_DOUBT: f32 = 0.01;
        self.senses.disbelieve();
        let (observer, mean) = (&self.senses.observer, self.senses.observer.mean());
        let hover = observer.craft.weight() / (mean.gain * (1.0 + GAIN_DOUBT));
        self.descent = Some(Descent::new(observer.position().z - ground, mean.velocity.z, hover));
    }

    /// The demand of that descent after `elapsed` (s), or `None` once the motors are to stop.
    pub fn descend(&mut self, elapsed: f32) -> Option<Demand> {
        let Mean { velocity, disturbance: push, drag, .. } = *self.senses.observer.mean();
        let drift = Drift { attitude: self.senses.attitude, velocity, push };
        self.demand = self.descent.as_mut()?.step(Some(&drift), drag, elapsed)?;
        Some(self.demand)
    }

    /// Goes on with a vehicle that something else has been flying.
    pub fn resume(&mut self, measured: &Measured) {
        self.senses.observer.resume(measured);
        self.settle(measured);
    }

    /// Begins with a vehicle that hovers on a nominal `thrust`, in N.
    pub fn take_over(&mut self, measured: &Measured, thrust: f32) {
        self.senses.observer.take_over(measured, thrust);
        self.settle(measured);
    }

    fn settle(&mut self, measured: &Measured) {
        self.senses.believe(measured.attitude);
        self.demand = Demand { thrust: self.senses.observer.actuators.thrust, ..Demand::default() };
    }

    /// The demand that follows `reference`, `elapsed` (s) after the last, or `None` if the law has
    /// no finite one. `witness` is shown the problem.
    pub fn fly(
        &mut self,
        setup: &Setup,
        reference: &SmoothReference,
        limits: &AllowedSpace,
        elapsed: f32,
        witness: &mut impl FnMut(&Problem),
    ) -> Option<Demand> {
        let Senses { observer, attitude, .. } = &mut self.senses;
        let (actuators, mean) = (observer.actuators, *observer.mean());
        let lateness = Lateness { elapsed, delay: PERIOD, loss: 0.0, agility: 1.0 };
        let belief = observer.believe((&actuators, &mean, *attitude), &self.demand, 0.0, &lateness);

        let mut ahead = *reference;
        ahead.advance(belief.lead);
        let space = limits.knowledge.fixed(limits.may_use_escape);
        let is_left = space.depth(&belief.motion.position, 1e-3) <= 0.0;
        let mut bounds = setup.bounds;
        bounds[0].z = limits.floor;
        let problem = Problem {
            setup,
            reference: ahead.motion(),
            heading: ahead.heading,
            belief,
            bounds,
            knowledge: limits.knowledge,
            space: FreeSpace { is_left, ..space },
        };
        witness(&problem);
        let (decision, belief) = (problem.decide(), &problem.belief);

        self.feedback = Feedback {
            climb: problem.reference.rate().value().z,
            filtered: decision.filtered,
            thrust_gain: belief.thrust_gain,
        };
        (self.margin, self.yaw_acceleration) = (belief.margin, decision.turning.z);
        self.demand = observer.demand(&actuators, (belief, &decision), &self.demand, PERIOD);
        let Demand { thrust, rates, feed_forward } = &self.demand;
        (decision.is_finite() && (thrust + rates.sum() + feed_forward.sum()).is_finite())
            .then_some(self.demand)
    }
}
