"""A request for a lesson waits its turn.

One GET always suffices. If the lesson cannot start at once, the answer is still 200 and stays open. It begins
with the waiting page, goes on with ``<script>hpQueue.place(N)</script>`` whenever the place changes, and ends
with the lesson's whole document, which takes over in the browser. Past the cap the answer is 503, with
Retry-After. HEAD starts nothing, and says by 200 or 503 whether there is a place.
"""

import asyncio
import logging
from collections.abc import Generator
from contextlib import suppress
from contextvars import ContextVar
from pathlib import Path
from typing import Any
from urllib.parse import unquote, urlsplit

from tornado.web import HTTPError
from voila.shutdown_kernel_handler import VoilaShutdownKernelHandler

from hpwidgets.app.course import lesson_paths
from hpwidgets.app.rendering import LessonHandler
from hpwidgets.app.room.places import Place, Places, Refusal, Stage

_RETRY_SECONDS = 4
# Proxies give up on a silent answer.
_HEARTBEAT_SECONDS = 10
# Time to send what was written before a failure, which includes the script that tells the reader.
_LAST_WORDS_SECONDS = 1

_rendering: ContextVar[Place | None] = ContextVar("rendering", default=None)


def is_news(record: logging.LogRecord) -> bool:
    """A log filter. Voila complains at length about each cell of a lesson whose reader has left."""
    place = _rendering.get()
    return place is None or place.stage is not Stage.ENDED


class ManagedKernels:
    """What ``Places`` needs of Jupyter's kernel manager."""

    def __init__(self, manager: Any) -> None:
        self._manager = manager
        self._stopping: set[asyncio.Task[None]] = set()

    def connections(self, kernel_id: str) -> int | None:
        return self._manager.kernel_model(kernel_id)["connections"] if kernel_id in self._manager else None

    def stop(self, kernel_id: str) -> None:
        task = asyncio.create_task(self._stop(kernel_id))
        self._stopping.add(task)
        task.add_done_callback(self._stopping.discard)

    async def _stop(self, kernel_id: str) -> None:
        # It may have gone already.
        with suppress(HTTPError, KeyError):
            kernel = self._manager.get_kernel(kernel_id)
            if not kernel.shutting_down:
                # Jupyter would interrupt it first, and one that is still starting would print a traceback.
                await kernel.provisioner.kill()
                await self._manager.shutdown_kernel(kernel_id, now=True)


class _NotingManager:
    """The kernel manager as one request sees it, since Voila does not say which kernel it has started."""

    def __init__(self, manager: Any, places: Places, place: Place) -> None:
        self._manager, self._places, self._place = manager, places, place

    def __getattr__(self, name: str) -> Any:
        return getattr(self._manager, name)

    async def start_kernel(self, **options: Any) -> str:
        # A start that was cut short would leave a process that nobody knows of.
        return await asyncio.shield(self._start(options))

    async def _start(self, options: dict[str, Any]) -> str:
        kernel_id = await self._manager.start_kernel(**options)
        self._places.started(self._place, kernel_id)
        return kernel_id

    def get_kernel(self, kernel_id: str) -> "_WatchedKernel":
        return _WatchedKernel(self._manager.get_kernel(kernel_id), self._places, self._place)


class _WatchedKernel:
    """Voila writes a page in a task whose failure it never notices. That task is the one that awaits this."""

    def __init__(self, kernel: Any, places: Places, place: Place) -> None:
        self._kernel, self._places, self._place = kernel, places, place

    def __await__(self) -> Generator[None, None, Any]:
        if writing := asyncio.current_task():
            writing.add_done_callback(self._written)
        yield
        return self._kernel

    def _written(self, writing: asyncio.Task[None]) -> None:
        if writing.cancelled() or not (error := writing.exception()) or self._place.stage is Stage.ENDED:
            return
        # A kernel that died or never started gives a RuntimeError, whose traceback would add nothing.
        trace = None if isinstance(error, RuntimeError) else error
        self._kernel.log.error("%s could not be shown: %s", self._place.lesson, error, exc_info=trace)
        writing.get_loop().call_later(_LAST_WORDS_SECONDS, self._places.end, self._place)


class LeavingHandler(VoilaShutdownKernelHandler):
    """A page says that it is closing. If its lesson is still running, there is nothing to stop gently."""

    async def post(self, kernel_id: str) -> None:
        if place := self.settings["places"].loading(kernel_id):
            self.settings["places"].end(place)
            self.set_status(204)
        else:
            await super().post(kernel_id)


class QueuedLessonHandler(LessonHandler):
    _place: Place | None = None
    _queued = False

    @property
    def _places(self) -> Places:
        return self.settings["places"]

    @property
    def kernel_manager(self) -> Any:
        manager = super().kernel_manager
        return _NotingManager(manager, self._places, self._place) if self._place else manager

    def head(self, path: str = "") -> None:
        self._begin(path)
        if reason := self._places.refusal(self._browser()):
            self._refuse(reason)

    async def get(self, path: str = "") -> None:
        self._begin(path)
        place = self._places.request(self._browser(), path, self._leaving(path))
        if not isinstance(place, Place):
            return self._refuse(place)
        self._place = place
        _rendering.set(place)
        try:
            await self._wait_for_turn(place)
            if place.stage is Stage.ENDED:
                return self._refuse(self._places.refusal(place.browser) or "full")
            await self._run_until_ended(place, asyncio.ensure_future(super().get(path)))
        except Exception as error:
            self._places.end(place)
            if not self._queued:
                raise
            # It is too late for a status, but the page can still say what went wrong.
            if not isinstance(error, HTTPError):
                self.log_exception(type(error), error, error.__traceback__)
            self.write_error(getattr(error, "status_code", 500), exc_info=(type(error), error, None))
        finally:
            self._places.loaded(place)

    def on_connection_close(self) -> None:
        super().on_connection_close()
        if self._place and self._place.loading:
            self._places.end(self._place)

    def _begin(self, path: str) -> None:
        if path not in {lesson.name for lesson in lesson_paths(Path(self.contents_manager.root_dir))}:
            raise HTTPError(404)
        self.set_header("Cache-Control", "no-cache, no-store, must-revalidate")

    def _browser(self) -> str | None:
        door = self.settings.get("door")
        return door.browser(self.request) if door else None

    def _leaving(self, path: str) -> set[str]:
        """The lesson whose link was followed, and this one if it is being reloaded."""
        lessons = {path} if self.request.headers.get("Cache-Control") in ("max-age=0", "no-cache") else set()
        with suppress(ValueError):
            lessons.add(unquote(urlsplit(self.request.headers.get("Referer", "")).path.rpartition("/")[2]))
        return lessons

    def _refuse(self, reason: Refusal) -> None:
        self.set_status(503)
        self.set_header("Retry-After", _RETRY_SECONDS)
        self.set_header("Hpwidgets-Refusal", reason)
        self.write(self.render_template("full.html", reason=reason, retry_seconds=_RETRY_SECONDS))

    async def _wait_for_turn(self, place: Place) -> None:
        while place.stage in (Stage.REPLACING, Stage.WAITING):
            place.changed.clear()
            if not self._queued:
                self._queued = True
                self.set_header("X-Accel-Buffering", "no")
                # The body is left open for what follows. Rendering also sets the lesson's XSRF cookie.
                self.write(self.render_template("queue.html", place=place.position).rpartition("</body>")[0])
            self.write(f"<script>hpQueue.place({place.position})</script>\n")
            self.flush()
            with suppress(TimeoutError):
                await asyncio.wait_for(place.changed.wait(), _HEARTBEAT_SECONDS)
        if self._queued:
            self.write("<script>hpQueue.end()</script>\n")
            self.flush()

    async def _run_until_ended(self, place: Place, lesson: asyncio.Future[None]) -> None:
        """Voila would wait for ever on a kernel that was stopped as it started."""
        lesson.add_done_callback(lambda _: place.changed.set())
        while not lesson.done() and place.stage is not Stage.ENDED:
            place.changed.clear()
            await place.changed.wait()
        # Python 3.11's wait_for, which Voila uses, can swallow a cancellation.
        while lesson.cancel():
            await asyncio.wait([lesson], timeout=0.1)
        if not lesson.cancelled():
            lesson.result()
