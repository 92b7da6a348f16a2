import ipywidgets as w
import numpy as np
import pytest

import hpwidgets as hp
from tests.widgets.helpers import find, marks, page_text


def test_the_pressure_curve_marks_transitions_and_a_click_loads_a_value():
    view = hp.PressureCurve(hp.Extended(), "a", 0.01, 1000, derivative="first")
    assert "0.117247 (slope jump −0.661)" in view.summary
    table = view.to_frame()
    assert np.interp(6, table.a, table.pressure) == pytest.approx(0.504552, rel=1e-3)
    assert any(np.array_equal(mark.y, table.pressure) for mark in marks(view))
    result = view.result
    view.on_page_event({"event": "click", "plot": 0, "x": 0.4, "y": 0.5})
    view.configure(derivative="second")
    assert (view.state.model.a, view.result) == (1, result)
    assert marks(view, 1)


def test_a_preset_sets_both_the_model_and_the_view():
    presets = {"Two": {"a": 5, "parameter": "K", "low": 1, "high": 3, "overlay": {"r": [4, 5]}}}
    view = hp.PressureCurve(hp.Extended(), "a", 0.01, 0.05, presets=presets)
    find(view, w.Dropdown, "Show").value = "Two"
    assert set(view.to_frame().curve) == {"r = 4", "r = 5"}
    assert "K = 1.82496" in view.summary
    view._controls._list.widget.value = "4; -1"
    assert "must be" in page_text(view)
    assert view.overlay == {"r": [4, 5]}


def test_a_model_that_never_settles_has_no_pressure():
    assert "no run settles" in hp.PressureCurve(hp.NicholsonBailey(), "a").summary


def test_the_transition_table():
    view = hp.TransitionTable(hp.Hill(), "m")
    assert "degenerate" in page_text(view)
    assert view.to_frame().m.tolist() == pytest.approx([1])


def test_a_result_table_follows_the_model_and_keeps_text_as_text():
    view = hp.ResultTable(hp.Hill(), lambda model: [{"<m>": model.m, "note": "<b>"}])
    view.state.set(m=0.5)
    assert view.to_frame()["<m>"].tolist() == [0.5]
    assert "<td>&lt;b&gt;</td>" in page_text(view)


def test_exchange_can_be_put_on_the_sliders():
    view = hp.Metapopulation(hp.Extended(), 0.3, 0.3)
    view.adopt()
    assert view.state.model.eH == pytest.approx(0.18808, rel=1e-4)
    view.configure(epsilon_parasitoids=1)
    assert view.summary.startswith("No self-consistent")
    view.state.model = hp.Hill()
    assert (view.error, view.summary) == (None, "Hill has no immigration to solve for.")
