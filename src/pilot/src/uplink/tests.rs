//! What a vehicle is sent, as it would decode it.

use sidestep_control::{Belief, Jet, Motion, VectorJet};
use sidestep_geometry::{Body, Shape};
use sidestep_onboard::protocol::{CellUpdate, Mover};

use super::*;
use crate::State;
use crate::planner::Space;

const HERE: Vector = Vector::new(0.0, 0.0, 1.0);

/// The link to a vehicle that hovers at [`HERE`].
struct Hover {
    uplink: Uplink,
    time: f64,
    /// Between states, in s.
    period: f64,
}

impl Hover {
    fn new() -> Self {
        Self { uplink: Uplink::new(&Settings::default()), time: 0.0, period: 0.01 }
    }

    /// All that is sent in the next `duration` (s) among `bodies`.
    fn sent(&mut self, duration: f64, bodies: &[Body]) -> Vec<Content> {
        let settings = Settings::default();
        let belief = Belief {
            motion: Motion { position: HERE, ..Motion::default() },
            position: VectorJet::constant(HERE),
            yaw: Jet::default(),
            dynamics: settings.airframe.craft().dynamics(),
            lead: 0.02,
            envelope: None,
            margin: 0.025,
            agility: 1.0,
            thrust_gain: 1.0,
        };
        let (mut space, mut sent) = (Space::among_fixed(&settings, bodies), Vec::new());
        for _ in 0..(duration / self.period).round() as usize {
            self.time += self.period;
            space.world.path_time = Some(self.time);
            self.uplink.lead(&Outlook {
                state: &State { time: self.time, position: HERE, ..State::default() },
                belief: &belief,
                snap: Vector::zeros(),
                heading: Jet::default(),
                steps: 0.0,
                space,
                distance: settings.distance,
                ground: 0.0,
                is_touching_down: false,
            });
            sent.extend(
                self.uplink.frames.drain(..).map(|it| Packet::decode(&it).unwrap().content),
            );
        }
        sent
    }
}

fn ball(offset: Vector, velocity: Vector) -> Body {
    Body { velocity, ..Body::fixed(Shape::Sphere { radius: 0.05 }, HERE + offset) }
}

/// `count` balls that close in slowly from `range` (m).
fn ring(count: u8, range: f64) -> Vec<Body> {
    let direction = |index| Vector::new(f64::cos(index), f64::sin(index), 0.0);
    let directions = (0..count).map(|index| direction(TAU * f64::from(index) / f64::from(count)));
    directions.map(|out| ball(out * range, -out * 0.3)).collect()
}

fn cells(sent: &[Content]) -> Vec<CellUpdate> {
    sent.iter()
        .filter_map(|it| if let Content::Cell(cell) = it { Some(*cell) } else { None })
        .collect()
}

fn movers(sent: &[Content]) -> Vec<Mover> {
    sent.iter()
        .filter_map(|it| if let Content::Mover(mover) = it { Some(*mover) } else { None })
        .collect()
}

#[test]
fn fast_states_do_not_flood_the_radio() {
    let sent = Hover { period: 0.002, ..Hover::new() }.sent(0.5, &ring(7, 1.0));
    let stretches = sent.iter().filter(|it| matches!(it, Content::Stretch(_))).count();
    assert!(stretches == 25 && sent.len() <= 78, "{stretches} of {}", sent.len());
}

#[test]
fn a_cell_that_still_serves_is_repeated_ever_more_seldom_and_not_replaced() {
    let (mut hover, bodies) = (Hover::new(), [ball(Vector::x() * 0.5, Vector::zeros())]);
    let [first, second] = [(); 2].map(|()| cells(&hover.sent(1.0, &bodies)));
    assert!(first.len() > second.len() && second.len() >= 2);
    assert!(first.iter().chain(&second).all(|update| update.newest == 1));
}

#[test]
fn a_cell_that_an_obstacle_enters_is_withdrawn_at_once() {
    let (mut hover, intruder) = (Hover::new(), ball(Vector::x() * 0.4, Vector::zeros()));
    let inside = single(&intruder.position);
    assert!(cells(&hover.sent(1.0, &[]))[0].cell.depth(&inside) > 0.0);
    let update = cells(&hover.sent(0.01, &[intruder]))[0];
    assert_eq!((update.newest, update.valid), (2, 0b01));
    assert!(update.cell.depth(&inside) <= 0.0 && update.cell.depth(&single(&HERE)) > 0.3);
}

#[test]
fn a_mover_keeps_its_slot_and_is_not_sent_smaller_than_it_is() {
    let sent = movers(&Hover::new().sent(1.0, &ring(1, 1.0)));
    assert!(sent.len() > 2 && sent.iter().all(|mover| mover.slot == 0 && mover.skin >= 0.05));
}

#[test]
fn a_mover_that_vanishes_is_not_dropped_at_once() {
    let mut hover = Hover::new();
    hover.sent(0.1, &ring(1, 1.0));
    hover.sent(0.3, &[]);
    assert_eq!(hover.uplink.movers.slots(), 0b1);
    hover.sent(0.2, &[]);
    assert_eq!(hover.uplink.movers.slots(), 0);
}

#[test]
fn a_near_mover_with_no_slot_is_not_left_out_in_silence() {
    let is_overfull = |count, range| {
        let mut hover = Hover::new();
        hover.sent(0.01, &ring(count, range));
        hover.uplink.is_overfull()
    };
    assert!(is_overfull(8, 0.5));
    assert!(!is_overfull(7, 0.5) && !is_overfull(8, 2.0));
}

#[test]
fn the_escape_does_not_lead_down_onto_a_crate() {
    let bodies = [Body::fixed(Shape::Box { size: Vector::new(1.0, 1.0, 0.5) }, Vector::z() * 0.25)];
    let sent = Hover::new().sent(0.05, &bodies);
    let escape =
        sent.iter().find_map(|it| if let Content::Escape(it, _) = it { Some(it) } else { None });
    let ([top, floor], clearance) = escape.unwrap().legs().last().unwrap();
    assert!(top.xy().amax() > 0.5 + clearance && clearance > 0.125 && floor.z == 0.0);
}
