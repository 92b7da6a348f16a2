from unittest.mock import patch

import ipywidgets as w
import numpy as np
import pytest

import hpwidgets as hp
from hpwidgets.widgets.fitting.examples import TRUTH
from hpwidgets.widgets.fitting.ranking import ModelRanking
from tests.lessons.performing import performs
from tests.widgets.helpers import find, page_text


def fitted(lab):
    assert "Simulated" in page_text(lab.data)
    with patch("hpwidgets.widgets.page.background.running_loop", lambda: None):
        lab.panel.fit()
    return lab.panel.result


def persistence(found):
    """The correlation of the hosts' residuals with those of the generation before."""
    return np.corrcoef(found.residuals[1:-1, 0], found.residuals[2:, 0])[0, 1]


@performs("Fit the counts")
def fit(lab):
    found = fitted(lab)
    assert found.intervals["k"] == pytest.approx((0.79, 0.83), abs=0.006)
    assert abs(persistence(found)) < 0.3
    assert "No warning" in page_text(lab.panel)


@performs("Add good and bad years")
def wrong_noise(lab):
    found = fitted(lab)
    assert found.intervals["k"] == pytest.approx((1.05, 1.16), abs=0.006)
    assert hp.equilibrium(found.model).stability == "unstable"
    assert persistence(found) > 0.6
    assert "pattern" in page_text(lab.panel)
    assert "<b>in doubt</b> The estimates put it at under 1%" in page_text(lab.report)


@performs("Allow for both")
def both(lab):
    find(lab.panel, w.Dropdown, "Allow for").label = "both (state-space method)"
    found = fitted(lab)
    assert found.intervals["k"] == pytest.approx((0.69, 0.94), abs=0.006)
    assert found.noise == pytest.approx({"process": 0.14, "counting": 0}, abs=0.006)
    assert found.chance_stable > 0.95


@performs("Fit a mystery")
def mystery(lab):
    found = fitted(lab)
    assert found.estimates["k"] == pytest.approx(1, abs=0.05)
    for name, value in found.estimates.items():
        assert 0.5 < value / TRUTH.values[name] < 2
    assert found.explained <= 0
    assert "means nothing" in page_text(lab.panel)


@performs("Let the models compete")
def compete(lab):
    lab.tabs.selected_index = lab.tabs.titles.index("Compare models")
    gaps = lab.view(ModelRanking).to_frame().set_index("Model")["ΔAIC"]
    assert len(gaps) == 6
    assert set(gaps.index[gaps > 10]) == {"Nicholson-Bailey", "Holling II", "Beddington"}
    assert set(gaps.index[gaps < 2]) == {"May", "Hassell-Varley"}
