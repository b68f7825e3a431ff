//! The values of `--fault`.

use std::str::FromStr;

use sidestep_sim::Fault;

pub const HELP: &str = "\
Injects a fault so long after lift-off, or with 0 at once: uplink-cut, downlink-cut, link-restored, \
position-lost, dead-motors, battery=V, position-jump=X,Y,Z (m), kick=X,Y,Z (m/s) or tilt=X,Y,Z (rad)";

#[derive(Clone)]
pub struct TimedFault {
    /// Since lift-off, in s.
    pub after: f64,
    pub fault: Fault,
    /// As the user wrote it, without the time.
    pub text: String,
}

pub fn finite(text: &str) -> Result<f64, String> {
    let number = text.trim().parse().ok().filter(|number: &f64| number.is_finite());
    number.ok_or_else(|| format!("`{text}` is not a number"))
}

impl FromStr for TimedFault {
    type Err = String;

    fn from_str(whole: &str) -> Result<Self, String> {
        let (after, text) = whole.split_once(':').ok_or("write it as in 5:uplink-cut")?;
        let (name, values) = match text.split_once('=') {
            Some((name, values)) => {
                (name, values.split(',').map(finite).collect::<Result<_, _>>()?)
            }
            None => (text, Vec::new()),
        };
        let fault = match (name, &values[..]) {
            ("uplink-cut", []) => Fault::UplinkCut,
            ("downlink-cut", []) => Fault::DownlinkCut,
            ("link-restored", []) => Fault::LinkRestored,
            ("position-lost", []) => Fault::PositionLost,
            ("dead-motors", []) => Fault::DeadMotors,
            ("battery", &[volts]) => Fault::Battery(volts),
            ("position-jump", &[x, y, z]) => Fault::PositionJump([x, y, z].into()),
            ("kick", &[x, y, z]) => {
                Fault::Kick { velocity: [x, y, z].into(), body_rates: Default::default() }
            }
            ("tilt", &[x, y, z]) => Fault::Tilt([x, y, z].into()),
            _ => return Err(format!("`{text}` is no fault that --help lists")),
        };
        let after = finite(after)?;
        if after < 0.0 {
            return Err("the time counts from lift-off, and cannot be negative".into());
        }
        Ok(Self { after, fault, text: text.to_owned() })
    }
}
