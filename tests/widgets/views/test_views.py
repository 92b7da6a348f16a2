import math
import random
from functools import partial

import ipywidgets as w
import numpy as np
import pytest

import hpwidgets as hp
from hpwidgets.widgets.page.component import descendants
from hpwidgets.widgets.views.base.view import View
from tests.models.test_custom import MyMay
from tests.widgets.helpers import find, marks, page_text

MODELS = [model() for model in hp.models.MODELS.values()]
MODELS += [hp.Extended(crowding="ceiling"), hp.Extended(crowding="logistic"), MyMay()]
QUICK_VIEWS = [
    partial(hp.TimeSeries, plain_floats=True),
    partial(hp.PhasePlane, starts=[(4, 1)]),
    partial(hp.EscapeCurve, compare=[hp.NicholsonBailey]),
    hp.SeasonCurve,
    hp.Eigenvalues,
    hp.JuryTriangle,
    hp.Equations,
    hp.StabilityCurve,
    hp.SeasonPolicy,
    hp.SwitchTime,
    partial(hp.SwitchTime, against="generations"),
    hp.InferiorShare,
]


def assert_readable(view):
    where = f"{type(view).__name__} of {view.state!r}, log={view.state.log}"
    assert view.error is None, f"{where}: {view.error!r}"
    assert view.summary, where
    for index, plot in enumerate(view.plots):
        for span in plot.spans.values():
            assert -math.inf < span.low < span.high < math.inf, where
            assert 2 <= len(span.ticks) <= 12, f"{where}: {span}"
        assert marks(view, index), where
        for mark in marks(view, index):
            assert np.isfinite(mark.x).all(), where
            assert not np.isinf(mark.y).any(), where


def extremes(parameter):
    """The slider's ends, and the edge values that can be typed."""
    typed = [value for value in (0.0, 1.0, math.inf) if parameter._admits(value)]
    return list(parameter.choices) or [*parameter.slider, *typed]


@pytest.mark.parametrize("model", MODELS, ids=repr)
@pytest.mark.slow
def test_no_extreme_spoils_a_view(model):
    state, dice = hp.State(model, generations=60), random.Random(1)
    views = [factory(state) for factory in QUICK_VIEWS]
    ends = {
        name: extremes(item) for name, item in model.parameters.items() if not (item.choices or item.optional)
    }
    singly = [{name: value} for name, values in ends.items() for value in values]
    ends |= {"h0": [0, 1e-9, 10, 1e12], "p0": [0, 1e-9, 1, 1e12], "generations": [1, 300]}
    together = [{name: dice.choice(values) for name, values in ends.items()} for _ in range(12)]
    for changes in singly + together:
        state.set(model=model, log=dice.random() < 0.5, shares=dice.random() < 0.5, **changes)
        state.set(squeeze=dice.random() < 0.5, playhead=dice.choice([None, None, 0, 7, 500]))
        for view in views:
            assert_readable(view)


def test_the_time_series_draws_and_tabulates_the_run():
    model = hp.Extended(K=50)
    view, run = hp.TimeSeries(hp.State(model, 10, 1, 30)), hp.simulate(model, 10, 1, 30)
    np.testing.assert_allclose(marks(view)[0].y, run.hosts)
    view.state.pin()
    view.state.set(log=True, shares=True, K=200)
    table = view.to_frame()
    np.testing.assert_allclose(table.pinned_hosts, run.hosts / 50)
    np.testing.assert_allclose(table.parasitoids, view.state.run.parasitoids / 200)
    np.testing.assert_allclose(marks(view)[-1].y, np.log10(table.parasitoids))


def test_plain_floats_are_caught_out():
    view = hp.TimeSeries(
        hp.State(hp.NicholsonBailey(r=2, a=0.05, c=1), 25, 10, 1000, True), plain_floats=True
    )
    assert "round the parasitoids to 0 at generation 34" in view.summary
    assert "off the scale" in view.summary


def test_dragging_the_start_holds_the_axes_still():
    view = hp.PhasePlane(hp.State(hp.Extended(), shares=True))
    spans = dict(view.plots[0].spans)
    start = next(mark for mark in marks(view) if getattr(mark, "enable_move", False))
    start._handle_custom_msgs(None, {"event": "drag", "point": {"x": 0.02, "y": 0.01}})
    assert (view.state.h0, view.state.p0, view.plots[0].spans) == (2, 1, spans)
    start._handle_custom_msgs(None, {"event": "drag_end", "point": {"x": 0.03, "y": -5}})
    assert (view.state.h0, view.state.p0) == (3, 0)
    assert start.x == pytest.approx([0.03])
    find(view, w.Text, "parasitoids").value = "2"
    assert start.y == pytest.approx([0.02])


def test_compared_models_share_parameters_by_name():
    view = hp.EscapeCurve(hp.ProductLog(a=0.2), compare=[hp.NicholsonBailey(a=0.9)])
    table = view.to_frame()
    np.testing.assert_allclose(table["Nicholson-Bailey"], np.exp(-0.2 * table.parasitoids))


def test_stability_views_show_that_hills_determinant_is_m():
    state = hp.State(hp.Hill(m=0.7))
    assert hp.JuryTriangle(state).to_frame().determinant[0] == pytest.approx(0.7)
    assert hp.Eigenvalues(state).to_frame().modulus.prod() == pytest.approx(0.7)
    curve = hp.StabilityCurve(state, "m", 0.5, 1.5)
    np.testing.assert_allclose(curve.to_frame().determinant, curve.to_frame().m)
    curve.on_page_event({"event": "click", "plot": 0, "x": 0.75, "y": 0.5})
    assert state.model.m == 1.25


def test_the_sweep_names_the_phases_and_a_click_loads_a_value_without_new_work():
    view = hp.SweepView(hp.Extended(), "a", 0.01, 1000)
    assert_readable(view)
    assert [list(mark.text) for mark in marks(view) if hasattr(mark, "text")] == [["S1", "Os", "S2"]]
    result = view.result
    view.on_page_event({"event": "click", "plot": 1, "x": 0.4, "y": 0.5})
    assert view.state.model.a == 1
    assert view.result is result


def test_every_view_follows_a_model_of_another_class():
    state = hp.State(hp.Extended())
    views = [factory(state) for factory in (*QUICK_VIEWS, hp.Verdict, partial(hp.SweepView, parameter="K"))]
    state.model = hp.NicholsonBailey()
    for view in views:
        assert_readable(view)
    assert "swings grow 18%" in views[-2].summary
    assert set(views[-1].to_frame().query("r > 1.1").kind) == {"divergent"}


class Fragile(hp.TimeSeries):
    draws = 0

    def draw(self):
        self.draws += 1
        if self.state.h0 == 13:
            raise RuntimeError("unlucky <number>")
        super().draw()


def test_a_failure_is_shown_and_the_last_plot_stays():
    view = Fragile(hp.Hill())
    before = marks(view)[0].y
    view.state.h0 = 13
    assert "tell your teacher" in page_text(view)
    assert "unlucky" not in page_text(view)
    assert repr(view.error) == "RuntimeError('unlucky <number>')"
    np.testing.assert_array_equal(marks(view)[0].y, before)
    view.state.h0 = 4
    assert "hp-error" not in page_text(view)


def test_tabs_are_built_late_and_rest_while_hidden():
    explorer = hp.Explorer(hp.Hill(), views=[], tabs={"One": [Fragile], "Two": [Fragile]})
    one, two = explorer.tabs.children
    assert not two.children
    explorer.tabs.selected_index = 1
    explorer.state.set(m=0.5, h0=2, p0=2)
    assert (one.children[0].draws, two.children[0].draws) == (1, 2)
    explorer.tabs.selected_index = 0
    assert marks(one.children[0])[0].y[0] == 2


def test_widgets_do_not_pile_up_and_closing_leaves_none(live_widgets):
    before = live_widgets()
    explorer = hp.Explorer(hp.Hill(), tabs={"A": [hp.JuryTriangle], "B": [hp.Equations]})
    explorer.tabs.selected_index = 1
    counts = []
    for _ in range(2):
        for model in hp.Extended(), hp.Hill():
            explorer.state.model = model
        counts.append(live_widgets())
    assert counts[0] == counts[1]
    views = [view for view in descendants(explorer) if isinstance(view, View)]
    summaries = [view.summary for view in views]
    explorer.close()
    assert live_widgets() == before
    explorer.state.set(m=1.3)
    assert [view.summary for view in views] == summaries


def test_a_comparison_follows_shared_parameters_or_a_function():
    state = hp.State(hp.May(r=3, a=0.1), 20, 5, 10)
    expected = hp.simulate(hp.NicholsonBailey(r=3, a=0.1), 20, 5, 10).hosts
    np.testing.assert_allclose(hp.Comparison(state, hp.NicholsonBailey()).to_frame().hosts, expected)
    nearly = hp.Comparison(state, lambda model: model.replace(k=1e12))
    np.testing.assert_allclose(nearly.to_frame().hosts, expected)


def test_the_choice_views_agree_with_the_programme():
    state = hp.State(hp.HostChoice(), 259.00116402231, 53.396319089264, 5)
    policy = hp.SeasonPolicy(state).to_frame()
    assert policy.step[policy.accepts].tolist() == [16, 17, 18, 19]
    assert set(hp.SwitchTime(state, "generations").to_frame().switch_time) == {16}
    assert hp.SwitchTime(state).to_frame().switch_time.is_monotonic_increasing
    np.testing.assert_allclose(hp.InferiorShare(state).to_frame().escaping, 1 / 1.5)


def test_the_picker_swaps_the_model_and_its_sliders():
    explorer = hp.Explorer(MyMay(), models=True, tabs={})
    picker = find(explorer, w.Dropdown, "Model")
    picker.value = "Host choice"
    assert (explorer.state.model, explorer.state.h0) == (hp.HostChoice(), 310)
    assert find(explorer, w.IntSlider, "steps in a season").value == 20
    explorer.state.model = MyMay(k=2)
    assert picker.value == "MyMay"
