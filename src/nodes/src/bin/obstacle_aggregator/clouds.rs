//! A topic of point clouds, which may be a sensor's or a map's.

use std::collections::VecDeque;

use r2r::sensor_msgs::msg::PointCloud2;
use r2r::std_msgs::msg::Header;
use sidestep_nodes::convert::{seconds, seconds_or};
use sidestep_nodes::{Failure, Inbox, Node, qos};
use sidestep_perception::{
    DecodeError, MapCloud, Measurement, PointCloud, PointField, Reading, Source,
};

/// How many headers are remembered.
const REMEMBERED: usize = 16;
/// How many of a latched publisher's old messages are received: enough to tell a stream from a map.
const HISTORY: usize = 3;

/// Three subscriptions to one topic. Only a best-effort one hears every publisher, but it loses most
/// large clouds, since a single lost fragment loses the whole. Only a latched one hears what was
/// published before it was made.
pub struct Clouds {
    /// The reliable subscription and the best-effort one.
    inboxes: [Inbox<PointCloud2>; 2],
    /// `None` once the topic is known to be a sensor's.
    latched: Option<Inbox<PointCloud2>>,
    /// Whether the scenario says that every cloud is a map.
    is_map: bool,
    /// The headers of the last few clouds, to recognise a cloud that arrives on both subscriptions.
    taken: VecDeque<Header>,
    /// The last cloud and the index of its inbox, if it has no stamp and has arrived only once. Its
    /// second copy is recognised by its content.
    unstamped: Option<(usize, PointCloud2)>,
}

impl Clouds {
    pub fn subscribe(node: &mut Node, source: &Source) -> Result<Self, Failure> {
        let mut subscribe = |qos| node.subscribe(&source.topic, qos);
        Ok(Self {
            inboxes: [subscribe(qos::RELIABLE.keep_last(1))?, subscribe(qos::NEWEST)?],
            latched: match source.map {
                Some(false) => None,
                Some(true) => Some(subscribe(qos::LATCHED)?),
                None => Some(subscribe(qos::LATCHED.keep_last(HISTORY))?),
            },
            is_map: source.map == Some(true),
            taken: VecDeque::new(),
            unstamped: None,
        })
    }

    /// The oldest cloud that may be a map. One without a stamp counts as made `now` (s).
    pub fn take_map(&mut self, now: f64) -> Option<Result<MapCloud, DecodeError>> {
        let others = self.inboxes.iter_mut().filter(|_| self.is_map);
        let message = others.chain(&mut self.latched).find_map(Inbox::take)?;
        let Header { stamp, frame_id } = &message.header;
        Some(read(&message, |cloud| cloud.decode_map(seconds_or(stamp, now), frame_id)))
    }

    /// Ends the latched subscription, which would cost a third copy of each of a sensor's clouds.
    pub fn expect_no_map(&mut self) {
        self.latched = None;
    }

    /// The oldest cloud that may be a sensor's. One without a stamp counts as taken `now` (s).
    pub fn take(&mut self, now: f64) -> Option<Result<Reading, DecodeError>> {
        let (inbox, message) = loop {
            let mut inboxes = self.inboxes.iter_mut().enumerate();
            let (inbox, message) = inboxes.find_map(|(at, inbox)| Some((at, inbox.take()?)))?;
            if !self.is_second_copy(inbox, &message) {
                break (inbox, message);
            }
        };
        let Header { stamp, frame_id: frame } = message.header.clone();
        let rays = read(&message, |cloud| cloud.decode());
        self.taken.truncate(REMEMBERED);
        self.taken.push_front(message.header.clone());
        self.unstamped = (seconds(&stamp) == 0.0).then_some((inbox, message));
        let stamp = seconds_or(&stamp, now);
        Some(rays.map(|rays| Reading { stamp, frame, measurement: Measurement::Rays(rays) }))
    }

    fn is_second_copy(&mut self, inbox: usize, message: &PointCloud2) -> bool {
        if seconds(&message.header.stamp) == 0.0 {
            self.unstamped.take_if(|(other, first)| *other != inbox && first == message).is_some()
        } else {
            self.taken.contains(&message.header)
        }
    }
}

fn read<T>(message: &PointCloud2, decode: impl FnOnce(PointCloud<'_>) -> T) -> T {
    let &PointCloud2 { width, height, is_bigendian, point_step, row_step, ref data, .. } = message;
    let fields = message.fields.iter().map(|field| PointField {
        name: &field.name,
        offset: field.offset,
        datatype: field.datatype,
    });
    let fields = &fields.collect::<Vec<_>>();
    decode(PointCloud { width, height, fields, is_bigendian, point_step, row_step, data })
}
