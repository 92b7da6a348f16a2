import warnings

import ipywidgets as w
import pytest

import hpwidgets as hp
from hpwidgets.app.course import lesson_paths, shipped_folder
from tests.browser.harness import write_notebook
from tests.widgets.monkey import play


@pytest.mark.parametrize("lesson", lesson_paths(shipped_folder()), ids=lambda path: path.stem)
@pytest.mark.slow
def test_random_input_breaks_nothing(lesson):
    assert play(lesson, moves=60) == ([], 0)


def test_the_monkey_notices_failures_warnings_and_leaks(tmp_path, monkeypatch):
    draw = hp.TimeSeries.draw

    def faulty(view):
        draw(view)
        if view.state.model != hp.Hill():
            w.Label()
            warnings.warn("careless", stacklevel=1)
            raise KeyError("broken")

    monkeypatch.setattr(hp.TimeSeries, "draw", faulty)
    write_notebook(tmp_path / "a.ipynb", "import hpwidgets as hp", "hp.Explorer(hp.Hill(), tabs={})")
    faults, leaks = play(tmp_path / "a.ipynb", moves=15)
    assert "warning: careless" in faults
    assert any("KeyError" in fault for fault in faults)
    assert leaks > 0
