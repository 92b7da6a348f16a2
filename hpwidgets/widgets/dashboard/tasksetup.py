"""Putting a dashboard as a task wants it."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any

from ..page.updates import updates
from ..questions.task import Task
from ..state import State
from .tabs import Tabs

# Checks a task's set-up. Gives the arguments for the state, and the function that applies any others.
Split = Callable[[Mapping[str, Any]], tuple[dict[str, Any], Callable[[], None]]]


def check_tasks(tasks: Sequence[Task], state: State, titles: Collection[str], split: Split) -> None:
    """A faulty task should fail for its author, not for a student."""
    if len({task.title for task in tasks}) < len(tasks):
        raise ValueError("Give each task a title of its own.")
    for task in tasks:
        if task.tab is not None and task.tab not in titles:
            raise ValueError(f"The task {task.title!r} opens the tab {task.tab!r}, but there is none.")
        changes, _ = split(task.setup)
        State(state.model).set(**{name: value for name, value in changes.items() if name != "pinned"})


def set_up(state: State, tabs: Tabs, split: Split, task: Task) -> None:
    (changes, apply_others), title = split(task.setup), task.tab or tabs.open_title
    pin = changes.get("pinned") is True and changes.pop("pinned")
    with updates.lock:
        # Views rest meanwhile, so that each draws only once.
        tabs.rest()
        try:
            state.set(**state.opening)
            state.reset()
            apply_others()
            state.set(**changes)
            if pin:
                state.pin()
            for kind, settings in task.views.items():
                tabs.first(kind, title).configure(**settings)
        finally:
            tabs.wake(title)
