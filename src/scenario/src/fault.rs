//! What can be made to go wrong with a simulated vehicle, and how a user writes it.

use std::str::FromStr;

use sidestep_control::Vector;

use crate::error::nearest;

/// How each fault is written.
pub const FAULT_FORMS: [&str; 14] = [
    "uplink-cut",
    "downlink-cut",
    "link-restored",
    "position-lost",
    "position-frozen",
    "position-jump=X,Y,Z",
    "heading-error=RAD",
    "y-up",
    "mirrored",
    "filter-reset",
    "battery=V",
    "dead-motors",
    "kick=X,Y,Z",
    "tilt=X,Y,Z",
];

/// Something that goes wrong, from the moment it is injected.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Fault {
    /// Nothing reaches the vehicle.
    UplinkCut,
    /// Nothing reaches the client.
    DownlinkCut,
    /// Ends both cuts.
    LinkRestored,
    /// The battery reads this, in V.
    Battery(f64),
    /// The estimator coasts: it drifts, and its variance grows.
    PositionLost,
    /// The source's position moves by this, in m.
    PositionJump(Vector),
    /// Commands are accepted, and the propellers stay still.
    DeadMotors,
    /// A blow in flight.
    Kick {
        /// Added, in m/s in the world frame.
        velocity: Vector,
        /// Added, in rad/s in the body frame.
        body_rates: Vector,
    },
    /// The body turns at once about this axis of its own, by the axis's length in rad.
    Tilt(Vector),
    /// The source repeats its last measurement.
    PositionFrozen,
    /// The source's heading turns by this, in rad. Where it gives none, the estimator's does.
    HeadingError(f64),
    /// The source's y axis points up, and its z axis along the world's −y.
    YUp,
    /// The source's y axis points the wrong way.
    Mirrored,
    /// The estimator starts again, level at the origin and facing +x.
    FilterReset,
}

/// A fault and its time, written as in `5:uplink-cut`.
#[derive(Clone, Debug, PartialEq)]
pub struct TimedFault {
    /// Since lift-off, in s. Zero is from the start.
    pub after: f64,
    /// What goes wrong.
    pub fault: Fault,
    /// As the user wrote it, without the time.
    pub text: String,
}

/// `text` as a number that is neither infinite nor NaN.
pub fn finite(text: &str) -> Result<f64, String> {
    let number = text.trim().parse().ok().filter(|number: &f64| number.is_finite());
    number.ok_or_else(|| format!("`{text}` is not a number"))
}

impl FromStr for TimedFault {
    type Err = String;

    fn from_str(whole: &str) -> Result<Self, String> {
        /// The largest magnitude of a fault's value, in that value's unit.
        const LARGEST: f64 = 100.0;
        let (after, text) = whole.split_once(':').ok_or("write it as in 5:uplink-cut")?;
        let text = text.trim();
        let (name, values) = match text.split_once('=') {
            Some((name, values)) => {
                (name.trim(), values.split(',').map(finite).collect::<Result<_, _>>()?)
            }
            None => (text, Vec::new()),
        };
        if let Some(value) = values.iter().find(|value| value.abs() > LARGEST) {
            return Err(format!("{value} is too large for `{name}`: the most is {LARGEST}"));
        }
        let fault = match (name, &values[..]) {
            ("uplink-cut", []) => Fault::UplinkCut,
            ("downlink-cut", []) => Fault::DownlinkCut,
            ("link-restored", []) => Fault::LinkRestored,
            ("position-lost", []) => Fault::PositionLost,
            ("position-frozen", []) => Fault::PositionFrozen,
            ("position-jump", &[x, y, z]) => Fault::PositionJump([x, y, z].into()),
            ("heading-error", &[angle]) => Fault::HeadingError(angle),
            ("y-up", []) => Fault::YUp,
            ("mirrored", []) => Fault::Mirrored,
            ("filter-reset", []) => Fault::FilterReset,
            ("dead-motors", []) => Fault::DeadMotors,
            ("battery", &[volts]) => Fault::Battery(volts),
            ("kick", &[x, y, z]) => {
                Fault::Kick { velocity: [x, y, z].into(), body_rates: Vector::zeros() }
            }
            ("tilt", &[x, y, z]) => Fault::Tilt([x, y, z].into()),
            _ => return Err(unknown(text, name)),
        };
        let after = finite(after)?;
        if after < 0.0 {
            return Err("the time counts from lift-off, and cannot be negative".into());
        }
        Ok(Self { after, fault, text: text.to_owned() })
    }
}

fn unknown(text: &str, name: &str) -> String {
    let names = FAULT_FORMS.map(|form| form.split_once('=').map_or(form, |(name, _)| name));
    let meant = nearest(name, &names).and_then(|meant| names.iter().position(|one| *one == meant));
    match meant {
        Some(index) => format!("`{text}` is no fault: did you mean `{}`?", FAULT_FORMS[index]),
        None => format!("`{text}` is no fault: use one of `{}`", FAULT_FORMS.join("`, `")),
    }
}
