import asyncio
import json

import ipywidgets as w
import pytest

import hpwidgets as hp
from hpwidgets.widgets.views.basins.picture import recoloured
from tests.attractors import Allee, Saturating
from tests.widgets.helpers import find, page_text


def test_it_names_the_basins_and_a_click_moves_the_start(tmp_path):
    view = hp.BasinMap(Saturating(), hosts=(0.05, 1.5), parasitoids=(0.05, 1))
    assert "a 4-generation cycle (5" in view.summary
    assert "a 16-generation cycle: 4" in page_text(view)
    found = view.result
    view.on_page_event({"event": "click", "plot": 0, "x": 0.2, "y": 1.0})
    assert (view.state.h0, view.state.p0) == (0.34, 1)
    assert view.result is found
    view.state.set(h0=9)
    assert "off the map" in view.summary
    assert len(view.to_frame()) == found.labels.size
    view.savefig(tmp_path / "basins.svg")


def test_ranges_follow_the_model_until_they_are_given_and_are_saved():
    def dashboard():
        return hp.Explorer(hp.May(), views=[hp.BasinMap], tabs={}, verdict=False)

    lab, other = dashboard(), dashboard()
    view = lab.view(hp.BasinMap)
    assert view.result.h0_values[-1] > 2 * lab.state.equilibrium.hosts
    view.configure(hosts=(5, 50))
    other.load_json(lab.to_json())
    assert other.view(hp.BasinMap).current_settings() == {"hosts": (5, 50), "parasitoids": None}
    other.load_json(json.dumps(json.loads(lab.to_json()) | {"views": []}))
    assert other.view(hp.BasinMap).hosts is None
    lab.state.set(model=hp.Beddington())
    assert view.hosts is None


@pytest.mark.parametrize("ends", [(2, 1), (1, 1), (-1, 1), (0, float("inf")), ("a", 2), (None, 2), 3])
def test_a_bad_range_is_named(ends):
    with pytest.raises(ValueError, match="parasitoids"):
        hp.BasinMap(hp.May(), parasitoids=ends)


def test_colours_stay_when_the_order_of_shares_changes():
    first, second = (
        hp.basins(Allee(), hosts, [0.05]).attractors for hosts in ([0.1, 0.7, 0.8], [0.05, 0.1, 0.8])
    )
    assert first[0].name == second[1].name
    before = recoloured(first, {})
    assert {c: p.name for c, p in recoloured(second, before).items()} == {
        c: p.name for c, p in before.items()
    }


def test_it_can_be_stopped_and_carried_on():
    async def use():
        view = hp.BasinMap(hp.May())
        view.on_page_event({"event": "rendered"})
        stop = find(view, w.Button, "Stop")
        stop.click()
        assert not view.busy
        assert "Stopped" in page_text(view)
        stop.click()
        assert view.busy
        assert view.summary.startswith("Of 60 × 60 starts: a steady state (100%)")

    asyncio.run(use())


def test_the_verdict_mentions_other_starts_only_while_it_is_true():
    view = hp.Verdict(Saturating())
    assert view.summary.endswith("From other starts: a 4-generation cycle.")
    view.state.set(ks=35)
    assert "other starts" not in view.summary
