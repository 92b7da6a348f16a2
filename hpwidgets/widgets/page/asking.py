"""Who wants a view's results: code waits for the finished ones, and the page takes what there is."""

from __future__ import annotations

import threading
from collections.abc import Iterator
from contextlib import contextmanager


class _Asker(threading.local):
    waits = True


_asker = _Asker()


@contextmanager
def without_waiting() -> Iterator[None]:
    """In this block a view's results are those on show, and reading them starts no work."""
    before, _asker.waits = _asker.waits, False
    try:
        yield
    finally:
        _asker.waits = before


def may_wait() -> bool:
    return _asker.waits
