"""Shows how a flight is going, from the record that it writes."""

import contextlib
import csv
import math
import os
import sys
import time

from sidestep_launch.processes import Flight
from sidestep_launch.terminal import say

# Enough of the end of flight.csv, in bytes, to hold a whole row.
_TAIL = 4096
# Between two lines, in s, where the output is no terminal.
_LOG_PERIOD = 5.0
# Of a terminal that does not tell its own.
_WIDTH = 80


def last_row(flight: Flight, vehicle: str) -> dict[str, str]:
    """The newest whole row of a record that is being written. Empty before the first."""
    if not flight.has_record(vehicle):
        return {}
    with contextlib.suppress(OSError), open(flight.record(vehicle) / "flight.csv", "rb") as file:
        header = file.readline()
        file.seek(max(len(header), file.seek(0, os.SEEK_END) - _TAIL))
        for row in file.read().split(b"\n")[-2:-1]:
            return next(csv.DictReader([header.decode(), row.decode()]))
    return {}


def _describe(row: dict[str, str]) -> str:
    if not row:
        return "connecting"
    path_time, progress = float(row["path_time"]), float(row["progress"])
    text = f"{row['phase']:7} {path_time:5.1f} s"
    if progress:  # A vehicle that flies velocity commands never has any.
        text += f", {progress:4.0%} of the path"
    clearance = float(row["clearance"] or "inf")
    return f"{text}, clearance {clearance:.2f} m" if math.isfinite(clearance) else text


def _width() -> int:
    with contextlib.suppress(OSError):  # The terminal has just closed.
        return os.get_terminal_size(sys.stderr.fileno()).columns or _WIDTH
    return _WIDTH


class Progress:
    """One line on standard error, which a terminal redraws in place."""

    def __init__(self, flight: Flight) -> None:
        self.flight = flight
        self.shown = time.monotonic()
        self.is_cut_off = False

    def update(self) -> bool:
        """Shows the line if it is due, and tells whether any vehicle has left the `idle` phase."""
        rows = {name: last_row(self.flight, name) for name in self.flight.vehicles}
        line = " | ".join(f"{name}: {_describe(row)}" for name, row in rows.items())
        if sys.stderr.isatty():
            self.is_cut_off |= not say(f"\x1b[K{line[: _width() - 1]}", sys.stderr, end="\r")
        elif time.monotonic() - self.shown >= _LOG_PERIOD:
            self.shown = time.monotonic()
            self.is_cut_off |= not say(line, sys.stderr)
        return any(row.get("phase", "idle") != "idle" for row in rows.values())


def erase() -> str:
    """What a terminal needs before other text, to remove the line."""
    return "\x1b[K" if sys.stderr.isatty() else ""
