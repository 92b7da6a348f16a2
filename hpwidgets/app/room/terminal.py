"""What the teacher sees: the invitation, and how many pages are open."""

import sys
import time
from collections.abc import Callable
from contextlib import suppress
from typing import TextIO

import segno

_QUIET_SECONDS = 10
# From the fixed part of the palette, which a terminal's theme does not change.
_BLACK, _WHITE = 16, 231
_HALVES = " ▄▀█"

if sys.platform == "win32":
    # Older consoles must be asked to follow colour codes. IPython brings this package.
    import colorama

    colorama.just_fix_windows_console()


def join_link(url: str, code: str) -> str:
    return f"{url}?code={code}"


def invitation(urls: list[str], code: str, reaches_others: bool, stream: TextIO) -> list[str]:
    lines = [f"Join code: {code}", "", *qr_lines(join_link(urls[0], code), stream), ""]
    lines.append("Students scan this, or type the address and then the code.")
    if others := urls[1:4]:
        lines.append(f"If that address does not work for them, try {' or '.join(others)}")
    if not reaches_others:
        lines.append(
            "Only this computer can reach that address. For a class, join a network and use --host 0.0.0.0."
        )
    lines.append("The connection is unencrypted, so use it only on a trusted network.")
    return lines


def qr_lines(link: str, stream: TextIO) -> list[str]:
    """Black on white on a terminal. A file has no colours, so there the light squares are the ink."""
    rows = [[not dark for dark in row] for row in segno.make_qr(link).matrix_iter(border=4)]
    if _can_write(_HALVES, stream):
        pairs = zip(rows[::2], [*rows[1::2], [True] * len(rows)], strict=True)
        if not stream.isatty():
            return ["".join(_HALVES[2 * a + b] for a, b in zip(*pair, strict=True)) for pair in pairs]
        # Dark ink on a light ground, so that gaps between the lines leave the margin whole.
        lines = ["".join(_HALVES[3 - 2 * a - b] for a, b in zip(*pair, strict=True)) for pair in pairs]
        return [f"\x1b[38;5;{_BLACK}m\x1b[48;5;{_WHITE}m{line}\x1b[0m" for line in lines]
    if not stream.isatty():
        return ["".join("##" if light else "  " for light in row) for row in rows]
    return [
        "".join(f"\x1b[48;5;{_WHITE if light else _BLACK}m  " for light in row) + "\x1b[0m" for row in rows
    ]


def _can_write(text: str, stream: TextIO) -> bool:
    try:
        text.encode(stream.encoding or "ascii")
    except (UnicodeError, LookupError):
        return False
    return True


def say(text: str, stream: TextIO) -> None:
    """A terminal that has gone, or lacks a letter, must not stop the class."""
    with suppress(OSError):
        stream.write(text if _can_write(text, stream) else text.encode("ascii", "replace").decode())
        stream.flush()


class Tally:
    """One line that is rewritten on a terminal. In a log, a line for a change, but only now and then."""

    def __init__(self, stream: TextIO, limit: int, clock: Callable[[], float] = time.monotonic) -> None:
        self._stream, self._limit, self._clock = stream, limit, clock
        self._in_place = stream.isatty()
        self._shown = "" if self._in_place else self._line(0, 0)
        self._quiet_until = clock()

    def show(self, open_pages: int, waiting: int) -> None:
        line = self._line(open_pages, waiting)
        if line == self._shown:
            return
        if self._in_place:
            say(f"\r{line:<{len(self._shown)}}", self._stream)
        elif self._clock() >= self._quiet_until:
            self._quiet_until = self._clock() + _QUIET_SECONDS
            say(f"{line}\n", self._stream)
        else:
            return
        self._shown = line

    def close(self) -> None:
        if self._in_place:
            say("\n", self._stream)

    def _line(self, open_pages: int, waiting: int) -> str:
        return f"{open_pages} page{'s' * (open_pages != 1)} open (at most {self._limit}), {waiting} waiting"
