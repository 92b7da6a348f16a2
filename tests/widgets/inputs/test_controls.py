import math

import ipywidgets as w
import pytest

import hpwidgets as hp
from tests.widgets.helpers import find, page_text


@pytest.fixture
def controls():
    return hp.Controls(hp.Extended())


def test_a_slider_sets_the_model_and_its_box(controls):
    find(controls, w.FloatLogSlider, "<i>a</i>").value = 0.123456
    assert controls.state.model.a == 0.123
    assert find(controls, w.Text, "Value of a").value == "0.123"


@pytest.mark.parametrize(
    ("name", "typed", "value"),
    [("K", "inf", math.inf), ("eH", "0", 0), ("a", "5e4", 5e4), ("f", "1/4", 0.25), ("r", " 2,5 ", 2.5)],
)
def test_typed_values_may_lie_beyond_the_slider(controls, name, typed, value):
    find(controls, w.Text, f"Value of {name}").value = typed
    assert controls.state.get(name) == value


@pytest.mark.parametrize("typed", ["-1", "nan", "<b>x</b>", "1/0", "", "1,000", "2**3"])
def test_bad_text_is_explained_and_undone(controls, typed):
    box = find(controls, w.Text, "Value of a")
    box.value = typed
    assert (controls.state.model.a, box.value) == (6, "6")
    assert "hp-error" in page_text(controls)
    assert "<b>" not in page_text(controls)
    box.value = "7"
    assert "hp-error" not in page_text(controls)


def test_the_page_snapping_a_handle_is_not_a_move(controls):
    slider = find(controls, w.FloatLogSlider, "<i>a</i>")
    controls.state.set(a=0.1172)
    controls.state.set(a=59.5)
    for snapped in 0.1148, 60.26:
        slider.set_state({"value": snapped})
        assert controls.state.model.a == 59.5
    controls.on_page_event({"event": "grab"})
    slider.set_state({"value": 0.1148})
    assert controls.state.model.a == 0.115


def test_presets_reset_and_pin():
    controls = hp.Controls(hp.Hill(), presets={"Steep": {"m": 1.5, "h0": 8}})
    state, menu = controls.state, find(controls, w.Dropdown, "Preset")
    menu.value = "Steep"
    assert (state.model.m, state.h0) == (1.5, 8)
    find(controls, w.Button, "Pin").click()
    state.set(m=1.4)
    assert menu.value != "Steep"
    assert state.pinned.model.m == 1.5
    find(controls, w.Button, "Reset").click()
    assert (state.model, state.pinned) == (hp.Hill(), None)


def test_an_authors_mistakes_fail_at_once():
    with pytest.raises(ValueError, match="no parameter 'z'"):
        hp.Controls(hp.Hill(), parameters=["z"])
    with pytest.raises(ValueError, match="m "):
        hp.Controls(hp.Hill(), presets={"Bad": {"m": -1}})


def test_controls_follow_a_model_of_another_class(controls):
    controls.state.model = hp.Hill()
    find(controls, w.FloatSlider, "<i>m</i>").value = 1.0
    assert controls.state.model == hp.Hill(m=1)
