//! A ROS node with the conventions that all of ours follow.

use std::any::Any;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};
use std::task::{Context, Waker};
use std::time::Duration;
use std::{io, panic, thread};

use futures::future::BoxFuture;
use r2r::{
    Parameter, Publisher, QosProfile, ServiceRequest, WrappedServiceTypeSupport, WrappedTypesupport,
};

use crate::clock::{LOCKSTEP, USE_SIM_TIME};
use crate::gamepad::{EVERY_PRESS, Gamepad, LAND_BUTTON, STOP_BUTTON};
use crate::parameters::{ParameterError, ReadOnly};
use crate::transport::UdpProfile;
use crate::{Clock, Failure, Inbox, Interrupt, Interrupts, ParameterType, logging, qos};

/// The longest that a node waits for messages before it looks at its signals.
const PATIENCE: Duration = Duration::from_millis(50);

/// r2r panics where rcl cannot start, as with `--ros-args` that it cannot parse.
fn context() -> Result<r2r::Context, Failure> {
    let hook = panic::take_hook();
    panic::set_hook(Box::new(|_| {}));
    let context = panic::catch_unwind(r2r::Context::create);
    panic::set_hook(hook);
    let refusal = |cause: Box<dyn Any + Send>| {
        Failure::refused(
            cause.downcast::<String>().map_or("ROS did not start".into(), |text| *text),
        )
    };
    Ok(context.map_err(refusal)??)
}

/// A ROS node that offers the parameter services and `use_sim_time`, logs through `tracing`, and
/// catches signals.
pub struct Node {
    /// For what this type does not wrap, such as clients.
    pub ros: r2r::Node,
    clock: Clock,
    interrupts: Interrupts,
    gamepad: Option<Gamepad>,
    parameter_services: BoxFuture<'static, ()>,
    has_spun: bool,
    is_on_udp: bool,
    /// Whether the process starts again, with shared memory, once its body has returned.
    pub(crate) restarts: bool,
}

impl Node {
    pub(crate) fn new(
        name: &str,
        profile: io::Result<Option<UdpProfile>>,
    ) -> Result<Self, Failure> {
        let interrupts = Interrupts::listen().map_err(Failure::fault)?;
        let mut ros = r2r::Node::create(context()?, name, "")?;
        let clock = Clock::new(&mut ros)?;
        logging::install(&mut ros, clock.clone())?;
        let profile = profile.unwrap_or_else(|error| {
            tracing::warn!("other nodes can stall this one: no DDS profile was written: {error}");
            None
        });
        let is_on_udp = profile.map(UdpProfile::confirm).transpose()?.is_some();
        let (services, _) = ros.make_derived_parameter_handler(Arc::new(Mutex::new(ReadOnly)))?;
        let parameter_services = Box::pin(services);
        let mut node = Self {
            ros,
            clock,
            interrupts,
            gamepad: None,
            parameter_services,
            has_spun: false,
            is_on_udp,
            restarts: false,
        };
        node.parameter(USE_SIM_TIME, false, "Whether to stamp messages by /clock.")?;
        node.parameter(LOCKSTEP, false, "Whether /clock is the vehicle's clock, as in Gazebo.")?;
        Ok(node)
    }

    /// For a node that takes messages of several megabytes from sensors, most of which UDP would
    /// lose. If this gives `true`, return from the body at once: the process then starts again.
    /// The transport is chosen before a node can read its parameters, so there is no other way.
    #[must_use]
    pub fn restart_for_shared_memory(&mut self) -> bool {
        self.restarts = self.is_on_udp;
        self.restarts
    }

    /// Declares a parameter and gives its value. Call it before the first spin.
    pub fn parameter<T: ParameterType>(
        &mut self,
        name: &'static str,
        default: T,
        description: &'static str,
    ) -> Result<T, Failure> {
        self.declare(name, Some(default), description)
    }

    /// Declares a parameter that has no default.
    pub fn required_parameter<T: ParameterType>(
        &mut self,
        name: &'static str,
        description: &'static str,
    ) -> Result<T, Failure> {
        self.declare(name, None, description)
    }

    fn declare<T: ParameterType>(
        &mut self,
        name: &'static str,
        default: Option<T>,
        description: &'static str,
    ) -> Result<T, Failure> {
        let mut table = self.ros.params.lock().unwrap_or_else(PoisonError::into_inner);
        let value = match table.get(name).map(|given| given.value.clone()) {
            Some(found) => T::from_value(found.clone()).ok_or(ParameterError::WrongType {
                name,
                expected: T::NAME,
                found,
            }),
            None => default.ok_or(ParameterError::Missing { name, description }),
        }
        .map_err(Failure::refused)?;
        table.insert(name.to_owned(), Parameter { value: value.clone().into_value(), description });
        Ok(value)
    }

    /// Declares `world_frame` and gives its value.
    pub fn world_frame(&mut self) -> Result<String, Failure> {
        self.parameter("world_frame", "world".to_owned(), "The frame of the scenario's positions.")
    }

    /// Declares `land_button` and `stop_button`, and subscribes to `/joy`. From then on a press
    /// shows in [`Self::interrupts`]. The controller and the bridge each listen for themselves, so
    /// that a stop needs only one of them.
    pub fn listen_to_gamepad(&mut self) -> Result<(), Failure> {
        let land = "The button on /joy that lands. -1 for none.";
        let land = self.parameter("land_button", LAND_BUTTON, land)?;
        let stop = "The button on /joy that stops the motors. -1 for none.";
        let stop = self.parameter("stop_button", STOP_BUTTON, stop)?;
        self.gamepad = Gamepad::new(land, stop, || self.subscribe("/joy", EVERY_PRESS))?;
        Ok(())
    }

    /// A relative `topic` is in the node's namespace.
    pub fn publisher<T: WrappedTypesupport>(
        &mut self,
        topic: &str,
        qos: QosProfile,
    ) -> Result<Publisher<T>, Failure> {
        Ok(self.ros.create_publisher(topic, qos)?)
    }

    /// A relative `topic` is in the node's namespace.
    pub fn subscribe<T: WrappedTypesupport + Send + 'static>(
        &mut self,
        topic: &str,
        qos: QosProfile,
    ) -> Result<Inbox<T>, Failure> {
        Ok(Inbox::new(self.ros.subscribe(topic, qos)?))
    }

    /// Offers a service.
    pub fn serve<T: WrappedServiceTypeSupport + 'static>(
        &mut self,
        name: &str,
    ) -> Result<Inbox<ServiceRequest<T>>, Failure>
    where
        ServiceRequest<T>: Send,
    {
        Ok(Inbox::new(self.ros.create_service(name, qos::RELIABLE)?))
    }

    /// ROS time.
    pub fn clock(&self) -> Clock {
        self.clock.clone()
    }

    /// The process's signals and buttons. They do not end the node, which must check them and exit.
    pub fn interrupts(&self) -> Interrupts {
        self.interrupts.clone()
    }

    /// Waits up to `timeout` for messages, and moves at most one into each inbox.
    pub fn spin(&mut self, timeout: Duration) {
        if !std::mem::replace(&mut self.has_spun, true) {
            self.drop_undeclared_parameters();
        }
        self.ros.spin_once(timeout);
        self.clock.advance();
        if let Some(gamepad) = &mut self.gamepad {
            self.interrupts.raise(gamepad.asked());
        }
        let _ = self.parameter_services.as_mut().poll(&mut Context::from_waker(Waker::noop()));
    }

    /// Spins until the first signal.
    pub fn spin_until_interrupted(&mut self) {
        while self.interrupts.level() == Interrupt::None {
            self.spin(PATIENCE);
        }
    }

    /// Spins on another thread while `work`, such as a tokio `block_on`, runs on this one.
    pub fn spin_during<R>(&mut self, work: impl FnOnce() -> R) -> R {
        /// Ends the spinning even if `work` panics.
        struct Raise<'a>(&'a AtomicBool);
        impl Drop for Raise<'_> {
            fn drop(&mut self) {
                self.0.store(true, Ordering::Relaxed);
            }
        }
        let done = AtomicBool::new(false);
        thread::scope(|scope| {
            scope.spawn(|| {
                while !done.load(Ordering::Relaxed) {
                    self.spin(PATIENCE);
                }
            });
            let _raise = Raise(&done);
            work()
        })
    }

    fn drop_undeclared_parameters(&mut self) {
        let mut table = self.ros.params.lock().unwrap_or_else(PoisonError::into_inner);
        table.retain(|name, parameter| {
            let declared = !parameter.description.is_empty();
            if !declared {
                tracing::warn!("this node has no parameter `{name}`; its value is ignored");
            }
            declared
        });
    }
}
