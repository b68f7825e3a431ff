//! Feeds the aggregator from the sources' topics, from TF and from the vehicle's state.

use std::collections::HashSet;
use std::mem::{Discriminant, discriminant};

use r2r::tf2_msgs::msg::TFMessage;
use sidestep_geometry::{Body, Shape};
use sidestep_nodes::convert::{self, Xyz, seconds_or};
use sidestep_nodes::{Clock, Failure, Inbox, Node, msg, qos};
use sidestep_perception::{Aggregator, Fault, Source};

use crate::readings::Readings;

/// How many messages on a TF topic may wait while a cloud is taken in, as in tf2.
const TF_DEPTH: usize = 100;

pub struct Sensing {
    aggregator: Aggregator,
    clock: Clock,
    /// The topic and the subscription of each source.
    sources: Vec<(String, Readings)>,
    /// `None` if there is no source, since TF and the state are then not needed.
    placement: Option<Placement>,
    /// The faults that have been logged, by source and kind. It is cleared when every source works.
    logged: HashSet<(usize, Discriminant<Fault>)>,
    /// The sources whose first map was logged.
    mapped: HashSet<usize>,
}

/// The topics that say where sensors and the vehicle are.
struct Placement {
    moving: Inbox<TFMessage>,
    fixed: Inbox<TFMessage>,
    states: Inbox<msg::State>,
}

impl Sensing {
    pub fn new(node: &mut Node, world: &str, sources: &[Source]) -> Result<Self, Failure> {
        let placement = (!sources.is_empty()).then(|| Placement::subscribe(node)).transpose()?;
        let subscribe =
            |source: &Source| Ok((source.topic.clone(), Readings::subscribe(node, source)?));
        Ok(Self {
            sources: sources.iter().map(subscribe).collect::<Result<_, Failure>>()?,
            aggregator: Aggregator::new(world, sources),
            clock: node.clock(),
            placement,
            logged: HashSet::new(),
            mapped: HashSet::new(),
        })
    }

    /// Takes in what the last spin brought. Says whether a map has changed.
    pub fn receive(&mut self) -> bool {
        let now = self.clock.seconds();
        if let Some(placement) = &mut self.placement {
            placement.receive(&mut self.aggregator, now);
        }
        for (index, (_, readings)) in self.sources.iter_mut().enumerate() {
            if let Readings::Clouds(clouds) = readings {
                while let Some(cloud) = clouds.take_map(now) {
                    self.aggregator.receive_map(index, now, cloud);
                }
                if !self.aggregator.takes_maps(index) {
                    clouds.expect_no_map();
                }
            }
            while let Some(reading) = readings.take(now) {
                self.aggregator.receive(index, reading);
            }
        }
        let changed = self.aggregator.update(now);
        for &index in &changed {
            if let Some(Body { shape: Shape::Cloud(cubes), .. }) = self.aggregator.map(index)
                && self.mapped.insert(index)
            {
                tracing::info!(
                    "the cloud on `{}` is kept as a map of {} cubes, so its silence is no fault; \
                     a sensor there needs `map: false`",
                    self.sources[index].0,
                    cubes.centers().count(),
                );
            }
        }
        !changed.is_empty()
    }

    pub fn maps(&self) -> impl Iterator<Item = Body> {
        (0..self.sources.len()).filter_map(|index| self.aggregator.map(index).cloned())
    }

    /// Which maps are still awaited, in words. Empty if none is.
    pub fn missing_maps(&self) -> String {
        let faults = self.aggregator.faults(self.clock.seconds());
        let awaited = faults.filter(|&(index, _)| self.aggregator.awaits_map(index));
        awaited.map(|(index, fault)| self.reason(index, &fault)).collect::<Vec<_>>().join("; ")
    }

    fn reason(&self, source: usize, fault: &Fault) -> String {
        format!("the source `{}` cannot be used: {fault}", self.sources[source].0)
    }

    pub fn bodies(&mut self) -> Vec<Body> {
        self.aggregator.bodies()
    }

    /// Why obstacles may be missing from [`Self::bodies`], in words. Empty if every source works.
    /// Each new cause is logged.
    pub fn blindness(&mut self) -> String {
        let mut reasons = Vec::new();
        for (index, fault) in self.aggregator.faults(self.clock.seconds()) {
            let reason = self.reason(index, &fault);
            if self.logged.insert((index, discriminant(&fault))) {
                tracing::warn!("{reason}");
            }
            reasons.push(reason);
        }
        if reasons.is_empty() && !self.logged.is_empty() {
            tracing::info!("every source is heard");
            self.logged.clear();
        }
        reasons.join("; ")
    }
}

impl Placement {
    fn subscribe(node: &mut Node) -> Result<Self, Failure> {
        Ok(Self {
            moving: node.subscribe("/tf", qos::NEWEST.keep_last(TF_DEPTH))?,
            fixed: node.subscribe("/tf_static", qos::LATCHED.keep_last(TF_DEPTH))?,
            states: node.subscribe("state", qos::NEWEST.keep_last(10))?,
        })
    }

    /// A message without a stamp counts as taken `now` (s).
    fn receive(&mut self, aggregator: &mut Aggregator, now: f64) {
        while let Some(state) = self.states.take() {
            aggregator
                .locate_vehicle(seconds_or(&state.header.stamp, now), state.position.vector());
        }
        for (inbox, moves) in [(&mut self.moving, true), (&mut self.fixed, false)] {
            for link in std::iter::from_fn(|| inbox.take()).flat_map(|message| message.transforms) {
                let Some(pose) = convert::transform(&link.transform) else { continue };
                let time = moves.then(|| seconds_or(&link.header.stamp, now));
                aggregator.frames_mut().insert(
                    &link.header.frame_id,
                    &link.child_frame_id,
                    time,
                    pose,
                );
            }
        }
    }
}
