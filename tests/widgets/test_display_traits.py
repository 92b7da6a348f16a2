import json

import pytest

import hpwidgets as hp


@pytest.fixture
def lab():
    lab = hp.Explorer(hp.Hill(), views=[], tabs={}, log=True)
    yield lab
    lab.close()


def test_squeezing_is_saved_and_only_then_needs_version_2(lab):
    plain = lab.to_json()
    assert json.loads(plain)["version"] == 1
    assert "squeeze" not in plain
    lab.state.squeeze = True
    link = lab.link()
    assert json.loads(lab.to_json())["version"] == 2
    lab.load_json(plain)
    assert lab.state.squeeze is False
    lab.load_link(link)
    assert lab.state.squeeze is True


def test_the_playhead_is_not_saved_and_a_loaded_run_is_shown_whole(lab):
    whole = lab.to_json()
    lab.state.playhead = 3
    assert lab.to_json() == whole
    lab.load_json(whole)
    assert lab.state.playhead is None


@pytest.mark.parametrize("bad", [{"playhead": -1}, {"playhead": 1.5}, {"playhead": "2"}, {"squeeze": 1}])
def test_bad_values_are_refused_by_name(bad):
    with pytest.raises(ValueError, match=next(iter(bad))):
        hp.State(hp.Hill(), **bad)
