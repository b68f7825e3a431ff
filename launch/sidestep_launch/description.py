"""Turns a flight's processes into a description for `ros2 launch`."""

import json
import shlex
import tempfile
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

from ament_index_python.packages import get_package_prefix, get_package_share_directory
from launch import Action, LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, ExecuteProcess, LogInfo, OpaqueFunction, Shutdown
from launch.events.process import ProcessExited
from launch_ros.actions import Node as NodeAction

from sidestep_launch import processes
from sidestep_launch.processes import Flight, Node, Refused

PACKAGE = "sidestep"
# How long a landing may take after Ctrl-C, in s. By default, launch kills a node after ten.
LANDING_TIME = "120"

Values = Mapping[str, str]
# A vehicle's bridge, from the flight, the vehicle's name and the launch arguments.
Bridge = Callable[[Flight, str, Values], Node]


def argument(name: str, default: str | None, description: str) -> DeclareLaunchArgument:
    """A launch argument. It is required if `default` is None."""
    return DeclareLaunchArgument(name, default_value=default, description=description)


def switch(name: str, default: bool, description: str) -> DeclareLaunchArgument:
    """A launch argument that is true or false."""
    return argument(name, str(default).lower(), f"{description} true or false.")


def is_on(values: Values, name: str) -> bool:
    """Reads a `switch`."""
    if values[name].lower() not in ("true", "false", "1", "0"):
        raise Refused(f"`{name}` must be true or false, not `{values[name]}`")
    return values[name].lower() in ("true", "1")


def one_each(flight: Flight, vehicle: str, values: Values, name: str) -> str:
    """A vehicle's entry in an argument that lists one for each, with commas between."""
    entries = [entry.strip() for entry in values[name].split(",")]
    if len(entries) != len(flight.vehicles) or len(set(entries)) != len(entries):
        names = ", ".join(flight.vehicles)
        raise Refused(f"`{name}` needs a different entry for each of {names}, with commas between")
    return entries[flight.vehicles.index(vehicle)]


def simulator_uri(flight: Flight, vehicle: str, values: Values) -> str:
    """A vehicle's `uri`. After a single one, further vehicles take the next ports."""
    listed = "," in values["uri"]
    uri = one_each(flight, vehicle, values, "uri") if listed else values["uri"]
    host, _, port = uri.rpartition(":")
    if not host.startswith("udp://") or not port.isdecimal():
        raise Refused(f"`{uri}` is not udp://HOST:PORT. A real vehicle takes radio.launch.py")
    return uri if listed else f"{host}:{int(port) + flight.vehicles.index(vehicle)}"


def describe(
    bridge: Bridge,
    arguments: Sequence[DeclareLaunchArgument],
    *,
    simulated: bool = False,
    virtual: bool = False,
    namespace: str = "",
    reference: Callable[[Values], bool] = lambda _: False,
) -> LaunchDescription:
    """The description of a launch file, which declares `arguments` beside the common ones.

    simulated: no real vehicle can be at the other end, so a scenario and a start are the default.
    virtual: also starts a virtual Crazyflie at each `uri`, and judges the flight on its true state.
    reference: whether the vehicle follows the command's reference.
    """
    declared = [
        argument(
            "scenario",
            processes.DEFAULT_SCENARIO if simulated else None,
            "A scenario's file, or the name of one that is shipped.",
        ),
        *arguments,
        argument("out", "", "The record's folder. By default a new one under ./flights."),
        switch("autostart", simulated, "Whether to take off without a call to `start`:"),
        switch("rviz", False, "Whether to show the flight in RViz:"),
        argument("set", "", "Changes to the scenario: key=value, with spaces between."),
        switch("force", False, "Whether to replace a record that is in `out`:"),
        switch("mcap", False, "Whether the record also gets an MCAP bag:"),
        argument("namespace", namespace, "What goes before each vehicle's name."),
        argument("world_frame", "world", "The frame of the scenario's positions."),
        switch("use_sim_time", False, "Whether to stamp messages by /clock:"),
    ]

    def start(context: LaunchContext) -> list[Action]:
        values = {entry.name: context.launch_configurations[entry.name] for entry in declared}
        launch = _Launch(values, reference(values), virtual)
        return launch.actions(bridge, values)

    return LaunchDescription([*declared, OpaqueFunction(function=start)])


class _Launch:
    """Starts the processes, ends them after the flight, and then gives the verdict."""

    def __init__(self, values: Values, reference: bool, virtual: bool) -> None:
        self.cli = str(Path(get_package_prefix(PACKAGE), "lib", PACKAGE, processes.CLI))
        self.config = Path(get_package_share_directory(PACKAGE), "config")
        scenario = processes.find_scenario(values["scenario"], self.config)
        overrides = shlex.split(values["set"])
        self.flight = Flight(
            scenario=scenario,
            vehicles=processes.check(self.cli, scenario, overrides),
            out=processes.record_folder(values["out"], scenario),
            overrides=overrides,
            autostart=is_on(values, "autostart"),
            force=is_on(values, "force"),
            mcap=is_on(values, "mcap"),
            namespace=values["namespace"],
            world_frame=values["world_frame"],
            use_sim_time=is_on(values, "use_sim_time"),
            reference=reference,
        )
        self.truths = tempfile.TemporaryDirectory(prefix="sidestep-") if virtual else None
        self.running = 0
        self.controllers = len(self.flight.vehicles)
        self.codes: list[int] = []

    def actions(self, bridge: Bridge, values: Values) -> list[Action]:
        flight, actions = self.flight, []
        for vehicle in flight.vehicles:
            if self.truths:
                port = int(simulator_uri(flight, vehicle, values).rpartition(":")[2])
                words = flight.virtual_vehicle(vehicle, port, Path(self.truths.name))
                actions.append(ExecuteProcess(cmd=[self.cli, *words], **self._options("vehicle")))
            nodes = [bridge(flight, vehicle, values), *flight.pilot_nodes(vehicle)]
            if is_on(values, "rviz"):
                nodes.append(flight.node("visualizer", vehicle))
            actions += [self._node(node) for node in nodes]
        if is_on(values, "rviz"):
            view = ["-d", str(self.config / "sidestep.rviz"), "-f", flight.world_frame]
            clock = {"use_sim_time": flight.use_sim_time}
            # First, so that nothing has started if it is not installed.
            rviz = NodeAction(
                package="rviz2", executable="rviz2", arguments=view, parameters=[clock]
            )
            actions.insert(0, rviz)
        return actions

    def _node(self, node: Node) -> Action:
        return NodeAction(
            package=PACKAGE,
            executable=node.executable,
            namespace=node.namespace,
            parameters=[node.parameters],
            remappings=list(node.remappings.items()),
            **self._options(node.executable),
        )

    def _options(self, executable: str) -> dict[str, object]:
        self.running += 1
        return {
            "output": "screen",
            "sigterm_timeout": LANDING_TIME,
            "on_exit": lambda event, context: self._exited(executable, event, context),
        }

    def _exited(
        self, executable: str, event: ProcessExited, context: LaunchContext
    ) -> list[Action]:
        self.running -= 1
        self.controllers -= executable == "controller"
        self.codes.append(event.returncode)
        if not self.running:
            return self._verdict()
        # A process that was killed is left to the failsafes, which give the record its reason.
        gave_up = event.returncode == 2 or (event.returncode > 0 and executable != "controller")
        if (gave_up or not self.controllers) and not context.is_shutdown:
            return [Shutdown(reason=f"{executable} has ended")]
        return []

    def _verdict(self) -> list[Action]:
        actions, failed = [], any(self.codes)
        if 2 not in self.codes and all(map(self.flight.has_record, self.flight.vehicles)):
            truths = Path(self.truths.name) if self.truths else None
            code, verdict = self.flight.judge(self.cli, truths)
            actions.append(LogInfo(msg=verdict))
            failed |= bool(code) and not _ended_on_request(self.flight.out)
        if self.truths:
            self.truths.cleanup()
        return [*actions, OpaqueFunction(function=_fail)] if failed else actions


def _ended_on_request(record: Path) -> bool:
    """Ctrl-C and the `land` service are a launch's ordinary ends."""
    summary = record / "summary.json"
    return summary.exists() and json.loads(summary.read_text())["outcome"] == "requested"


def _fail(_: LaunchContext) -> None:
    # Only an exception gives `ros2 launch` an exit code other than 0.
    raise RuntimeError("the flight did not succeed")
