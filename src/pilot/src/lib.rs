//! One flight: estimation, prediction, guidance, phases and failsafes. A state goes in and a
//! command comes out; there is no I/O here.

mod airframe;
mod settings;
mod signals;
mod status;

pub use airframe::{Airframe, RateGains};
pub use settings::{Actuation, Fence, Gains, Heading, Law, Settings};
pub use signals::{Command, Reference, Request, State};
pub use status::{Outcome, Phase, Reason, Status};
