"""Runs rustdoc, and loads the JSON in which it describes a crate."""

import json
import os
import subprocess
from dataclasses import dataclass
from pathlib import Path
from typing import Any

# The format is unstable. Before adding a version, read its changes in the changelog of the crate
# rustdoc-types, and run tests/test_interface.py with a Rust that writes it.
FORMATS = {57: "Rust 1.95"}

Json = Any


class Unreadable(Exception):
    """The interface could not be read, so nothing is known of whether it was kept."""


@dataclass(frozen=True)
class Crate:
    """What `cargo doc` shows of a library. Private and hidden items are not in it."""

    json: Json
    versions: dict[str, str]
    """The version of the package behind each compiled library, by the library's file name."""

    @property
    def root(self) -> Json:
        return self.item(self.json["root"])

    def item(self, number: int) -> Json:
        """The item with this id, or None if it is hidden or another crate's."""
        item = self.json["index"].get(str(number))
        return item if item and item["crate_id"] == 0 else None

    def items(self, numbers: list[int | None]) -> list[Json]:
        return [item for number in numbers if number is not None and (item := self.item(number))]

    def definition(self, number: int) -> tuple[str, ...]:
        """Where an item is defined: its crate, modules that may be private, and its name."""
        return tuple(self.json["paths"][str(number)]["path"])

    def version_of(self, number: int) -> str | None:
        """The version of the package that defines an item, if it is a dependency."""
        owner = self.json["external_crates"].get(str(self.json["paths"][str(number)]["crate_id"]))
        return self.versions.get(Path(owner["path"]).stem) if owner else None


def tagged(value: Json) -> tuple[str, Json]:
    """The variant and the content of one of the format's enums."""
    if isinstance(value, str):
        return value, None
    [(tag, content)] = value.items()
    return tag, content


def load(file: Path) -> Json:
    try:
        content = json.loads(file.read_bytes())
    except (OSError, ValueError) as error:
        raise Unreadable(f"cannot read {file}: {error}") from error
    if (version := content.get("format_version")) not in FORMATS:
        known = ", ".join(f"{number} ({rust})" for number, rust in FORMATS.items())
        raise Unreadable(
            f"rustdoc wrote JSON format {version}, and this reads only {known}. Choose such a Rust "
            "with RUSTUP_TOOLCHAIN, or add the format in scripts/rust_interface/rustdoc.py."
        )
    return content


def document(workspace: Path, packages: list[str]) -> dict[str, Crate]:
    # RUSTC_BOOTSTRAP makes cargo rebuild some dependencies, so this keeps apart from other builds.
    target = workspace / os.environ.get("CARGO_TARGET_DIR", "target") / "interface"
    files = {package: target / "doc" / f"{package.replace('-', '_')}.json" for package in packages}
    for file in files.values():
        file.unlink(missing_ok=True)

    command = ["cargo", "doc", "--quiet", "--locked", "--no-deps", "--lib"]
    command += [f"--target-dir={target}", "--message-format=json-render-diagnostics"]
    command += [f"--package={package}" for package in packages]
    unstable = {"RUSTC_BOOTSTRAP": "1", "RUSTDOCFLAGS": "-Zunstable-options --output-format=json"}
    try:
        output = subprocess.check_output(command, cwd=workspace, env=os.environ | unstable)
    except (OSError, subprocess.CalledProcessError) as error:
        raise Unreadable(f"cargo doc failed: {error}") from error

    versions = {
        # An id ends in `#name@version`, or in `#version`.
        Path(name).stem: message["package_id"].rpartition("#")[2].rpartition("@")[2]
        for message in map(json.loads, output.splitlines())
        for name in message.get("filenames", [])
    }
    return {package: Crate(load(file), versions) for package, file in files.items()}
