from unittest.mock import patch

import pytest

import hpwidgets as hp
from hpwidgets.widgets.fitting.ranking import ModelRanking
from tests.lessons.performing import performs


def fitted(lab):
    with patch("hpwidgets.widgets.page.background.running_loop", lambda: None):
        lab.panel.fit()
    return lab.panel.result


@performs("Fit the counts")
def fit(lab):
    assert fitted(lab).estimates["k"] == pytest.approx(0.8, abs=0.05)


@performs("Take a parameter away")
def simpler(lab):
    full = fitted(lab).sum_of_squares
    lab.state.set(model=hp.NicholsonBailey())
    assert fitted(lab).sum_of_squares > 10 * full


@performs("Let the models compete")
def compete(lab):
    lab.tabs.selected_index = lab.tabs.titles.index("Compare models")
    table = lab.view(ModelRanking).to_frame().set_index("Model")
    assert table.index[0] == "May"
    assert table["Error"].max() <= 1.001 * table["Error"]["Nicholson-Bailey"]
