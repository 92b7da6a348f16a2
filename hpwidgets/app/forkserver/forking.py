"""Wait for the server's requests, and turn each fork into a kernel of its own."""

import atexit
import gc
import json
import os
import pkgutil
import signal
import socket
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from types import SimpleNamespace
from typing import Any

from ipykernel import ipkernel
from ipykernel.kernelapp import IPKernelApp

from hpwidgets.app.forkserver.warming import installation, make_own, warm_up

try:
    from hpwidgets.app.forkserver.comms import keep_quiet_until_asked
except ImportError:  # Before ipykernel 6.19 a kernel's comms cannot be replaced.

    def keep_quiet_until_asked(kernel: Any) -> None:
        pass


# A page makes tens of thousands of objects, and keeps nearly all of them.
_OBJECTS_BETWEEN_COLLECTIONS = 5000


def serve() -> None:
    """Standard input is a socket, on which the server sends a new line for each kernel that it wants."""
    requests = socket.socket(fileno=os.dup(0))
    with open(os.devnull) as nothing:
        os.dup2(nothing.fileno(), 0)
    # Collecting would leave holes in pages of memory, which each kernel would fill, and so copy.
    gc.disable()
    warm_up()
    if threading.active_count() > 1:
        sys.exit("A library has started a thread, so kernels will be started without forking.")
    imported = installation()
    gc.freeze()

    signal.signal(signal.SIGCHLD, signal.SIG_IGN)  # The system then reaps the kernels.
    while lines := socket.recv_fds(requests, 1, 1)[1]:
        # After an upgrade or an edit, the server starts a fork server that has the new code.
        if installation() != imported:
            break
        with socket.socket(fileno=lines[0]) as line:
            if os.fork() == 0:
                requests.close()
                _become_kernel(line)
                sys.exit()
    os._exit(0)


def _become_kernel(line: socket.socket) -> None:
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    # A group and not a session: Linux compares niceness only within a session.
    os.setpgid(0, 0)
    line.set_inheritable(False)
    request = _agree(line)
    command, env = request["command"], request["env"]
    os.chdir(request["cwd"])
    env.pop("JPY_PARENT_PID", None)
    if _folder_hides_a_library():
        os.execvpe(command[0], command, env)
    threading.Thread(target=_end_with_the_server, args=[line], name="lifeline", daemon=True).start()
    os.environ.clear()
    os.environ.update(env)
    sys.argv = command[command.index("ipykernel_launcher") :]
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    gc.enable()
    # This runs after the kernel's own clean-up. Python's would copy every shared page just to free it.
    atexit.register(os._exit, 0)

    # The kernel must outlive its parent, which is only the fork server. Any handle but 0 keeps it quiet.
    kernel = IPKernelApp.instance(parent_handle=1)
    with _modules_unlisted():
        kernel.initialize()
    kernel.log.setLevel(kernel.log_level)  # It would make records for its handler to drop.
    make_own()
    keep_quiet_until_asked(kernel.kernel)
    kernel.start()


@contextmanager
def _modules_unlisted() -> Iterator[None]:
    """A new kernel lists all modules for a debugger that it lacks. Just reading them would copy 7 MB."""
    vars(ipkernel)["sys"] = SimpleNamespace(**vars(sys) | {"modules": {}})
    try:
        yield
    finally:
        vars(ipkernel)["sys"] = sys


def _agree(line: socket.socket) -> dict[str, Any]:
    """Read the request, answer with our id, and wait until the server has set our limits."""
    with suppress(OSError, ValueError), line.makefile("rb") as reader:
        request = json.loads(reader.readline())
        line.sendall(str(os.getpid()).encode())
        if reader.readline():
            return request
    os._exit(1)


def _folder_hides_a_library() -> bool:
    """Whether a module beside the lessons has the name of one that is imported, and should replace it."""
    beside = {module.name for module in pkgutil.iter_modules([os.getcwd()])}
    return any(name in sys.modules for name in beside - sys.stdlib_module_names - {"__main__"})


def _end_with_the_server(line: socket.socket) -> None:
    with suppress(OSError):
        line.recv(1)
    os.killpg(0, signal.SIGKILL)
