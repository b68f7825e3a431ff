//! The field that the law follows. It stays smooth however often its aim changes.

use sidestep_control::{
    Curve, Fading, Field, FieldGains, Guide, Jet, OFFSET_REACH, Vector, VectorJet, coast,
    guided_field, paced_field,
};

use super::tuning::{
    CATCH_UP, CRAWLING, LONGEST_GUIDE_STEP, MOST_ACCELERATION, MOST_JERK, MOST_SNAP,
    ROUTE_RESTING_TANGENT,
};
use super::{Navigator, Situation};
use crate::Law;
use crate::planner::Route;
use crate::track::{Place, Track};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) enum Aim {
    /// Along the plan's curve, from the guide on.
    Path,
    /// Along the planner's route, from the guide on.
    Route,
    /// With [`Steering::reference`].
    Reference,
    /// To a point in m, at a speed in m/s.
    Point { goal: Vector, speed: f64 },
    /// To rest, wherever that is.
    #[default]
    Stop,
    /// Straight down over a spot in m, at a speed in m/s.
    Down { spot: Vector, speed: f64 },
}

/// Builds the field. On a curve it follows the *guide*, a point that tracks the curve's closest
/// point to the vehicle.
#[derive(Default)]
pub(super) struct Steering {
    /// The guide's place on the curve, in m.
    pub arc: f64,
    /// The motion that a timed path or a dash wants now, in m.
    pub reference: VectorJet<5>,
    aim: Aim,
    /// The last field's velocity, and how long ago that was, in s.
    velocity: VectorJet<4>,
    age: f64,
    /// What is left of the vehicle's velocity at the last restart. The field is that of the place to
    /// which this will carry the vehicle.
    momentum: VectorJet<4>,
    /// What is left of the jumps in the field's velocity.
    blend: VectorJet<4>,
    /// The guide's speed, in m/s.
    speed: Jet<4>,
    /// The speed that the guide tends to, in m/s.
    target_speed: f64,
    /// The guide does not fall back behind this arc, in m.
    least_arc: f64,
    /// Where on the path this step has moved the guide to.
    moved_to: Option<Place>,
    /// The guide, as the last field saw it.
    guide_sample: Option<GuideSample>,
    /// Whether the last aim can no longer be evaluated, so that the blend starts from `velocity`.
    cut: bool,
}

/// The guide at one instant.
#[derive(Clone, Copy)]
struct GuideSample {
    /// Its parameter, as a series in time.
    parameter: Jet<4>,
    /// Its place, in m. `None` for the published field, which searches for the parameter afresh.
    point: Option<Vector>,
}

impl Navigator {
    /// The path's point (m) at `arc` (m), if the last field has already computed it for its guide.
    pub fn guide_at(&self, arc: f64) -> Option<Vector> {
        let Steering { aim, arc: guide, guide_sample, .. } = &self.steering;
        guide_sample.as_ref()?.point.filter(|_| *aim == Aim::Path && *guide == arc)
    }
}

impl Steering {
    /// Moves on by `elapsed` (s).
    pub fn advance(&mut self, elapsed: f64, track: Option<&Track>, route: &Route) {
        let fading = Fading::over(elapsed);
        for signal in [&mut self.blend, &mut self.momentum] {
            signal.0.iter_mut().for_each(|axis| *axis = fading.of(*axis));
        }
        self.age += elapsed;
        self.speed = fading.of(self.speed - self.target_speed) + self.target_speed;
        self.moved_to = None;
        let Some(GuideSample { parameter, point }) = self.guide_sample.take() else { return };
        // The series diverges over a long step in a tight bend; its first terms do not.
        let step = elapsed.min(LONGEST_GUIDE_STEP);
        let most = 2.0 * parameter.0[1].abs() * step + 1e-6;
        let change = (parameter.at(step) - parameter.value()).min(most).max(-most);
        // A guide that is held at an end of its range must not be rounded off it.
        if change == 0.0 && point.is_some() {
            return;
        }
        let parameter = parameter.value() + change;
        let track = track.filter(|_| self.aim == Aim::Path);
        self.moved_to = track.map(|track| track.at_parameter(parameter));
        let arc = self.moved_to.map_or_else(|| parameter.min(route.length()), |place| place.arc);
        self.arc = arc.max(self.least_arc);
    }

    /// Starts from rest at the stopping point, with the guide at `arc` (m).
    pub fn restart(&mut self, arc: f64, now: &Situation) {
        self.move_guide(arc);
        (self.speed, self.target_speed) = (Jet::default(), 0.0);
        (self.momentum, self.cut) = (now.position.rate(), true);
    }

    /// Puts the guide at `arc` (m), with the speed that it has.
    pub fn move_guide(&mut self, arc: f64) {
        (self.arc, self.least_arc, self.guide_sample) = (arc, arc, None);
        self.cut |= self.aim == Aim::Path;
    }

    /// Resets the steering, so that the next field blends in from `velocity` (m/s).
    pub fn take_over(&mut self, velocity: Vector) {
        *self = Self { velocity: VectorJet::constant(velocity), cut: true, ..Self::default() };
    }

    /// Resets the steering for a reference that starts from rest, which needs no blend.
    pub fn set_off(&mut self) {
        *self = Self { aim: Aim::Reference, ..Self::default() };
    }

    /// From the vehicle to the place that the field steers, in m.
    pub fn lead(&self) -> Vector {
        self.momentum.0.map(coast).into()
    }

    /// The arc at which the guide would stop, in m.
    pub fn stopping_arc(&self) -> f64 {
        self.arc + coast(self.speed).max(0.0)
    }

    /// Sets the speed that the guide tends to, in m/s.
    pub fn set_speed(&mut self, speed: f64) {
        self.target_speed = speed;
    }

    pub fn field(&mut self, aim: Aim, now: &Situation, route: &Route) -> Field {
        let (mut field, guide_sample) = self.evaluate(aim, now, route);
        if !is_finite(&field.velocity) && aim != Aim::Stop {
            // A path may have no value at this time. Nothing of that may get into the blend.
            return self.field(Aim::Stop, now, route);
        }
        if self.cut || aim != self.aim {
            let last = self.blend + self.momentum + self.evaluate(self.aim, now, route).0.velocity;
            let stands = !std::mem::take(&mut self.cut) && is_finite(&last);
            self.blend = if stands {
                last
            } else {
                shifted(self.velocity, self.age.min(LONGEST_GUIDE_STEP))
            } - self.momentum
                - field.velocity;
        }
        field.velocity = field.velocity + self.blend + self.momentum;
        (self.aim, self.velocity, self.age, self.guide_sample) =
            (aim, field.velocity, 0.0, guide_sample);
        field
    }

    fn evaluate(&self, aim: Aim, now: &Situation, route: &Route) -> (Field, Option<GuideSample>) {
        let tuning = now.settings.gains.tuning();
        let lead = |axis: Jet<4>| (-axis).integral(coast(axis));
        let position = now.position + VectorJet(self.momentum.0.map(lead));
        let field = match (aim, now.track) {
            (Aim::Path, Some(track)) => {
                let place = self.moved_to.filter(|place| place.arc == self.arc);
                let Place { parameter, speed, .. } =
                    place.unwrap_or_else(|| track.at_arc(self.arc));
                let gains = tuning.field_gains(now.speed);
                let pace = self.speed * (1.0 / gains.speed);
                if now.settings.law == Law::Published
                    && let Some(published) = published(track, parameter, pace, &gains, now)
                {
                    return published;
                }
                let guide = self.guide(parameter, track.end(), speed, &gains);
                let guide = Guide { resting_tangent: track.resting_tangent, ..guide };
                return along(&track.path, &guide, now.path_time(), position, &gains);
            }
            (Aim::Route, _) => {
                let gains = tuning.field_gains(now.speed);
                let guide = self.guide(self.arc, route.length(), route.speed(self.arc), &gains);
                return along(route, &guide, 0.0, position, &gains);
            }
            (Aim::Path, None) | (Aim::Stop, _) => Field::default(),
            (Aim::Reference, _) => tuning.field_with(self.reference, position),
            (Aim::Point { goal, speed }, _) => tuning.field_to(goal, position, speed),
            (Aim::Down { spot, speed }, _) => {
                let VectorJet([x, y, _]) = position;
                let mut field =
                    tuning.field_to(spot, VectorJet([x, y, Jet::constant(spot.z)]), speed);
                field.velocity.0[2] = Jet::constant(-speed);
                field
            }
        };
        (field, None)
    }

    /// The guide at `parameter` of a curve that ends at the arc `end` (m), and allows `speed` (m/s).
    fn guide(&self, parameter: f64, end: f64, speed: f64, gains: &FieldGains) -> Guide {
        Guide {
            parameter,
            pace: self.speed * (1.0 / gains.speed),
            // In a very tight bend, converging quickly would whip the tangent round.
            catch_up: CATCH_UP * (speed / CRAWLING).min(1.0).powi(2),
            range: [
                if self.arc <= self.least_arc { parameter } else { f64::NEG_INFINITY },
                if self.arc >= end { parameter } else { f64::INFINITY },
            ],
            resting_tangent: ROUTE_RESTING_TANGENT,
        }
    }
}

/// The hardened field along `curve` at the path time `time` (s), and the motion of the guide.
fn along(
    curve: &impl Curve,
    guide: &Guide,
    time: f64,
    position: VectorJet<4>,
    gains: &FieldGains,
) -> (Field, Option<GuideSample>) {
    let (field, parameter) = guided_field(curve, guide, Jet::variable(time), position, gains);
    let mut series = field.velocity.derivatives();
    let limits = [MOST_ACCELERATION, MOST_JERK, MOST_SNAP];
    for (derivative, most) in series[1..].iter_mut().zip(limits) {
        if derivative.norm_squared() > most * most {
            *derivative *= most / derivative.norm();
        }
    }
    let field = Field { velocity: VectorJet::from_derivatives(series), ..field };
    let point = Some(position.value() - field.offset.value());
    (field.faded(OFFSET_REACH), Some(GuideSample { parameter, point }))
}

/// The paper's field and its closest point, in the lap of `parameter`. `None` where the curve rests,
/// as a trajectory does at its ends: the paper's curves have a tangent everywhere.
fn published(
    track: &Track,
    parameter: f64,
    pace: Jet<4>,
    gains: &FieldGains,
    now: &Situation,
) -> Option<(Field, Option<GuideSample>)> {
    let ((from, to), time) = (track.path.domain(), now.path_time());
    let closest = track.path.closest(&now.position.value(), time);
    let tangent = track.path.jets(Jet::constant(closest), Jet::constant(time)).tangent;
    let laps = ((parameter - closest) / (to - from)).round();
    let counted = closest + if track.path.is_closed() { laps * (to - from) } else { 0.0 };
    let field = paced_field(&track.path, closest, pace, time, now.position, gains);
    let has_tangent = tangent.value().norm() >= track.resting_tangent;
    has_tangent
        .then_some((field, Some(GuideSample { parameter: Jet::constant(counted), point: None })))
}

/// The Taylor series `cubic`, advanced by `step` (s).
fn shifted(mut cubic: VectorJet<4>, step: f64) -> VectorJet<4> {
    VectorJet::from_derivatives(std::array::from_fn(|_| {
        let value = cubic.0.map(|axis| axis.at(step)).into();
        cubic = cubic.rate();
        value
    }))
}

fn is_finite(jet: &VectorJet<4>) -> bool {
    let VectorJet([x, y, z]) = *jet;
    (x + y + z).0.iter().sum::<f64>().is_finite()
}
