//! The keys that place an obstacle, whichever `type` it has.

use sidestep_control::Attitude;

use crate::schema::Value;

/// The obstacle's `rotation`.
pub fn rotation(values: &Value) -> Attitude {
    let [roll, pitch, yaw] = values["rotation"].numbers();
    Attitude::from_euler_angles(roll, pitch, yaw)
}

/// The obstacle's `floor` as a height over its `position`, in m. Without one, nothing is below it.
pub fn floor(values: &Value) -> f64 {
    values["floor"].given().map_or(f64::NEG_INFINITY, Value::number) - values["position"].vector().z
}
