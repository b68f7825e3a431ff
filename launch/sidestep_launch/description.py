"""Turns a flight's processes into a description for `ros2 launch`."""

import re
import shlex
import shutil
import signal
import sys
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

from ament_index_python.packages import get_package_prefix, get_package_share_directory
from launch import Action, LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, ExecuteProcess, LogInfo, OpaqueFunction, Shutdown
from launch.events.process import ProcessExited
from launch_ros.actions import Node as NodeAction

from sidestep_launch import processes, spelling
from sidestep_launch.keeper import Charge
from sidestep_launch.processes import Companion, Flight, Node, Refused
from sidestep_launch.roster import LANDING_TIME, VEHICLE, VIEWER, Roster
from sidestep_launch.session import SIGNALS, Session
from sidestep_launch.terminal import say

PACKAGE = "sidestep"
# The exit codes of a process that was asked to end before it had begun to listen.
_ENDED_WHILE_STARTING = (-signal.SIGHUP, -signal.SIGINT, -signal.SIGUSR1)

Values = Mapping[str, str]
# A vehicle's bridge, from the flight, the vehicle's name and the launch arguments.
Bridge = Callable[[Flight, str, Values], Node]
# What else a flight needs, from the flight, the launch arguments and its temporary folder.
Companions = Callable[[Flight, Values, Path], Sequence[Companion]]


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


def _button(values: Values, name: str) -> int:
    if not re.fullmatch(r"-1|\d{1,4}", values[name]):
        raise Refused(f"`{name}` must be a button's index or -1, not `{values[name]}`")
    return int(values[name])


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
    gazebo: bool = False,
    namespace: str = "",
    reference: Callable[[Values], bool] = lambda _: False,
    companions: Companions = lambda *_: (),
) -> LaunchDescription:
    """The description of a launch file, which declares `arguments` beside the common ones.

    simulated: no real vehicle can be at the other end, so a scenario and a start are the default.
    virtual: also starts a virtual Crazyflie at each `uri`, and judges the flight on its true state.
    gazebo: also starts Gazebo as their physics. The launch file declares `gui`.
    reference: whether the vehicle follows the command's reference.
    companions: a vehicle is judged on the true states that one logs to NAME.csv in that folder.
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
        switch("enable_stamped_cmd_vel", False, "Whether `cmd_vel` is TwistStamped, not Twist:"),
        argument("joy", processes.JOY, "The gamepad's topic, of sensor_msgs/Joy."),
        argument("land_button", str(processes.LAND_BUTTON), "It lands. -1 for none."),
        argument("stop_button", str(processes.STOP_BUTTON), "It stops the motors. -1 for none."),
    ]

    def start(context: LaunchContext) -> list[Action]:
        values = {entry.name: context.launch_configurations[entry.name] for entry in declared}
        spelling.check(context, description, values)
        launch = _Launch(context, values, reference(values), virtual, gazebo)
        return launch.start(bridge, companions, values)

    description = LaunchDescription([*declared, OpaqueFunction(function=start)])
    return description


class _Launch:
    """Starts the processes, ends them after the flight, and then gives the verdict."""

    def __init__(
        self, context: LaunchContext, values: Values, reference: bool, virtual: bool, gazebo: bool
    ) -> None:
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
            use_sim_time=is_on(values, "use_sim_time") or gazebo,
            reference=reference,
            joy=values["joy"],
            land_button=_button(values, "land_button"),
            stop_button=_button(values, "stop_button"),
            gazebo=gazebo,
            stamped_cmd_vel=is_on(values, "enable_stamped_cmd_vel"),
        )
        if gazebo:
            processes.prepare_gazebo(self.cli)
        self.virtual = virtual
        self.configurations = context.launch_configurations
        self.roster = Roster.create("launch")
        self.running = 0
        self.controllers = len(self.flight.vehicles)
        self.failures: list[tuple[str, int]] = []

    def start(self, bridge: Bridge, companions: Companions, values: Values) -> list[Action]:
        try:
            actions = self._actions(bridge, values)
            for each in companions(self.flight, values, self.roster.folder):
                options = self._options(each.role, each.role)
                actions.append(ExecuteProcess(cmd=each.command, name=each.role, **options))
            # Such a flight still has the port or the radio, and would hear our commands.
            for earlier in Roster.still_landing("launch"):
                say("Waiting for an earlier flight to land.", sys.stderr)
                earlier.wait(LANDING_TIME)
        except BaseException:
            shutil.rmtree(self.roster.folder)
            raise
        charge = Charge(self.flight, self.roster, self.cli)
        self.session = Session(charge, _take_signals())
        return actions

    def _actions(self, bridge: Bridge, values: Values) -> list[Action]:
        flight, actions = self.flight, []
        if flight.gazebo:
            gui = is_on(values, "gui")
            actions.append(self._node(flight.gazebo_bridge(self.roster.folder, gui)))
        for vehicle in flight.vehicles:
            if self.virtual:
                port = int(simulator_uri(flight, vehicle, values).rpartition(":")[2])
                words = flight.virtual_vehicle(vehicle, port, self.roster.folder)
                options = self._options(VEHICLE, processes.CLI)
                actions.append(ExecuteProcess(cmd=[self.cli, *words], name=PACKAGE, **options))
            nodes = [bridge(flight, vehicle, values), *flight.pilot_nodes(vehicle)]
            if is_on(values, "rviz"):
                nodes.append(flight.node("visualizer", vehicle))
            actions += [self._node(node) for node in nodes]
        if is_on(values, "rviz"):
            view = ["-d", str(self.config / "sidestep.rviz"), "-f", flight.world_frame]
            clock = {"use_sim_time": flight.use_sim_time}
            # First, so that nothing has started if it is not installed.
            rviz = NodeAction(
                package="rviz2",
                executable="rviz2",
                exec_name="rviz2",
                arguments=view,
                parameters=[clock],
                prefix=self._prefix(VIEWER, "rviz2"),
            )
            actions.insert(0, rviz)
        return actions

    def _node(self, node: Node) -> Action:
        return NodeAction(
            package=PACKAGE,
            executable=node.executable,
            exec_name=node.executable,
            namespace=node.namespace,
            parameters=[node.parameters],
            remappings=list(node.remappings.items()),
            **self._options(node.executable, node.executable),
        )

    def _prefix(self, role: str, program: str) -> str:
        """Ours, and then the user's, which launch leaves out where a process has its own."""
        is_chosen = re.match(self.configurations.get("launch-prefix-filter", ""), program)
        users = self.configurations.get("launch-prefix", "") if is_chosen else ""
        return f"{shlex.join(self.roster.prefix(role))} {users}"

    def _options(self, role: str, program: str) -> dict[str, object]:
        self.running += 1
        return {
            "output": "screen",
            "prefix": self._prefix(role, program),
            # By default, launch kills a process ten seconds after Ctrl-C.
            "sigterm_timeout": str(LANDING_TIME),
            "on_exit": lambda event, context: self._exited(role, event, context),
        }

    def _exited(
        self, executable: str, event: ProcessExited, context: LaunchContext
    ) -> list[Action]:
        self.running -= 1
        self.controllers -= executable == "controller"
        if event.returncode and event.returncode not in _ENDED_WHILE_STARTING:
            self.failures.append((executable, event.returncode))
        if not self.running:
            return self._verdict(context)
        # A process that was killed is left to the failsafes, which give the record its reason.
        gave_up = event.returncode == 2 or (event.returncode > 0 and executable != "controller")
        if (gave_up or not self.controllers) and not context.is_shutdown:
            return [Shutdown(reason=f"{executable} has ended")]
        return []

    def _verdict(self, context: LaunchContext) -> list[Action]:
        causes = [f"{executable} ended with {code}" for executable, code in self.failures]
        actions = []
        if verdict := self.session.conclude():
            code, text = verdict
            actions.append(LogInfo(msg=text))
            # A landing on request is a launch's ordinary end.
            if code and not text.startswith(processes.LANDED):
                causes = ["see the verdict"]
        if causes:
            actions.append(OpaqueFunction(function=_fail, args=[", ".join(causes)]))
        elif not context.is_shutdown:
            actions.append(Shutdown(reason="the flight has ended"))
        return actions


def _take_signals() -> Sequence[int]:
    """The signals that the launch can outlive, to see the landing through.

    Launch answers a SIGTERM that is caught by abandoning its processes, and has no public way to
    turn that off. Where the private one is missing, SIGTERM kills it and the keeper takes over.
    """
    manager = getattr(sys.modules.get("launch.utilities"), "AsyncSafeSignalManager", None)
    current = getattr(manager, "_AsyncSafeSignalManager__current", None)
    if current is None:
        return [number for number in SIGNALS if number != signal.SIGTERM]
    current.handle(signal.SIGTERM, None)
    return SIGNALS


def _fail(_: LaunchContext, cause: str) -> None:
    # Only an exception gives `ros2 launch` an exit code other than 0.
    raise RuntimeError(f"the flight did not succeed: {cause}")
