//! A running Gazebo, which ends with its last vehicle, or with the thread that started it.

use std::fs::{self, File};
use std::io::{BufReader, Read, Write};
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{self, Child, Command};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, SyncSender};
use std::time::{Duration, SystemTime};
use std::{env, io, thread};

use sidestep_scenario::Scenario;

use super::{GazeboError, Installation, Launch, receive, world};

const WORLD: &str = "world.sdf";
const LOG: &str = "gazebo.log";
/// How many reports may wait to be read. Later ones are dropped.
const BACKLOG: usize = 64;

/// A depth camera's image.
#[derive(Clone, Debug)]
pub struct CameraCloud {
    /// Its vehicle's index in the scenario.
    pub vehicle: usize,
    /// On Gazebo's clock, in s.
    pub time: f64,
    /// Columns and rows.
    pub size: [u32; 2],
    /// Row by row, x, y and z as `f32` in m in the body frame. They are infinite beyond the range.
    pub points: Vec<u8>,
}

/// A message from the lockstep plugin.
#[derive(Clone, Debug)]
pub enum GazeboReport {
    /// Its clock, in s, after every ten steps.
    Time(f64),
    /// An image has been rendered.
    Cloud(CameraCloud),
}

/// Gazebo's server, and its window if that was asked for.
pub struct Gazebo {
    server: Process,
    _window: Option<Process>,
    socket: UnixStream,
    reports: Receiver<GazeboReport>,
    log: PathBuf,
}

/// A child process that is killed when this is dropped.
struct Process(Child);

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

impl Gazebo {
    /// Loads `scenario`. Its clock starts once every vehicle has connected.
    pub fn start(
        installation: &Installation,
        scenario: &Scenario,
        launch: &Launch<'_>,
    ) -> Result<Self, GazeboError> {
        let has_display = ["DISPLAY", "WAYLAND_DISPLAY"].iter().any(|it| env::var_os(it).is_some());
        if launch.has_window && !has_display {
            return Err(GazeboError::NoDisplay);
        }
        let (file, log) = (launch.folder.join(WORLD), launch.folder.join(LOG));
        let sdf = world::write(scenario, launch, &installation.plugin)?;
        fs::write(&file, sdf).map_err(GazeboError::at(&file))?;
        let output = File::create(&log).map_err(GazeboError::at(&log))?;
        let partition = partition();
        let start = |arguments: &[&str], input: Option<UnixStream>| {
            let mut command = installation.simulator();
            command.args(arguments).current_dir(launch.folder);
            command.stdout(output.try_clone()?).stderr(output.try_clone()?);
            command.env("GZ_IP", "127.0.0.1").env("GZ_PARTITION", &partition);
            command.env_remove("GZ_RELAY").env_remove("IGN_RELAY");
            if let Some(input) = input {
                command.stdin(OwnedFd::from(input));
            }
            spawn_tethered(command)
        };
        let started = || {
            let (socket, theirs) = UnixStream::pair()?;
            let server = start(&["-s", "-r", "--headless-rendering", WORLD], Some(theirs))?;
            let _window = launch.has_window.then(|| start(&["-g"], None)).transpose()?;
            let ((sender, reports), incoming) = (mpsc::sync_channel(BACKLOG), socket.try_clone()?);
            thread::spawn(move || relay(BufReader::new(incoming), &sender));
            Ok(Self { server, _window, socket, reports, log })
        };
        started().map_err(GazeboError::at(Path::new("gz")))
    }

    /// Sets the obstacles going, as from `time` on Gazebo's clock, in s.
    pub fn start_path(&self, time: f64) {
        // If Gazebo has ended, `report` says so.
        let _ = (&self.socket).write_all(&time.to_ne_bytes());
    }

    /// Waits up to `patience` for the next report. It is disconnected once Gazebo has ended.
    pub fn report(&self, patience: Duration) -> Result<GazeboReport, RecvTimeoutError> {
        self.reports.recv_timeout(patience)
    }

    /// Waits for Gazebo to exit. It exits with success once all the vehicles have left.
    pub fn finish(mut self) -> Result<(), GazeboError> {
        let status = self.server.0.wait().map_err(GazeboError::at(Path::new("gz")))?;
        if status.success() {
            return Ok(());
        }
        let log = String::from_utf8_lossy(&fs::read(&self.log).unwrap_or_default()).into_owned();
        let lines = Vec::from_iter(log.lines());
        let output = lines[lines.len().saturating_sub(20)..].join("\n");
        Err(GazeboError::Ended { status, output })
    }
}

/// The Gazebo transport partition: the user's `GZ_PARTITION`, so that `gz topic` can see the run,
/// or else a unique one.
fn partition() -> String {
    env::var("GZ_PARTITION").unwrap_or_else(|_| {
        let now = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_nanos();
        format!("sidestep-{}-{now}", process::id())
    })
}

/// Starts a process that does not get the signals that land a flight, inherits none of DDS's
/// sockets, and dies with this thread. It runs at a lower priority, since the simulation does not
/// wait for the controller.
fn spawn_tethered(mut command: Command) -> io::Result<Process> {
    const NICENESS: i32 = 5;
    // SAFETY: these are system calls that touch no memory, and so may follow a fork.
    unsafe {
        command.process_group(0).pre_exec(|| {
            #[cfg(target_os = "linux")]
            {
                libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGKILL);
                libc::syscall(libc::SYS_close_range, 3, u32::MAX, libc::CLOSE_RANGE_CLOEXEC);
            }
            libc::nice(NICENESS);
            Ok(())
        });
    }
    command.spawn().map(Process)
}

/// Reads each `GazeboReport` of `lockstep.cc`, until Gazebo ends.
fn relay(mut incoming: impl Read, sender: &SyncSender<GazeboReport>) -> io::Result<()> {
    loop {
        let [vehicle, time, width, height] = receive(&mut incoming)?;
        let mut points = vec![0; (width * height) as usize * size_of::<[f32; 3]>()];
        incoming.read_exact(&mut points)?;
        let size = [width as u32, height as u32];
        let _ = sender.try_send(if vehicle < 0.0 {
            GazeboReport::Time(time)
        } else {
            GazeboReport::Cloud(CameraCloud { vehicle: vehicle as usize, time, size, points })
        });
    }
}
