"""Which processes fly a scenario, as plain data. The launch files and scripts/run start these."""

import json
import subprocess
import sys
import time
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

DEFAULT_SCENARIO = "lemniscate_obstacle"
CLI = "sidestep"
# How a verdict begins after a landing that the user asked for, if nothing went wrong.
LANDED = "LANDED"
# The gamepad's topic and buttons, as the nodes have them by default.
JOY = "/joy"
LAND_BUTTON = 6
STOP_BUTTON = 1

Value = bool | int | str | list[str]


class Refused(Exception):
    """The input is wrong, and nothing has flown."""


@dataclass(frozen=True)
class Node:
    """One of the package's nodes."""

    executable: str
    namespace: str
    parameters: dict[str, Value]
    remappings: dict[str, str] = field(default_factory=dict)

    def arguments(self) -> list[str]:
        """Its command line, after the program."""
        words = ["--ros-args", "-r", f"__ns:={self.namespace}"]
        for name, value in self.parameters.items():
            # rcl reads a value as YAML, and JSON's quotes keep a string a string.
            words += ["-p", f"{name}:={json.dumps(value, ensure_ascii=False)}"]
        for source, target in self.remappings.items():
            words += ["-r", f"{source}:={target}"]
        return words


@dataclass(frozen=True)
class Companion:
    """A program that is not a node, and runs beside a flight's nodes.

    It gets SIGHUP when the flight is to land, and must stay for as long as the landing needs it.
    """

    role: str
    command: list[str]


@dataclass(frozen=True)
class Flight:
    """A scenario, and how to fly it."""

    scenario: Path
    vehicles: Sequence[str]
    out: Path
    overrides: Sequence[str] = ()
    autostart: bool = True
    force: bool = False
    mcap: bool = False
    namespace: str = ""
    world_frame: str = "world"
    use_sim_time: bool = False
    reference: bool = False
    joy: str = JOY
    land_button: int = LAND_BUTTON
    stop_button: int = STOP_BUTTON
    gazebo: bool = False
    stamped_cmd_vel: bool = False
    planned: float = field(default_factory=time.time)

    def __post_init__(self) -> None:
        if self.land_button == self.stop_button >= 0:
            raise Refused(f"button {self.stop_button} cannot both land and stop the motors")
        # The report on several vehicles is made from every record in their folder.
        if len(self.vehicles) > 1:
            records = [*self.out.glob("record.json"), *self.out.glob("*/record.json")]
            others = {file.parent for file in records} - set(map(self.record, self.vehicles))
            if others:
                raise Refused(
                    f"{min(others)} holds the record of another flight, which these vehicles' "
                    "records would not replace: move it, or choose another folder"
                )

    def record(self, vehicle: str) -> Path:
        """The folder of a vehicle's record."""
        return self.out if len(self.vehicles) == 1 else self.out / vehicle

    def has_record(self, vehicle: str) -> bool:
        """Whether a vehicle's record has been started, and is not that of an earlier flight."""
        try:
            return (self.record(vehicle) / "record.json").stat().st_mtime >= self.planned
        except OSError:
            return False

    def node(self, executable: str, vehicle: str, **own: Value) -> Node:
        """A node of a vehicle, with the parameters that every node takes."""
        parameters: dict[str, Value] = {
            "scenario": str(self.scenario),
            "vehicle": vehicle,
            "world_frame": self.world_frame,
            "use_sim_time": self.use_sim_time,
        }
        if self.overrides:  # ROS has no empty list
            parameters["overrides"] = list(self.overrides)
        if self.gazebo:
            parameters |= {"use_sim_time": True, "lockstep": True}
            if executable == "obstacle_aggregator":
                parameters["camera_topic"] = "camera/points"
        namespace = "/" + "/".join(filter(None, [self.namespace.strip("/"), vehicle]))
        # RViz has one tool for goals, and one display for the markers of all vehicles.
        remappings = {"markers": "/sidestep/markers"} if executable == "visualizer" else {}
        if executable == "controller" and vehicle == self.vehicles[0]:
            remappings = {"goal_pose": "/goal_pose"}
        if executable == "controller" or executable.endswith("_bridge"):
            parameters |= {"land_button": self.land_button, "stop_button": self.stop_button}
            remappings |= {JOY: self.joy} if self.joy != JOY else {}
        return Node(executable, namespace, parameters | own, remappings)

    def pilot_nodes(self, vehicle: str) -> list[Node]:
        """The nodes that a vehicle needs beside its bridge."""
        controller = self.node(
            "controller",
            vehicle,
            out=str(self.record(vehicle)),
            autostart=self.autostart,
            force=self.force,
            mcap=self.mcap,
            reference=self.reference,
            enable_stamped_cmd_vel=self.stamped_cmd_vel,
        )
        sources = [self.node(name, vehicle) for name in ("path_publisher", "obstacle_aggregator")]
        return [*sources, controller]

    def radio_bridge(self, vehicle: str, uri: str) -> Node:
        """The bridge to the Crazyflie at `uri`."""
        return self.node("radio_bridge", vehicle, uri=uri, out=str(self.record(vehicle)))

    def gazebo_bridge(self, folder: Path, gui: bool) -> Node:
        """The node that runs Gazebo in `folder`, for all of the vehicles."""
        parameters: dict[str, Value] = {"scenario": str(self.scenario), "folder": str(folder)}
        if self.overrides:
            parameters["overrides"] = list(self.overrides)
        return Node("gazebo_bridge", "/" + self.namespace.strip("/"), parameters | {"gui": gui})

    def virtual_vehicle(self, vehicle: str, port: int, truths: Path) -> list[str]:
        """The arguments of `sidestep` for a virtual Crazyflie, which logs into `truths`.

        That is also the folder in which it finds Gazebo.
        """
        words = ["vehicle", "--port", str(port), "--scenario", str(self.scenario)]
        words += ["--vehicle", vehicle, "--truth", str(truths / f"{vehicle}.csv")]
        words += ["--gazebo", str(truths)] if self.gazebo else []
        return [*words, "--outlive-landing", *_set(self.overrides)]

    def judge(self, cli: str, truths: Path | None) -> tuple[int, str]:
        """Reports on the records, each by its vehicle's log of true states if `truths` has one.

        Gives the exit code and the verdict.
        """
        reports = []
        for vehicle in self.vehicles:
            report = [str(self.record(vehicle))]
            if truths and (log := truths / f"{vehicle}.csv").exists():
                report += ["--truth", str(log), *(["--mcap"] if self.mcap else [])]
            reports.append(report)
        if len(self.vehicles) > 1:
            reports.append([str(self.out)])
        for report in reports:
            command = [cli, "report", "--verdict", *report]
            result = subprocess.run(command, capture_output=True, text=True, start_new_session=True)
            if result.stderr and result.returncode:
                break
        return min(abs(result.returncode), 1), (result.stdout + result.stderr).rstrip()


def check(cli: str, scenario: Path, overrides: Sequence[str]) -> list[str]:
    """Checks a scenario, prints its warnings, and gives the names of its vehicles."""
    command = [cli, "check", "--json", *_set(overrides), "--", str(scenario)]
    result = subprocess.run(command, capture_output=True, text=True)
    if result.returncode:
        raise Refused(result.stderr.strip().removeprefix("error: "))
    found = json.loads(result.stdout)
    for warning in found["warnings"]:
        print(f"warning: {warning}", file=sys.stderr)
    return list(found["vehicles"])


def prepare_gazebo(cli: str) -> None:
    """Finds or fetches Gazebo, and builds its plugin. The progress goes to standard error."""
    if subprocess.run([cli, "gazebo"], stdout=subprocess.DEVNULL).returncode:
        raise Refused("Gazebo is not ready; the lines above say why")


def find_scenario(given: str, shipped: Path) -> Path:
    """A file, or the name of one of the scenarios in `shipped`."""
    file, example = Path(given).expanduser(), shipped / f"{given}.yaml"
    if not file.is_file() and example.is_file():
        return example.absolute()
    if not file.exists():
        names = ", ".join(sorted(found.stem for found in shipped.glob("*.yaml")))
        raise Refused(f"`{given}` is neither a file nor a shipped scenario. Those are: {names}")
    return file.absolute()


def record_folder(given: str, scenario: Path) -> Path:
    """The folder that was asked for, or else a new one under flights/."""
    new = f"flights/{scenario.stem}-{time.strftime('%Y%m%d-%H%M%S')}"
    return Path(given or new).expanduser().absolute()


def _set(overrides: Sequence[str]) -> list[str]:
    return [f"--set={override}" for override in overrides]
