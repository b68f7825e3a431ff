"""Bitcraze's own Python client against `sidestep vehicle`."""

import contextlib
import queue
import re
import signal
import subprocess

import cflib.crtp
import pytest
from cflib.crazyflie import Crazyflie
from cflib.crazyflie.log import LogConfig
from cflib.crazyflie.syncCrazyflie import SyncCrazyflie

from harness import STANDING, rows

PATIENCE = 60  # s, for any one event
POSITION = ["stateEstimate.x", "stateEstimate.y", "stateEstimate.z"]
CAN_FLY, FLYING, LOCKED = 1 << 3, 1 << 4, 1 << 6


@contextlib.contextmanager
def connected(*options):
    """A client with every table and parameter fetched, and the vehicle's process."""
    command = ["sidestep", "vehicle", "--port", "0", *options]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as vehicle:
        try:
            uri = re.search(r"udp://\S+", vehicle.stdout.readline()).group()
            cflib.crtp.init_drivers()
            with SyncCrazyflie(uri, cf=Crazyflie()) as link:
                link.wait_for_params()
                yield link.cf, vehicle
        finally:
            vehicle.terminate()


class Log:
    """A running log block. Its samples pace a test by the vehicle's clock."""

    def __init__(self, client, names, fetch_as=None):
        self.samples = queue.Queue()
        block = LogConfig("test", period_in_ms=10)
        for name in names:
            block.add_variable(name, fetch_as)
        client.log.add_config(block)
        block.data_received_cb.add_callback(lambda ms, data, _: self.samples.put((ms, data)))
        block.start()

    def next(self):
        return self.samples.get(timeout=PATIENCE)

    def during(self, seconds, send=lambda _: None):
        """Calls `send` with each sample for `seconds`, and returns the last."""
        start, sample = now, _ = self.next()
        while now - start < seconds * 1000:
            send(sample)
            now, sample = self.next()
        return sample


def set_and_read_back(client, name, value):
    answers = queue.Queue()
    group, member = name.split(".")
    client.param.add_update_callback(group, member, lambda _, text: answers.put(float(text)))
    client.param.set_value(name, value)
    answers.get(timeout=PATIENCE)
    client.param.request_param_update(name)
    return answers.get(timeout=PATIENCE)


def position(sample):
    return [sample[name] for name in POSITION]


def test_it_lists_and_sets_parameters_and_logs():
    options = ["--set", "command=torque", "--set", "start=[0.5, -1.25, 0]"]
    with connected(*options, "--fault", "0:battery=3.5", "--fault", "1:battery=3") as (client, _):
        assert client.platform.get_protocol_version() == 12
        assert {"stabilizer", "flightmode", "pid_rate", "sidestep"} <= set(client.param.toc.toc)
        assert float(client.param.get_value("pid_rate.roll_kp")) == 250
        assert set_and_read_back(client, "pid_rate.roll_kp", 123.5) == 123.5
        assert set_and_read_back(client, "posCtlPid.thrustBase", 47000) == 47000
        # It has no Mellinger controller, and stays with the out-of-tree one.
        assert set_and_read_back(client, "stabilizer.controller", 2) == 6
        with pytest.raises(AttributeError, match="read-only"):
            client.param.set_value("sidestep.version", 2)

        for fetch_as in ["float", "FP16"]:
            log = Log(client, [*POSITION, "pm.vbat"], fetch_as)
            (first, sample), (second, _) = log.next(), log.next()
            assert second - first == 10
            assert position(sample) == pytest.approx([0.5, -1.25, STANDING], abs=0.01)
            assert sample["pm.vbat"] == 3.5  # the second fault waits for a lift-off


def test_it_arms_a_brushless_flies_it_and_lands_it(tmp_path):
    truth = tmp_path / "truth.csv"
    with connected("--set", "vehicle=cf21_brushless", "--truth", truth) as (client, vehicle):
        log = Log(client, [*POSITION, "stabilizer.yaw", "supervisor.info"])
        assert not log.during(0.1)["supervisor.info"] & CAN_FLY
        client.supervisor.send_arming_request(True)
        assert log.during(0.5)["supervisor.info"] & CAN_FLY

        client.high_level_commander.takeoff(0.5, 2)
        assert position(log.during(4)) == pytest.approx([0, 0, 0.5], abs=0.1)
        there = log.during(4, lambda _: client.commander.send_position_setpoint(0.4, -0.3, 0.7, 90))
        assert position(there) == pytest.approx([0.4, -0.3, 0.7], abs=0.05)
        assert there["stabilizer.yaw"] == pytest.approx(90, abs=5)
        assert there["supervisor.info"] & FLYING

        # Ctrl-C must leave the client time to land.
        vehicle.send_signal(signal.SIGINT)
        client.commander.send_notify_setpoint_stop()
        client.high_level_commander.land(0, 3)
        assert vehicle.wait(PATIENCE) == 0

    states = rows(truth)
    assert float(states[-1]["z"]) == STANDING
    assert float(states[-1]["x"]) == pytest.approx(0.4, abs=0.05)
    assert min(float(state["vz"]) for state in states) > -1


def test_its_rates_have_the_firmwares_signs_and_its_stop_locks():
    with connected("--set", "simulation.vehicle.center_of_mass=[0, 0, 0]") as (client, _):
        for axis in ["Roll", "Pitch"]:
            assert set_and_read_back(client, f"flightmode.stabMode{axis}", 0) == 0
        log = Log(client, ["gyro.x", "gyro.y", "gyro.z", "stateEstimate.z", "supervisor.info"])

        def stream(seconds, *setpoint):
            return log.during(seconds, lambda _: client.commander.send_setpoint(*setpoint))

        stream(0.1, 0, 0, 0, 0)
        assert stream(1.5, 0, 0, 0, 56000)["stateEstimate.z"] > 0.3
        assert stream(1.2, 0, 0, 20, 56000)["gyro.z"] == pytest.approx(-20, abs=6)
        # Briefly, since the airspeed soon works against a tilt.
        tilting = stream(0.2, 60, -40, 0, 56000)
        assert [tilting["gyro.x"], tilting["gyro.y"]] == pytest.approx([60, -40], rel=0.4)

        client.supervisor.send_emergency_stop()
        assert stream(0.5, 0, 0, 0, 56000)["supervisor.info"] & LOCKED
