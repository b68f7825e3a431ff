//! Tells the user why no poses reach the vehicle.

use std::collections::BTreeSet;
use std::time::{Duration, Instant};

use sidestep_nodes::convert::ForeignFrame;
use sidestep_perception::FrameError;

/// How long motion capture may take to be discovered before the user is warned.
pub const PATIENCE: Duration = Duration::from_secs(2);
/// How long poses may stop before the user is warned. It is shorter than the landing that follows.
const PATIENCE_WHEN_HEARD: Duration = Duration::from_millis(250);
/// The most names that a warning lists.
const NAMES_MAX: usize = 50;

/// Why a pose of the vehicle is not passed on.
#[derive(Debug, thiserror::Error)]
pub enum Trouble {
    #[error(transparent)]
    Foreign(#[from] ForeignFrame),
    #[error("{0}: publish one on /tf_static, or set `world_frame`")]
    Unplaced(#[from] FrameError),
    #[error("its position is not finite")]
    NotFinite,
    #[error("its stamp does not advance, so it is no new measurement")]
    Repeated,
}

/// Collects what has arrived in place of a usable pose, to explain that in a warning.
pub struct Outage {
    topic: String,
    /// When to check next whether a warning is needed. `None` until the vehicle is connected.
    due: Option<Instant>,
    trouble: Option<Trouble>,
    other_bodies: BTreeSet<String>,
    /// The last warning of this outage, which is not given twice.
    warning: Option<String>,
    has_warned_of_estimate: bool,
}

impl Outage {
    pub fn new(topic: &str) -> Self {
        Self {
            topic: topic.to_owned(),
            due: None,
            trouble: None,
            other_bodies: BTreeSet::new(),
            warning: None,
            has_warned_of_estimate: false,
        }
    }

    pub fn note(&mut self, trouble: Trouble) {
        self.trouble = Some(trouble);
    }

    pub fn note_other_body(&mut self, name: &str) {
        if self.other_bodies.len() < NAMES_MAX {
            self.other_bodies.insert(format!("`{name}`"));
        }
    }

    /// Ends the outage. Call it when a pose has been passed on to the vehicle.
    pub fn end(&mut self) {
        if self.warning.take().is_some() {
            tracing::info!("poses arrive on `{}`", self.topic);
        }
        (self.due, self.trouble) = (Some(Instant::now() + PATIENCE_WHEN_HEARD), None);
        self.other_bodies.clear();
    }

    /// Warns if `body` has had no pose for a while. Silence counts only if poses are `required`.
    pub fn report(&mut self, body: &str, required: bool) {
        let now = Instant::now();
        if now < *self.due.get_or_insert(now + PATIENCE) {
            return;
        }
        self.due = Some(now + PATIENCE);
        let (topic, others) = (&self.topic, Vec::from_iter(std::mem::take(&mut self.other_bodies)));
        let warning = match self.trouble.take() {
            Some(trouble) => format!("`{topic}` is ignored: {trouble}"),
            None if !others.is_empty() => format!(
                "`{topic}` has no body `{body}`, only {}: check that it is tracked, or set \
                 `motion_capture_body`",
                others.join(", ")
            ),
            None if required => format!("no poses arrive on `{topic}`"),
            None => return,
        };
        if self.warning.as_ref() != Some(&warning) {
            tracing::warn!("{warning}");
            self.warning = Some(warning);
        }
    }

    /// Warns once that the vehicle's position stays `error` (m) from the poses that it is sent.
    pub fn warn_of_estimate(&mut self, error: f64) {
        if !std::mem::replace(&mut self.has_warned_of_estimate, true) {
            tracing::warn!(
                "the vehicle's estimate stays {error:.2} m from the poses on `{}`: check that it \
                 has no other position source, or restart it",
                self.topic
            );
        }
    }
}
