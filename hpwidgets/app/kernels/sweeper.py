"""A small process that clears up after the server, however the server ends.

The server writes it a line for each process or file that comes or goes. When the pipe closes, what is left is
killed or deleted. This file is also that process's script, so it imports only the standard library.
"""

import atexit
import json
import os
import shutil
import signal
import subprocess
import sys
from contextlib import suppress

# The id of a process that leads its own group, or a path.
Leftover = int | str


class Sweeper:
    """The server's end of the pipe."""

    def __init__(self) -> None:
        self._leftovers: set[Leftover] = set()
        self._process: subprocess.Popen[bytes] | None = None
        atexit.register(self._finish)

    def add(self, leftover: Leftover) -> None:
        self._leftovers.add(leftover)
        self._tell(leftover)

    def discard(self, leftover: Leftover) -> None:
        if leftover in self._leftovers:
            self._leftovers.remove(leftover)
            self._tell(leftover)

    def _tell(self, leftover: Leftover) -> None:
        news = {leftover}
        # Pages can be served without it, and the next one tries again.
        with suppress(OSError):
            if self._process is None or self._process.poll() is not None:
                self._process, news = _start(), self._leftovers
            assert self._process.stdin
            for item in news:
                self._process.stdin.write(json.dumps([item, item in self._leftovers]).encode() + b"\n")

    def _finish(self) -> None:
        if self._process:
            with suppress(OSError, subprocess.TimeoutExpired):
                self._process.communicate(timeout=5)


def _start() -> subprocess.Popen[bytes]:
    # In a group of its own, it is spared by whatever stops the server's.
    return subprocess.Popen(
        [sys.executable, "-I", "-S", __file__],
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        bufsize=0,
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
    )


def _remove(leftover: Leftover) -> None:
    if isinstance(leftover, str):
        (shutil.rmtree if os.path.isdir(leftover) else os.remove)(leftover)
    elif sys.platform == "win32":
        os.kill(leftover, signal.SIGTERM)
    else:
        os.killpg(leftover, signal.SIGKILL)


def _sweep() -> None:
    # A service manager sends this to every process at once, and the server has yet to stop.
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    leftovers: set[Leftover] = set()
    for line in sys.stdin:
        leftover, present = json.loads(line)
        (leftovers.add if present else leftovers.discard)(leftover)
    # Processes go first, since they could write their files again.
    for leftover in sorted(leftovers, key=lambda item: isinstance(item, str)):
        with suppress(OSError):
            _remove(leftover)


if __name__ == "__main__":
    _sweep()
else:
    sweeper = Sweeper()
