"""What the tests of the nodes share. Every wait is for an event, and PATIENCE only ends a hang."""

import csv
import json
import time
from pathlib import Path

import rclpy
import yaml
from rclpy.executors import SingleThreadedExecutor
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from sidestep.msg import Status
from std_srvs.srv import Trigger

from sidestep_launch.processes import CLI, Flight, check

ROOT = Path(__file__).resolve().parent.parent
PATIENCE = 120  # s
# The z of a simulated vehicle on the floor, in m.
STANDING = 0.06

RELIABLE = QoSProfile(depth=100)
BEST_EFFORT = QoSProfile(depth=100, reliability=ReliabilityPolicy.BEST_EFFORT)
LATCHED = QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL)

NODES = ["controller", "obstacle_aggregator", "path_publisher", "radio_bridge", "visualizer"]
HOVER = {"path": {"type": "setpoints", "points": [[0, 0, 0.5]], "hold": 1}, "duration": 600}


def flight_of(folder, scenario, **options):
    """Writes a scenario, given as a dict, into `folder`. Its record goes to `folder`/out."""
    file = folder / "scenario.yaml"
    file.write_text(yaml.safe_dump(scenario))
    return Flight(file, check(CLI, file, []), folder / "out", **options)


def start_alone(crew, flight, name, **parameters):
    """Starts one of NODES without the others. The bridge gets a virtual Crazyflie to talk to."""
    node = flight.node(name, "cf", **parameters)
    if name == "radio_bridge":
        node.parameters["uri"] = crew.start_vehicle(flight, "cf", flight.out.parent)
    return crew.start_node(node)


def judged(crew, flight, truths):
    """Waits for the flight's end, and gives its summary by the vehicles' true states."""
    for vehicle in flight.vehicles:
        crew.members[vehicle, "controller"].wait(PATIENCE)
    crew.stop()
    flight.judge(CLI, truths)
    return summary(flight.out)


def summary(record):
    return json.loads((record / "summary.json").read_text())


def events(record):
    return [json.loads(line) for line in (record / "events.jsonl").read_text().splitlines()]


def rows(file):
    with open(file, newline="") as table:
        return list(csv.DictReader(table))


class Probe:
    """An rclpy node that spins only while it waits."""

    def __init__(self, domain):
        self.context = rclpy.Context()
        self.context.init(domain_id=domain)
        self.node = rclpy.create_node("probe", context=self.context)
        self.executor = SingleThreadedExecutor(context=self.context)
        self.executor.add_node(self.node)
        self.statuses = {}

    def close(self):
        self.executor.shutdown()
        self.node.destroy_node()
        self.context.shutdown()

    def until(self, condition, what="a condition"):
        """Spins until `condition()` is true, and gives its value."""
        deadline = time.monotonic() + PATIENCE
        while not (value := condition()):
            assert time.monotonic() < deadline, f"gave up waiting for {what}"
            self.executor.spin_once(timeout_sec=0.05)
        return value

    def listen(self, kind, topic, qos=BEST_EFFORT):
        """A list that grows by each message on a topic."""
        heard = []
        self.node.create_subscription(kind, topic, heard.append, qos)
        return heard

    def publisher(self, kind, topic, qos=RELIABLE):
        """A publisher, once somebody listens to it."""
        publisher = self.node.create_publisher(kind, topic, qos)
        self.until(publisher.get_subscription_count, f"a subscriber to {topic}")
        return publisher

    def call(self, name, kind=Trigger, **request):
        """The response of a service."""
        client = self.node.create_client(kind, name)
        self.until(client.service_is_ready, name)
        response = client.call_async(kind.Request(**request))
        self.until(response.done, f"an answer from {name}")
        return response.result()

    def status(self, namespace="/cf", where=lambda _: True, **fields):
        """Waits for the next status that has these fields, and for which `where` holds."""
        if namespace not in self.statuses:
            self.statuses[namespace] = self.listen(Status, f"{namespace}/status", LATCHED)
        heard = self.statuses[namespace]
        while True:
            self.until(lambda: heard, f"a status with {fields}")
            status = heard.pop(0)
            if all(getattr(status, key) == fields[key] for key in fields) and where(status):
                return status
            assert status.phase != "done", f"ended before {fields}: {status.description}"
