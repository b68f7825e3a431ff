//! Where motion capture's frame lies in the world.

use std::sync::{Arc, Mutex, PoisonError};

use r2r::std_msgs::msg::Header;
use r2r::tf2_msgs::msg::TFMessage;
use sidestep_nodes::{Failure, Node, convert, qos};
use sidestep_perception::{FrameTree, Pose};

use super::messages::Format;
use super::outage::Trouble;

/// The frame in Crazyswarm2's `motion_capture.yaml`. Its servers take it for the world.
const CRAZYSWARM_FRAME: &str = "mocap";

pub struct MocapOrigin {
    world: String,
    /// From `/tf_static`. `None` where poses must be in the world frame.
    frames: Option<Arc<Mutex<FrameTree>>>,
}

impl MocapOrigin {
    pub fn new(node: &mut Node, format: Format) -> Result<Self, Failure> {
        let frames = (format != Format::Pose).then(|| static_frames(node)).transpose()?;
        Ok(Self { world: node.world_frame()?, frames })
    }

    /// The pose of the header's frame in the world.
    pub fn of(&self, header: &Header) -> Result<Pose, Trouble> {
        let Err(foreign) = convert::check_frame(header, &self.world) else {
            return Ok(Pose::identity());
        };
        let Some(frames) = &self.frames else { return Err(foreign.into()) };
        let frames = frames.lock().unwrap_or_else(PoisonError::into_inner);
        match frames.lookup(&self.world, &header.frame_id, 0.0) {
            Ok(pose) => Ok(pose),
            Err(_) if header.frame_id == CRAZYSWARM_FRAME => Ok(Pose::identity()),
            Err(unplaced) => Err(unplaced.into()),
        }
    }
}

/// The transforms on `/tf_static`, which a separate thread collects until the node is gone. Each
/// message comes only once, and most come while the bridge is still connecting, when a full inbox
/// would drop them.
fn static_frames(node: &mut Node) -> Result<Arc<Mutex<FrameTree>>, Failure> {
    let mut messages = node.subscribe::<TFMessage>("/tf_static", qos::LATCHED.keep_last(100))?;
    let frames = Arc::new(Mutex::new(FrameTree::default()));
    let shared = Arc::clone(&frames);
    std::thread::spawn(move || {
        while let Some(message) = futures::executor::block_on(messages.recv()) {
            let mut frames = shared.lock().unwrap_or_else(PoisonError::into_inner);
            for link in message.transforms {
                if let Some(pose) = convert::transform(&link.transform) {
                    frames.insert(&link.header.frame_id, &link.child_frame_id, None, pose);
                }
            }
        }
    });
    Ok(frames)
}
