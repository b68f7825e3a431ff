//! `sidestep vehicle`: a virtual Crazyflie on loopback UDP.

mod leaving;

use std::path::PathBuf;

use sidestep_pilot::{Actuation, Pad, PositionSource};
use sidestep_record::TruthLog;
use sidestep_scenario::{FAULT_FORMS, Model, Scenario, TimedFault, finite};
use sidestep_sim::{
    FaultSchedule, GazeboError, Protocol, Server, VehicleOptions, VirtualCrazyflie,
};

use self::leaving::{Leaving, LeavingArguments};
use crate::failure::Failure;
use crate::output::{note, say};

/// Run a virtual Crazyflie on loopback UDP, in real time
#[derive(clap::Args)]
#[command(after_help = "\
Ctrl-C ends it once its motors have been off for a second, so that a client can still land it.

Examples:
  sidestep vehicle                                   a Crazyflie 2.1 on udp://127.0.0.1:19850
  sidestep vehicle --scenario my.yaml                the scenario's airframe, start, link and wind
  sidestep vehicle --set vehicle=cf21_brushless      another airframe
  sidestep vehicle --fault 5:uplink-cut              go deaf 5 s after lift-off
  sidestep vehicle --sitl 19950                      be the physics for CrazySim's firmware")]
pub struct Arguments {
    /// The client's UDP port on 127.0.0.1; 0 picks a free one
    #[arg(long, default_value_t = 19850)]
    port: u16,
    /// Take the airframe, the start and the conditions from this scenario
    #[arg(long)]
    scenario: Option<PathBuf>,
    /// Which of the scenario's vehicles to be [default: the first]
    #[arg(long, value_name = "NAME")]
    vehicle: Option<String>,
    /// Overrides a value of the scenario, or a default; command=torque adds Sidestep's controller
    #[arg(long = "set", value_name = "KEY=VALUE")]
    overrides: Vec<String>,
    /// Which firmware to behave like [default: current, or crazysim-2024 with --sitl]
    #[arg(long)]
    firmware: Option<Firmware>,
    /// Let CrazySim's SITL firmware connect on this port and fly the vehicle
    #[arg(long, value_name = "PORT", conflicts_with = "real_time_factor")]
    sitl: Option<u16>,
    /// Fly in the Gazebo that `gazebo_bridge` runs in this folder
    #[arg(long, value_name = "DIR", hide = true, conflicts_with_all = ["sitl", "yaw", "seed"])]
    gazebo: Option<PathBuf>,
    /// Simulated time over real time
    #[arg(long, value_name = "FACTOR", default_value_t = 1.0)]
    real_time_factor: f64,
    /// The heading at the start, in rad
    #[arg(long, default_value_t = 0.0, allow_negative_numbers = true, value_parser = finite)]
    yaw: f64,
    /// Picks the noise, the lost packets and the vehicle's hidden mismatch
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// Log the true state at 1 kHz to this new file, for `sidestep report --truth`
    #[arg(long, value_name = "FILE")]
    truth: Option<PathBuf>,
    #[command(flatten)]
    leaving: LeavingArguments,
    #[arg(long = "fault", value_name = "SECONDS:FAULT", help = fault_help())]
    faults: Vec<TimedFault>,
}

fn fault_help() -> String {
    let forms = FAULT_FORMS.join(", ");
    format!("Injects a fault so long after lift-off, or with 0 at once, in m, m/s and rad: {forms}")
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Firmware {
    /// Bitcraze's release 2026.08: protocol 12
    Current,
    /// Bitcraze's release 2026.04, whose velocity integrals wind up
    #[value(name = "2026.04")]
    April2026,
    /// CrazySim's of 2024: protocol 7, and its thrust curve
    #[value(name = "crazysim-2024")]
    CrazySim2024,
}

#[derive(Debug, thiserror::Error)]
#[error("the scenario has no vehicle named `{name}`; it has {known}")]
struct UnknownVehicle {
    name: String,
    known: String,
}

#[derive(Debug, thiserror::Error)]
#[error("the SITL firmware has no Flow deck: add --set positioning=mocap")]
struct NoFlowDeck;

impl Arguments {
    /// The vehicle's index in the scenario, its options, and the faults to inject.
    fn options(&self) -> Result<(usize, VehicleOptions, FaultSchedule), Failure> {
        const DEFAULTS: &str = "path: {type: setpoints, points: [[0, 0, 1]]}\nstart: [0, 0, 0]\n";
        let scenario = match &self.scenario {
            Some(file) => Scenario::load(file, &self.overrides),
            None => Scenario::parse(DEFAULTS, "defaults".as_ref(), &self.overrides),
        };
        let scenario = scenario.map_err(Failure::refused)?;
        let name = self.vehicle.as_ref().unwrap_or(&scenario.flights[0].name);
        let index =
            scenario.flights.iter().position(|flight| flight.name == *name).ok_or_else(|| {
                let names: Vec<_> = scenario.flights.iter().map(|flight| &*flight.name).collect();
                Failure::refused(UnknownVehicle { name: name.clone(), known: names.join(", ") })
            })?;
        let flight = &scenario.flights[index];
        if scenario.simulation.model == Model::Ideal {
            eprintln!("warning: the virtual Crazyflie always flies the realistic model");
        }
        let source = flight.settings.positioning.source;
        if self.sitl.is_some() && source == PositionSource::Flow {
            return Err(Failure::refused(NoFlowDeck));
        }
        let imposes =
            scenario.estimate_errors.is_some() || scenario.simulation.drawn_errors.is_some();
        if self.sitl.is_some() && imposes {
            eprintln!("warning: the SITL firmware has its own estimator, so no errors are imposed");
        }
        let ground = Pad::ground(&flight.settings.pads, &flight.start);
        if flight.start.z > ground + scenario.simulation.rest_height {
            eprintln!("warning: the virtual Crazyflie starts standing, below the scenario's start");
        }
        let options = VehicleOptions {
            protocol: match (self.firmware, self.sitl) {
                (Some(Firmware::Current), _) | (None, None) => Protocol::Current,
                (Some(Firmware::April2026), _) => Protocol::April2026,
                _ => Protocol::CrazySim2024,
            },
            torque_controller: flight.command == Actuation::Torque,
            onboard_law: flight.settings.is_onboard,
            airframe: flight.settings.airframe,
            source,
            estimate_errors: scenario.estimate_errors.clone(),
            start: flight.start.xy().push(ground),
            pads: flight.settings.pads.clone(),
            yaw: self.yaw,
            conditions: (&scenario.simulation).into(),
            seed: self.seed,
        };
        Ok((index, options, FaultSchedule::new([&scenario.faults[..], &self.faults].concat())))
    }
}

pub fn run(arguments: Arguments) -> Result<(), Failure> {
    let (index, options, mut faults) = arguments.options()?;
    let vehicle = VirtualCrazyflie::new(&options);
    let server = Server::bind(vehicle, arguments.port, arguments.real_time_factor);
    let mut server = server.map_err(Failure::refused)?;
    if let Some(port) = arguments.sitl {
        let port = server.host_sitl(port).map_err(Failure::refused)?;
        eprintln!("Start the SITL firmware with: cf2 {port} 127.0.0.1");
    }
    let mut log = arguments.truth.as_deref().map(TruthLog::create).transpose()?;
    let mut leaving = Leaving::listen(&arguments.leaving).map_err(Failure::fault)?;
    say!("Virtual Crazyflie on {}", server.uri());
    if let Some(folder) = &arguments.gazebo
        && let Err(error) = server.vehicle.fly_in_gazebo(folder, index, || leaving.is_signalled())
    {
        return if leaving.is_signalled() { Ok(()) } else { Err(Failure::fault(error)) };
    }

    loop {
        let now = server.vehicle.snapshot();
        if now.has_lost_gazebo {
            let is_wanted = !leaving.is_signalled() || !now.on_floor;
            return if is_wanted { Err(Failure::fault(GazeboError::Lost)) } else { Ok(()) };
        }
        if let Some(log) = &mut log {
            log.push_with_contact(&now.truth.at(now.time), now.has_contact)?;
        }

        if server.sitl_has_just_hung() {
            note!("warning: the SITL firmware hung at boot: start it again (docs/crazysim.md)");
        }

        while let Some(due) = faults.due(now.time, now.on_floor) {
            note!("{:.3} s: {}", now.time, due.text);
            server.vehicle.inject(due.fault);
        }
        server.step();

        let is_flying = now.motors_on || !now.on_floor;
        leaving.was_busy(if is_flying { now.time } else { server.last_parameter_write() });
        if leaving.is_due(now.time) {
            return Ok(());
        }
    }
}
