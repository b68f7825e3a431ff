"""The JSON Schema and the resolved YAML, read by others' libraries, and scripts/paper."""

import json
import subprocess
from pathlib import Path

import jsonschema
import pytest
import yaml

CONFIG = Path(__file__).resolve().parent.parent / "config"
SCHEMA = json.loads((CONFIG / "scenario.schema.json").read_text())
SCENARIOS = sorted(
    file for file in CONFIG.glob("*.yaml") if "$schema=scenario.schema.json" in file.read_text()
)
CIRCLE = "path: {x: cos(s), y: sin(s), z: 1}\n"


def test_the_schema_is_a_schema():
    jsonschema.Draft7Validator.check_schema(SCHEMA)


@pytest.mark.parametrize("file", SCENARIOS, ids=lambda file: file.stem)
def test_the_schema_takes_a_scenario_as_written_and_as_resolved(file):
    resolved = subprocess.check_output(["sidestep", "check", file, "--resolved"], text=True)
    for text in (file.read_text(), resolved):
        jsonschema.Draft7Validator(SCHEMA).validate(yaml.safe_load(text))


@pytest.mark.parametrize(
    "text",
    [
        "duration: 1",
        CIRCLE + "safety: {distnace: 0.2}",
        CIRCLE + "vehicle: cf22",
        CIRCLE + "start: [0, 0]",
        CIRCLE + "obstacles: [{type: sphere, center: [0, 0, 1], radius: -1}]",
        CIRCLE + "obstacles: [{type: box, center: [0, 0, 1], radius: 1}]",
    ],
)
def test_the_schema_and_the_check_refuse_the_same_mistakes(text, tmp_path):
    assert not jsonschema.Draft7Validator(SCHEMA).is_valid(yaml.safe_load(text))
    (tmp_path / "my.yaml").write_text(text)
    assert subprocess.run(["sidestep", "check", tmp_path / "my.yaml"]).returncode == 2


def test_one_command_flies_the_papers_experiments(tmp_path):
    command = [CONFIG.parent / "scripts/paper", "--sidestep", "sidestep", "--out", tmp_path]
    lines = subprocess.check_output(command, text=True).splitlines()
    rows = [[cell.strip() for cell in line.split("|")[1:-1]] for line in lines if "|" in line]
    ours = {row[0]: row[3:] for row in rows if row[1] == "hardened"}
    assert len(rows) == 2 + 3 * len(ours)
    assert [row[0] for row in ours.values()] == ["completed"] * 4
    assert float(ours["setpoints"][1]) < 30
    assert float(ours["knot"][1]) < 10
    assert float(ours["lemniscate_obstacle"][3]) >= 0.1
