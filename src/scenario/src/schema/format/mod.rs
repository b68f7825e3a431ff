//! Every key of a scenario, with its range, its default and what it means.

mod kinds;
mod obstacle;
mod path;
mod source;

use sidestep_perception::DepthSensor;
use sidestep_pilot::{Airframe, Gains, PositionSource, Positioning, Settings};

use self::kinds::{TIME_MAX, angle, choice, list, number, point, tuple, typed, velocity};
use self::obstacle::obstacle;
use self::path::path;
use self::source::source;
use super::{Key, Kind, Range, Tagged};

/// The newest version of the format.
pub const VERSION: u32 = 1;
/// The least time that a closed path is flown for when the scenario does not say, in s.
pub const CLOSED_DURATION: f64 = 30.0;
pub const AIRFRAMES: [(&str, Airframe); 4] = [
    ("cf21", Airframe::CF21),
    ("cf21_plus", Airframe::CF21_PLUS),
    ("cf21_thrust_upgrade", Airframe::CF21_THRUST_UPGRADE),
    ("cf21_brushless", Airframe::CF21_BRUSHLESS),
];
pub const POSITION_SOURCES: [(&str, PositionSource); 4] = [
    ("mocap", PositionSource::Mocap),
    ("mocap_position", PositionSource::MocapPosition),
    ("lighthouse", PositionSource::Lighthouse),
    ("flow", PositionSource::Flow),
];

const NO_ITEMS: [f64; 0] = [];

/// The key that a bare word stands for, in the mapping under `key`.
pub fn tag_of(key: &str) -> Option<&'static str> {
    match key {
        "vehicle" => Some("base"),
        "yaw" | "positioning" => Some("type"),
        _ => None,
    }
}

#[rustfmt::skip] // one key a line, here and below
pub(super) fn scenario() -> Kind {
    let version = Kind::Integer(Range { min: 1.0, max: VERSION.into(), unit: "" });
    Kind::Map(vec![
        Key::optional("version", version, "The version of this format.").or(VERSION),
        Key::optional("name", Kind::Text, "The report's title. By default, the file's name."),
        vehicle().or("cf21"),
        positioning().or("mocap"),
        Key::optional("command", choice(&["rates", "torque", "onboard"]), "`rates` flies stock firmware; `torque` needs Sidestep's controller flashed; `onboard` needs that with the law in it, and keeps the distance without the radio.").or("rates"),
        Key::optional("law", choice(&["hardened", "published"]), "`published` is the paper's law, for comparison: it does not keep the distance.").or("hardened"),
        Key::optional("state_rate", number(100.0, 500.0, "Hz"), "How often the vehicle sends its state.").or(100),
        start(),
        Key::optional("duration", number(0.01, TIME_MAX, "s"), "How long the path is followed before landing. By default, a closed path for 30 s and at least one lap, and any other to its end."),
        Key::optional("path", path(), "Where to fly. Required, unless there are `vehicles`."),
        yaw().or("initial"),
        Key::optional("vehicles", list(64, vehicles()), "Several vehicles, each with its own path."),
        Key::optional("obstacles", list(crate::limits::OBSTACLES_MAX, obstacle()), "What to keep the distance from.").or(NO_ITEMS),
        Key::optional("sources", list(64, source()), "ROS 2 topics that report obstacles in flight.").or(NO_ITEMS),
        Key::optional("safety", safety(), "The promise.").or_defaults(),
        Key::optional("gains", gains(), "The law's gains.").or_defaults(),
        Key::optional("simulation", simulation(), "The simulated vehicle and its link.").or_defaults(),
    ])
}

#[rustfmt::skip]
fn vehicles() -> Kind {
    Kind::Map(vec![
        Key::required("name", Kind::Text, "Its ROS 2 namespace: a letter, then letters, digits or underscores."),
        vehicle(),
        start(),
        Key::required("path", path(), "Where it flies."),
        yaw(),
    ])
}

#[rustfmt::skip]
fn start() -> Key {
    Key::optional("start", point(), "Where a simulated vehicle starts: standing where z is 0 or a pad's top, else hovering. By default, the free floor or pad nearest to the path's first point.")
}

#[rustfmt::skip]
fn airframe_keys() -> [Key; 8] {
    [
        Key::optional("mass", number(0.01, 5.0, "kg"), "With the battery and every deck."),
        Key::optional("inertia", tuple(3, number(1e-6, 1.0, "kg m²")), "About the body's x, y and z."),
        Key::optional("arm", number(0.01, 1.0, "m"), "From the centre to a motor."),
        Key::optional("motor_thrust_min", number(0.0, 50.0, "N"), "The least that a running motor gives."),
        Key::optional("motor_thrust_max", number(0.01, 50.0, "N"), "The most that a motor gives."),
        Key::optional("torque_per_thrust", number(1e-4, 0.1, "m"), "A motor's drag torque over its thrust."),
        Key::optional("motor_lag", number(0.005, 0.5, "s"), "The motors' time constant."),
        Key::optional("drag", number(0.0, 1.0, "N s/m"), "Linear drag against the air."),
    ]
}

#[rustfmt::skip]
fn vehicle() -> Key {
    let keys = |base: Airframe| {
        let [mass, inertia, arm, least, most, torque, lag, drag] = airframe_keys();
        vec![
            mass.or(base.mass), inertia.or(base.inertia.as_slice()), arm.or(base.arm),
            least.or(base.motor_thrust_min), most.or(base.motor_thrust_max),
            torque.or(base.torque_per_thrust), lag.or(base.motor_lag), drag.or(base.drag),
        ]
    };
    let variants = AIRFRAMES.map(|(name, base)| (name, keys(base))).into();
    let kind = Kind::Tagged(Tagged { tag: "base", first_is_default: true, variants });
    Key::optional("vehicle", kind, "The airframe: its name, or a `base` and what differs from it.")
}

#[rustfmt::skip]
fn true_vehicle() -> Key {
    let mut keys = Vec::from(airframe_keys());
    keys.push(Key::optional("center_of_mass", tuple(3, number(-0.1, 0.1, "m")), "From the middle of the motors, in the body frame. By default the seed picks it."));
    let bases = ["as_told"].into_iter().chain(AIRFRAMES.map(|(name, _)| name));
    let variants = bases.map(|name| (name, keys.clone())).collect();
    let kind = Kind::Tagged(Tagged { tag: "base", first_is_default: true, variants });
    Key::optional("vehicle", kind, "The true vehicle, where it is not what the pilot is told.")
}

#[rustfmt::skip]
fn positioning() -> Key {
    let keys = |default: Positioning| vec![
        Key::optional("error", number(0.0, 1.0, "m"), "The most that the position is wrong. The pilot adds it to its margin.").or(default.error),
        Key::optional("tune_filter", Kind::Flag, "Whether the bridge sets the parameters of the firmware's Kalman filter.").or(default.tune_filter),
        Key::optional("jump", number(0.0, 1.0, "m"), "The longest jump of the position that is flown on from, with the margin that much wider.").or(default.jump),
        Key::optional("variance", number(1e-6, 100.0, "m²/s²"), "Over this variance of its velocity, the firmware's filter has lost its source.").or(default.variance),
        Key::optional("tilt_tolerance", number(0.1, 0.4, "rad"), "How far the reported tilt may differ from what the gyro implies, over about 2 s.").or(default.tilt_tolerance),
        Key::optional("heading_tolerance", number(0.08, 0.3, "rad"), "How far the reported heading may differ from what the gyro implies, over about 2 s.").or(default.heading_tolerance),
        Key::optional("motion_tolerance", number(0.5, 2.0, ""), "Multiplies how far the position may differ from what thrust, tilt and the accelerometer imply.").or(default.motion_tolerance),
    ];
    let variants = POSITION_SOURCES.map(|(name, source)| (name, keys(Positioning::new(source)))).into();
    let kind = Kind::Tagged(Tagged { first_is_default: true, ..typed(variants) });
    Key::optional("positioning", kind, "What measures the position: its name, or a `type` and what differs.")
}

#[rustfmt::skip]
fn yaw() -> Key {
    let kind = Kind::Tagged(typed(vec![
        ("initial", vec![]),
        ("fixed", vec![Key::required("angle", angle(), "From the x axis towards the y axis.")]),
        ("along_path", vec![]),
        ("towards", vec![Key::required("point", point(), "What the nose points at.")]),
    ]));
    Key::optional("yaw", kind, "Where the nose points.")
}

#[rustfmt::skip]
fn safety() -> Kind {
    let fence = Kind::Map(vec![
        Key::required("min", point(), "The corner with the least x, y and z."),
        Key::required("max", point(), "The opposite corner."),
    ]);
    let level = |name, about| Key::optional(name, number(0.0, 30.0, "V"), about);
    let battery = Kind::Map(vec![
        level("take_off", "The least to take off with, at rest. By default 3.82 V."),
        level("low", "Under load. The vehicle lands below it, once it would also be under `take_off` at rest. By default 3.2 V, or 3.35 V on a Brushless."),
        level("critical", "Under load. The vehicle lands below it in any case. By default 3.0 V."),
    ]);
    Kind::Map(vec![
        Key::optional("distance", number(0.001, 5.0, "m"), "The least distance from the vehicle's centre to any obstacle's surface.").or(Settings::default().distance),
        Key::optional("downwash", number(0.0, 5.0, "m"), "Between vehicles that are one above the other. Side by side it is 0.4 of this. 0 turns it off.").or(Settings::default().downwash),
        Key::optional("fence", fence, "The box that the vehicle's centre stays inside."),
        Key::optional("battery", battery, "The battery's levels."),
        Key::optional("hold_time", number(1.0, TIME_MAX, "s"), "The longest that the vehicle hovers without progress, as in a hold that was asked for. Then it lands.").or(Settings::default().hold_time),
    ])
}

#[rustfmt::skip]
fn gains() -> Kind {
    let Gains { convergence, position, velocity, attitude, rate, yaw, barrier } = Gains::default();
    let gain = |name, unit, about| Key::optional(name, number(0.01, 1000.0, unit), about);
    Kind::Map(vec![
        gain("convergence", "1/s", "How fast the field closes the last of a path error.").or(convergence),
        gain("position", "1/s²", "On the distance from the path.").or(position),
        gain("velocity", "1/s", "On the velocity error.").or(velocity),
        gain("attitude", "1/s", "On the error in the thrust's direction.").or(attitude),
        gain("rate", "1/s", "On the errors in the body rates and the thrust.").or(rate),
        gain("yaw", "1/s", "On the heading error.").or(yaw),
        Key::optional("barrier", number(2.0, 1000.0, "1/s"), "Larger brakes later and harder before an obstacle.").or(barrier),
        Key::optional("smoothing", number(0.01, 1.0, ""), "The h of `law: published`. Larger is gentler between two obstacles.").or(Settings::default().smoothing),
    ])
}

#[rustfmt::skip]
fn simulation() -> Kind {
    let DepthSensor { range, field_of_view, resolution, rate } = DepthSensor::default();
    let sensor = Kind::Map(vec![
        Key::optional("range", number(0.1, 100.0, "m"), "How far it sees.").or(range),
        Key::optional("field_of_view", tuple(2, number(0.01, 3.0, "rad")), "Horizontal and vertical.").or(field_of_view),
        Key::optional("resolution", tuple(2, Kind::Integer(Range { min: 1.0, max: 1024.0, unit: "" })), "Columns and rows.").or(resolution),
        Key::optional("rate", number(1.0, 100.0, "Hz"), "Images a second.").or(rate),
    ]);
    let drawn = Kind::Map(vec![
        Key::optional("position", number(0.0, 1.0, "m"), "The position wanders up to this far from the truth.").or(0),
        Key::optional("velocity_bias", tuple(3, number(-1.0, 1.0, "m/s")), "Added to the velocity.").or([0, 0, 0]),
        Key::optional("velocity_wander", number(0.0, 1.0, "m/s"), "One sigma of a velocity error that wanders.").or(0),
        Key::optional("tilt_bias", tuple(2, number(-0.2, 0.2, "rad")), "Added to roll and pitch.").or([0, 0]),
    ]);
    Kind::Map(vec![
        Key::optional("model", choice(&["realistic", "ideal"]), "`ideal` is the paper's: exact state, no delay, no limits.").or("realistic"),
        Key::optional("delay", number(0.0, 1.0, "s"), "From a state's sampling to its command's arrival.").or(0.02),
        Key::optional("loss", number(0.0, 1.0, ""), "The share of packets that are lost, each way.").or(0),
        Key::optional("thrust_scale", number(0.1, 3.0, ""), "True thrust over nominal thrust.").or(0.9),
        Key::optional("mass_scale", number(0.5, 2.0, ""), "Multiplies the true mass of every vehicle.").or(1),
        true_vehicle(),
        Key::optional("rest_height", number(0.0, 0.09, "m"), "The height of the tracked centre of a vehicle that stands on the floor.").or(0.06),
        Key::optional("wind", velocity(), "The air's mean velocity.").or([0, 0, 0]),
        Key::optional("gusts", number(0.0, 10.0, "m/s"), "One sigma of the wind about its mean, along each axis.").or(0),
        Key::optional("estimate_errors", Kind::Text, "A CSV of estimate less truth, relative to the scenario. It takes the place of the modelled estimator's errors."),
        Key::optional("drawn_errors", drawn, "Errors of these sizes, drawn from the seed, in place of the modelled estimator's."),
        Key::optional("faults", list(100, Kind::Text), "What goes wrong, and how many seconds after lift-off, as in `5:position-frozen`.").or(NO_ITEMS),
        Key::optional("sensor", sensor, "A depth camera that looks along the nose. There is one whenever an obstacle is `sensed`."),
    ])
}
