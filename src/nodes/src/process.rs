//! A node's process, from the start of `main` to its exit.

use std::ffi::OsString;
use std::os::unix::process::CommandExt;
use std::process::{Command, ExitCode};
use std::sync::mpsc;
use std::time::Duration;
use std::{env, io, thread};

use crate::transport::{SHARED_MEMORY, UdpProfile};
use crate::{Failure, Interrupt, Node};

/// The longest that ROS may take to close a node. Fast DDS 2.14 can spin for ever if another node
/// comes or goes at that instant, as they all do at the end of a flight.
const CLOSING_TIME: Duration = Duration::from_secs(5);

/// A node's `main`: makes the node, runs `body`, logs its failure and gives the exit code. Call it
/// before any thread is started.
pub fn run(name: &str, body: impl FnOnce(&mut Node) -> Result<(), Failure>) -> ExitCode {
    let report = |failure: Failure| {
        eprintln!("{name}: {failure}");
        failure.exit_code()
    };
    let environment: Vec<_> = env::vars_os().collect();
    // SAFETY: `main` has started no thread that could use the environment.
    let profile = unsafe { UdpProfile::install() };
    let mut node = match Node::new(name, profile) {
        Ok(node) => node,
        Err(failure) => return report(failure).into(),
    };
    let mut code = body(&mut node).map_or_else(
        |failure| {
            tracing::error!("{failure}");
            failure.exit_code()
        },
        |()| 0,
    );
    let (restarts, interrupts) = (node.restarts, node.interrupts());
    let is_closed = close(node);
    if restarts && interrupts.level() == Interrupt::None {
        code = report(Failure::fault(restart(environment)));
    }
    if !is_closed {
        // An ordinary exit would run Fast DDS's destructors, which wait for the same lock.
        signal_hook::low_level::exit(code.into());
    }
    code.into()
}

/// Whether the node was closed in time.
fn close(node: Node) -> bool {
    let (closed, waiting) = mpsc::channel();
    thread::spawn(move || {
        drop(node);
        closed.send(())
    });
    waiting.recv_timeout(CLOSING_TIME).is_ok()
}

/// Replaces the process with the same program, in its original `environment` and with shared memory
/// enabled. Returns only if that fails.
fn restart(environment: Vec<(OsString, OsString)>) -> io::Error {
    let (name, value) = SHARED_MEMORY;
    env::current_exe().map_or_else(
        |error| error,
        |program| {
            let mut command = Command::new(program);
            command.args(env::args_os().skip(1)).env_clear().envs(environment);
            command.env(name, value).exec()
        },
    )
}
