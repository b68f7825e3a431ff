"""Reads single keys from the terminal on standard input, while this process is its foreground."""

import contextlib
import os
import select
import signal
import termios
import threading
from collections.abc import Callable

from sidestep_launch import terminal
from sidestep_launch.terminal import Mode

STDIN = 0
# Between two looks at who has the terminal, in s. A key does not wait for this.
_PERIOD = 0.1


class Keys:
    """A thread that reports what is typed. It reports b"" when the terminal closes, and ends."""

    def __init__(self, on_keys: Callable[[bytes], None], on_mode: Callable[[Mode], None]) -> None:
        """`on_mode` gets the terminal's own mode, before that is changed."""
        self.original: Mode | None = None
        self._on_keys, self._on_mode = on_keys, on_mode
        self._is_ours = False
        self._closing = threading.Event()
        self._take()
        self._thread = threading.Thread(target=self._run, name="keys", daemon=True)
        self._thread.start()

    def close(self) -> None:
        """Gives the terminal back as it was."""
        self._closing.set()
        self._thread.join()

    def _take(self) -> None:
        was_ours, self._is_ours = self._is_ours, terminal.is_in_foreground(STDIN)
        if not self._is_ours:
            return
        mode = termios.tcgetattr(STDIN)
        if self.original is None:
            self.original = mode
            self._on_mode(mode)
        single_keys = terminal.with_single_keys(self.original)
        if mode != single_keys and (not was_ours or mode == self.original):
            terminal.switch(STDIN, single_keys)

    def _run(self) -> None:
        # These would suspend the launcher if it has just become a background job.
        signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGTTIN, signal.SIGTTOU})
        with contextlib.suppress(termios.error):  # The terminal has closed.
            while not self._closing.is_set() and self._read():
                self._take()
        if not self._closing.is_set():
            self._on_keys(b"")
        if self.original:
            terminal.restore(STDIN, self.original)

    def _read(self) -> bool:
        """Reports the keys of one period. False if the terminal has closed."""
        if not self._is_ours:
            self._closing.wait(_PERIOD)
        elif select.select([STDIN], [], [], _PERIOD)[0]:
            # A read fails in the background and after a hang-up, and `_take` tells these apart.
            with contextlib.suppress(OSError):
                if not (typed := os.read(STDIN, 64)):
                    return False
                self._on_keys(typed)
        return True
