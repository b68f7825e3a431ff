//! Each vehicle's depth camera, as a driver would publish it: clouds in its own frame, and that frame.

use r2r::Publisher;
use r2r::geometry_msgs::msg::TransformStamped;
use r2r::sensor_msgs::msg::{PointCloud2, PointField};
use r2r::std_msgs::msg::Header;
use r2r::tf2_msgs::msg::TFMessage;
use sidestep_nodes::{Failure, Node, qos};
use sidestep_scenario::Scenario;
use sidestep_sim::CameraCloud;

use crate::time::stamp;

const FLOAT32: u8 = 7;
/// In bytes.
const POINT_SIZE: u32 = 12;

pub struct Cameras {
    /// Each with its frame. Empty if the scenario has no camera.
    clouds: Vec<(String, Publisher<PointCloud2>)>,
    /// Kept for the nodes that start later.
    _mounts: Publisher<TFMessage>,
}

impl Cameras {
    pub fn new(node: &mut Node, scenario: &Scenario) -> Result<Self, Failure> {
        let (mut clouds, mut transforms) = (Vec::new(), Vec::new());
        for flight in scenario.flights.iter().filter(|_| scenario.simulation.sensor.is_some()) {
            let (vehicle, mut mount) = (&flight.name, TransformStamped::default());
            let frame = format!("{vehicle}/camera");
            (mount.header.frame_id, mount.child_frame_id) = (vehicle.clone(), frame.clone());
            mount.transform.rotation.w = 1.0;
            transforms.push(mount);
            let topic = format!("{vehicle}/camera/points");
            clouds.push((frame, node.publisher(&topic, qos::RELIABLE.keep_last(1))?));
        }
        let mounts = node.publisher("/tf_static", qos::LATCHED)?;
        mounts.publish(&TFMessage { transforms })?;
        Ok(Self { clouds, _mounts: mounts })
    }

    pub fn publish(
        &self,
        CameraCloud { vehicle, time, size: [width, height], points }: CameraCloud,
    ) {
        let (frame, publisher) = &self.clouds[vehicle];
        let field = |(name, offset): (&str, u32)| PointField {
            name: name.to_owned(),
            offset,
            datatype: FLOAT32,
            count: 1,
        };
        // The aggregator notices a camera that falls silent.
        let _ = publisher.publish(&PointCloud2 {
            header: Header { stamp: stamp(time), frame_id: frame.clone() },
            height,
            width,
            fields: [("x", 0), ("y", 4), ("z", 8)].map(field).into(),
            is_bigendian: cfg!(target_endian = "big"),
            point_step: POINT_SIZE,
            row_step: POINT_SIZE * width,
            data: points,
            is_dense: false,
        });
    }
}
