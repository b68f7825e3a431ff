"""The JSON Schema and the resolved YAML, read by libraries that are not ours."""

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
