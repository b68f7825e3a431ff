//! Messages to and from a connected vehicle, until a signal has come and its motors are off.

use std::time::Duration;

use r2r::ServiceRequest;
use r2r::std_srvs::srv::Trigger;
use sidestep_link::{Bridge, Timebase};
use sidestep_nodes::{
    BridgeTopics, Failure, Inbox, Interrupt, Interrupts, Node, convert, msg, qos,
};
use sidestep_pilot::Reason;
use sidestep_scenario::Flight;
use tokio::time::MissedTickBehavior;

use crate::motion_capture::MotionCapture;

const TICK: Duration = Duration::from_millis(20);
const DIAGNOSTICS_PERIOD: Duration = Duration::from_millis(500);
/// How long states still flow after a landing or a stop, so that the controller sees it.
const LINGER: Duration = Duration::from_millis(400);
/// How long the controller has to land after a signal. Then the bridge lands straight down.
const LANDING_TIME: Duration = Duration::from_secs(30);

pub struct Session {
    topics: BridgeTopics,
    commands: Inbox<msg::Command>,
    statuses: Inbox<msg::Status>,
    poses: MotionCapture,
    emergencies: Inbox<ServiceRequest<Trigger::Service>>,
    interrupts: Interrupts,
    timebase: &'static Timebase,
}

impl Session {
    pub fn new(node: &mut Node, flight: &Flight) -> Result<Self, Failure> {
        Ok(Self {
            poses: MotionCapture::new(node, flight)?,
            topics: BridgeTopics::new(node, &flight.name)?,
            commands: node.subscribe("command", qos::NEWEST)?,
            statuses: node.subscribe("status", qos::NEWEST)?,
            emergencies: node.serve("emergency")?,
            interrupts: node.interrupts(),
            timebase: node.clock().timebase(),
        })
    }

    pub async fn run(mut self, bridge: &mut Bridge, uri: &str) {
        let mut ticks = tokio::time::interval(TICK);
        let mut reports = tokio::time::interval(DIAGNOSTICS_PERIOD);
        ticks.set_missed_tick_behavior(MissedTickBehavior::Skip);
        reports.set_missed_tick_behavior(MissedTickBehavior::Skip);
        let (mut leave_at, mut has_stopped) = (None, false);
        while leave_at.is_none_or(|time| self.timebase.now() < time) {
            tokio::select! {
                biased;
                Some(call) = self.emergencies.recv() => {
                    bridge.emergency_stop();
                    let message = "the motors stay off until the vehicle is restarted".to_owned();
                    let _ = call.respond(Trigger::Response { success: true, message });
                }
                () = self.interrupts.reached(Interrupt::Stop), if !has_stopped => {
                    bridge.stop();
                    (leave_at, has_stopped) = (Some(self.timebase.now() + LINGER), true);
                }
                Some(message) = self.commands.latest() => {
                    let frames = convert::frames(&message);
                    convert::command(&message).inspect(|it| bridge.command_with(it, frames));
                }
                state = bridge.state() => {
                    self.topics.state(&self.poses.check(state), bridge.onboard_report());
                }
                // While the bridge holds or lands, zero thrust alone does not stop the motors.
                Some(status) = self.statuses.latest() => {
                    if status.outcome == Reason::Stopped.name() && !bridge.is_at_rest() {
                        bridge.stop();
                    }
                }
                _ = ticks.tick() => {
                    self.topics.fault(bridge.diagnostics().fault);
                    if self.interrupts.level() == Interrupt::Land {
                        let time = self.timebase.now()
                            + if bridge.is_at_rest() { LINGER } else { LANDING_TIME };
                        leave_at = Some(time.min(leave_at.unwrap_or(time)));
                    }
                }
                _ = reports.tick() => {
                    self.topics.diagnostics(uri, &self.poses.diagnose(bridge.diagnostics()));
                }
                Some(pose) = self.poses.next() => {
                    bridge.external_pose(pose.position, pose.attitude);
                }
            }
        }
    }
}
