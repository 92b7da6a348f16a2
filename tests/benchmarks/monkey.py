"""10,000 seeded random moves, shared among all the lessons."""

from hpwidgets.app.course import lesson_paths, shipped_folder
from tests.benchmarks.report import Figure
from tests.widgets.monkey import play


def measure(moves=10_000):
    lessons = lesson_paths(shipped_folder())
    each = -(-moves // len(lessons))
    outcomes = [play(lesson, each, seed=1) for lesson in lessons]
    faults = [fault for found, _ in outcomes for fault in found]
    detail = f"{each * len(lessons):,} moves on {len(lessons)} pages. {' '.join(faults[:3])}".strip()
    yield Figure(
        "Exceptions, warnings and undrawable values", len(faults), "faults", at_most=0, detail=detail
    )
    yield Figure("Live widgets that no page holds", sum(leaks for _, leaks in outcomes), "widgets", at_most=0)
