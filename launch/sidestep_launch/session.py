"""What a launcher holds during a flight, so that the flight ends well however the launcher does."""

import atexit
import signal
import sys
from collections.abc import Sequence

from sidestep_launch.controls import CONTROLS, legend
from sidestep_launch.keeper import Charge, Keeper, Verdict
from sidestep_launch.terminal import say

SIGNALS = (signal.SIGINT, signal.SIGHUP, signal.SIGTERM)


class Session:
    """A keeper, the keys, and handlers for `signals`. Begin it before any process is started."""

    def __init__(self, charge: Charge, signals: Sequence[int] = SIGNALS) -> None:
        self._keeper = Keeper(charge)
        atexit.register(self.conclude)
        CONTROLS.attach(self._keeper, signals)
        say(legend(charge.flight), sys.stderr)

    def conclude(self) -> Verdict:
        """Ends what is left of the flight, and judges it."""
        atexit.unregister(self.conclude)
        CONTROLS.release_terminal(self._keeper)
        try:
            return self._keeper.conclude()
        finally:
            CONTROLS.detach(self._keeper)
