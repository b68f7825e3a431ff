"""docs/tutorial.md, followed as a reader follows it.

A `yaml` block is saved under the name in its first line. An `sh` block is one command, which is
run unless a `<!-- not run: ... -->` comment stands before it. A `text` block is part of what the
command before it prints, with any numbers, and with `...` for lines that are left out.
"""

import re
import shlex
import subprocess
from dataclasses import dataclass

import pytest

from harness import PATIENCE, ROOT, summary
from sidestep_launch.processes import CLI

BLOCK = re.compile(r"^(<!-- not run: [^\n]+ -->\n)?```(\w+)\n(.*?)^```$", re.MULTILINE | re.DOTALL)


@dataclass
class Step:
    words: list[str]
    shown: str = ""

    def check(self, code, output):
        assert code == (1 if self.shown.startswith("FAILED") else 0), output
        printed = iter(without_numbers(output))
        for line in without_numbers(self.shown):
            # The search consumes `printed`, so the lines must come in order.
            assert line == "..." or line in printed, f"`{line}` is not in:\n{output}"


def without_numbers(text):
    return [" ".join(re.sub(r"-?\d+(\.\d+)?", "N", line).split()) for line in text.splitlines()]


def read_tutorial():
    """Its files by name, and its steps."""
    page = (ROOT / "docs/tutorial.md").read_text()
    blocks, files, steps = BLOCK.findall(page), {}, []
    assert page.count("```") == 2 * len(blocks), "a block is indented, or names no language"
    for is_excused, language, text in blocks:
        if language == "yaml":
            files[text.splitlines()[0].removeprefix("# ")] = text
        elif language == "text":
            steps[-1].shown = text
        elif not is_excused:
            [command] = text.splitlines()
            steps.append(Step(shlex.split(command)))
    return files, steps


FILES, STEPS = read_tutorial()
SIMULATED = [step for step in STEPS if step.words[0] == "sidestep"]
# Any other command fails here. Each flight in real time costs the suite about 20 s.
[THROUGH_NODES, IN_GAZEBO] = [step for step in STEPS if step not in SIMULATED]


@pytest.fixture(autouse=True)
def files(tmp_path):
    for name, text in FILES.items():
        (tmp_path / name).write_text(text)


def fly(run, folder, step):
    program, *arguments = step.words
    assert program == "scripts/run"
    flight = run(*arguments)
    code = flight.finish()
    step.check(code, flight.output)
    record = folder / arguments[arguments.index("--out") + 1]
    result = summary(record)
    assert (result["outcome"], result["state"]) == ("completed", "true")
    assert result["left_out"], "the path no longer leads through the pillar"
    assert (record / "report.html").exists()


def test_the_steps_in_simulation_print_what_the_page_shows(tmp_path):
    assert {step.words[1] for step in SIMULATED} >= {"check", "sim", "trial"}
    for step in SIMULATED:
        command = [CLI, *step.words[1:]]
        done = subprocess.run(
            command, cwd=tmp_path, capture_output=True, text=True, timeout=PATIENCE
        )
        step.check(done.returncode, done.stdout + done.stderr)


def test_the_room_is_flown_through_the_nodes(run, tmp_path):
    fly(run, tmp_path, THROUGH_NODES)


def test_the_room_is_flown_in_gazebo(run, tmp_path):
    assert "--gazebo" in IN_GAZEBO.words
    prepared = subprocess.run([CLI, "gazebo"], capture_output=True, text=True, check=False)
    if prepared.returncode == 2:
        pytest.skip(f"Gazebo cannot be had: {prepared.stderr.splitlines()[-1]}")
    assert prepared.returncode == 0, prepared.stderr
    fly(run, tmp_path, IN_GAZEBO)
