"""Putting a dashboard as a task wants it."""

from __future__ import annotations

from collections.abc import Collection, Sequence

from ..page.updates import updates
from ..questions.task import Task
from ..state import State
from .tabs import Tabs


def check_tasks(tasks: Sequence[Task], state: State, titles: Collection[str]) -> None:
    """A faulty task should fail for its author, not for a student."""
    if len({task.title for task in tasks}) < len(tasks):
        raise ValueError("Give each task a title of its own.")
    for task in tasks:
        if task.tab is not None and task.tab not in titles:
            raise ValueError(f"The task {task.title!r} opens the tab {task.tab!r}, but there is none.")
        State(state.model).set(**{name: value for name, value in task.setup.items() if name != "pinned"})


def set_up(state: State, tabs: Tabs, task: Task) -> None:
    changes, title = dict(task.setup), task.tab or tabs.open_title
    pin = changes.get("pinned") is True and changes.pop("pinned")
    with updates.lock:
        # Views rest meanwhile, so that each draws only once.
        tabs.rest()
        try:
            state.set(**state.opening)
            state.reset()
            state.set(**changes)
            if pin:
                state.pin()
            for kind, settings in task.views.items():
                tabs.first(kind, title).configure(**settings)
        finally:
            tabs.wake(title)
