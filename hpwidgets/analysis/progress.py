"""Progress reports from long work."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable
from typing import Self, TypeAlias

# A function of the share done, which may raise to stop the work; or whether to print a progress line.
ProgressOption: TypeAlias = Callable[[float], object] | bool | None

_PATIENCE_SECONDS = 2.0


class Progress:
    """Counts work done. By default it prints a line when a person has been kept waiting."""

    def __init__(self, option: ProgressOption, total: float, label: str) -> None:
        if not (option is None or isinstance(option, bool) or callable(option)):
            raise TypeError("progress must be True, False, None or a function of the share done.")
        self._total, self._done, self._label = max(total, 1.0), 0.0, label
        self._printed = False
        self._due = time.monotonic() + (0.0 if option else _PATIENCE_SECONDS)
        if option is None:
            option = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
        self._report = option if callable(option) else self._print if option else None

    def tick(self, amount: float) -> None:
        self._done += amount
        if self._report:
            # Work that had to be done twice can overshoot the estimate.
            self._report(min(self._done / self._total, 0.99))

    def _print(self, share: float) -> None:
        if time.monotonic() >= self._due or (share == 1 and self._printed):
            self._printed, self._due = True, time.monotonic() + 0.25
            print(f"\r{self._label}: {share:4.0%}", end="", file=sys.stderr, flush=True)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, error: type[BaseException] | None, *_: object) -> None:
        if self._report and error is None:
            self._report(1.0)
        if self._printed:
            print(file=sys.stderr)
