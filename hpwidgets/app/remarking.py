"""Marking work afresh. This runs a lesson's notebook, so it is given a process of its own."""

from pathlib import Path
from typing import Any

from hpwidgets.app.running import run_lesson
from hpwidgets.widgets.dashboard.guide import Guide
from hpwidgets.widgets.keeping.keeper import keeper
from hpwidgets.widgets.questions.exercise import ExerciseTable
from hpwidgets.widgets.questions.prediction import Prediction

Row = dict[str, Any]


def mark_lesson(notebook: Path, students: list[list[dict[str, Any]]]) -> list[Row]:
    """A row for each student, from the work in each of their hand-ins, the latest last."""
    run_lesson(notebook)
    opening = {key: part.kept_work() for key, part in keeper.parts.items() if key.startswith("dashboard:")}
    rows = []
    for works in students:
        # An answer carries the model that it was given for, so the dashboards matter only as a fallback.
        keeper.restore(opening)
        unfit = keeper.restore_only(works[-1])
        rows.append(_row(works, unfit))
    return rows


def _of_kind(kind: type) -> dict[str, Any]:
    return {key: part for key, part in keeper.parts.items() if isinstance(part, kind)}


def _row(works: list[dict[str, Any]], unfit: dict[str, str]) -> Row:
    details: Row = {}
    right, viewed = set(), set()
    exercises = _of_kind(ExerciseTable)
    for number, (key, exercise) in enumerate(exercises.items(), 1):
        marks, answers = exercise.marks(), exercise.kept_work().get("answers", {})
        if all(marks.values()):
            right.add(number)
        if any(isinstance(work.get(key), dict) and work[key].get("solution_viewed") for work in works):
            viewed.add(number)
        # With its label in front, a spreadsheet does not take 1/2 for a date.
        details[f"Q{number} answer"] = "\n".join(f"{label}: {text}" for label, text in answers.items())
        details[f"Q{number} mark"] = "no longer fits" if key in unfit else _mark_in_words(marks, answers)
        details[f"Q{number} solution"] = "viewed" if number in viewed else ""
    tasks = [(guide, task) for guide in _of_kind(Guide).values() for task in guide.tasks]
    for number, (guide, task) in enumerate(tasks, 1):
        note = guide.notes.get(task.title, "")
        details[f"task {number} note"] = note and f"{task.title}: {note}"
    stray = [key for key, part in keeper.parts.items() if part.stray_work()]
    return {
        "questions": len(exercises),
        "right": len(right),
        "right without solution": len(right - viewed),
        "solutions viewed": ", ".join(f"Q{number}" for number in sorted(viewed)),
        "tasks": len(tasks),
        "tasks ticked": sum(guide.is_done(task) for guide, task in tasks),
        "prediction": "\n".join(
            prediction.guess or ("(skipped)" if prediction.skipped else "")
            for prediction in _of_kind(Prediction).values()
        ).strip(),
        "remarks": " ".join(
            [
                *(f"{key} does not fit the lesson. {reason}" for key, reason in unfit.items()),
                *(f"{key} has notes on tasks that the lesson lacks." for key in stray),
            ]
        ),
        **details,
    }


def _mark_in_words(marks: dict[str, bool | None], answers: dict[str, str]) -> str:
    if not answers:
        return "not answered"
    if any(marks[label] is None for label in answers):
        return "cannot be marked"
    right = sum(map(bool, marks.values()))
    return "right" if right == len(marks) else f"{right} of {len(marks)} right" if right else "wrong"
