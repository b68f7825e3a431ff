//! One flight: estimation, prediction, guidance, phases and failsafes. A state goes in and a
//! command comes out; there is no I/O here.

mod airframe;
mod commanded;
mod echo_clock;
mod guidance;
mod heading;
mod law;
mod limits;
mod link_quality;
mod mission;
mod model;
mod monitor;
mod pad;
mod pilot;
mod plan;
mod planner;
mod positioning;
mod settings;
mod shield;
mod signals;
mod start_room;
mod status;
mod supervisor;
mod swarm;
#[cfg(test)]
mod testing;
mod timed;
mod track;
mod uplink;
mod world;

pub use airframe::{Airframe, RateGains};
pub use law::sampled;
pub use limits::Limits;
pub use pilot::Pilot;
pub use plan::Plan;
pub use positioning::{PositionSource, Positioning};
pub use settings::{Actuation, Fence, Gains, Heading, Law, Settings};
pub use signals::{Command, Reference, Refusal, Request, State};
pub use status::{Outcome, Phase, Reason, Status};
pub use supervisor::Battery;
pub use world::Surroundings;
// For the nodes and the simulator.
#[doc(hidden)]
pub use {
    commanded::{Commanded, Twist, TwistFrame},
    echo_clock::EchoClock,
    monitor::STANDING_HEIGHT,
    pad::Pad,
    planner::{Reach, RouteAnswer, RouteJob, RoutePlanner},
    start_room::StartRoom,
    supervisor::{FAILSAFE_PARAMETERS, Fallback, Watchdog, WatchdogState},
    swarm::{Intent, Precedence, Swarm},
    timed::{Excess, Teammate, team_time},
    uplink::Frames,
};
