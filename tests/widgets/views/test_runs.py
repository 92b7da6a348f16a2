"""The axes of runs, the way that orbits are drawn, and playing."""

import math

import ipywidgets as w
import numpy as np
import pytest

import hpwidgets as hp
from hpwidgets.viewkit import density_span, log_span
from hpwidgets.widgets.views.runs.paths import arrows
from tests.widgets.helpers import find, marks


def up(view):
    return view.plots[0].spans["y"]


def height(view):
    """The share of the plot's height that the run takes up."""
    return np.ptp(np.clip(up(view).share(up(view).at_logs(view.logs)), 0, 1))


def joined_steps(view):
    return len(next(mark for mark in marks(view) if getattr(mark, "stroke_width", 0) == 1).x) - 1


def press(view, name):
    find(view, w.Button, name).click()


def acknowledge(view):
    cue = next(name for name in view._dom_classes if name.startswith("hp-frame"))
    message = {"event": "painted", "frame": int(cue.split("-")[2])}
    view.on_page_event(message)
    return message


def test_doubling_is_a_straight_line_that_leaves_the_plot():
    view = hp.TimeSeries(hp.State(hp.NicholsonBailey(r=2), 25, 0, 1000, log=True))
    assert up(view).kind == "log"
    assert up(view).low < math.log10(25) < up(view).high < 30
    line = next(mark for mark in marks(view) if len(mark.x) > 1)
    np.testing.assert_allclose(np.diff(line.y[:200]), math.log10(2))
    arrow = next(mark for mark in marks(view) if getattr(mark, "marker", "") == "triangle-up")
    assert arrow.x == pytest.approx([math.log2(10 ** up(view).high / 25)])
    assert "leaves the plot" in view.summary

    view.state.squeeze = True
    assert "squeezed" in up(view).label
    assert "squeezed" in view.summary
    assert not up(view).misses(up(view).at_logs(view.logs[0]))


def test_released_calls_give_true_axes():
    assert log_span("", -900, 900).kind == "log"
    span = density_span("", True, np.array([-np.inf, 500, 9000]), np.array([495, -1e140]))
    assert span.kind == "log"
    assert span.high - span.low < 30
    assert not span.misses(span.at_logs([495, 500]))


@pytest.mark.parametrize("log", [False, True])
@pytest.mark.parametrize("generations", [40, 400])
def test_compared_runs_share_axes_and_the_calmer_can_be_read(log, generations):
    state = hp.State(hp.May(), generations=generations, log=log)
    calm = hp.TimeSeries(state)
    alone = up(calm)
    wild = hp.Comparison(state, hp.NicholsonBailey())
    for r in 3, 2:
        state.set(r=r)
        assert calm.plots[0].spans == wild.plots[0].spans
        assert 0.1 < height(calm) < 0.3
        assert height(wild) > 3 * height(calm)
    wild.active = False
    assert up(calm) == alone
    wild.active = True
    assert up(calm) == up(wild)
    wild.close()
    assert up(calm) == alone


def test_comparisons_in_a_tab_share_axes():
    def habit(time):
        return lambda state: hp.Comparison(state, lambda model: model.replace(switch_time=time))

    lab = hp.Explorer(hp.HostChoice(), [hp.TimeSeries], {"Habits": [habit(0), habit(20)]}, generations=80)
    own, (eager, fussy) = lab.view(hp.TimeSeries), lab.tabs.children[0].children
    assert up(own) == up(eager) == up(fussy)
    assert height(own) > 0.15


def test_a_run_that_settles_far_higher_is_not_lost():
    state = hp.State(hp.Beddington(K=50), 25, 0, 60)
    _, roomy = hp.TimeSeries(state), hp.Comparison(state, lambda model: model.replace(K=900))
    assert up(roomy).high >= 900


@pytest.mark.parametrize("log", [False, True])
@pytest.mark.parametrize("generations", [60, 600])
@pytest.mark.parametrize("preset", ["2. Quasi-periodic", "3. Period 5", "4. Chaos"])
def test_lasting_swings_are_points(preset, generations, log):
    state = hp.State(hp.Beddington(), generations=generations, log=log)
    state.set(**hp.Beddington.presets[preset])
    view = hp.PhasePlane(state)
    assert joined_steps(view) == 3
    if generations == 600:
        assert any(mark.stroke_width == 8 for mark in marks(view)) == ("Period" in preset)


@pytest.mark.parametrize(
    ("model", "generations"),
    [(hp.Hill(m=0.9), 100), (hp.Hill(m=1.05), 40), (hp.May(), 600), (hp.NicholsonBailey(), 30)],
)
def test_spirals_keep_their_path(model, generations):
    assert joined_steps(hp.PhasePlane(hp.State(model, generations=generations))) == generations


def test_an_arrow_points_along_its_step():
    wing, tip, other, _ = arrows(np.array([[0.8, 0.5], [0.2, 0.5]]))
    assert tip[0] < 0.5 < wing[0] == other[0]
    assert tip[1] == 0.5


def test_steps_move_both_views_on_still_axes():
    state = hp.State(hp.NicholsonBailey(r=2, a=0.05, c=1), 25, 10, 12)
    series, plane = hp.TimeSeries(state), hp.PhasePlane(state)
    spans = up(series), up(plane)
    for name, generation in ("Step", 0), ("Back", 0), ("Step", 1), ("Step", 2), ("Back", 1):
        press(series, name)
        assert state.playhead == generation
        assert joined_steps(plane) == max(max(mark.x) for mark in marks(series)) == generation
    words = f"Generation 1: hosts {50 * math.exp(-0.5):.3g}, parasitoids {25 * -math.expm1(-0.5):.3g}"
    assert series.summary.startswith(words)
    assert plane.summary.startswith(words)
    assert (up(series), up(plane)) == spans
    press(plane, "Whole run")
    assert state.playhead is None


def test_only_the_pages_word_brings_a_frame():
    state = hp.State(hp.Hill(), generations=3)
    view = hp.TimeSeries(state)
    press(view, "Play")
    assert state.playhead == 0
    view.on_page_event(acknowledge(view))
    assert state.playhead == 1
    state.set(m=0.5)
    seen = []
    for _ in range(3):
        acknowledge(view)
        seen.append(state.playhead)
    assert seen == [2, 3, None]
    press(view, "Play")
    state.reset()
    assert not any(name.startswith("hp-frame") for name in view._dom_classes)


def test_values_under_the_pointer_are_of_generations_on_show():
    state = hp.State(hp.Hill(m=0.9), generations=20)
    series, plane = hp.TimeSeries(state), hp.PhasePlane(state)
    found = series.probe({"x": 0.26, "y": 0.9})
    assert found["words"].startswith(f"Generation 5: hosts {state.run.hosts[5]:.3g}")
    [(x, y)] = plane.probe({"generation": 5})["rings"]
    assert plane.plots[0].spans["x"].along(x) == pytest.approx(state.run.hosts[5])
    assert plane.probe({"x": x + 0.002, "y": y})["words"] == found["words"]
    state.playhead = 2
    assert series.probe({"x": 0.9, "y": 0.5})["generation"] == 2
