//! The standard ROS 2 messages that a bag holds, as plain structs.
//!
//! CDR has no field names, so each struct's fields are in the order of the message's definition
//! in [`super::schema`].

use byteorder::LittleEndian;
use serde::Serialize;

/// A message type that is published on a topic of its own.
pub trait Message: Serialize {
    /// The type's name, as `package/Name`.
    const TYPE: &'static str;

    /// The message as ROS 2 sends and stores it.
    fn to_cdr(&self) -> Vec<u8> {
        /// The encapsulation header that announces little-endian CDR.
        const CDR_LE: [u8; 4] = [0, 1, 0, 0];
        let mut bytes = CDR_LE.to_vec();
        cdr_encoding::to_writer::<_, LittleEndian, _>(&mut bytes, &self)
            .expect("plain data has a CDR form");
        bytes
    }
}

#[derive(Clone, Copy, Serialize)]
pub struct Header<'a> {
    sec: i32,
    nanosec: u32,
    frame_id: &'a str,
}

impl<'a> Header<'a> {
    /// `stamp` is in ns.
    pub fn new(stamp: u64, frame_id: &'a str) -> Self {
        const SECOND: u64 = 1_000_000_000;
        Self { sec: (stamp / SECOND) as i32, nanosec: (stamp % SECOND) as u32, frame_id }
    }
}

/// A `geometry_msgs/Pose`. A `geometry_msgs/Transform` has the same bytes.
#[derive(Serialize)]
pub struct Pose {
    pub position: [f64; 3],
    /// A quaternion's x, y, z and w.
    pub orientation: [f64; 4],
}

#[derive(Serialize)]
pub struct PoseStamped<'a> {
    pub header: Header<'a>,
    pub pose: Pose,
}

#[derive(Serialize)]
pub struct Path<'a> {
    pub header: Header<'a>,
    pub poses: Vec<PoseStamped<'a>>,
}

#[derive(Serialize)]
pub struct TransformStamped<'a> {
    pub header: Header<'a>,
    pub child_frame_id: String,
    pub transform: Pose,
}

#[derive(Serialize)]
pub struct TfMessage<'a> {
    pub transforms: Vec<TransformStamped<'a>>,
}

/// The nested pose and twist are flattened, which does not change the bytes.
#[derive(Serialize)]
pub struct Odometry<'a> {
    pub header: Header<'a>,
    pub child_frame_id: &'a str,
    pub pose: Pose,
    pub pose_covariance: [[f64; 6]; 6],
    pub linear: [f64; 3],
    pub angular: [f64; 3],
    pub twist_covariance: [[f64; 6]; 6],
}

#[derive(Serialize)]
pub struct WrenchStamped<'a> {
    pub header: Header<'a>,
    pub force: [f64; 3],
    pub torque: [f64; 3],
}

#[derive(Serialize)]
pub struct PointField {
    pub name: &'static str,
    pub offset: u32,
    pub datatype: u8,
    pub count: u32,
}

#[derive(Serialize)]
pub struct PointCloud2<'a> {
    pub header: Header<'a>,
    pub height: u32,
    pub width: u32,
    pub fields: Vec<PointField>,
    pub is_bigendian: bool,
    pub point_step: u32,
    pub row_step: u32,
    pub data: Vec<u8>,
    pub is_dense: bool,
}

impl Message for Path<'_> {
    const TYPE: &'static str = "nav_msgs/Path";
}

impl Message for TfMessage<'_> {
    const TYPE: &'static str = "tf2_msgs/TFMessage";
}

impl Message for Odometry<'_> {
    const TYPE: &'static str = "nav_msgs/Odometry";
}

impl Message for WrenchStamped<'_> {
    const TYPE: &'static str = "geometry_msgs/WrenchStamped";
}

impl Message for PointCloud2<'_> {
    const TYPE: &'static str = "sensor_msgs/PointCloud2";
}

impl Message for f64 {
    const TYPE: &'static str = "std_msgs/Float64";
}

impl Message for String {
    const TYPE: &'static str = "std_msgs/String";
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_aligned_from_the_end_of_the_encapsulation_header() {
        let header = Header::new(2_000_000_003, "cf");
        let bytes = WrenchStamped { header, force: [1.0, 0.0, 0.0], torque: [0.0; 3] }.to_cdr();
        assert_eq!(bytes[..20], *b"\0\x01\0\0\x02\0\0\0\x03\0\0\0\x03\0\0\0cf\0\0");
        assert_eq!(bytes[20..28], 1f64.to_le_bytes());
        assert_eq!(bytes.len(), 20 + 6 * 8);
    }
}
