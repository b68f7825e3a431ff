//! Messages to and from a connected vehicle, until a signal has come and its motors are off.

use std::time::Duration;

use r2r::ServiceRequest;
use r2r::geometry_msgs::msg::PoseStamped;
use r2r::std_srvs::srv::Trigger;
use sidestep_link::Bridge;
use sidestep_nodes::convert::{self, Xyz};
use sidestep_nodes::{BridgeTopics, Failure, Inbox, Interrupt, Interrupts, Node, msg, qos};
use sidestep_pilot::Reason;
use tokio::time::{Instant, MissedTickBehavior};

const TICK: Duration = Duration::from_millis(20);
const DIAGNOSTICS_PERIOD: Duration = Duration::from_millis(500);
/// How long states still flow after the landing, so that the controller sees it.
const LINGER: Duration = Duration::from_millis(400);
/// How long the controller has to land after a signal. Then the bridge lands straight down.
const LANDING_TIME: Duration = Duration::from_secs(30);

pub struct Session {
    topics: BridgeTopics,
    commands: Inbox<msg::Command>,
    statuses: Inbox<msg::Status>,
    poses: Inbox<PoseStamped>,
    emergencies: Inbox<ServiceRequest<Trigger::Service>>,
    interrupts: Interrupts,
    world_frame: String,
    has_refused_a_pose: bool,
}

impl Session {
    pub fn new(node: &mut Node, vehicle: &str) -> Result<Self, Failure> {
        Ok(Self {
            topics: BridgeTopics::new(node, vehicle)?,
            commands: node.subscribe("command", qos::NEWEST)?,
            statuses: node.subscribe("status", qos::NEWEST)?,
            poses: node.subscribe("external_pose", qos::NEWEST)?,
            emergencies: node.serve("emergency")?,
            interrupts: node.interrupts(),
            world_frame: node.world_frame()?,
            has_refused_a_pose: false,
        })
    }

    pub async fn run(mut self, bridge: &mut Bridge, uri: &str) {
        let mut ticks = tokio::time::interval(TICK);
        let mut reports = tokio::time::interval(DIAGNOSTICS_PERIOD);
        ticks.set_missed_tick_behavior(MissedTickBehavior::Skip);
        reports.set_missed_tick_behavior(MissedTickBehavior::Skip);
        let mut leave_at = None;
        while leave_at.is_none_or(|time| Instant::now() < time) {
            tokio::select! {
                biased;
                Some(call) = self.emergencies.recv() => {
                    bridge.emergency_stop();
                    let message = "the motors stay off until the vehicle is restarted".to_owned();
                    let _ = call.respond(Trigger::Response { success: true, message });
                }
                () = self.interrupts.reached(Interrupt::Stop) => return bridge.stop(),
                Some(message) = self.commands.latest() => {
                    convert::command(&message).inspect(|command| bridge.command(command));
                }
                state = bridge.state() => self.topics.state(&state),
                // While the bridge holds or lands, zero thrust alone does not stop the motors.
                Some(status) = self.statuses.latest() => {
                    if status.outcome == Reason::Stopped.name() && !bridge.is_at_rest() {
                        bridge.stop();
                    }
                }
                _ = ticks.tick() => {
                    self.topics.fault(bridge.diagnostics().fault);
                    if self.interrupts.level() == Interrupt::Land {
                        let time = Instant::now()
                            + if bridge.is_at_rest() { LINGER } else { LANDING_TIME };
                        leave_at = Some(time.min(leave_at.unwrap_or(time)));
                    }
                }
                _ = reports.tick() => self.topics.diagnostics(uri, &bridge.diagnostics()),
                Some(pose) = self.poses.latest() => self.forward(&pose, bridge),
            }
        }
    }

    /// A quaternion of zeros stands for a position alone, as one marker gives.
    fn forward(&mut self, PoseStamped { header, pose }: &PoseStamped, bridge: &Bridge) {
        match convert::check_frame(header, &self.world_frame) {
            Ok(()) => {
                bridge.external_pose(pose.position.vector(), convert::attitude(&pose.orientation));
            }
            Err(_) if std::mem::replace(&mut self.has_refused_a_pose, true) => {}
            Err(error) => tracing::warn!("`external_pose` is ignored: {error}"),
        }
    }
}
