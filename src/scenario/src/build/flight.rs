//! Each vehicle's flight.

use sidestep_geometry::CourseShape;
use sidestep_pilot::{
    Actuation, Airframe, Battery, Fence, Gains, Heading, Law, Positioning, Settings,
};

use super::{commanded, path, start};
use crate::error::{Place, Problem};
use crate::files::Files;
use crate::schema::{AIRFRAMES, CLOSED_DURATION, POSITION_SOURCES, Value};
use crate::{Flight, Model};

/// The name of a vehicle that flies alone.
const LONE_NAME: &str = "cf";

pub fn flights(root: &mut Value, model: Model, files: &mut Files) -> Result<Vec<Flight>, Problem> {
    // The law onboard drives the same loop that `torque` does.
    let command =
        if root["command"].text() == "rates" { Actuation::Rates } else { Actuation::Torque };
    let mut shared = Settings::default();
    shared.is_onboard = root["command"].text() == "onboard";
    shared.airframe = airframe(&root["vehicle"])?;
    shared.positioning = positioning(&root["positioning"]);
    shared.actuation = if model == Model::Ideal { Actuation::Ideal } else { command };
    shared.smoothing = root["gains"]["smoothing"].number();
    shared.law = if root["law"].text() == "published" { Law::Published } else { Law::Hardened };
    shared.gains = gains(&root["gains"]);
    shared.heading = heading(&root["yaw"]);
    shared.distance = root["safety"]["distance"].number();
    if shared.is_onboard {
        check_onboard(root, model, &shared)?;
    }
    shared.downwash = root["safety"]["downwash"].number();
    shared.fence = root["safety"]["fence"].given().map(fence).transpose()?;
    shared.hold_time = root["safety"]["hold_time"].number();
    let levels = root["safety"]["battery"].clone();
    shared.duration = root["duration"].given().map(Value::number);
    let mut flight = |name: String, values: &mut Value| {
        let (spec, course, extras) = path::course(&mut values["path"], files)?;
        let start = start::written(&values["start"], &course)?;
        let mut settings = shared.clone();
        settings.airframe = values["vehicle"].given().map_or(Ok(shared.airframe), airframe)?;
        settings.battery =
            levels.given().map(|levels| battery(levels, &settings.airframe)).transpose()?;
        settings.heading = values["yaw"].given().map_or(shared.heading, heading);
        settings.commanded = commanded::settings(&values["path"], &settings)?;
        Ok(Flight { name, settings, command, spec, course, start, extras })
    };
    let mut flights = match names(root)? {
        None => vec![flight(LONE_NAME.into(), root)?],
        Some(names) => {
            let vehicles = names.into_iter().zip(root["vehicles"].items_mut());
            vehicles.map(|(name, values)| flight(name, values)).collect::<Result<_, Problem>>()?
        }
    };
    if shared.duration.is_none() && flights.iter().any(has_laps) {
        // This is not written back: a written `duration` ends a flight in mid-lap.
        for Flight { settings, .. } in &mut flights {
            (settings.duration, settings.whole_path) = (Some(CLOSED_DURATION), true);
        }
    }
    for (index, flight) in flights.iter().enumerate() {
        let values = root["vehicles"].items().get(index).unwrap_or(root);
        path::check_motion(flight, &values["path"])?;
    }
    Ok(flights)
}

/// Refuses what cannot be flown with `command: onboard`.
fn check_onboard(root: &Value, model: Model, settings: &Settings) -> Result<(), Problem> {
    /// The free space that the vehicle is told of is not much wider than this allows, in m.
    const DISTANCE_MAX: f64 = 0.8;
    let command = &root["command"];
    if model == Model::Ideal {
        let problem = command.problem("the `ideal` model has no firmware to run the law onboard");
        Err(problem.fix("use `simulation: {model: realistic}`, or `command: torque`"))
    } else if settings.law == Law::Published {
        let problem = command.problem("only the hardened law runs onboard");
        Err(problem.fix("use `law: hardened`, or `command: torque`"))
    } else if settings.distance > DISTANCE_MAX {
        let cause = format!("`command: onboard` keeps a distance of at most {DISTANCE_MAX} m");
        Err(root["safety"]["distance"].problem(cause).fix("lower it, or use `command: torque`"))
    } else {
        Ok(())
    }
}

fn has_laps(flight: &Flight) -> bool {
    matches!(&flight.course.shape, CourseShape::Curve(path) if path.is_closed())
}

/// The names of the `vehicles`, or none for a vehicle that flies alone.
fn names(root: &Value) -> Result<Option<Vec<String>>, Problem> {
    let Some(vehicles) = root["vehicles"].given() else {
        let fix = "add one; `sidestep init` writes an example";
        let missing = || Place::Whole.problem("the scenario has no `path`").fix(fix);
        return root["path"].given().map(|_| None).ok_or_else(missing);
    };
    if let Some(key) = ["path", "start"].into_iter().find(|key| root[key].given().is_some()) {
        let problem = root[key].problem(format!("`{key}` cannot stand beside `vehicles`"));
        return Err(problem.fix(format!("give each vehicle its own `{key}`")));
    }
    let mut names = Vec::new();
    for value in vehicles.items().iter().map(|vehicle| &vehicle["name"]) {
        let name = value.text().to_owned();
        if !name.starts_with(|c: char| c.is_ascii_alphabetic())
            || !name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
        {
            let fix = "use a letter, then letters, digits or underscores, as in `cf1`";
            return Err(value.problem(format!("`{name}` cannot be a ROS 2 namespace")).fix(fix));
        }
        if names.contains(&name) {
            return Err(value.problem(format!("two vehicles are named `{name}`")));
        }
        names.push(name);
    }
    if names.is_empty() { Err(vehicles.problem("`vehicles` is empty")) } else { Ok(Some(names)) }
}

fn airframe(values: &Value) -> Result<Airframe, Problem> {
    let is_base = |(name, _): &(&str, Airframe)| *name == values["base"].text();
    let airframe = Airframe {
        mass: values["mass"].number(),
        inertia: values["inertia"].vector(),
        arm: values["arm"].number(),
        motor_thrust_min: values["motor_thrust_min"].number(),
        motor_thrust_max: values["motor_thrust_max"].number(),
        torque_per_thrust: values["torque_per_thrust"].number(),
        motor_lag: values["motor_lag"].number(),
        drag: values["drag"].number(),
        ..AIRFRAMES.into_iter().find(is_base).expect("the format lists these").1
    };
    if airframe.motor_thrust_min >= airframe.motor_thrust_max {
        return Err(values.problem("`motor_thrust_min` must be less than `motor_thrust_max`"));
    }
    Ok(airframe)
}

fn positioning(values: &Value) -> Positioning {
    let source = POSITION_SOURCES.iter().find(|(name, _)| *name == values["type"].text());
    let mut positioning = Positioning::new(source.expect("the format lists these").1);
    positioning.error = values["error"].number();
    positioning.jump = values["jump"].number();
    positioning.variance = values["variance"].number();
    positioning.tune_filter = values["tune_filter"].flag();
    positioning.tilt_tolerance = values["tilt_tolerance"].number();
    positioning.heading_tolerance = values["heading_tolerance"].number();
    positioning.motion_tolerance = values["motion_tolerance"].number();
    positioning
}

fn battery(values: &Value, airframe: &Airframe) -> Result<Battery, Problem> {
    let mut battery = Battery::new(airframe);
    let level = |key, default| values[key].given().map_or(default, Value::number);
    battery.take_off = level("take_off", battery.take_off);
    battery.low = level("low", battery.low);
    battery.critical = level("critical", battery.critical);
    if battery.take_off < battery.critical {
        let Battery { take_off, critical, .. } = battery;
        let cause =
            format!("the battery's `take_off`, {take_off} V, is under `critical`, {critical} V");
        return Err(values.problem(cause));
    }
    Ok(battery)
}

fn gains(values: &Value) -> Gains {
    Gains {
        convergence: values["convergence"].number(),
        position: values["position"].number(),
        velocity: values["velocity"].number(),
        attitude: values["attitude"].number(),
        rate: values["rate"].number(),
        yaw: values["yaw"].number(),
        barrier: values["barrier"].number(),
    }
}

fn heading(values: &Value) -> Heading {
    match values["type"].text() {
        "fixed" => Heading::Fixed(values["angle"].number()),
        "along_path" => Heading::AlongPath,
        "towards" => Heading::Towards(values["point"].vector()),
        _ => Heading::Initial,
    }
}

fn fence(values: &Value) -> Result<Fence, Problem> {
    let (min, max) = (values["min"].vector(), values["max"].vector());
    match ['x', 'y', 'z'].into_iter().zip(&(max - min)).find(|(_, width)| **width <= 0.0) {
        Some((axis, _)) => {
            Err(values.problem(format!("the fence's `max` must be above its `min` in {axis}")))
        }
        None => Ok(Fence { min, max }),
    }
}
