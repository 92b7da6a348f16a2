"""One worker thread for heavy views, which gives way to newer requests and to the user's hand."""

from __future__ import annotations

import asyncio
import contextvars
import itertools
import queue
import threading
import time
from collections.abc import Callable, Sequence
from typing import Any

from . import updates
from .updates import running_loop as running_loop

# A stage takes a function to call with the share done, and returns something to draw.
Stage = Callable[[Callable[[float], None]], Any]

_PAUSE_SECONDS = 0.15
_REPORT_SECONDS = 0.25

_waiting: queue.PriorityQueue[tuple[float, int, Job]] = queue.PriorityQueue()
_tickets = itertools.count()
_worker: threading.Thread | None = None
_paused_until = 0.0


class _Cancelled(BaseException):
    """Not an Exception, so that no handler inside an analysis takes it for a failure."""


def give_way() -> None:
    """Pause the worker briefly: it would otherwise compete with a redraw for the interpreter lock."""
    global _paused_until
    _paused_until = time.monotonic() + _PAUSE_SECONDS


class Job:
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
        global _worker
        # The context tells the kernel which request the resulting messages belong to.
        self._loop, self._context = loop, contextvars.copy_context()
        self._queue()
        if _worker is None or not _worker.is_alive():
            _worker = threading.Thread(target=_work, name="hpwidgets", daemon=True)
            _worker.start()

    def cancel(self) -> None:
        self._cancelled = True

    def _queue(self) -> None:
        _waiting.put((self._rank + self._done, next(_tickets), self))

    def _advance(self) -> None:
        try:
            self._wait_for_turn()
            result = self._stages[self._done](self._report)
        except _Cancelled:
            return
        except Exception as error:
            self._post(self._on_error, error)
            return
        self._done += 1
        finished = self._done == len(self._stages)
        self._post(self._on_result, result, finished)
        if not finished:
            self._queue()

    def _wait_for_turn(self) -> None:
        while not self._cancelled and time.monotonic() < _paused_until:
            time.sleep(0.02)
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


def _work() -> None:
    while True:
        _waiting.get()[2]._advance()
