"""One worker thread for heavy views, which gives way to newer requests and to the user's hand."""

from __future__ import annotations

import asyncio
import contextvars
import itertools
import os
import sys
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from queue import PriorityQueue
from typing import Any

from ..signal import Notifier
from .turns import Turns
from .updates import running_loop as running_loop
from .updates import updates

# A stage takes a function to call with the share done, and returns something to draw.
Stage = Callable[[Callable[[float], None]], Any]

_PAUSE_SECONDS = 0.15
_REPORT_SECONDS = 0.25
# About a fifth of the share. With much less, it would sit on the interpreter lock that its own page needs.
_NICER_BY = 7


class _Cancelled(BaseException):
    """Not an Exception, so that no handler inside an analysis takes it for a failure."""


class Worker:
    """The thread, which is started when first needed, and what waits for it."""

    def __init__(self) -> None:
        self._waiting: PriorityQueue[tuple[float, int, Callable[[], None]]] = PriorityQueue()
        self._tickets = itertools.count()
        self._thread: threading.Thread | None = None
        self._paused_until = 0.0

    def queue(self, turn: float, action: Callable[[], None]) -> None:
        self._waiting.put((turn, next(self._tickets), action))
        if self._thread is None or not self._thread.is_alive():
            self._thread = threading.Thread(target=self._work, name="hpwidgets", daemon=True)
            self._thread.start()

    def give_way(self) -> None:
        """Pause briefly: the work would otherwise compete with a redraw for the interpreter lock."""
        self._paused_until = time.monotonic() + _PAUSE_SECONDS

    @property
    def is_paused(self) -> bool:
        return time.monotonic() < self._paused_until

    def _work(self) -> None:
        # Other pages' sliders go first. Only on Linux does this leave the other threads as they were.
        if sys.platform == "linux":
            with suppress(OSError):
                os.nice(_NICER_BY)
        while True:
            self._waiting.get()[2]()


worker = Worker()


class Job(Notifier):
    """Stages from coarse to fine. Callbacks run on the loop that started the job, and never once cancelled.

    Jobs take turns between stages, so that every view has its coarse picture before any has a fine one.
    ``rank`` puts a job that many turns back.
    """

    def __init__(
        self,
        stages: Sequence[Stage],
        on_result: Callable[[Any, bool], None],
        on_progress: Callable[[float], None],
        on_error: Callable[[Exception], None],
        rank: float = 0,
    ) -> None:
        self._stages, self._rank = stages, rank
        self._on_result, self._on_progress, self._on_error = on_result, on_progress, on_error
        self._done = 0
        self._cancelled = False
        self._reported = time.monotonic()

    def listeners(self) -> list[Any]:
        return [self._on_result, self._on_progress, self._on_error]

    def afresh(self) -> Job:
        """The same work, not yet started."""
        return Job(self._stages, self._on_result, self._on_progress, self._on_error, self._rank)

    def run_now(self) -> None:
        """Run the last stage in this thread. Nobody could see the coarser ones."""
        try:
            result = self._stages[-1](lambda share: None)
        except Exception as error:
            self._on_error(error)
        else:
            self._on_result(result, True)

    def sketch(self, seconds: float) -> Any:
        """Run the first of several stages in this thread. Gives its result, or None if it is too slow."""
        deadline = time.monotonic() + seconds

        def report(share: float) -> None:
            if time.monotonic() > deadline:
                raise _Cancelled

        try:
            result = self._stages[0](report)
        except _Cancelled:
            return None
        self._done = 1
        return result

    def start(self, loop: asyncio.AbstractEventLoop) -> None:
        # The context tells the kernel which request the resulting messages belong to.
        self._loop, self._context = loop, contextvars.copy_context()
        self._queue()

    def cancel(self) -> None:
        self._cancelled = True

    def _queue(self) -> None:
        worker.queue(self._rank + self._done, self._advance)

    def _advance(self) -> None:
        self._turns = Turns()
        try:
            self._wait_for_turn()
            result = self._stages[self._done](self._report)
        except _Cancelled:
            return
        except Exception as error:
            self._post(self._on_error, error)
            return
        finally:
            self._turns.end()
        self._done += 1
        finished = self._done == len(self._stages)
        self._post(self._on_result, result, finished)
        if not finished:
            self._queue()

    def _wait_for_turn(self) -> None:
        while not self._cancelled and worker.is_paused:
            self._turns.end()
            time.sleep(0.02)
        self._turns.take(lambda: self._cancelled)
        if self._cancelled:
            raise _Cancelled

    def _report(self, share: float) -> None:
        self._wait_for_turn()
        if time.monotonic() - self._reported > _REPORT_SECONDS:
            self._reported = time.monotonic()
            self._post(self._on_progress, (self._done + share) / len(self._stages))

    def _post(self, callback: Callable[..., None], *arguments: Any) -> None:
        def deliver() -> None:
            # A change that has been put off may yet cancel this job.
            updates.catch_up()
            with updates.together():
                if not self._cancelled:
                    callback(*arguments)

        try:
            self._loop.call_soon_threadsafe(deliver, context=self._context)
        except RuntimeError:  # The loop has closed, so nobody is waiting.
            self.cancel()
