//! From a state's publication to its command's arrival, through the controller and through a bare
//! `r2r` echo. The controller flies the paper's obstacle course and writes its record meanwhile.
//! The two take turns, so that both meet the same load.
//!
//! ```sh
//! source scripts/env.sh
//! cargo bench --workspace --bench latency
//! ```

use std::error::Error;
use std::path::Path;
use std::process::{self, Child, ExitCode};
use std::time::{Duration, Instant};
use std::{env, thread};

use r2r::std_msgs::msg::Header;
use r2r::{Clock, ClockType, Context, Node, Publisher};
use sidestep_nodes::{Inbox, convert, msg, qos};
use sidestep_pilot::Phase;
use sidestep_scenario::Scenario;
use sidestep_sim::{Conditions, Remote};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const SCENARIO: &str =
    concat!(env!("CARGO_MANIFEST_DIR"), "/../../config/lemniscate_obstacle.yaml");
const RATES: [u32; 2] = [100, 500];
/// For how long each rate is measured, in s of the `follow` phase. A lap takes about nine.
const MEASURED: f64 = 20.0;
/// The flight must have reached its path by this time, in s.
const START_TIME: f64 = 60.0;
/// A state that has no answer after this long is lost, as those before discovery are.
const PATIENCE: Duration = Duration::from_millis(100);
/// The most that the controller's median may be, over the echo's.
const RATIO_MAX: f64 = 1.5;

fn main() -> Result<ExitCode> {
    if env::args().any(|word| word == "echo") {
        return echo();
    }
    // SAFETY: there is no other thread yet.
    unsafe {
        match r2r::ROS_DISTRO {
            "humble" => env::set_var("ROS_LOCALHOST_ONLY", "1"),
            _ => env::remove_var("ROS_LOCALHOST_ONLY"),
        }
        env::set_var("ROS_AUTOMATIC_DISCOVERY_RANGE", "LOCALHOST");
        env::set_var("ROS_DOMAIN_ID", (1 + process::id() % 101).to_string());
        env::remove_var("ROS_STATIC_PEERS");
        env::remove_var("ROS_DISCOVERY_SERVER");
    }
    println!("| Rate | Controller median | p99 | Echo median | p99 | Ratio of medians |");
    println!("| --- | --- | --- | --- | --- | --- |");
    let mut met = true;
    for rate in RATES {
        let [[median, p99], [echo_median, echo_p99]] = measure(rate)?.map(percentiles);
        let ratio = median / echo_median;
        println!(
            "| {rate} Hz | {median:.0} µs | {p99:.0} µs | {echo_median:.0} µs | {echo_p99:.0} µs | {ratio:.2} |"
        );
        met &= ratio <= RATIO_MAX;
    }
    Ok(if met { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

/// The least that any `r2r` node can do with these messages.
fn echo() -> Result<ExitCode> {
    let mut node = Node::create(Context::create()?, "echo", "")?;
    let mut states = Inbox::new(node.subscribe::<msg::State>("state", qos::NEWEST)?);
    let commands = node.create_publisher("command", qos::NEWEST)?;
    loop {
        node.spin_once(PATIENCE);
        if let Some(msg::State { header, time, .. }) = states.take_latest() {
            commands.publish(&msg::Command { header, answers: time, ..Default::default() })?;
        }
    }
}

/// The controller's times and the echo's, at `rate` Hz.
fn measure(rate: u32) -> Result<[Vec<Duration>; 2]> {
    let record = tempfile::tempdir()?;
    let own = format!("/run_{}_{rate}", process::id());
    let (flown, echoed) = (format!("{own}/flown"), format!("{own}/echoed"));
    let scenario = format!("scenario:={SCENARIO}");
    let out = format!("out:={}", record.path().display());
    let _processes = [
        start(env!("CARGO_BIN_EXE_controller"), &flown, &[&scenario, &out, "autostart:=true"])?,
        start(env!("CARGO_BIN_EXE_obstacle_aggregator"), &flown, &[&scenario])?,
        start(env!("CARGO_BIN_EXE_path_publisher"), &flown, &[&scenario])?,
        start(env::current_exe()?, &echoed, &[])?,
    ];

    let mut node = Node::create(Context::create()?, "latency", &own)?;
    let mut sides = [Side::new(&mut node, &flown)?, Side::new(&mut node, &echoed)?];
    let mut statuses = Inbox::new(node.subscribe::<msg::Status>("flown/status", qos::NEWEST)?);
    let mut clock = Clock::create(ClockType::SystemTime)?;

    let flight = Scenario::load(Path::new(SCENARIO), &[])?.flights.remove(0);
    let mut vehicle = Remote::new(&flight.settings, flight.start, &Conditions::default(), 1);
    vehicle.set_state_rate(rate.into());

    let mut times = [Vec::new(), Vec::new()];
    let (turn, mut due, mut path_time) = (Duration::from_secs(1) / (2 * rate), Instant::now(), 0.0);
    while path_time < MEASURED {
        vehicle.step();
        let Some(state) = vehicle.receive() else { continue };
        for (index, side) in sides.iter_mut().enumerate() {
            // Whatever else has arrived is taken now, outside the time that is measured.
            node.spin_once(Duration::ZERO);
            due = (due + turn).max(Instant::now());
            thread::sleep(due.saturating_duration_since(Instant::now()));
            let stamp = Clock::to_builtin_time(&clock.get_now()?);
            let message =
                convert::state_message(Header { stamp, ..Header::default() }, &state, None);
            let (time, answer) = side.ask(&mut node, &message)?;
            times[index].extend((path_time > 0.0).then_some(time));
            if let Some(command) = answer.as_ref().and_then(convert::command).filter(|_| index == 0)
            {
                vehicle.send(&command);
            }
        }
        if let Some(status) = statuses.take_latest() {
            path_time = status.path_time;
            if [Phase::Land, Phase::Done].map(Phase::name).contains(&status.phase.as_str()) {
                return Err(format!("the flight ended early: {}", status.description).into());
            }
        }
        if path_time == 0.0 && vehicle.time() > START_TIME {
            return Err("the flight did not begin".into());
        }
    }
    Ok(times)
}

/// The topics of a node that answers states.
struct Side {
    states: Publisher<msg::State>,
    commands: Inbox<msg::Command>,
}

impl Side {
    fn new(node: &mut Node, namespace: &str) -> Result<Self> {
        let states = node.create_publisher(&format!("{namespace}/state"), qos::NEWEST)?;
        let commands = Inbox::new(node.subscribe(&format!("{namespace}/command"), qos::NEWEST)?);
        Ok(Self { states, commands })
    }

    fn ask(
        &mut self,
        node: &mut Node,
        state: &msg::State,
    ) -> Result<(Duration, Option<msg::Command>)> {
        let sent = Instant::now();
        self.states.publish(state)?;
        while let Some(left) = PATIENCE.checked_sub(sent.elapsed()) {
            node.spin_once(left);
            if let Some(command) = self.commands.take_latest().filter(|it| it.answers == state.time)
            {
                return Ok((sent.elapsed(), Some(command)));
            }
        }
        Ok((PATIENCE, None))
    }
}

/// A process that ends with the measurement.
struct Process(Child);

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.0.kill().and_then(|()| self.0.wait());
    }
}

fn start(program: impl AsRef<Path>, namespace: &str, parameters: &[&str]) -> Result<Process> {
    let mut command = process::Command::new(program.as_ref());
    // The word `echo` is for this program. The nodes ignore what comes before `--ros-args`.
    command.args([
        "echo",
        "--ros-args",
        "--log-level",
        "warn",
        "-r",
        &format!("__ns:={namespace}"),
    ]);
    command.args(parameters.iter().flat_map(|parameter| ["-p", parameter]));
    Ok(Process(command.spawn()?))
}

/// The median and the 99th percentile, in µs.
fn percentiles(mut times: Vec<Duration>) -> [f64; 2] {
    times.sort();
    [50, 99].map(|percent| times[times.len() * percent / 100].as_secs_f64() * 1e6)
}
