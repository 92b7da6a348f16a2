"""Voila, cut down to the landing page, the lessons and the assets that they need."""

import asyncio
import logging
import signal
import socket
import sys
import threading
import webbrowser
from pathlib import Path
from typing import Any

from jupyter_server.services.kernels.handlers import KernelHandler
from tornado.httpserver import HTTPServer
from tornado.web import HTTPError
from traitlets.config import Config
from voila.app import Voila
from voila.handler import BaseVoilaHandler
from voila.shutdown_kernel_handler import VoilaShutdownKernelHandler
from voila.tornado.kernel_websocket_handler import VoilaKernelWebsocketHandler
from voila.tornado.treehandler import TornadoVoilaTreeHandler

from hpwidgets.app.assets import ASSET_SETTINGS, asset_routes
from hpwidgets.app.kernels import configure_kernels
from hpwidgets.app.rendering import LessonHandler
from hpwidgets.app.voilaconfig import configure_pages
from hpwidgets.app.websocket import PageSocket

# A closing page stops its own kernel. This covers those that vanish without a word.
ABANDONED_AFTER_SECONDS = 90
_OPEN_FILES = 8192

_KERNEL_HANDLERS = (KernelHandler, VoilaShutdownKernelHandler)
_STOP_SIGNALS = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)]


class _NotFoundHandler(BaseVoilaHandler):
    def get(self) -> None:
        raise HTTPError(404)


class _LessonServer(Voila):
    listener: socket.socket

    def init_handlers(self) -> list[Any]:
        pages = {"voila_configuration": self.voila_configuration}
        lessons = {**pages, "template_paths": self.template_paths, "config": self.config}
        stock = super().init_handlers()
        return [
            *(route for route in stock if route[1] in _KERNEL_HANDLERS),
            *((r[0], PageSocket) for r in stock if r[1] is VoilaKernelWebsocketHandler),
            *asset_routes(),
            (r"/(?:voila/?|voila/tree/?)?", TornadoVoilaTreeHandler, pages),
            (r"/voila/render/(.*)", LessonHandler, lessons),
            (r".*", _NotFoundHandler, pages),
        ]

    def listen(self) -> None:
        try:
            asyncio.run(self._serve_until_stopped())
        finally:
            self.stop()

    async def _serve_until_stopped(self) -> None:
        loop = asyncio.get_running_loop()
        stopping = asyncio.Event()
        # These stay in place to the end, so a second Ctrl-C cannot cut the clean-up short.
        for number in _STOP_SIGNALS:
            if signal.getsignal(number) is not signal.SIG_IGN or number == signal.SIGINT:  # respect nohup
                signal.signal(number, lambda *_: loop.is_closed() or loop.call_soon_threadsafe(stopping.set))

        server = HTTPServer(self.app)
        self.listener.setblocking(False)
        server.add_socket(self.listener)
        url = "http://{}:{}/".format(*self.listener.getsockname())
        print(f"The lessons are at {url}\nPress Ctrl-C to stop.", flush=True)
        if self.open_browser:
            threading.Thread(target=webbrowser.open, args=[url], daemon=True).start()

        await stopping.wait()
        server.stop()
        # Pages that were still loading now fail, which is no news to the person who stopped them.
        logging.disable(logging.CRITICAL)
        await self.kernel_manager.shutdown_all(now=True)


def _allow_open_files() -> None:
    """Each page holds a few dozen sockets, so the usual limit of 256 or 1,024 is too low for a class."""
    if sys.platform != "win32":
        import resource

        soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
        wanted = _OPEN_FILES if hard == resource.RLIM_INFINITY else min(_OPEN_FILES, hard)
        if 0 <= soft < wanted:
            resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, hard))


def serve(folder: Path, listener: socket.socket, *, open_browser: bool) -> None:
    """Serve the notebooks in ``folder`` on a bound socket until a signal says stop."""
    _allow_open_files()
    config = Config()
    configure_pages(config)
    configure_kernels(config, ABANDONED_AFTER_SECONDS)

    server = _LessonServer(
        config=config,
        root_dir=str(folder),
        open_browser=open_browser,
        log_level=logging.ERROR,
        # The user's own Voila settings are for other dashboards.
        config_file_paths=[],
        # Refuse requests that name another host, as a web page that rebinds its name to loopback would.
        tornado_settings={**ASSET_SETTINGS, "allow_remote_access": False},
    )
    for name in ("tornado.access", "tornado.application", "tornado.general"):
        logging.getLogger(name).setLevel(logging.ERROR)
    server.listener = listener
    server.initialize([])
    server.start()
