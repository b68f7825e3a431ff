//! A source's topic, whose messages become plain readings.

use r2r::geometry_msgs::msg::PoseStamped;
use r2r::sensor_msgs::msg::LaserScan;
use r2r::std_msgs::msg::Header;
use sidestep_nodes::convert::{Xyz, seconds_or};
use sidestep_nodes::{Failure, Inbox, Node, qos};
use sidestep_perception as perception;
use sidestep_perception::{DecodeError, Measurement, Rays, Reading, Source, SourceKind};

use crate::clouds::Clouds;

pub enum Readings {
    Clouds(Clouds),
    Scans { inbox: Inbox<LaserScan>, open_space: bool },
    Poses(Inbox<PoseStamped>),
}

impl Readings {
    pub fn subscribe(node: &mut Node, source: &Source) -> Result<Self, Failure> {
        let topic = &source.topic;
        Ok(match source.kind {
            SourceKind::Cloud => Self::Clouds(Clouds::subscribe(node, source)?),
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
            Self::Clouds(clouds) => clouds.take(now),
            Self::Scans { inbox, open_space } => inbox
                .take()
                .map(|message| Ok(reading(message.header.clone(), scan(&message, *open_space)?))),
            Self::Poses(inbox) => inbox.take().map(|PoseStamped { header, pose }| {
                Ok(reading(header, Measurement::Position(pose.position.vector())))
            }),
        }
    }
}

fn scan(message: &LaserScan, open_space: bool) -> Result<Measurement, DecodeError> {
    let &LaserScan { angle_min, angle_increment, range_min, range_max, ref ranges, .. } = message;
    let scan = perception::LaserScan { angle_min, angle_increment, range_min, range_max, ranges };
    match scan.decode() {
        Err(DecodeError::NothingInRange) if open_space => Ok(Measurement::Rays(Rays::default())),
        rays => rays.map(Measurement::Rays),
    }
}
