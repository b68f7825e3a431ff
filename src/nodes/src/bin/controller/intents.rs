//! Tells the other vehicles where this one means to go, and hears the same of them.

use r2r::Publisher;
use sidestep_nodes::{Clock, Failure, Inbox, Node, convert, msg, qos};
use sidestep_pilot::{Intent, Pilot};
use sidestep_scenario::Scenario;

use crate::peers::topic_of;

/// How often the intent is sent, in s on the vehicle's clock.
const PERIOD: f64 = 0.1;

/// The `intent` topics of all vehicles. Each list has an entry for each vehicle of the scenario.
pub struct Intents {
    publisher: Publisher<msg::Intent>,
    clock: Clock,
    frame: String,
    /// `None` for this vehicle.
    inboxes: Vec<Option<Inbox<msg::Intent>>>,
    /// Each vehicle's newest intent. Its time is that of the ROS clock plus `offset`.
    newest: Vec<Option<Intent>>,
    /// The vehicle's clock less the ROS clock at the last state, in s.
    offset: f64,
    /// `None` until the first intent is sent.
    sent: Option<Sent>,
}

/// When an intent was sent.
#[derive(Clone, Copy)]
struct Sent {
    /// In s on the vehicle's clock.
    time: f64,
    /// The pilot's route count at that time.
    route_count: u32,
}

impl Intents {
    pub fn new(node: &mut Node, scenario: &Scenario, vehicle: usize) -> Result<Self, Failure> {
        let mut inboxes = Vec::new();
        for (index, other) in scenario.flights.iter().enumerate() {
            let topic = topic_of(node, &other.name, "intent")?;
            let inbox = (index != vehicle).then(|| node.subscribe(&topic, qos::NEWEST));
            inboxes.push(inbox.transpose()?);
        }
        Ok(Self {
            publisher: node.publisher("intent", qos::NEWEST)?,
            clock: node.clock(),
            frame: node.world_frame()?,
            newest: vec![None; inboxes.len()],
            inboxes,
            offset: 0.0,
            sent: None,
        })
    }

    /// Takes the other vehicles' new intents. A message that is malformed or in another frame is
    /// ignored, and its vehicle is avoided as if it had not sent it.
    pub fn receive(&mut self) {
        for (inbox, newest) in self.inboxes.iter_mut().zip(&mut self.newest) {
            if let Some(message) = inbox.as_mut().and_then(Inbox::take_latest)
                && convert::check_frame(&message.header, &self.frame).is_ok()
                && let Some(intent) = convert::intent(&message, self.clock.seconds())
            {
                *newest = Some(Intent { time: intent.time + self.offset, ..intent });
            }
        }
    }

    /// The others' intents, for a state with this `stamp` on the ROS clock and `time` on the
    /// vehicle's. Both in s.
    pub fn at(&mut self, stamp: f64, time: f64) -> &[Option<Intent>] {
        let change = (time - stamp) - std::mem::replace(&mut self.offset, time - stamp);
        self.newest.iter_mut().flatten().for_each(|intent| intent.time += change);
        &self.newest
    }

    /// Sends the pilot's intent once in a period, and at once with a new route. `time` is that of
    /// the last state, in s.
    pub fn send(&mut self, pilot: &Pilot, time: f64) {
        let route_count = pilot.route_count();
        if self
            .sent
            .is_none_or(|sent| time >= sent.time + PERIOD || route_count != sent.route_count)
            && let Some(intent) = pilot.intent()
        {
            self.sent = Some(Sent { time, route_count });
            let intent = Intent { time: intent.time - self.offset, ..intent };
            // A lost intent does no harm, because the next one follows soon.
            let _ = self.publisher.publish(&convert::intent_message(&self.frame, &intent));
        }
    }
}
