"""Every task can be done, is ticked only then, and shows what it claims."""

import pytest

from hpwidgets.app.course import lesson_paths, shipped_folder
from tests.lessons.performing import all_performances
from tests.release.running import as_in_a_kernel, dashboards_of

LESSONS = [path for path in lesson_paths(shipped_folder()) if path.name[0].isdigit()]


@pytest.mark.slow
@pytest.mark.parametrize("path", LESSONS, ids=lambda path: path.stem)
def test_tasks(path):
    performances = all_performances()[path.name[:2]]

    def work_through():
        titles = []
        with dashboards_of(path) as dashboards:
            for lab in dashboards.values():
                lab.lift_veil()
                for position, task in enumerate(lab.guide.tasks if lab.guide else ()):
                    lab.guide.go_to(position)
                    lab.guide.set_up()
                    assert lab.guide.error is None, task.title
                    assert task.expect, task.title
                    assert not lab.guide.is_done(task), f"{task.title} is ticked by its own set-up"
                    performances[task.title](lab)
                    assert lab.guide.is_done(task) or task.goal is None, f"{task.title} was not ticked"
                    lab.guide.error = None
                    titles.append(task.title)
        return titles

    assert sorted(as_in_a_kernel(work_through)) == sorted(performances)
