//! The three kinds of message that motion capture comes in.

use futures::StreamExt;
use r2r::geometry_msgs::msg::{Pose, PoseStamped, TransformStamped};
use r2r::std_msgs::msg::Header;
use r2r::tf2_msgs::msg::TFMessage;
use r2r::{QosProfile, WrappedTypesupport};
use sidestep_control::{Attitude, Vector};
use sidestep_nodes::convert::{self, Xyz};
use sidestep_nodes::{Failure, Inbox, Node, qos};

/// The QoS for a topic that also carries other bodies, which must not push the vehicle's pose out
/// of the queue. It asks for no deadline, so it matches a publisher with any deadline.
const SHARED: QosProfile = qos::NEWEST.keep_last(20);

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Format {
    /// `geometry_msgs/PoseStamped`, of one body.
    Pose,
    /// `motion_capture_tracking_interfaces/NamedPoseArray`.
    NamedPoses,
    /// `tf2_msgs/TFMessage`.
    Transforms,
}

/// One body in one message.
pub struct Sighting {
    pub format: Format,
    pub header: Header,
    /// `None` where the message names no body.
    pub body: Option<String>,
    /// In m, in the header's frame.
    pub position: Vector,
    pub attitude: Option<Attitude>,
}

impl Format {
    /// The format's default topic.
    pub fn topic(self) -> &'static str {
        match self {
            Self::Pose => "external_pose",
            Self::NamedPoses => "/poses",
            Self::Transforms => "/tf",
        }
    }

    /// Each item holds the bodies of one message.
    pub fn subscribe(self, node: &mut Node, topic: &str) -> Result<Inbox<Vec<Sighting>>, Failure> {
        match self {
            Self::Pose => subscribe(node, topic, qos::NEWEST, |PoseStamped { header, pose }| {
                vec![of_pose(Self::Pose, header, None, &pose)]
            }),
            Self::NamedPoses => subscribe_to_named_poses(node, topic),
            Self::Transforms => subscribe(node, topic, SHARED, |TFMessage { transforms }| {
                transforms.into_iter().map(of_transform).collect()
            }),
        }
    }
}

fn subscribe<T: WrappedTypesupport + Send + 'static>(
    node: &mut Node,
    topic: &str,
    qos: QosProfile,
    read: fn(T) -> Vec<Sighting>,
) -> Result<Inbox<Vec<Sighting>>, Failure> {
    let messages = node.ros.subscribe(topic, qos).map_err(|error| {
        Failure::refused(format!("cannot subscribe to motion capture on `{topic}`: {error}"))
    })?;
    Ok(Inbox::new(messages.map(read)))
}

#[cfg(feature = "named-poses")]
fn subscribe_to_named_poses(node: &mut Node, topic: &str) -> Result<Inbox<Vec<Sighting>>, Failure> {
    use r2r::motion_capture_tracking_interfaces::msg::{NamedPose, NamedPoseArray};

    subscribe(node, topic, SHARED, |NamedPoseArray { header, poses }| {
        let sighting = |NamedPose { name, pose }| {
            of_pose(Format::NamedPoses, header.clone(), Some(name), &pose)
        };
        poses.into_iter().map(sighting).collect()
    })
}

#[cfg(not(feature = "named-poses"))]
fn subscribe_to_named_poses(_: &mut Node, _: &str) -> Result<Inbox<Vec<Sighting>>, Failure> {
    Err(Failure::refused(
        "Sidestep was built without the package motion_capture_tracking_interfaces: install it \
         and build again, or set `motion_capture` to tf",
    ))
}

/// A quaternion of NaN or of zeros stands for a position alone, as one marker gives.
fn of_pose(format: Format, header: Header, body: Option<String>, pose: &Pose) -> Sighting {
    let attitude = convert::attitude(&pose.orientation);
    Sighting { format, header, body, position: pose.position.vector(), attitude }
}

/// TF cannot carry NaN, so `motion_capture_tracking` gives a single marker the identity rotation.
/// No measured rotation is exactly that.
fn of_transform(link: TransformStamped) -> Sighting {
    let attitude = convert::attitude(&link.transform.rotation);
    Sighting {
        format: Format::Transforms,
        header: link.header,
        body: Some(link.child_frame_id.trim_start_matches('/').to_owned()),
        position: link.transform.translation.vector(),
        attitude: attitude.filter(|attitude| attitude.imag() != Vector::zeros()),
    }
}
