//! The user's `crazyflies.yaml`, read as the server reads it, and the lines that it lacks.

use std::fs;
use std::path::{Path, PathBuf};

use serde_json::{Value, json};
use sidestep_link::{FAILSAFE_PARAMETERS, ThrustCurve, rate_mode_parameters};
use sidestep_perception::Source;
use sidestep_pilot::{Airframe, Settings};

use crate::backend::{Backend, failsafe_parameters, fits_a_packet};
use crate::log_topics::{HEALTH_WITHOUT_BATTERY, topics};
use crate::setup_error::SetupError;

/// The relative difference that is allowed between a gain in the file and the one that is needed.
const GAIN_TOLERANCE: f64 = 0.02;
/// The server's topics that the Multi-ranger needs, with their rates in Hz. The server publishes
/// the scan's frame on `/tf` along with `pose`.
const SCAN_TOPICS: [(&str, u8); 2] = [("pose", 20), ("scan", 10)];
/// The lowest usable rate of those topics, in Hz. Below it, a scan is older than a source's default
/// timeout by the time it is used.
const SCAN_RATE_MIN: f64 = 5.0;

/// One robot of a `crazyflies.yaml`.
pub struct Robot {
    pub name: String,
    pub backend: Backend,
    file: PathBuf,
    document: Value,
}

/// A value that the bridge depends on, and the keys that lead to it from the robot.
struct Setting {
    keys: Vec<&'static str>,
    value: Value,
}

impl Robot {
    /// Reads the robot `name` from `file`. If `name` is empty, it takes the only enabled robot, or
    /// the one called `vehicle` if there are several.
    pub fn read(
        file: &Path,
        name: &str,
        vehicle: &str,
        backend: Backend,
    ) -> Result<Self, SetupError> {
        let unreadable = |cause: String| SetupError::Unreadable { file: file.to_owned(), cause };
        let bytes = fs::read(file).map_err(|cause| unreadable(cause.to_string()))?;
        let text = String::from_utf8_lossy(&bytes);
        let document: Value = serde_saphyr::from_str(text.trim_start_matches('\u{feff}'))
            .map_err(|cause| unreadable(cause.to_string()))?;
        let robots = document["robots"].as_object();
        let robots = robots.ok_or_else(|| unreadable("it has no `robots`".into()))?;
        let enabled = robots.iter().filter(|(_, robot)| robot["enabled"] == true);
        let enabled: Vec<_> = enabled.map(|(name, _)| name.clone()).collect();
        let name = match (name, &enabled[..]) {
            ("", [only]) => only,
            ("", _) => vehicle,
            _ => name,
        };
        if !enabled.iter().any(|robot| robot == name) {
            return Err(SetupError::NoSuchRobot { file: file.to_owned(), enabled });
        }
        Ok(Self { name: name.to_owned(), file: file.to_owned(), document, backend })
    }

    fn is_simulated(&self) -> bool {
        let uri = self.document["robots"][&self.name]["uri"].as_str();
        uri.is_some_and(|uri| uri.starts_with("udp://"))
    }

    /// Whether the firmware reports a battery voltage. CrazySim's firmware of 2024 does not, and
    /// the file shows that by not logging one. Only a robot with a `udp://` URI can be without.
    pub fn has_battery(&self) -> bool {
        let topic = HEALTH_WITHOUT_BATTERY;
        let logged = self.find(&["firmware_logging", "custom_topics", topic.name, "vars"]);
        !self.is_simulated() || logged != Some(&json!(topic.variables()))
    }

    pub fn thrust_curve(&self, airframe: &Airframe) -> ThrustCurve {
        if self.has_battery() { ThrustCurve::linear(airframe) } else { ThrustCurve::CrazySim2024 }
    }

    /// Refuses a robot whose frame, logging or firmware parameters are not as a flight needs. Gives
    /// a warning for one that can fly, but less well.
    pub fn check(
        &self,
        flight: &Settings,
        world_frame: &str,
    ) -> Result<Option<String>, SetupError> {
        let (file, robot) = (self.file.clone(), self.name.clone());
        let frame = self.frame();
        if frame != world_frame {
            return Err(SetupError::OtherFrame { file, robot, frame: frame.to_owned() });
        }
        if self.backend == Backend::Sim {
            return Ok(None);
        }
        if let Some(name) = self.long_parameter().filter(|_| self.backend == Backend::Cflib) {
            return Err(SetupError::LongParameter { file, name });
        }
        let airframe = &flight.airframe;
        let lacks = |setting: &Setting| !self.has(setting);
        let mut missing: Vec<_> = settings(self, airframe).into_iter().filter(lacks).collect();
        let is_gain = |setting: &mut Setting| setting.keys.contains(&"pid_rate");
        let mut advised = Vec::new();
        if self.has_gains_for_a_motor_lag(airframe) {
            advised.extend(missing.extract_if(.., is_gain));
        }
        if !missing.is_empty() {
            return Err(SetupError::MissingLines { file, robot, lines: lines(&missing) });
        }
        let filter = flight.positioning.filter_parameters(airframe).into_iter();
        let tuning = filter.chain(failsafe_parameters().in_file);
        advised.extend(tuning.map(|(name, value)| parameter(name, value)).filter(lacks));
        Ok((!advised.is_empty()).then(|| {
            format!(
                "the safety distance is promised only with these lines under `{robot}` in {}:\n{}",
                file.display(),
                lines(&advised)
            )
        }))
    }

    /// A warning if one of `sources` is the robot's `scan`, and the server would not publish it or
    /// its frame. The vehicle is then blind, and stays on the ground.
    pub fn check_scan(&self, sources: &[Source]) -> Option<String> {
        let topic = format!("/{}/scan", self.name);
        sources.iter().find(|source| source.topic == topic)?;
        if self.backend == Backend::Sim {
            return Some(format!("the sim backend does not publish `{topic}`"));
        }
        let setting = |(name, frequency)| Setting {
            keys: vec!["firmware_logging", "default_topics", name, "frequency"],
            value: json!(frequency),
        };
        let is_too_slow = |setting: &Setting| {
            self.find(&setting.keys).and_then(Value::as_f64).is_none_or(|rate| rate < SCAN_RATE_MIN)
        };
        let missing: Vec<_> = SCAN_TOPICS.map(setting).into_iter().filter(is_too_slow).collect();
        (!missing.is_empty()).then(|| {
            let (robot, file, lines) = (&self.name, self.file.display(), lines(&missing));
            format!("the source `{topic}` needs these lines under `{robot}` in {file}:\n{lines}")
        })
    }

    /// A firmware parameter that does not fit a packet. The server sets those of all robots in one
    /// loop, so another robot's counts too.
    fn long_parameter(&self) -> Option<String> {
        let robots = entries(&self.document["robots"]).map(|(_, robot)| robot);
        let levels = robots.filter(|robot| robot["enabled"] == true).chain([&self.document["all"]]);
        let mut groups = levels.flat_map(|level| entries(&level["firmware_params"]));
        groups.find_map(|(group, members)| {
            entries(members).find_map(|(member, value)| {
                let name = format!("{group}.{member}");
                // The file does not give the type, so a whole number may be a single byte.
                let is_float = value.is_f64() || FAILSAFE_PARAMETERS.iter().any(|it| it.0 == name);
                (!fits_a_packet(&name, if is_float { size_of::<f32>() } else { 1 })).then_some(name)
            })
        })
    }

    /// Whether the rate gains are those that Sidestep 0.1 asked for. It placed the loop's poles at
    /// 27 rad/s with a damping of 0.5, for the motor lag that it was told.
    fn has_gains_for_a_motor_lag(&self, airframe: &Airframe) -> bool {
        const FREQUENCY: f64 = 27.0; // rad/s
        const LEAST_PROPORTIONAL: f64 = 40.0; // 1/s
        const LEAST_DERIVATIVE: f64 = 0.3;
        const SHIPPED_LAGS: [f64; 4] = [0.145, 0.130, 0.088, 0.065]; // s
        let ours = rate_mode_parameters(airframe, ThrustCurve::linear(airframe));
        let ours = ours.iter().filter(|(name, _)| name.starts_with("pid_rate"));
        let gains = airframe.rate_gains();
        SHIPPED_LAGS.into_iter().chain([airframe.motor_lag]).any(|lag| {
            let kp = (lag * FREQUENCY * FREQUENCY).max(LEAST_PROPORTIONAL);
            let kd = ((kp * lag).sqrt() - 1.0).max(LEAST_DERIVATIVE);
            ours.clone().all(|&(name, value)| {
                let gain = if name.ends_with("kd") {
                    kd / gains.derivative
                } else {
                    kp / gains.proportional
                };
                let inertia = airframe.inertia[usize::from(name.contains("pitch"))];
                self.has(&parameter(name, value * gain * inertia / airframe.inertia.xy().mean()))
            })
        })
    }

    fn frame(&self) -> &str {
        // The Python servers know the key from version 3 of the file on.
        let is_read =
            self.backend == Backend::Cpp || self.document["fileversion"].as_u64() >= Some(3);
        let frame = self.find(&["reference_frame"]).filter(|_| is_read);
        frame.and_then(Value::as_str).unwrap_or("world")
    }

    /// Looks a value up as the server does: under the robot, then under its type, then under `all`.
    fn find(&self, keys: &[&str]) -> Option<&Value> {
        let robot = &self.document["robots"][&self.name];
        let kind = match (self.backend, keys[0]) {
            // This server looks a type's parameters up under the robot's name.
            (Backend::Cflib, "firmware_params") => &self.name,
            _ => robot["type"].as_str().unwrap_or_default(),
        };
        let levels = [robot, &self.document["robot_types"][kind], &self.document["all"]];
        let values = levels.map(|level| keys.iter().fold(level, |value, key| &value[key]));
        values.into_iter().find(|value| !value.is_null())
    }

    fn has(&self, setting: &Setting) -> bool {
        let Some(found) = self.find(&setting.keys) else { return false };
        match (found.as_f64(), setting.value.as_f64()) {
            (Some(found), Some(gain)) if setting.value.is_f64() => {
                (found - gain).abs() <= GAIN_TOLERANCE * gain
            }
            _ => *found == setting.value,
        }
    }
}

fn entries(map: &Value) -> impl Iterator<Item = (&String, &Value)> {
    map.as_object().into_iter().flatten()
}

fn settings(robot: &Robot, airframe: &Airframe) -> Vec<Setting> {
    const KALMAN_FILTER: f64 = 2.0;
    let logging = |keys: &[&'static str], value| Setting {
        keys: [&["firmware_logging"], keys].concat(),
        value,
    };
    let mut settings = vec![logging(&["enabled"], json!(true))];
    for topic in topics(robot.has_battery()) {
        settings.push(logging(&["custom_topics", topic.name, "frequency"], json!(topic.frequency)));
        settings.push(logging(&["custom_topics", topic.name, "vars"], json!(topic.variables())));
    }
    let parameters = rate_mode_parameters(airframe, robot.thrust_curve(airframe));
    let parameters = [("stabilizer.estimator", KALMAN_FILTER)].into_iter().chain(parameters);
    settings.extend(parameters.map(|(name, value)| parameter(name, value)));
    settings
}

/// The setting for a firmware parameter. The servers take a parameter's type from how it is
/// written, so choices are written as integers and all others as floats.
fn parameter(name: &'static str, value: f64) -> Setting {
    let is_choice = name.starts_with("stabilizer.") || name.starts_with("flightmode.");
    let value = if is_choice { json!(value as u8) } else { json!((value * 1e3).round() / 1e3) };
    Setting { keys: ["firmware_params"].into_iter().chain(name.split('.')).collect(), value }
}

/// `settings` as YAML, indented to stand under a robot's name.
fn lines(settings: &[Setting]) -> String {
    const ROBOT_DEPTH: usize = 2;
    let (mut text, mut open) = (String::new(), &[][..]);
    for Setting { keys, value } in settings {
        let shared = keys.iter().zip(open).take_while(|(key, open)| key == open).count();
        for (depth, key) in keys.iter().enumerate().skip(shared) {
            text += &format!("{}{key}:", "  ".repeat(ROBOT_DEPTH + depth));
            if depth + 1 == keys.len() {
                text += &format!(" {value}").replace(',', ", ");
            }
            text.push('\n');
        }
        open = keys;
    }
    text
}
