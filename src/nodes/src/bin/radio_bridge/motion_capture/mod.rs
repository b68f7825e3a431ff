//! Picks the vehicle's poses out of what motion capture publishes, for the vehicle's estimator.

mod messages;
mod origin;
mod outage;

use std::time::{Duration, Instant};

use sidestep_control::{Attitude, Vector};
use sidestep_link::Diagnostics;
use sidestep_nodes::{Failure, Inbox, Node, convert};
use sidestep_pilot::{PositionSource, State};
use sidestep_scenario::Flight;

use self::messages::{Format, Sighting};
use self::origin::MocapOrigin;
use self::outage::{Outage, Trouble};

/// What Crazyswarm2's `motion_capture.yaml` appends to a body's name on `/tf`.
const TF_SUFFIX: &str = "_mocap";
/// A stamp this much (s) before the newest one comes from a clock that was set back.
const CLOCK_RESET: f64 = 1.0;
/// How long the estimator is given poses before the vehicle may take off.
const SETTLING_TIME: Duration = Duration::from_millis(500);
/// After that time, the estimated position must be this near to the measured one, in m.
const SETTLED_ERROR: f64 = 0.1;

#[derive(Debug, thiserror::Error)]
enum MocapParameterError {
    #[error("`motion_capture` must be poses, tf or external_pose, not `{0}`")]
    NoSuchFormat(String),
    #[error("`motion_capture_topic` and `motion_capture_body` need `motion_capture` to be set")]
    NoFormat,
    #[error("`external_pose` names no bodies: leave `motion_capture_body` out")]
    NoNames,
    #[error(
        "the bridge publishes the frame `{0}` itself, and would take its own estimate for motion \
         capture: set `body_frame` to another name"
    )]
    OwnFrame(String),
}

/// A new measurement of the vehicle, in the world frame.
#[derive(Clone, Copy)]
pub struct Measurement {
    /// In m.
    pub position: Vector,
    /// `None` from a single marker.
    pub attitude: Option<Attitude>,
}

pub struct MotionCapture {
    messages: Inbox<Vec<Sighting>>,
    origin: MocapOrigin,
    body: String,
    /// The frame that the bridge publishes on `/tf`.
    own_frame: String,
    sends_attitude: bool,
    /// Whether the user has named a source. Otherwise the vehicle may have a deck instead.
    is_required: bool,
    /// The newest stamp, in s.
    stamp: f64,
    readiness: Readiness,
    outage: Outage,
}

enum Readiness {
    Unheard,
    /// Poses have come from `first` to `last`, the last one at `position` (m).
    Settling {
        first: Instant,
        last: Instant,
        position: Vector,
    },
    Ready,
}

impl MotionCapture {
    /// Declares the `motion_capture` parameters. Call it before [`sidestep_nodes::BridgeTopics`]
    /// is made, because the source decides the default of `body_frame`.
    pub fn new(node: &mut Node, flight: &Flight) -> Result<Self, Failure> {
        let mut text = |name, about| node.parameter(name, String::new(), about);
        let name = text(
            "motion_capture",
            "poses, tf or external_pose. If set, the vehicle does not take off without it.",
        )?;
        let topic = text("motion_capture_topic", "By default /poses, /tf or external_pose.")?;
        let body = text("motion_capture_body", "The rigid body. By default the vehicle's name.")?;
        let format = choose_format(&name, &topic, &body).map_err(Failure::refused)?;
        let topic = if topic.is_empty() { format.topic() } else { &topic };
        let body = if body.is_empty() { &flight.name } else { body.trim_start_matches('/') };

        // On `/tf`, the vehicles' names may be those of motion capture's frames.
        let suffix = if format == Format::Transforms { "_sidestep" } else { "" };
        let own_frame = format!("{}{suffix}", flight.name);
        let own_frame = node.parameter("body_frame", own_frame, "The vehicle's frame.")?;
        let own_frame = own_frame.trim_start_matches('/').to_owned();
        let is_body = own_frame == body || own_frame.strip_suffix(TF_SUFFIX) == Some(body);
        if format == Format::Transforms && is_body {
            return Err(Failure::refused(MocapParameterError::OwnFrame(own_frame)));
        }

        let is_required = !name.is_empty();
        Ok(Self {
            messages: format.subscribe(node, topic)?,
            origin: MocapOrigin::new(node, format)?,
            outage: Outage::new(topic),
            body: body.to_owned(),
            own_frame,
            sends_attitude: flight.settings.positioning.source != PositionSource::MocapPosition,
            is_required,
            stamp: f64::NEG_INFINITY,
            readiness: if is_required { Readiness::Unheard } else { Readiness::Ready },
        })
    }

    /// Waits for a new measurement. `None` once the node is gone. Safe to cancel.
    pub async fn next(&mut self) -> Option<Measurement> {
        loop {
            let mut sightings = self.messages.recv().await?;
            sightings.extend(std::iter::from_fn(|| self.messages.take()).flatten());
            let mut newest = None;
            for sighting in sightings {
                if self.is_of_vehicle(&sighting) {
                    match self.measure(&sighting) {
                        Ok(measurement) => newest = Some(measurement),
                        Err(trouble) => self.outage.note(trouble),
                    }
                }
            }
            if let Some(measurement) = newest {
                self.note_arrival(measurement.position);
                return Some(measurement);
            }
        }
    }

    /// Marks the position as lost until the estimator follows a source that the user has named,
    /// and warns while poses are missing. Call it for every state.
    pub fn check(&mut self, mut state: State) -> State {
        if let Readiness::Settling { first, last, position } = self.readiness
            && last - first >= SETTLING_TIME
        {
            let error = (state.position - position).norm();
            if error <= SETTLED_ERROR {
                self.readiness = Readiness::Ready;
            } else if last - first >= outage::PATIENCE {
                self.outage.warn_of_estimate(error);
            }
        }
        self.outage.report(&self.body, self.is_required);
        state.position_lost |= self.is_awaited();
        state
    }

    /// Marks the position as lost as [`Self::check`] does.
    pub fn diagnose(&self, mut diagnostics: Diagnostics) -> Diagnostics {
        diagnostics.position_lost |= self.is_awaited();
        diagnostics
    }

    /// Whether the vehicle must stay on the ground because poses are missing.
    fn is_awaited(&self) -> bool {
        !matches!(self.readiness, Readiness::Ready)
    }

    fn is_of_vehicle(&mut self, sighting: &Sighting) -> bool {
        let Some(name) = &sighting.body else { return true };
        // Where `/tf` has both, the frame without the suffix is some other node's estimate.
        if sighting.format == Format::Transforms && name.strip_suffix(TF_SUFFIX) == Some(&self.body)
        {
            self.body.clone_from(name);
        }
        let is_own_frame = sighting.format == Format::Transforms && *name == self.own_frame;
        if *name != self.body && !is_own_frame {
            self.outage.note_other_body(name);
        }
        *name == self.body
    }

    fn measure(&mut self, sighting: &Sighting) -> Result<Measurement, Trouble> {
        let origin = self.origin.of(&sighting.header)?;
        if !sighting.position.sum().is_finite() {
            return Err(Trouble::NotFinite);
        }
        let stamp = convert::seconds(&sighting.header.stamp);
        if stamp != 0.0 {
            let has_advanced = stamp > self.stamp;
            if has_advanced || stamp < self.stamp - CLOCK_RESET {
                self.stamp = stamp;
            }
            if !has_advanced {
                return Err(Trouble::Repeated);
            }
        }
        let attitude = sighting.attitude.filter(|_| self.sends_attitude);
        Ok(Measurement {
            position: origin.rotation * sighting.position + origin.translation.vector,
            attitude: attitude.map(|attitude| origin.rotation * attitude),
        })
    }

    fn note_arrival(&mut self, position: Vector) {
        let last = Instant::now();
        self.outage.end();
        self.readiness = match self.readiness {
            Readiness::Unheard => Readiness::Settling { first: last, last, position },
            Readiness::Settling { first, .. } => Readiness::Settling { first, last, position },
            Readiness::Ready => Readiness::Ready,
        };
    }
}

/// Chooses the format from the three `motion_capture` parameters, each of which may be empty.
fn choose_format(name: &str, topic: &str, body: &str) -> Result<Format, MocapParameterError> {
    match name {
        "" if topic.is_empty() && body.is_empty() => Ok(Format::Pose),
        "" => Err(MocapParameterError::NoFormat),
        "external_pose" if body.is_empty() => Ok(Format::Pose),
        "external_pose" => Err(MocapParameterError::NoNames),
        "poses" => Ok(Format::NamedPoses),
        "tf" => Ok(Format::Transforms),
        _ => Err(MocapParameterError::NoSuchFormat(name.to_owned())),
    }
}
