//! The definitions of the standard messages in a bag, so that it reads with no ROS present.

/// A message type and its fields. A nested type goes by its full name.
const DEFINITIONS: &[(&str, &[&str])] = &[
    ("builtin_interfaces/Time", &["int32 sec", "uint32 nanosec"]),
    ("geometry_msgs/Point", &["float64 x", "float64 y", "float64 z"]),
    ("geometry_msgs/Pose", &[POSITION, "geometry_msgs/Quaternion orientation"]),
    ("geometry_msgs/PoseStamped", &[HEADER, "geometry_msgs/Pose pose"]),
    ("geometry_msgs/PoseWithCovariance", &["geometry_msgs/Pose pose", COVARIANCE]),
    ("geometry_msgs/Quaternion", &["float64 x 0", "float64 y 0", "float64 z 0", "float64 w 1"]),
    (
        "geometry_msgs/Transform",
        &["geometry_msgs/Vector3 translation", "geometry_msgs/Quaternion rotation"],
    ),
    ("geometry_msgs/TransformStamped", &[HEADER, CHILD, "geometry_msgs/Transform transform"]),
    ("geometry_msgs/Twist", &["geometry_msgs/Vector3 linear", "geometry_msgs/Vector3 angular"]),
    ("geometry_msgs/TwistWithCovariance", &["geometry_msgs/Twist twist", COVARIANCE]),
    ("geometry_msgs/Vector3", &["float64 x", "float64 y", "float64 z"]),
    ("geometry_msgs/Wrench", &["geometry_msgs/Vector3 force", "geometry_msgs/Vector3 torque"]),
    ("geometry_msgs/WrenchStamped", &[HEADER, "geometry_msgs/Wrench wrench"]),
    (
        "nav_msgs/Odometry",
        &[
            HEADER,
            CHILD,
            "geometry_msgs/PoseWithCovariance pose",
            "geometry_msgs/TwistWithCovariance twist",
        ],
    ),
    ("nav_msgs/Path", &[HEADER, "geometry_msgs/PoseStamped[] poses"]),
    (
        "sensor_msgs/PointCloud2",
        &[
            HEADER,
            "uint32 height",
            "uint32 width",
            "sensor_msgs/PointField[] fields",
            "bool is_bigendian",
            "uint32 point_step",
            "uint32 row_step",
            "uint8[] data",
            "bool is_dense",
        ],
    ),
    ("sensor_msgs/PointField", &["string name", "uint32 offset", "uint8 datatype", "uint32 count"]),
    ("std_msgs/Float64", &["float64 data"]),
    ("std_msgs/Header", &["builtin_interfaces/Time stamp", "string frame_id"]),
    ("std_msgs/String", &["string data"]),
    ("tf2_msgs/TFMessage", &["geometry_msgs/TransformStamped[] transforms"]),
];
const CHILD: &str = "string child_frame_id";
const COVARIANCE: &str = "float64[36] covariance";
const HEADER: &str = "std_msgs/Header header";
const POSITION: &str = "geometry_msgs/Point position";

/// The `ros2msg` schema of the type `name`: its fields, and then those of each type within it.
pub fn schema(name: &str) -> String {
    let find = |name: &str| DEFINITIONS.iter().find(|(defined, _)| *defined == name);
    let mut types: Vec<_> = find(name).into_iter().collect();
    let (mut text, mut done) = (String::new(), 0);
    while let Some(&(name, fields)) = types.get(done) {
        if done > 0 {
            text += &format!("{}\nMSG: {name}\n", "=".repeat(80));
        }
        text += &(fields.join("\n") + "\n");
        for nested in fields.iter().filter_map(|field| find(field.split([' ', '[']).next()?)) {
            if !types.contains(&nested) {
                types.push(nested);
            }
        }
        done += 1;
    }
    text
}
