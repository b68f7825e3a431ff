"""Turns the launcher's keys and signals into a landing or a stop of all that it flies."""

import math
import os
import signal
import time
from collections.abc import Sequence
from typing import Any

from sidestep_launch.keeper import Keeper
from sidestep_launch.keys import STDIN, Keys
from sidestep_launch.processes import Flight
from sidestep_launch.terminal import Mode

_STOP_KEY = b" "
_LAND_KEY = b"l"
# `timeout` signals a process and then its group. A SIGINT this soon after the first, in s, is such
# a copy, and must not drop the vehicle.
_ECHO = 0.05


def legend(flight: Flight) -> str:
    """Says what lands, and what stops the motors."""
    land, stop = ["Ctrl-C"], ["a second Ctrl-C"]
    if os.isatty(STDIN):
        land, stop = ["L", *land], ["SPACE", *stop]
    for ways, button in ((land, flight.land_button), (stop, flight.stop_button)):
        if button >= 0:
            ways.append(f"button {button} on {flight.joy}")
    lines = [f"To land: {', '.join(land)}.", f"To stop the motors: {', '.join(stop)}."]
    if not os.isatty(STDIN):
        lines.append("No key works, because standard input is not a terminal.")
    return "\n".join(lines)


class _Controls:
    """A process has one terminal and one handler for a signal, however many flights it has."""

    def __init__(self) -> None:
        self._keepers: list[Keeper] = []
        self._keys: Keys | None = None
        self._handlers: dict[int, Any] = {}
        self._first_interrupt = math.inf

    def attach(self, keeper: Keeper, signals: Sequence[int]) -> None:
        """From now on the keys and these signals end the keeper's flight."""
        self._keepers = [*self._keepers, keeper]
        for number in set(signals) - set(self._handlers):
            self._handlers[number] = signal.signal(number, self._on_signal)
        if self._keys is None and os.isatty(STDIN):
            self._keys = Keys(self._on_keys, self._on_mode)
        elif self._keys and self._keys.original:
            keeper.remember(self._keys.original)

    def release_terminal(self, keeper: Keeper) -> None:
        """Gives the terminal back, unless another flight needs it."""
        if self._keys and self._keepers == [keeper]:
            self._keys.close()
            self._keys = None

    def detach(self, keeper: Keeper) -> None:
        """After the last flight, the signals do again what they did before."""
        self._keepers = [other for other in self._keepers if other is not keeper]
        while self._handlers and not self._keepers:
            signal.signal(*self._handlers.popitem())
            self._first_interrupt = math.inf

    def _on_mode(self, original: Mode) -> None:
        for keeper in self._keepers:
            keeper.remember(original)

    def _on_keys(self, typed: bytes) -> None:
        if _STOP_KEY in typed:
            self._stop_motors()
        elif _LAND_KEY in typed.lower() or not typed:
            self._land()

    def _on_signal(self, number: int, _: object) -> None:
        if number == signal.SIGINT:
            now = time.monotonic()
            self._first_interrupt = min(self._first_interrupt, now)
            if now - self._first_interrupt > _ECHO:
                return self._stop_motors()
        return self._land()

    def _land(self) -> None:
        for keeper in self._keepers:
            keeper.roster.land()

    def _stop_motors(self) -> None:
        for keeper in self._keepers:
            keeper.roster.stop_motors()


CONTROLS = _Controls()
