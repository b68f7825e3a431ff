"""Fast DDS neither stalls a node by its checks of shared memory, nor keeps it from exiting."""

import os
import socket
import subprocess
import sys
from pathlib import Path

import pytest
from rcl_interfaces.srv import ListParameters
from sensor_msgs.msg import PointCloud2

from harness import HOVER, NODES, PATIENCE, ROOT, flight_of, start_alone

RANGE = "ROS_AUTOMATIC_DISCOVERY_RANGE"
DISCOVERY_GROUP = "239.255.0.1"
needs_jazzy = pytest.mark.skipif(
    os.environ.get("ROS_DISTRO") == "humble", reason="Humble has no range of discovery"
)


@pytest.fixture
def start(crew, probe, tmp_path):
    """Starts a node, and gives its process once a node with shared memory has had its answer."""

    def started(name):
        process = start_alone(crew, flight_of(tmp_path, HOVER), name)
        probe.call(f"/cf/{name}/list_parameters", ListParameters)
        return process

    return started


def has_shared_memory(process):
    return "/dev/shm/fast" in Path(f"/proc/{process.pid}/maps").read_text()


def need_a_network_of_loopback_alone():
    if [name for _, name in socket.if_nameindex()] != ["lo"]:
        pytest.skip("this may use multicast, so it needs a network namespace with only loopback")


def hears_multicast():
    """Whether any process in this network namespace has joined DDS's group."""
    group = int.from_bytes(socket.inet_aton(DISCOVERY_GROUP), sys.byteorder)
    return f"{group:08X}" in Path("/proc/self/net/igmp").read_text()


@pytest.mark.parametrize("name", NODES)
def test_a_node_has_no_shared_memory(start, name):
    assert not has_shared_memory(start(name))


def test_but_for_an_aggregator_that_takes_clouds(crew, probe, tmp_path):
    flight = flight_of(tmp_path, HOVER | {"sources": [{"type": "cloud", "topic": "points"}]})
    process = crew.start_node(flight.node("obstacle_aggregator", "cf"))
    probe.publisher(PointCloud2, "/cf/points")
    assert has_shared_memory(process)
    variables = Path(f"/proc/{process.pid}/environ").read_bytes().split(b"\0")
    assert {b"%s=%s" % pair for pair in os.environb.items()} <= set(variables)


def test_a_users_own_profile_is_left_in_force(start, monkeypatch):
    monkeypatch.setenv("FASTRTPS_DEFAULT_PROFILES_FILE", str(ROOT / "config/large_clouds.xml"))
    assert has_shared_memory(start("controller"))


def test_the_profile_is_not_left_behind(start, monkeypatch, tmp_path):
    (tmp_path / "temporary").mkdir()
    monkeypatch.setenv("TMPDIR", str(tmp_path / "temporary"))
    assert not has_shared_memory(start("controller"))
    assert not list((tmp_path / "temporary").iterdir())


@needs_jazzy
@pytest.mark.parametrize(
    ("variables", "multicast"),
    [
        ({RANGE: "LOCALHOST"}, False),
        ({RANGE: "SUBNET", "ROS_LOCALHOST_ONLY": "1"}, False),
        ({RANGE: "SUBNET"}, True),
    ],
)
def test_discovery_reaches_as_far_as_the_user_lets_it(start, monkeypatch, variables, multicast):
    need_a_network_of_loopback_alone()
    for name, value in variables.items():
        monkeypatch.setenv(name, value)
    assert not has_shared_memory(start("controller"))
    assert hears_multicast() == multicast


def controller_with(source, folder):
    """Runs the controller without a scenario, with the C functions of `source` preloaded."""
    build = ["cc", "-shared", "-fPIC", "-x", "c", "-", "-o", folder / "preload.so", "-ldl"]
    subprocess.run(build, input=source, text=True, check=True)
    variables = os.environ | {"LD_PRELOAD": str(folder / "preload.so")}
    return subprocess.run("controller", env=variables, capture_output=True, timeout=PATIENCE)


def test_a_node_that_ros_never_closes_still_exits_with_its_code(tmp_path):
    source = "int pause(void); int rcl_node_fini(void *node) { for (;;) pause(); }"
    result = controller_with(source, tmp_path)
    assert result.returncode == 2
    assert b"`scenario` is not set" in result.stderr


def test_a_node_whose_profile_is_not_taken_refuses_to_start(tmp_path):
    need_a_network_of_loopback_alone()
    source = """
        #define _GNU_SOURCE
        #include <dlfcn.h>
        #include <string.h>
        void *fopen(const char *path, const char *mode) {
            void *(*real)(const char *, const char *) = dlsym(RTLD_NEXT, "fopen");
            return real(strstr(path, "sidestep-dds-") ? "/dev/null" : path, mode);
        }
        void *fopen64(const char *path, const char *mode) { return fopen(path, mode); }
    """
    result = controller_with(source, tmp_path)
    assert result.returncode == 2
    assert b"has not taken Sidestep's profile" in result.stderr
