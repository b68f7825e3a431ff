//! A source's topic, whose messages become plain readings.

use std::collections::VecDeque;

use r2r::geometry_msgs::msg::PoseStamped;
use r2r::sensor_msgs::msg::{LaserScan, PointCloud2};
use r2r::std_msgs::msg::Header;
use sidestep_nodes::convert::{Xyz, seconds, seconds_or};
use sidestep_nodes::{Failure, Inbox, Node, qos};
use sidestep_perception as perception;
use sidestep_perception::{DecodeError, Measurement, Rays, Reading, Source, SourceKind};

pub enum Readings {
    Clouds(Clouds),
    Scans { inbox: Inbox<LaserScan>, open_space: bool },
    Poses(Inbox<PoseStamped>),
}

impl Readings {
    pub fn subscribe(node: &mut Node, source: &Source) -> Result<Self, Failure> {
        let topic = &source.topic;
        Ok(match source.kind {
            SourceKind::Cloud => Self::Clouds(Clouds::subscribe(node, topic)?),
            SourceKind::Scan => Self::Scans {
                inbox: node.subscribe(topic, qos::NEWEST.keep_last(10))?,
                open_space: source.open_space,
            },
            SourceKind::Tracked(_) => Self::Poses(node.subscribe(topic, qos::NEWEST)?),
        })
    }

    /// The oldest message that is waiting. One without a stamp counts as taken `now` (s).
    pub fn take(&mut self, now: f64) -> Option<Result<Reading, DecodeError>> {
        let reading = |header: Header, measurement| Reading {
            stamp: seconds_or(&header.stamp, now),
            frame: header.frame_id,
            measurement,
        };
        match self {
            Self::Clouds(inbox) => {
                inbox.take().map(|message| Ok(reading(message.header.clone(), cloud(&message)?)))
            }
            Self::Scans { inbox, open_space } => inbox
                .take()
                .map(|message| Ok(reading(message.header.clone(), scan(&message, *open_space)?))),
            Self::Poses(inbox) => inbox.take().map(|PoseStamped { header, pose }| {
                Ok(reading(header, Measurement::Position(pose.position.vector())))
            }),
        }
    }
}

/// Two subscriptions to one topic. Only a best-effort one hears every publisher, but it loses most
/// large clouds, since a single lost fragment loses the whole.
pub struct Clouds {
    inboxes: [Inbox<PointCloud2>; 2],
    /// Of the last few clouds, to know one that comes by both.
    taken: VecDeque<Header>,
}

impl Clouds {
    const REMEMBERED: usize = 16;

    fn subscribe(node: &mut Node, topic: &str) -> Result<Self, Failure> {
        let reliable = node.subscribe(topic, qos::RELIABLE.keep_last(1))?;
        Ok(Self {
            inboxes: [reliable, node.subscribe(topic, qos::NEWEST)?],
            taken: VecDeque::new(),
        })
    }

    fn take(&mut self) -> Option<PointCloud2> {
        let mut waiting = std::iter::from_fn(|| self.inboxes.iter_mut().find_map(Inbox::take));
        let is_new =
            |header: &Header| seconds(&header.stamp) == 0.0 || !self.taken.contains(header);
        let cloud = waiting.find(|cloud| is_new(&cloud.header))?;
        self.taken.truncate(Self::REMEMBERED);
        self.taken.push_front(cloud.header.clone());
        Some(cloud)
    }
}

fn cloud(message: &PointCloud2) -> Result<Measurement, DecodeError> {
    let &PointCloud2 { width, height, is_bigendian, point_step, row_step, ref data, .. } = message;
    let fields = message.fields.iter().map(|field| perception::PointField {
        name: &field.name,
        offset: field.offset,
        datatype: field.datatype,
    });
    let fields = &fields.collect::<Vec<_>>();
    let cloud =
        perception::PointCloud { width, height, fields, is_bigendian, point_step, row_step, data };
    cloud.decode().map(Measurement::Rays)
}

fn scan(message: &LaserScan, open_space: bool) -> Result<Measurement, DecodeError> {
    let &LaserScan { angle_min, angle_increment, range_min, range_max, ref ranges, .. } = message;
    let scan = perception::LaserScan { angle_min, angle_increment, range_min, range_max, ranges };
    match scan.decode() {
        Err(DecodeError::NothingInRange) if open_space => Ok(Measurement::Rays(Rays::default())),
        rays => rays.map(Measurement::Rays),
    }
}
