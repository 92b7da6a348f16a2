"""One thing to try on a dashboard."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass, field
from typing import Any


@dataclass(frozen=True)
class Task:
    """A step of a dashboard's guide. Its texts take ``$maths$`` and ``**bold**``.

    Parameters
    ----------
    title, text
        A few words, and what to do.
    setup
        Arguments of ``State.set``. "Set it up" resets the dashboard and then applies them. ``"pinned": True``
        also pins that run.
    goal
        A function of the dashboard that is true once the task is done. Without one, a task is done when
        something has been written down.
    tab
        The title of the tab that "Set it up" opens.
    views
        For "Set it up": classes of view, each with arguments of its ``configure``.
    ask
        What to write down.
    expect
        What should be seen. A student can open it once the task is done.
    """

    title: str
    text: str
    setup: Mapping[str, Any] = field(default_factory=dict)
    goal: Callable[[Any], object] | None = None
    _: KW_ONLY
    tab: str | None = None
    views: Mapping[type, Mapping[str, Any]] = field(default_factory=dict)
    ask: str = "What did you see?"
    expect: str = ""

    def __post_init__(self) -> None:
        if not (self.goal is None or callable(self.goal)):
            raise TypeError(
                "A goal is a function of the dashboard, such as lambda lab: lab.state.model.r < 1."
            )
