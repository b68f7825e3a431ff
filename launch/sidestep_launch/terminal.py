"""The launcher's terminal: single keys from it, and text to it that does not mind its closing."""

import contextlib
import copy
import os
import termios
from typing import Any, TextIO

# As termios.tcgetattr gives it.
Mode = list[Any]
_LOCAL_FLAGS = 3
_CHARACTERS = 6


def with_single_keys(mode: Mode) -> Mode:
    """`mode` without Enter, echo and Ctrl-Z, which would leave a flight without its keys."""
    changed = copy.deepcopy(mode)
    changed[_LOCAL_FLAGS] &= ~(termios.ICANON | termios.ECHO)
    characters = changed[_CHARACTERS]
    characters[termios.VMIN], characters[termios.VTIME], characters[termios.VSUSP] = 1, 0, b"\0"
    return changed


def switch(terminal: int, mode: Mode) -> None:
    """Sets a mode and drops what has been typed, without waiting for any output."""
    termios.tcsetattr(terminal, termios.TCSANOW, mode)
    termios.tcflush(terminal, termios.TCIFLUSH)


def restore(terminal: int, original: Mode) -> None:
    """Undoes `with_single_keys`, unless the terminal has closed or a shell has set its own mode."""
    with contextlib.suppress(termios.error):
        if termios.tcgetattr(terminal) == with_single_keys(original):
            switch(terminal, original)


def is_in_foreground(terminal: int) -> bool:
    """Whether its keys are meant for this process."""
    try:
        return os.tcgetpgrp(terminal) == os.getpgrp()
    except OSError:  # It is not the controlling terminal, so there are no jobs.
        return True


def say(text: str, stream: TextIO, end: str = "\n") -> bool:
    """Prints, and tells whether that worked. A stream that has closed is silent from then on."""
    try:
        print(text, end=end, file=stream, flush=True)
    except OSError:
        with open(os.devnull, "w") as nowhere:
            os.dup2(nowhere.fileno(), stream.fileno())
        return False
    return True
