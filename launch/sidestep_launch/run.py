"""The flight that scripts/run makes, once everything is built and on PATH."""

import argparse
import contextlib
import os
import shutil
import subprocess
import sys
import time
from pathlib import Path

from sidestep_launch import processes
from sidestep_launch.crew import Crew, private_domain
from sidestep_launch.keeper import Charge
from sidestep_launch.processes import CLI, Flight, Refused
from sidestep_launch.progress import Progress, erase
from sidestep_launch.roster import LANDING_TIME, VIEWER, Roster
from sidestep_launch.session import Session
from sidestep_launch.terminal import say

# Between two looks at the processes, in s.
_PERIOD = 0.2
# A flight that has not taken off after this many s never will.
_START_TIMEOUT = 60.0
# The same in Gazebo, which may first have to load meshes and compile shaders.
_GAZEBO_START_TIMEOUT = 180.0

_EPILOG = """examples:
  scripts/run                           the paper's lemniscate, with its obstacle
  scripts/run my.yaml --out flights/a   then open flights/a/report.html
  scripts/run knot --set duration=10    a scenario in config/, changed
  scripts/run sensor --gazebo --gui     in Gazebo, with its window

L or Ctrl-C lands. SPACE or a second Ctrl-C stops the motors.
Exit codes: 0 the flight was completed, 1 it was not, 2 the input was refused."""


def parse(words: list[str]) -> argparse.Namespace:
    """Reads the command line, or exits."""
    parser = argparse.ArgumentParser(
        prog="scripts/run",
        description="Sets up what is missing, then flies the ROS 2 nodes on the virtual Crazyflie.",
        epilog=_EPILOG,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = parser.add_argument
    add("scenario", nargs="?", default=processes.DEFAULT_SCENARIO, help="a file or a shipped name")
    add("--out", default="", metavar="DIR", help="the record's folder (default: new, in ./flights)")
    add("--set", action="append", default=[], metavar="KEY=VALUE", help="change the scenario")
    add("--force", action="store_true", help="replace a record that is in DIR")
    add("--mcap", action="store_true", help="also write an MCAP bag")
    add("--rviz", action="store_true", help="show the flight in RViz")
    add("--gazebo", action="store_true", help="fly in Gazebo Harmonic, which is fetched if need be")
    add("--gui", action="store_true", help="fly in Gazebo, and open its window")
    add("--stamped-cmd-vel", action="store_true", help="cmd_vel is TwistStamped, not Twist")
    add("--domain", type=int, choices=range(233), metavar="N", help="ROS domain (default: its own)")
    for name, button in (("land", processes.LAND_BUTTON), ("stop", processes.STOP_BUTTON)):
        meaning = f"the gamepad's {name} button on /joy (default: {button}; -1 for none)"
        add(f"--{name}-button", type=int, default=button, metavar="N", help=meaning)
    # scripts/run passes these: where the shipped files are, and whether to stop at the options.
    add("--config", type=Path, default=Path("config"), help=argparse.SUPPRESS)
    add("--parse-only", action="store_true", help=argparse.SUPPRESS)
    return parser.parse_args(words)


def plan(options: argparse.Namespace) -> Flight:
    """Checks the scenario, and gives the flight that the options ask for."""
    scenario = processes.find_scenario(options.scenario, options.config)
    return Flight(
        scenario=scenario,
        vehicles=processes.check(CLI, scenario, options.set),
        out=processes.record_folder(options.out, scenario),
        overrides=options.set,
        force=options.force,
        mcap=options.mcap,
        land_button=options.land_button,
        stop_button=options.stop_button,
        gazebo=options.gazebo or options.gui,
        stamped_cmd_vel=options.stamped_cmd_vel,
    )


def _say(text: str) -> None:
    say(f"{erase()}{text}", sys.stderr)


def _start(crew: Crew, roster: Roster, flight: Flight, options: argparse.Namespace) -> int | None:
    """Starts the processes. Gives an exit code if the flight was ended meanwhile."""
    try:
        crew.start_flight(flight, roster.folder, options.gui)
    except Refused:
        if roster.is_ending():
            return 1
        raise
    if options.rviz:
        clock = ["--ros-args", "-p", "use_sim_time:=true"] if flight.gazebo else []
        crew.start("", VIEWER, ["rviz2", "-d", str(options.config / "sidestep.rviz"), *clock])
        for vehicle in flight.vehicles:
            crew.start_node(flight.node("visualizer", vehicle))
    return None


def _watch(crew: Crew, roster: Roster, flight: Flight) -> int | None:
    """Waits for the controllers. Gives an exit code if there is no flight to judge."""
    patience = _GAZEBO_START_TIMEOUT if flight.gazebo else _START_TIMEOUT
    progress, deadline = Progress(flight), time.monotonic() + patience
    while True:
        flying = [process for process in crew.having("controller") if process.poll() is None]
        codes = {member: process.poll() for member, process in crew.members.items()}
        if 2 in codes.values():
            return 2
        if not flying:
            return None
        if progress.is_cut_off:  # Nobody is watching any more.
            roster.land()
        # In the air, a process that dies is left to the failsafes.
        if not progress.update() and not roster.is_ending():
            for (vehicle, role), code in codes.items():
                if code and role not in ("controller", VIEWER):
                    _say(f"error: {role} of {vehicle or 'the flight'} ended before take-off")
                    return 1
            if time.monotonic() > deadline:
                _say(f"error: no take-off within {patience:.0f} s; the log above says why")
                return 1
        with contextlib.suppress(subprocess.TimeoutExpired):
            flying[0].wait(_PERIOD)


def fly(options: argparse.Namespace) -> int:
    """Flies, prints the verdict and gives the exit code."""
    flight = plan(options)
    if options.rviz and not shutil.which("rviz2"):
        raise Refused("--rviz needs a sourced ROS 2 that has rviz2")
    if flight.gazebo:
        processes.prepare_gazebo(CLI)
    os.environ.setdefault("RCUTILS_CONSOLE_OUTPUT_FORMAT", erase() + "{name}: {message}")
    with private_domain(options.domain) as domain:
        _say(f"flying {flight.scenario} in ROS domain {domain}")
        roster = Roster.create("run")
        os.environ.setdefault("ROS_LOG_DIR", str(roster.folder))
        session, crew = Session(Charge(flight, roster, CLI)), Crew(roster)
        try:
            code = _start(crew, roster, flight, options) or _watch(crew, roster, flight)
        finally:
            roster.land()
            roster.wait(LANDING_TIME, VIEWER)
            verdict = session.conclude()
            crew.stop()
    if code is not None or verdict is None:
        return code or 1
    code, text = verdict
    say(erase(), sys.stderr, end="")
    if text.startswith(processes.LANDED):
        _say("The exit code is 1, because 0 is for a flight that went to its end.")
    say(text, sys.stdout)
    return code


def main() -> int:
    options = parse(sys.argv[1:])
    try:
        return 0 if options.parse_only else fly(options)
    except Refused as refusal:
        _say(f"error: {refusal}")
        return 2
    except KeyboardInterrupt:
        return 1


if __name__ == "__main__":
    sys.exit(main())
