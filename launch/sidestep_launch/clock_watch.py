"""Compares the clock of CrazySim's firmware with that of its physics. Nothing ties the two."""

import bisect
from collections import deque

# The clocks are compared over this long, in s. The record's host times are good to 0.05 s.
WINDOW = 4.0
# By how much of the physics' rate the firmware's may differ.
TOLERANCE = 0.05
# How many readings of the physics' clock are kept: some seconds' worth, as the record lags.
_HISTORY = 2000

_BEHIND = (
    "the firmware's clock falls behind the physics: it runs at {:.2f} of Gazebo's. The safety "
    "distance is not promised: give cf2 a free core, or lower the world's real_time_factor"
)
_AHEAD = (
    "the physics falls behind the firmware's clock: Gazebo runs at {:.2f} of it. The safety "
    "distance is not promised: give Gazebo a free core, and a real_time_factor of 1"
)


class ClockWatch:
    """Takes readings of both clocks, each with the host's time. All are in s."""

    def __init__(self) -> None:
        self._physics: deque[tuple[float, float]] = deque(maxlen=_HISTORY)
        # The firmware's and the physics' time at the start of the window.
        self._start: tuple[float, float] | None = None
        self._given: set[str] = set()

    def physics(self, host: float, time: float) -> None:
        self._physics.append((host, time))

    def firmware(self, host: float, time: float) -> str | None:
        """Gives a warning where the clocks have parted, once for each direction."""
        index = bisect.bisect_right(self._physics, host, key=lambda reading: reading[0])
        if not index:
            return None
        now = (time, self._physics[index - 1][1])
        start = self._start = self._start or now
        firmware, physics = now[0] - start[0], now[1] - start[1]
        if min(firmware, physics) < 0:  # One of them was restarted.
            self._start = now
            return None
        if max(firmware, physics) < WINDOW:
            return None
        self._start = now
        ratio = min(firmware, physics) / max(firmware, physics)
        warning = _BEHIND if firmware < physics else _AHEAD
        if ratio >= 1 - TOLERANCE or warning in self._given:
            return None
        self._given.add(warning)
        return warning.format(ratio)
