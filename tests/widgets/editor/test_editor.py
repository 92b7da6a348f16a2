"""The equation editor, and the components that follow it."""

import ipywidgets as w
import numpy as np
import pytest

import hpwidgets as hp
from hpwidgets.models import MODELS
from hpwidgets.models.gallery import GALLERY
from hpwidgets.widgets.page.component import descendants
from hpwidgets.widgets.views.base.scheduling import dormant
from tests.release.running import as_in_a_kernel
from tests.widgets.helpers import find, page_text

JOSTLING = "f = exp(-a*P/(1 + w*P))\nH' = r*H*f\nP' = c*H*(1 - f)"
NO_PARAMETER = "H' = 2*H*exp(-P/20 - H/200)\nP' = H*(1 - exp(-P/20))"
ONE_PARAMETER = NO_PARAMETER.replace("2*H", "4*g*H")
SMOOTH = [kind() for kind in MODELS.values() if kind is not hp.HostChoice]
SMOOTH += [hp.Extended(crowding=choice) for choice in hp.Extended.parameter("crowding").choices]
SMOOTH += [hp.Extended(K=np.inf), hp.Beddington(K=np.inf), hp.ProductLog(b=np.inf), hp.Extended(eH=0, eP=0)]


@pytest.fixture
def editor():
    return hp.EquationEditor(hp.State(hp.NicholsonBailey(r=3), h0=30))


def enter(root, label, text):
    find(root, w.Text, label).value = text


def start_from(editor, label):
    find(editor, w.Dropdown, "Start from").value = label


@pytest.mark.parametrize("model", SMOOTH, ids=repr)
def test_a_built_in_model_becomes_its_typed_twin(model):
    editor = hp.EquationEditor(model)
    editor.text += "  # a note"
    twin = editor.state.model
    assert editor.error is None
    assert type(twin) is not type(model)
    assert twin.title == model.title
    assert twin.step(*model.start) == pytest.approx(model.step(*model.start), rel=1e-9)


def test_a_new_name_gets_a_slider_and_the_rest_stays(editor):
    state, controls = editor.state, hp.Controls(editor.state)
    enter(editor, "r to", "4")
    editor.text = JOSTLING
    assert state.model.values == {"r": 3, "a": 0.05, "c": 1, "w": 0.5}
    assert state.h0 == 30
    assert state.model.title == "Nicholson-Bailey (edited)"
    assert r"\frac" in page_text(editor)
    assert find(controls, w.FloatSlider, "<i>r</i>").max == 4
    enter(controls, "Value of w", "0.02")
    editor.text = NO_PARAMETER
    editor.text = JOSTLING
    assert state.model.w == 0.02
    assert state.model.parameter("r").slider == (0.5, 4)


def test_wrong_text_stays_as_typed_beside_the_last_good_model(editor):
    model, wrong = editor.state.model, "f = exp(-a*P)\nH' = rH*f  # <b>\nP' = H*(1 - f)"
    editor.text = wrong
    assert editor.state.model is model
    assert editor.error.line == 2
    assert "did you mean r*H?" in page_text(editor)
    assert "# &lt;b&gt;" in page_text(editor)
    editor.state.set(a=0.1)
    enter(editor, "a to", "2")
    assert editor.text == wrong
    assert editor.error
    find(editor, w.Button, "rH is one name").click()
    assert editor.error is None
    assert editor.state.model.values == {"a": 0.1, "rH": 0.5}


@pytest.mark.parametrize("name", ["start", "title", "generations", "step", "h0"])
def test_a_name_that_is_taken_is_refused_in_words(editor, name):
    editor.text = f"H' = {name}*H\nP' = P"
    assert isinstance(editor.error, ValueError)
    assert "taken" in str(editor.error)


def test_a_range_below_zero_lets_a_parameter_be_negative(editor):
    editor.text = JOSTLING
    enter(editor, "w from", "-1")
    enter(editor, "c from", "-1")
    editor.state.set(w=-0.001, c=-0.5)
    assert hp.SeasonCurve(editor.state, compare=[hp.May]).error is None
    for typed, cause in ("5", "must rise"), ("", "a number at each end"), ("-1e200", "too wide"):
        enter(editor, "w from", typed)
        assert cause in page_text(editor)
        assert editor.state.model.parameter("w").slider == (-1, 1)


def test_labels_are_edited_and_stay_text(editor):
    controls = hp.Controls(editor.state)
    enter(editor, "Title", "<i>Mine</i>")
    enter(editor, "Meaning of a", r"<b>$\x$")
    editor.text = JOSTLING
    assert editor.state.model.title == "<i>Mine</i>"
    assert "<i>Mine" not in page_text(editor)
    assert "&lt;b&gt;&#36;&#92;x&#36;" in find(controls, w.FloatLogSlider, "<i>a</i>").description


def test_a_model_with_no_text_says_why():
    @hp.escape_model()
    def Mine(h, p):
        return np.exp(-p)

    for model, reason in (hp.HostChoice(), "no formula"), (Mine(), "as a program"):
        editor = hp.EquationEditor(model)
        assert editor.text == ""
        assert reason in page_text(editor)
        editor.text = JOSTLING
        assert editor.state.model.title == "My model"


def test_the_gallery_and_the_picker_lose_no_edit(editor):
    state, controls = editor.state, hp.Controls(editor.state, models=True)
    editor.text = JOSTLING
    state.set(w=0.03)
    mine, picker = state.model, find(controls, w.Dropdown, "Model")
    picker.value = "Hill"
    assert "P**m" in editor.text.replace("^", "**")
    picker.value = f"Typed: {mine.title}"
    assert (state.model, state.h0, editor.text) == (mine, 30, JOSTLING)
    editor.text = JOSTLING + " +"
    start_from(editor, "Saturating attack")
    assert (state.model, state.h0) == (GALLERY["Saturating attack"].model(), 0.5)
    assert editor.error is None
    assert "period 4" in page_text(editor)
    start_from(editor, "Your last edit")
    assert (state.model, state.h0, editor.text) == (mine, 30, JOSTLING + " +")
    assert editor.error


def test_views_keep_the_choices_that_still_apply(editor):
    state = editor.state
    with dormant():
        sweep, whole = hp.SweepView(state, "a", 0.02, 0.2), hp.SweepView(state, "c")
        pressure = hp.PressureCurve(state, "c", 1, 2, overlay={"r": [2, 3]})
        regimes = hp.RegimeMap(state, "c", "a", y_range=(0.02, 0.2))

    def settings(view, *names):
        return tuple(view.saved_settings()[name] for name in names)

    editor.text = JOSTLING
    enter(editor, "c to", "3")
    assert settings(sweep, "parameter", "low", "high") == ("a", 0.02, 0.2)
    assert settings(whole, "parameter", "high") == ("c", 3)
    assert settings(pressure, "high", "overlay") == (2, {"r": [2, 3]})
    editor.text = JOSTLING.replace("r*H", "2*H")
    assert settings(pressure, "parameter", "high", "overlay") == ("c", 2, {})
    editor.text = JOSTLING.replace("c*H", "H")
    assert settings(regimes, "x", "y", "y_range") == ("r", "a", (0.02, 0.2))
    start_from(editor, "Allee effect in the host")
    assert settings(sweep, "parameter", "low", "high") == ("a", 0.1, 4)


VIEWS = [
    name
    for name in hp.widgets.__all__
    if hasattr(getattr(hp, name), "draw") and name not in ("Comparison", "ResultTable")
]


@pytest.mark.slow
@pytest.mark.parametrize("name", VIEWS)
def test_every_view_follows_to_no_parameter_and_back(editor, name):
    def check():
        views = [getattr(hp, name)(editor.state)]
        for text in NO_PARAMETER, ONE_PARAMETER, JOSTLING:
            editor.text = text
            views.append(getattr(hp, name)(editor.state))
            for view in views:
                view.catch_up()
                assert view.error is None
                assert bool(view.why_idle()) == (view.summary == view.why_idle() != "")
                view.restorable_settings(editor.state.model, view.saved_settings())
        # The field of attacks is for random search alone, which jostling is not.
        # Nor has it a carrying capacity, for the depression.
        assert all(bool(view.why_idle()) == (name in ("AttackField", "Depression")) for view in views)

    as_in_a_kernel(check)


def test_an_edit_opens_in_a_dashboard_with_no_editor():
    lab = hp.Explorer(hp.NicholsonBailey(), views=[], tabs={}, editor=True)
    lab.views[0].text = JOSTLING
    lab.state.pin()
    lab.views[0].text = NO_PARAMETER
    other = hp.Explorer(hp.Hill(), views=[], tabs={})
    assert other.load_link(lab.link()) == []
    assert (other.state.model, other.state.pinned.model) == (lab.state.model, lab.state.pinned.model)


def test_a_tab_that_needs_a_lost_parameter_returns_with_it(editor):
    tabs = {"First": [], "Curve": [lambda state: hp.StabilityCurve(state, "w")]}
    lab = hp.Explorer(editor.state, views=[], tabs=tabs)
    lab.tabs.selected_index = 1
    assert "no parameter" in page_text(lab.tabs)
    lab.tabs.selected_index = 0
    editor.text = JOSTLING
    lab.tabs.selected_index = 1
    assert "det J lies between" in page_text(lab.tabs)


@pytest.mark.slow
def test_a_typed_model_is_fitted_and_ranked():
    lab = hp.FitLab(compare=[hp.NicholsonBailey], method="one-step", loss="log")
    lab.tabs.selected_index = 2
    editor = next(part for part in descendants(lab) if isinstance(part, hp.EquationEditor))
    editor.text = "f = (1 + s*P/q)^(-q)\nH' = g*H*f\nP' = H*(1 - f)"
    lab.panel.fit()
    # The example counts were simulated from these.
    assert lab.panel.result.estimates == pytest.approx({"g": 2.2, "s": 0.04, "q": 0.8}, rel=0.15)
    lab.tabs.selected_index = 1
    assert "Typed: Nicholson-Bailey (edited) has the lowest AIC" in page_text(lab.tabs)
    find(lab.panel, w.Checkbox, "q").value = False
    editor.text += " + z"
    assert lab.save_section()["vary"] == ["s", "g", "z"]


def test_edits_leave_no_widget_behind(live_widgets):
    before = live_widgets()
    editor = hp.EquationEditor(hp.Extended())
    for text in JOSTLING, NO_PARAMETER, ONE_PARAMETER:
        editor.text = text
    editor.close()
    assert live_widgets() == before
