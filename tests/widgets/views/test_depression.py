import math

import numpy as np
import pytest

import hpwidgets as hp
from tests.widgets.views.test_views import assert_readable


@pytest.mark.parametrize(("name", "low", "high"), [("a", 0.011, 0.3), ("K", 30, 900)])
def test_the_curve_solves_beddingtons_balance(name, low, high):
    model = hp.Beddington(r=3, K=100, a=0.04)
    frame = hp.Depression(model, name, low, high).to_frame()
    values, q = model.values | {name: frame[name].to_numpy()}, frame["q"].to_numpy()
    attacks = (1 - q) * math.log(3)
    assert values["a"] * values["K"] * q * -np.expm1(-attacks) == pytest.approx(attacks)


@pytest.mark.parametrize(("r", "least"), [(1.5, 0.372), (2, 0.399), (7.4, 0.5)])
def test_stability_ends_while_the_hosts_are_still_common(r, least):
    frame = hp.Depression(hp.Beddington(r=r, K=100), "a", 0.02, 0.05).to_frame()
    assert frame["q"][frame["stable"]].min() == pytest.approx(least, abs=0.003)


def test_the_summary_follows_the_slider_and_a_click_moves_it():
    view = hp.Depression(hp.Beddington(r=2, K=100, a=0.02))
    assert view.summary == "q = 0.58: the hosts' equilibrium is 58% of K, and it is stable."
    view.clicked(view.plots[0], 0.06, 0.5)
    assert view.summary == "q = 0.22: the hosts' equilibrium is 22% of K, and it is unstable."
    for changes in {"a": 0.005}, {"a": 1, "r": 0.5}:
        view.state.set(**changes)
        assert "no q" in view.summary
        assert_readable(view)


def test_a_model_that_has_no_q_is_told_so():
    view = hp.Depression(hp.May())
    assert "carrying capacity" in view.summary
    view.state.model = hp.equation_model("H' = 2*H/(1 + H/K + P); P' = H*P/(1 + P)", K=9)()
    assert view.summary == "This model has no parameter a."
    view.state.model = hp.Beddington()
    assert_readable(view)
