import ipywidgets as w
import numpy as np
import pytest

import hpwidgets as hp
from hpwidgets.analysis.attacks import scatter_attacks
from tests.lessons.performing import performs
from tests.widgets.helpers import find


@performs("Scatter the attacks")
def scatter(lab):
    field, seen = lab.view(hp.AttackField), set()
    for _ in range(3):
        find(field, w.Button, "Scatter again").click()
        counts = field.to_frame()["attacks"]
        assert (len(counts), counts.sum()) == (100, 100)
        assert 30 <= (counts == 0).sum() <= 43
        assert counts.max() >= 2
        seen.add(tuple(counts == 0))
    assert len(seen) == 3
    missed = np.array([scatter_attacks(lab.state.model, 100, 50, seed).missed for seed in range(300)])
    assert np.mean((missed >= 30) & (missed <= 43)) > 0.95
    assert round(missed.mean()) == 37
    assert lab.prediction.outcome == "About 35"
    # A verdict would give away the next lesson.
    assert not any(isinstance(view, hp.Verdict) for view in lab.views)


@performs("Send in more wasps")
def more_wasps(lab):
    for wasps, share in (50, "36.8%"), (100, "13.5%"), (150, "5.0%"):
        assert not lab.guide.is_done(lab.guide.task)
        lab.state.set(p0=wasps)
        assert f"exp(−aP) = {share}" in lab.view(hp.AttackField).summary


@performs("One generation at a time")
def step(lab):
    field = lab.view(hp.AttackField)
    assert "36.8 hosts escape, and 63.2 are parasitised" in field.summary
    for generation, numbers in enumerate(("73.6 and P = 63.2", "41.6 and P = 52.8", "28.9 and P = 27.1"), 1):
        find(lab, w.Button, "Step").click()
        assert f"Generation {generation} has H = {numbers}" in field.summary


@performs("Hold the hosts steady")
def hold(lab):
    lab.state.set(p0=35)
    assert lab.state.run.hosts[1] == pytest.approx(100, abs=1)
    assert lab.state.model.escape(100, 35) == pytest.approx(0.5, abs=0.005)
