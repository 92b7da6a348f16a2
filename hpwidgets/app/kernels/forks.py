"""The server's side of the fork server: starting it, asking it for a kernel, and replacing it."""

import asyncio
import atexit
import json
import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import suppress

import psutil

from hpwidgets.app.kernels.limits import ONE_THREAD
from hpwidgets.app.kernels.sweeper import sweeper

# System libraries on macOS do not survive a fork, and Windows has none.
CAN_FORK = sys.platform == "linux"
# The working folder comes off the path, so that nothing of a teacher's is imported for good.
_SCRIPT = """import sys
sys.flags.safe_path or sys.path.pop(0)
from hpwidgets.app.forkserver.forking import serve
serve()"""
_PATIENCE_SECONDS = 90
_RETRY_SECONDS = 30


class ForkedKernel:
    """Stands in for ``Popen``, for a kernel that is the fork server's child and not ours."""

    stdin = stdout = stderr = None

    def __init__(self, pid: int, line: socket.socket) -> None:
        self.pid, self._process, self._line = pid, psutil.Process(pid), line

    def begin(self) -> None:
        """Let the kernel run. It stops again if the line closes."""
        with suppress(OSError):
            self._line.send(b"\n")

    def poll(self) -> int | None:
        with suppress(psutil.NoSuchProcess):
            if self._process.is_running() and self._process.status() != psutil.STATUS_ZOMBIE:
                return None
        self.close()
        return 0

    def wait(self) -> int | None:
        """Never blocks: a provisioner waits by polling, and calls this once the process has gone."""
        return self.poll()

    def send_signal(self, number: int) -> None:
        with suppress(psutil.NoSuchProcess):
            self._process.send_signal(number)

    def terminate(self) -> None:
        self.send_signal(signal.SIGTERM)

    def kill(self) -> None:
        self.send_signal(signal.SIGKILL)

    def close(self) -> None:
        self._line.close()


class ForkServer:
    def __init__(self) -> None:
        self._running: tuple[subprocess.Popen[bytes], socket.socket] | None = None
        self._has_forked = False
        self._retry_at = 0.0
        atexit.register(self._stop)

    def start(self) -> None:
        """Set it importing, unless it is running or has just failed. This does not wait."""
        if self._running and self._running[0].poll() is not None:
            self._stop()
        if self._running or not CAN_FORK or time.monotonic() < self._retry_at:
            return
        with suppress(OSError):
            ours, theirs = socket.socketpair()
            with theirs:
                process = subprocess.Popen(
                    [sys.executable, "-c", _SCRIPT],
                    stdin=theirs.fileno(),
                    env=os.environ | ONE_THREAD,
                    start_new_session=True,
                )
            ours.setblocking(False)
            self._running, self._has_forked = (process, ours), False
            sweeper.add(process.pid)

    async def fork(self, command: list[str], env: dict[str, str], cwd: str) -> ForkedKernel | None:
        """A kernel that waits to ``begin``, or None if one must be started in the ordinary way."""
        self.start()
        if not (asked := self._running):
            return None
        request = json.dumps({"command": command, "env": env, "cwd": cwd}).encode() + b"\n"
        try:
            kernel = await asyncio.wait_for(_ask(asked[1], request), _PATIENCE_SECONDS)
        except (OSError, ValueError, psutil.Error):
            if self._running is asked:
                self._stop()
                self.start()
            return None
        self._has_forked = True
        return kernel

    def _stop(self) -> None:
        if not self._running:
            return
        (process, requests), self._running = self._running, None
        requests.close()
        process.kill()
        process.wait()
        sweeper.discard(process.pid)
        if not self._has_forked:
            self._retry_at = time.monotonic() + _RETRY_SECONDS


async def _ask(requests: socket.socket, request: bytes) -> ForkedKernel:
    """Hand over one end of a new line. It waits in the socket for as long as the imports take."""
    loop = asyncio.get_running_loop()
    line, theirs = socket.socketpair()
    try:
        with theirs:
            socket.send_fds(requests, [b"\n"], [theirs.fileno()])
        line.setblocking(False)
        await loop.sock_sendall(line, request)
        return ForkedKernel(int(await loop.sock_recv(line, 32)), line)
    except BaseException:
        line.close()
        raise


fork_server = ForkServer()
