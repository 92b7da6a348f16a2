"""What a student does in a question or a task, as data that can be kept and handed in."""

from __future__ import annotations

import zlib
from collections.abc import Iterable
from html import escape
from typing import Any

import ipywidgets as w

from ..page.component import Component
from ..signal import Signal


class Work(Component):
    """A component that holds a student's work.

    Attributes
    ----------
    work_key
        Tells it from the others in its lesson: its name or, without one, a digest of its wording. So kept
        work finds it again after a teacher has added or moved a question.
    work_changed
        Called whenever :meth:`kept_work` may have changed.
    """

    def __init__(
        self, classes: str, children: Iterable[w.Widget], kind: str, name: str | None, wording: str
    ) -> None:
        self.work_key = f"{kind}:{name or format(zlib.crc32(wording.encode()), '08x')}"
        self.work_changed = Signal()
        super().__init__(classes, children)

    def kept_work(self) -> dict[str, Any]:
        """All that the student has done here, as plain JSON. It is empty if that is nothing."""
        raise NotImplementedError

    def restore_work(self, kept: Any) -> None:
        """Put back all of :meth:`kept_work` or, after a ValueError, none. An empty one starts afresh."""
        raise NotImplementedError


def note_html(tone: str, heading: str, html: str = "") -> str:
    """A tinted box. ``tone`` is "right", "wrong" or "neutral"."""
    lead = f"<p><strong>{escape(heading)}</strong></p>" if heading else ""
    return f'<div class="hp-note hp-note-{tone}">{lead}{html}</div>'
