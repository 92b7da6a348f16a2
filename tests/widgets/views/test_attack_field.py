import ipywidgets as w
import pytest

import hpwidgets as hp
from tests.widgets.helpers import find


@pytest.fixture
def field():
    return hp.AttackField(hp.State(hp.NicholsonBailey(a=0.02), h0=100, p0=50))


def test_the_caption_counts_what_is_drawn(field):
    counts = field.to_frame()["attacks"]
    assert f"Hosts missed: {(counts == 0).sum()} of 100" in field.summary
    assert "exp(−aP) = 36.8%" in field.summary
    (labels,) = (mark.text for mark in field.plots[0].figure.marks if hasattr(mark, "text"))
    assert sum(map(int, labels)) == counts.sum() == 100


def test_it_follows_the_generation_on_show(field):
    field.state.playhead = 1
    assert "Generation 1 has H = 73.6 and P = 63.2" in field.summary
    assert len(field.to_frame()) == 74
    for playhead in 15, 99, 5000:
        field.state.set(playhead=playhead, r=10)
        assert field.error is None


def test_another_scatter_is_saved_with_a_dashboard():
    lab, other = (hp.Explorer(hp.NicholsonBailey(), [hp.AttackField], {}, verdict=False) for _ in range(2))
    (field,) = lab.views
    find(field, w.Button, description="Scatter again").click()
    assert not field.to_frame().equals(other.views[0].to_frame())
    other.load_json(lab.to_json())
    assert field.to_frame().equals(other.views[0].to_frame())
    with pytest.raises(ValueError, match="seed"):
        field.configure(seed=-1)


def test_it_is_idle_for_another_kind_of_search(field):
    field.state.model = hp.May()
    assert field.error is None
    assert "is not exp(−aP)" in field.summary
