"""Calls that change what is on show: one thread at a time, and put right after Ctrl-C."""

from __future__ import annotations

import contextlib
from collections.abc import Callable
from functools import wraps
from traceback import walk_tb
from typing import Any, TypeVar, cast

from .lifetime import lifetimes
from .updates import running_loop, updates

_Method = TypeVar("_Method", bound=Callable[..., Any])

_repairs: dict[Callable[[], object], None] = {}


class _Calls:
    """Only the thread that has ``updates.lock`` reads or writes this."""

    under_way = False


def repair_later(action: Callable[[], object]) -> None:
    """Do this once the kernel is idle, or else before the next call. Ctrl-C itself must be quick."""
    _repairs[action] = None
    if loop := running_loop():
        loop.call_soon(_repair_now)


def _repair() -> None:
    while _repairs:
        action = next(iter(_repairs))
        try:
            action()
        except Exception:
            del _repairs[action]
            raise
        _repairs.pop(action, None)


def _leave_blocks(interrupt: BaseException) -> None:
    """Finish any ``with`` block that was cut off as it began or ended, and so would keep what it holds."""
    for frame, _ in reversed(list(walk_tb(interrupt.__traceback__))):
        is_edge = frame.f_globals is vars(contextlib) and frame.f_code.co_name in ("__enter__", "__exit__")
        if is_edge and (block := getattr(frame.f_locals.get("self"), "gen", None)):
            block.close()


def interruptible(method: _Method) -> _Method:
    """Run a method under ``updates.lock``. If it is interrupted, call its object's ``after_interrupt``."""

    @wraps(method)
    def guarded(self: Any, *arguments: Any, **options: Any) -> Any:
        with updates.lock:
            is_inner = _Calls.under_way
            try:
                if not is_inner:
                    _Calls.under_way = True
                    _repair()
                return method(self, *arguments, **options)
            except KeyboardInterrupt as interrupt:
                _leave_blocks(interrupt)
                self.after_interrupt()
                raise
            finally:
                _Calls.under_way = is_inner

    return cast(_Method, guarded)


def tidy_first(is_making: bool = False) -> None:
    """Free what has been dropped, unless this is a step within other work."""
    with updates.lock:
        if not _Calls.under_way:
            lifetimes.tidy(is_making)


def _repair_now() -> None:
    with updates.lock:
        is_inner = _Calls.under_way
        try:
            _Calls.under_way = True
            with updates.together():
                _repair()
        finally:
            _Calls.under_way = is_inner
