//! Careless and hostile senders of velocity commands, which fly a course in place of its path.

use clap::ValueEnum;
use sidestep_control::{Obstacle, Vector};
use sidestep_pilot::{Twist, TwistFrame};
use sidestep_record::Sample;
use sidestep_scenario::Scenario;
use sidestep_sim::{Observation, Run};

use crate::draw::Draw;

/// For how long commands are flown, in s.
const DURATION: f64 = 30.0;
/// The shortest and the longest time for which a sender keeps its mind, in s.
const SHORTEST_SPELL: f64 = 0.05;
const LONGEST_SPELL: f64 = 3.0;
/// A random sender turns back from this far off its start, to stay among the obstacles. In m.
const RANGE: f64 = 3.0;

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Sender {
    /// Any direction and turn, at up to 1.5 times the speed limit, with silences and NaN
    Random,
    /// At the nearest obstacle at full speed, with a run-up at another now and then
    Hostile,
    /// One or the other, by seed
    Both,
}

/// What a sender does for a spell.
#[derive(Clone, Copy)]
enum Spell {
    Silence,
    Steady(Twist),
    AtNearest,
    /// With the obstacle's index.
    At(usize),
}

/// The overrides that replace the path of `scenario` by commands, with the same speed.
pub fn overrides(scenario: &Scenario) -> [String; 2] {
    let speed = scenario.flights[0].course.speed;
    [format!("path={{type: commanded, speed: {speed}}}"), format!("duration={DURATION}")]
}

impl Sender {
    /// Flies `scenario`, and sends a command after each observation. It knows the true state.
    pub fn fly(self, scenario: &Scenario, seed: u64) -> impl Iterator<Item = Observation> {
        let mut run = Run::new(scenario, &(&scenario.simulation).into(), seed);
        let mut draw = Draw::new(seed.rotate_left(17));
        let is_hostile = self == Self::Hostile || (self == Self::Both && seed % 2 == 1);
        let (mut spell, mut until) = (Spell::Silence, 0.0);
        std::iter::from_fn(move || {
            let observation = run.next()?;
            let sample = &observation.sample;
            if sample.state.time >= until {
                until = sample.state.time + draw.between(SHORTEST_SPELL, LONGEST_SPELL);
                spell = match is_hostile {
                    true if draw.chance(0.6) => Spell::AtNearest,
                    true => Spell::At(draw.count(0, scenario.obstacles.len() - 1)),
                    false => random_spell(&mut draw, scenario, sample),
                };
            }
            spell.twist(scenario, sample).inspect(|twist| run.command_velocity(0, *twist));
            Some(observation)
        })
    }
}

fn random_spell(draw: &mut Draw, scenario: &Scenario, sample: &Sample) -> Spell {
    let flight = &scenario.flights[0];
    let speed = flight.course.speed * draw.between(0.0, 1.5);
    let linear = draw.direction().component_mul(&Vector::new(1.0, 1.0, 0.5)).normalize() * speed;
    let angular = Vector::z() * if draw.chance(0.5) { draw.between(-2.0, 2.0) } else { 0.0 };
    let home = flight.start - sample.state.position;
    match draw.count(0, 19) {
        0 => Spell::Silence,
        1 => Spell::Steady(Twist { linear: linear * f64::NAN, ..Twist::default() }),
        _ if home.norm() > RANGE => Spell::Steady(Twist { angular, ..along(&home, speed) }),
        _ => Spell::Steady(Twist { linear, angular, frame: TwistFrame::Body }),
    }
}

impl Spell {
    fn twist(self, scenario: &Scenario, sample: &Sample) -> Option<Twist> {
        let (here, speed) = (sample.state.position, scenario.flights[0].course.speed);
        let placed = scenario.bodies().map(|body| body.after(sample.status.path_time));
        let mut balls = placed.filter_map(|body| body.nearest(&here, f64::INFINITY));
        let ball = match self {
            Self::Silence => return None,
            Self::Steady(twist) => return Some(twist),
            Self::AtNearest => balls.min_by(|a, b| a.distance(&here).total_cmp(&b.distance(&here))),
            Self::At(index) => balls.nth(index),
        };
        ball.map(|ball| along(&(ball.center - here), speed))
    }
}

/// The command to fly at `speed` (m/s) in a `direction` of the world frame.
fn along(direction: &Vector, speed: f64) -> Twist {
    Twist { linear: direction.normalize() * speed, frame: TwistFrame::World, ..Twist::default() }
}
