//! What a bridge publishes, whichever way it reaches the vehicle.

use std::path::Path;

use r2r::Publisher;
use r2r::diagnostic_msgs::msg::{DiagnosticArray, DiagnosticStatus, KeyValue};
use r2r::geometry_msgs::msg::{Transform, TransformStamped};
use r2r::nav_msgs::msg::Odometry;
use r2r::std_msgs::msg::{Header, String as Text};
use r2r::tf2_msgs::msg::TFMessage;
use sidestep_link::{Diagnostics, Severity};
use sidestep_onboard::protocol::Report;
use sidestep_pilot::{Reason, State};
use sidestep_record::Event;

use crate::{Clock, Failure, Interrupt, Interrupts, Node, convert, msg, qos};

/// `odom` and `/tf` go out at no more than about 100 Hz, however fast states come. In s.
const ODOMETRY_GAP: f64 = 0.009;

/// `state`, `odom`, `/tf`, `fault` and `/diagnostics`. A message that cannot be published counts
/// as lost: the flight must go on.
pub struct BridgeTopics {
    states: Publisher<msg::State>,
    odometry: Publisher<Odometry>,
    transforms: Publisher<TFMessage>,
    faults: Publisher<Text>,
    diagnostics: Publisher<DiagnosticArray>,
    clock: Clock,
    node_name: String,
    world_frame: String,
    body_frame: String,
    odometry_time: f64,
    interrupts: Interrupts,
    out: String,
    /// The bridge's own fault. `told` is the reason that was last sent to the controller.
    fault: Option<Reason>,
    told: Option<Reason>,
}

impl BridgeTopics {
    /// Declares `out`, `world_frame`, and `body_frame`, which by default is the `vehicle`'s name.
    /// Also subscribes to the gamepad, as every bridge must.
    pub fn new(node: &mut Node, vehicle: &str) -> Result<Self, Failure> {
        node.listen_to_gamepad()?;
        Ok(Self {
            states: node.publisher("state", qos::NEWEST)?,
            odometry: node.publisher("odom", qos::RELIABLE)?,
            transforms: node.publisher("/tf", qos::RELIABLE)?,
            faults: node.publisher("fault", qos::LATCHED)?,
            diagnostics: node.publisher("/diagnostics", qos::RELIABLE)?,
            clock: node.clock(),
            node_name: node.ros.fully_qualified_name()?,
            world_frame: node.world_frame()?,
            body_frame: node.parameter("body_frame", vehicle.to_owned(), "The vehicle's frame.")?,
            odometry_time: f64::NEG_INFINITY,
            interrupts: node.interrupts(),
            out: node.parameter(
                "out",
                String::new(),
                "The controller's record, which gets the reason if the controller dies.",
            )?,
            fault: None,
            told: None,
        })
    }

    /// Publishes a state that has just arrived, with the `report` of a vehicle that runs the law.
    pub fn state(&mut self, state: &State, report: Option<Report>) {
        let header = self.clock.header_at(&self.world_frame, state.time);
        let _ = self.states.publish(&convert::state_message(header.clone(), state, report));
        if state.time - self.odometry_time >= ODOMETRY_GAP {
            self.odometry_time = state.time;
            self.odometry(header, state);
        }
    }

    fn odometry(&self, header: Header, state: &State) {
        let child_frame_id = self.body_frame.clone();
        let mut odometry = Odometry { header, child_frame_id, ..Odometry::default() };
        odometry.pose.pose = convert::pose(&state.position, &state.attitude);
        odometry.twist.twist.linear =
            convert::vector3(&(state.attitude.inverse() * state.velocity));
        odometry.twist.twist.angular = convert::vector3(&state.body_rates);
        let _ = self.odometry.publish(&odometry);

        let Odometry { header, child_frame_id, pose, .. } = odometry;
        let transform = Transform {
            translation: convert::vector3(&state.position),
            rotation: pose.pose.orientation,
        };
        let transforms = vec![TransformStamped { header, child_frame_id, transform }];
        let _ = self.transforms.publish(&TFMessage { transforms });
    }

    /// Tells the controller why it must end the flight, whenever the reason changes. A signal is
    /// passed on too, because it may reach only the bridge. If the controller's commands have
    /// stopped, the bridge writes that fault into the record.
    pub fn fault(&mut self, fault: Option<Reason>) {
        let requested = (self.interrupts.level() == Interrupt::Land).then_some(Reason::Requested);
        let told = fault.or(requested);
        if std::mem::replace(&mut self.told, told) != told {
            let _ = self.faults.publish(&Text { data: told.map_or("", Reason::name).to_owned() });
        }
        let is_new = std::mem::replace(&mut self.fault, fault) != fault;
        if is_new && fault == Some(Reason::LateCommand) && !self.out.is_empty() {
            let (out, time) = (self.out.clone(), self.odometry_time);
            // A slow disk must not delay the landing.
            std::thread::spawn(move || {
                let event = Event::Fault { reason: Reason::LateCommand };
                sidestep_record::append_event(Path::new(&out), time, &event)
                    .unwrap_or_else(|error| tracing::warn!("{error}"));
            });
        }
    }

    /// `hardware_id` is the vehicle's address.
    pub fn diagnostics(&self, hardware_id: &str, diagnostics: &Diagnostics) {
        let (severity, message) = diagnostics.summary();
        let values = diagnostics.values().into_iter();
        let status = DiagnosticStatus {
            level: match severity {
                Severity::Ok => 0,
                Severity::Warning => 1,
                Severity::Error => 2,
            },
            name: format!("{}: link", self.node_name),
            message,
            hardware_id: hardware_id.to_owned(),
            values: values.map(|(key, value)| KeyValue { key: key.to_owned(), value }).collect(),
        };
        let header = self.clock.header("");
        let _ = self.diagnostics.publish(&DiagnosticArray { header, status: vec![status] });
    }
}
