//! The `cmd_vel` topic of a vehicle whose path is commanded.

use r2r::geometry_msgs::msg::{Twist as TwistMessage, TwistStamped};
use sidestep_nodes::convert::{self, Xyz};
use sidestep_nodes::{Clock, Failure, Inbox, Node, qos};
use sidestep_pilot::{Commanded, Twist, TwistFrame};
use sidestep_scenario::Flight;

/// Why a command is not flown.
#[derive(Debug, thiserror::Error)]
pub enum CommandFault {
    #[error("it is not finite, or far too large. The units are m/s and rad/s")]
    Implausible,
    #[error("its frame `{0}` is not the world frame, `base_link`, the vehicle's name or empty")]
    Frame(String),
    #[error("its stamp is older than `path.timeout`. Check the sender's clock and `use_sim_time`")]
    Stale,
}

pub struct VelocityTopic {
    /// A plain `Twist` is put here with an empty header.
    inbox: Inbox<TwistStamped>,
    commanded: Commanded,
    clock: Clock,
    world_frame: String,
    /// The names that stand for the vehicle's own frame.
    body_frames: [String; 5],
}

impl VelocityTopic {
    /// `None` unless the path of `flight` is commanded.
    pub fn new(node: &mut Node, flight: &Flight) -> Result<Option<Self>, Failure> {
        let about = "Whether `cmd_vel` is geometry_msgs/TwistStamped, and not Twist.";
        let is_stamped = node.parameter("enable_stamped_cmd_vel", false, about)?;
        let Some(commanded) = flight.settings.commanded else { return Ok(None) };
        let inbox = if is_stamped {
            node.subscribe("cmd_vel", qos::NEWEST)?
        } else {
            let twists = node.ros.subscribe::<TwistMessage>("cmd_vel", qos::NEWEST)?;
            let unstamped = |twist| TwistStamped { twist, ..TwistStamped::default() };
            Inbox::new(futures::StreamExt::map(twists, unstamped))
        };
        let name = &flight.name;
        let body_frames = [
            "base_link".to_owned(),
            "base_footprint".to_owned(),
            name.clone(),
            format!("{name}/base_link"),
            format!("{name}_sidestep"),
        ];
        let (clock, world_frame) = (node.clock(), node.world_frame()?);
        Ok(Some(Self { inbox, commanded, clock, world_frame, body_frames }))
    }

    /// The newest command, if one has come since the last call.
    pub fn take(&mut self) -> Option<Result<Twist, CommandFault>> {
        self.inbox.take_latest().map(|message| self.read(message))
    }

    fn read(&self, TwistStamped { header, twist }: TwistStamped) -> Result<Twist, CommandFault> {
        let frame = match header.frame_id {
            name if name.is_empty() => self.commanded.frame,
            name if name == self.world_frame => TwistFrame::World,
            name if self.body_frames.contains(&name) => TwistFrame::Body,
            name => return Err(CommandFault::Frame(name)),
        };
        let now = self.clock.seconds();
        if now - convert::seconds_or(&header.stamp, now) > self.commanded.timeout {
            return Err(CommandFault::Stale);
        }
        let twist = Twist { linear: twist.linear.vector(), angular: twist.angular.vector(), frame };
        twist.is_plausible().then_some(twist).ok_or(CommandFault::Implausible)
    }
}
