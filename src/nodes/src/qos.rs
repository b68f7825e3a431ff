//! The qualities of service in use, named after what they carry.

use r2r::QosProfile;

/// `state`, `command` and sensors: only the newest counts, and nothing is sent twice. As a
/// subscription it hears reliable publishers too.
pub const NEWEST: QosProfile = QosProfile::sensor_data().keep_last(1);

/// What a node that starts late must still hear: `path`, `obstacles`, `status`, `fault`,
/// `/tf_static`. As a subscription it hears only latched publishers.
pub const LATCHED: QosProfile = QosProfile::default().keep_last(1).transient_local();

/// ROS's default: `odom`, `/tf`, `/diagnostics`, goals and services.
pub const RELIABLE: QosProfile = QosProfile::default();
