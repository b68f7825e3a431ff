//! Guidance: from what the mission asks for to a smooth field, round whatever is in the way.
//!
//! Safety does not rest on anything here. That is the filter's job; guidance only keeps the filter
//! from stopping the vehicle.

mod along_track;
mod detour;
mod evasion;
mod fade;
mod lattice;
mod lookout;
mod room;
mod route;
mod search;
mod stall;
mod steering;
mod survey;
mod to_point;

use sidestep_control::{Field, Vector, VectorJet};

use self::along_track::AlongTrack;
pub(crate) use self::along_track::entry;
use self::detour::Detour;
use self::evasion::Evasion;
pub(crate) use self::fade::{coast, fade};
pub(crate) use self::room::Room;
use self::stall::Stall;
use self::steering::{Aim, Steering};
pub(crate) use self::survey::{FORESIGHT, TIGHT, Way};
use self::to_point::ToPoint;
use crate::plan::Track;
use crate::{Limits, Settings};

/// Between looks at the way ahead, in s.
const SURVEY_PERIOD: f64 = 0.05;

/// What guidance knows at one step.
pub(crate) struct Situation<'a> {
    pub settings: &'a Settings,
    pub limits: &'a Limits,
    pub track: Option<&'a Track>,
    /// The speed to fly at, in m/s.
    pub speed: f64,
    pub position: VectorJet<4>,
    /// In rad.
    pub yaw: f64,
    pub room: Room<'a>,
    /// See [`crate::Pilot::set_team_time`].
    pub team_time: Option<f64>,
    /// Since the last step, in s.
    pub elapsed: f64,
}

impl Situation<'_> {
    pub fn time(&self) -> f64 {
        self.room.world.time
    }

    pub fn path_time(&self) -> f64 {
        self.room.world.path_time.unwrap_or(0.0)
    }

    /// Where the vehicle would come to rest, in m.
    pub fn stopping_point(&self) -> Vector {
        fade::stopping_point(self.position)
    }
}

/// What the mission asks for. Positions and heights are in m.
#[derive(Clone, Copy)]
pub(crate) enum Leg {
    /// Along the plan's curve, from the guide on.
    Track,
    /// With a point that moves so. Nothing is gone round or evaded on this leg.
    Timed(VectorJet<5>),
    Point(Vector),
    /// To just above a clear spot on the `ground`: the nearest, or else `home`.
    Landing {
        ground: f64,
        home: Option<Vector>,
    },
    /// Straight down over a `spot`, at a `speed` in m/s.
    Down {
        spot: Vector,
        speed: f64,
    },
}

/// How a leg is going.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Passage {
    Underway,
    /// Giving way to a moving obstacle.
    Yielding,
    /// Stopped short, with no way on known yet.
    Waiting,
    Arrived,
    Blocked,
}

/// One step of a leg.
struct Step<'a> {
    now: &'a Situation<'a>,
    /// Whether the way is looked at in this step.
    surveys: bool,
    stall: &'a Stall,
}

pub(crate) struct Navigator {
    steering: Steering,
    detour: Detour,
    along_track: AlongTrack,
    to_point: ToPoint,
    evasion: Option<Evasion>,
    stall: Stall,
    passage: Passage,
    next_survey: f64,
}

impl Navigator {
    pub fn new(limits: Limits) -> Self {
        Self {
            steering: Steering::new(),
            detour: Detour::new(limits),
            along_track: AlongTrack::new(0.0),
            to_point: ToPoint::default(),
            evasion: None,
            stall: Stall::default(),
            passage: Passage::Underway,
            next_survey: f64::MIN,
        }
    }

    /// Forgets the leg so far.
    pub fn begin_leg(&mut self) {
        self.detour.cancel();
        self.along_track = AlongTrack::new(self.steering.arc);
        (self.to_point, self.stall) = (ToPoint::default(), Stall::default());
        (self.passage, self.next_survey) = (Passage::Underway, f64::MIN);
    }

    /// Forgets the leg and the field so far, for a vehicle that moves at `velocity`, in m/s.
    pub fn take_over(&mut self, velocity: Vector) {
        self.begin_leg();
        self.steering.take_over(velocity);
    }

    /// Puts the guide at rest at `arc` (m) of the present curve.
    pub fn place_guide(&mut self, arc: f64) {
        self.steering.place_guide(arc, 0.0);
    }

    /// Has the curve be joined by a detour, from wherever the vehicle is.
    pub fn displace(&mut self) {
        self.along_track.displace(self.steering.arc);
    }

    /// Whether the leg has got on of late.
    pub fn makes_headway(&self) -> bool {
        self.passage != Passage::Waiting && self.stall.makes_headway()
    }

    /// The guide's place on the curve, in m.
    pub fn arc(&self) -> f64 {
        self.steering.arc
    }

    pub fn passage(&self) -> Passage {
        self.passage
    }

    pub fn is_detouring(&self) -> bool {
        self.detour.is_flown() || self.evasion.is_some()
    }

    /// Where the nose must point before a detour goes on, in m from the vehicle.
    pub fn gaze(&self) -> Option<Vector> {
        self.detour.gaze
    }

    /// The point that the last [`Leg::Point`] or [`Leg::Landing`] leads to, in m.
    pub fn goal(&self) -> Vector {
        self.to_point.goal
    }

    pub fn field(&mut self, leg: Leg, now: &Situation) -> Field {
        self.steering.advance(now.elapsed, now.track);
        self.detour.gaze = None;
        let surveys = now.time() >= self.next_survey;
        if surveys {
            self.next_survey = now.time() + 0.9 * SURVEY_PERIOD;
            self.watch_traffic(leg, now);
        }
        // The two take turns, so that no step does both, unless every step is due to survey.
        if !surveys || now.elapsed > SURVEY_PERIOD / 2.0 {
            self.detour.search(now);
        }
        let (aim, passage) = match self.evasion {
            Some(evasion) => (evasion.aim(now), Passage::Yielding),
            None => self.fly(leg, now, surveys),
        };
        let headway = match leg {
            Leg::Track => self.steering.arc,
            _ => -(self.to_point.goal - now.position.value()).norm(),
        };
        self.stall.observe(now, passage, headway);
        self.passage = if self.stall.is_hopeless() { Passage::Blocked } else { passage };
        self.steering.field(aim, now)
    }

    fn watch_traffic(&mut self, leg: Leg, now: &Situation) {
        let evaded = self.evasion.is_some();
        self.evasion = match self.evasion {
            _ if matches!(leg, Leg::Down { .. } | Leg::Timed(_)) => None,
            Some(evasion) => evasion.reviewed(now),
            None => Evasion::if_threatened(now, self.passage != Passage::Underway),
        };
        if evaded || self.evasion.is_some() {
            self.detour.cancel();
            self.along_track.displace(self.steering.stopping_arc());
            self.to_point.displace(now);
        }
    }

    fn fly(&mut self, leg: Leg, now: &Situation, surveys: bool) -> (Aim, Passage) {
        let step = Step { now, surveys, stall: &self.stall };
        match (leg, now.track) {
            (Leg::Track, Some(track)) => {
                self.along_track.step(&step, track, &mut self.steering, &mut self.detour)
            }
            (Leg::Track, None) => (Aim::Velocity(Vector::zeros()), Passage::Blocked),
            (Leg::Timed(reference), _) => {
                self.steering.reference = reference;
                (Aim::Reference, Passage::Arrived)
            }
            (Leg::Point(goal), _) => self.to_point.step(&step, goal, &mut self.detour),
            (Leg::Landing { ground, home }, _) => {
                self.to_point.land(&step, ground, home, &mut self.detour)
            }
            (Leg::Down { spot, speed }, _) => (Aim::Down { spot, speed }, Passage::Underway),
        }
    }
}
