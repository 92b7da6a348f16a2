"""Do a lesson's tasks as a student would. Each ``lesson_NN.py`` here says how, for one notebook."""

from importlib import import_module
from pathlib import Path

# By the lesson's number, then by the task's title.
PERFORMANCES = {}


def performs(title):
    """Mark a function of the dashboard that does a task, once set up, and asserts what its text claims."""

    def note(function):
        PERFORMANCES.setdefault(function.__module__.rpartition("_")[2], {})[title] = function
        return function

    return note


def all_performances():
    for path in sorted(Path(__file__).parent.glob("lesson_*.py")):
        import_module(f"tests.lessons.{path.stem}")
    return PERFORMANCES
