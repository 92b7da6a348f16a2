import json
from pathlib import Path

import ipywidgets as w
import numpy as np
import pytest

import hpwidgets as hp
from hpwidgets.widgets.fitting.examples import EXAMPLES, example
from tests.widgets.helpers import find

FILE = (Path(__file__).with_name("fixtures") / "v2.json").read_text()


def test_the_version_2_file_still_opens_whole():
    lab = hp.FitLab()
    assert lab.load_json(FILE) == []
    np.testing.assert_array_equal(lab.series.hosts, [38, np.nan, 29])
    assert (lab.series.parasitism.tolist(), lab.series.generations[0]) == ([0, 0.3, 1], 2002)
    assert json.loads(lab.to_json())["sections"] == json.loads(FILE)["sections"]


@pytest.mark.parametrize("name", EXAMPLES)
def test_a_link_brings_back_each_example_in_the_oldest_format_that_will_do(name):
    first, second = hp.FitLab(name="lab"), hp.FitLab(name="lab")
    find(first, w.Dropdown, "Counts").value = name
    assert json.loads(first.to_json())["version"] == (2 if name in ("parasitism", "replicates") else 1)
    find(first, w.Dropdown, "Allow for").value = "state-space"
    second.load_link(first.link())
    assert second.to_json() == first.to_json()
    assert json.loads(second.to_json())["version"] == 2
    assert find(second, w.Dropdown, "Counts").value == name


def test_the_replicates_in_the_plot_are_saved():
    first, second = hp.FitLab(series=dict.fromkeys(range(5), example().first)), hp.FitLab()
    find(first, w.Dropdown, "Replicates plotted").value = 3
    second.load_json(first.to_json())
    assert find(second, w.Dropdown, "Replicates plotted").label == "3, 4"


@pytest.mark.parametrize(
    "spoil",
    [
        {"replicate": "east"},
        {"replicate": ["south"]},
        {"replicates": []},
        {"replicates": [{"name": "south", "hosts": [1], "parasitoids": [1]}] * 2},
        {"replicates": [{"name": "south", "hosts": [1], "parasitism": [2]}]},
        {"data": {"hosts": [1], "parasitoids": [1]}},
        {"method": "trajectory"},
        {"first_plotted": -1},
    ],
)
def test_spoilt_replicates_change_nothing(spoil):
    document, lab = json.loads(FILE), hp.FitLab()
    document["sections"]["fit"] |= spoil
    before = lab.to_json()
    with pytest.raises(ValueError, match=r"\w"):
        lab.load_json(json.dumps(document))
    assert lab.to_json() == before
