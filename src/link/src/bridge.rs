//! The handle on a vehicle that is set up for a pilot.

use sidestep_control::{Attitude, Vector};
use sidestep_onboard::protocol::Report;
use sidestep_pilot::{Command, Frames, State};
use tokio::{
    sync::{mpsc, watch},
    task::JoinHandle,
};

use crate::{
    Devices, Diagnostics, LinkError, Options, Stage, Uri,
    radio_load::RadioLoad,
    relay::{Channels, Relay, RelayOrder},
    vehicle::Vehicle,
};

/// States out and commands in. A task of its own keeps the vehicle safe whatever the caller does;
/// if the handle is dropped, that task lands the vehicle for as long as the runtime lives.
pub struct Bridge {
    states: watch::Receiver<(State, Option<Report>)>,
    /// The onboard law's report that came with the last state returned.
    report: Option<Report>,
    diagnostics: watch::Receiver<Diagnostics>,
    commands: watch::Sender<(Command, Frames)>,
    poses: watch::Sender<(Vector, Option<Attitude>)>,
    orders: mpsc::UnboundedSender<RelayOrder>,
    relay: JoinHandle<Result<(), LinkError>>,
}

impl Bridge {
    /// Connects, checks that the vehicle may fly, sets its mode and reads that back.
    pub async fn connect(uri: &Uri, options: Options) -> Result<Self, LinkError> {
        Self::connect_through(Devices::system(), uri, options).await
    }

    /// [`Self::connect`] with other USB devices than this machine's.
    #[doc(hidden)]
    pub async fn connect_through(
        devices: &Devices,
        uri: &Uri,
        options: Options,
    ) -> Result<Self, LinkError> {
        options.check()?;
        Self::set_up(Vehicle::connect(devices, uri, RadioLoad::new(&options)).await?, options).await
    }

    /// [`Self::connect`], or `None` if `cancelled` completes first. Once parameters are being
    /// changed it is no longer heeded, so that [`Self::close`] can restore them.
    pub async fn connect_unless(
        uri: &Uri,
        options: Options,
        cancelled: impl Future<Output = ()>,
    ) -> Result<Option<Self>, LinkError> {
        options.check()?;
        let vehicle = Vehicle::connect(Devices::system(), uri, RadioLoad::new(&options));
        tokio::select! {
            vehicle = vehicle => Self::set_up(vehicle?, options).await.map(Some),
            () = cancelled => Ok(None),
        }
    }

    async fn set_up(vehicle: Vehicle, options: Options) -> Result<Self, LinkError> {
        let relay = Relay::set_up(vehicle, options).await?;
        let states = watch::channel(Default::default());
        let diagnostics = watch::channel(relay.diagnostics());
        let commands = watch::channel(Default::default());
        let poses = watch::channel(Default::default());
        let orders = mpsc::unbounded_channel();
        let channels = Channels {
            states: states.0,
            diagnostics: diagnostics.0,
            commands: commands.1,
            poses: poses.1,
            orders: orders.1,
        };
        Ok(Self {
            states: states.1,
            report: None,
            diagnostics: diagnostics.1,
            commands: commands.0,
            poses: poses.0,
            orders: orders.0,
            relay: tokio::spawn(relay.run(channels)),
        })
    }

    /// Waits for a state that has not been returned before, and returns the newest. Cancel-safe.
    pub async fn state(&mut self) -> State {
        if self.states.changed().await.is_err() {
            std::future::pending::<()>().await;
        }
        let state;
        (state, self.report) = *self.states.borrow_and_update();
        state
    }

    /// The report that came with the last [`Self::state`], if the vehicle runs the law.
    #[doc(hidden)]
    pub fn onboard_report(&self) -> Option<Report> {
        self.report
    }

    /// Sends a command, in place of any that has not left yet.
    pub fn command(&self, command: &Command) {
        self.command_with(command, Frames::new());
    }

    /// Like [`Self::command`]. A vehicle that runs the law is sent `frames` in place of the
    /// command.
    #[doc(hidden)]
    pub fn command_with(&self, command: &Command, frames: Frames) {
        self.commands.send_replace((*command, frames));
    }

    /// Passes a motion-capture measurement to the vehicle's estimator: m, in the world frame.
    /// From the first one on, their absence counts as a lost position.
    pub fn external_pose(&self, position: Vector, attitude: Option<Attitude>) {
        if (position.sum() + attitude.map_or(0.0, |q| q.coords.sum())).is_finite() {
            self.poses.send_replace((position, attitude));
        }
    }

    /// The current state of the link and of the vehicle. Pass its `fault` to `Pilot::abort`.
    pub fn diagnostics(&self) -> Diagnostics {
        *self.diagnostics.borrow()
    }

    /// Whether the motors are commanded off.
    pub fn is_at_rest(&self) -> bool {
        self.diagnostics().stage == Stage::MotorsOff
    }

    /// Turns the motors off now. The vehicle can fly again without a reboot.
    pub fn stop(&self) {
        let _ = self.orders.send(RelayOrder::Stop);
    }

    /// The firmware's emergency stop, ahead of all other packets. It locks until a reboot.
    pub fn emergency_stop(&self) {
        let _ = self.orders.send(RelayOrder::EmergencyStop);
    }

    /// Lands if the motors still run, restores the firmware's parameters and disconnects.
    pub async fn close(self) -> Result<(), LinkError> {
        drop(self.orders);
        self.relay.await.unwrap_or(Err(LinkError::Silent("closing")))
    }
}
