//! A robot's command topics and services on the Crazyswarm2 server.

use std::time::Duration;

use futures::FutureExt;
use futures::future::BoxFuture;
use r2r::crazyflie_interfaces::msg::FullState;
use r2r::crazyflie_interfaces::srv::{Arm, Land, NotifySetpointsStop};
use r2r::geometry_msgs::msg::Twist;
use r2r::rcl_interfaces::msg::{Parameter, ParameterValue};
use r2r::rcl_interfaces::srv::SetParameters;
use r2r::std_srvs::srv::Empty;
use r2r::{Client, Publisher};
use sidestep_nodes::{Clock, Failure, Node, qos};

use crate::backend::{self, Backend};
use crate::relay::Instruction;

type Pending = BoxFuture<'static, ()>;

// The types of a ROS parameter.
const INTEGER: u8 = 2;
const DOUBLE: u8 = 3;

pub struct Server {
    backend: Backend,
    robot: String,
    world_frame: String,
    clock: Clock,
    rates: Publisher<Twist>,
    references: Publisher<FullState>,
    arm: Client<Arm::Service>,
    land: Client<Land::Service>,
    notify: Client<NotifySetpointsStop::Service>,
    emergency: Client<Empty::Service>,
    parameters: Client<SetParameters::Service>,
    /// The services that this backend has, and that have not been found yet.
    unseen: Vec<Pending>,
    /// The answer to the last notice.
    notice: Option<Pending>,
    /// Calls whose answers are not needed. They are kept because `r2r` logs an answer that nobody
    /// awaits.
    unanswered: Vec<Pending>,
}

impl Server {
    pub fn new(node: &mut Node, robot: &str, backend: Backend) -> Result<Self, Failure> {
        let name = |leaf| format!("/{robot}/{leaf}");
        // The Python servers hear only reliable publishers. With one slot, the newest still wins.
        let newest = || qos::RELIABLE.keep_last(1);
        let mut server = Self {
            backend,
            robot: robot.to_owned(),
            world_frame: node.world_frame()?,
            clock: node.clock(),
            rates: node.publisher(&name("cmd_vel_legacy"), newest())?,
            references: node.publisher(&name("cmd_full_state"), newest())?,
            arm: node.ros.create_client(&name("arm"), qos::RELIABLE)?,
            land: node.ros.create_client(&name("land"), qos::RELIABLE)?,
            notify: node.ros.create_client(&name("notify_setpoints_stop"), qos::RELIABLE)?,
            emergency: node.ros.create_client(&name("emergency"), qos::RELIABLE)?,
            parameters: node
                .ros
                .create_client("/crazyflie_server/set_parameters", qos::RELIABLE)?,
            unseen: Vec::new(),
            notice: None,
            unanswered: Vec::new(),
        };
        server.unseen.push(pending(r2r::Node::is_available(&server.land)?));
        if backend != Backend::Sim {
            server.unseen.extend([
                pending(r2r::Node::is_available(&server.arm)?),
                pending(r2r::Node::is_available(&server.notify)?),
                pending(r2r::Node::is_available(&server.emergency)?),
            ]);
        }
        Ok(server)
    }

    /// Whether the server listens on every topic and service that a flight or a failsafe may use.
    pub fn is_listening(&mut self) -> Result<bool, Failure> {
        self.unseen.retain_mut(is_waiting);
        Ok(self.unseen.is_empty()
            && self.rates.get_inter_process_subscription_count()? > 0
            && self.references.get_inter_process_subscription_count()? > 0)
    }

    /// Whether the answer to [`Instruction::NotifyStop`] has just come.
    pub fn was_notified(&mut self) -> bool {
        self.unanswered.retain_mut(is_waiting);
        self.notice.take_if(|answer| !is_waiting(answer)).is_some()
    }

    pub fn send(&mut self, instruction: Instruction) -> r2r::Result<()> {
        let answer = match instruction {
            Instruction::Rates(rates) => {
                return self.rates.publish(&self.backend.legacy_velocity(rates));
            }
            Instruction::Follow(reference) => {
                let header = self.clock.header(&self.world_frame);
                return self.references.publish(&backend::full_state(header, &reference));
            }
            Instruction::NotifyStop => {
                self.notice = Some(pending(self.notify.request(&Default::default())?));
                return Ok(());
            }
            Instruction::HoverThrust(thrust) => {
                let integer_value = thrust.into();
                let value = ParameterValue { type_: INTEGER, integer_value, ..Default::default() };
                self.set("posCtlPid.thrustBase", value)?
            }
            Instruction::Set(name, double_value) => self
                .set(name, ParameterValue { type_: DOUBLE, double_value, ..Default::default() })?,
            Instruction::Arm(arm) => pending(self.arm.request(&Arm::Request { arm })?),
            Instruction::Land(duration) => {
                let time = r2r::Clock::to_builtin_time(&Duration::from_secs_f64(duration));
                let mut request = Land::Request::default();
                (request.duration.sec, request.duration.nanosec) = (time.sec, time.nanosec);
                pending(self.land.request(&request)?)
            }
            Instruction::Emergency => pending(self.emergency.request(&Default::default())?),
        };
        self.unanswered.push(answer);
        Ok(())
    }

    /// Asks the server to set a firmware parameter.
    fn set(&self, parameter: &str, value: ParameterValue) -> r2r::Result<Pending> {
        let name = format!("{}.params.{parameter}", self.robot);
        let request = SetParameters::Request { parameters: vec![Parameter { name, value }] };
        Ok(pending(self.parameters.request(&request)?))
    }
}

fn pending(future: impl Future + Send + 'static) -> Pending {
    future.map(drop).boxed()
}

fn is_waiting(future: &mut Pending) -> bool {
    future.now_or_never().is_none()
}
