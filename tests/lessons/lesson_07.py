import numpy as np
import pytest

import hpwidgets as hp
from tests.lessons.performing import performs


def swings(run):
    """Peak over trough of the hosts, in the first 20 generations and in the last."""
    return [np.exp(np.ptp(logs)) for logs in (run.log_hosts[:20], run.log_hosts[-20:])]


@performs("When to be fussy")
def when_to_be_fussy(lab):
    for hosts, step in (10, 0), (50, 9), (1000, 18):
        lab.state.set(h0=hosts)
        assert lab.view(hp.SeasonPolicy).to_frame()["accepts"].argmax() == step


@performs("Two fixed habits")
def two_fixed_habits(lab):
    lab.tabs.selected_index = lab.tabs.titles.index("Fixed habits")
    early, late = swings(lab.state.run)
    assert late < early
    assert hp.attractor(lab.state.model).mean_hosts == pytest.approx(259, abs=0.5)
    accept, refuse = (view.to_frame()["hosts"] for view in lab.tabs.children[1].children)
    assert accept.max() > 500
    assert accept.min() < 0.01
    assert (np.diff(refuse[-40:]) > 0).all()
    assert refuse.max() > 20_000
    assert lab.prediction.outcome.endswith("most offspring")
    # The check question on spiders.
    risky = hp.HostChoice(ms=0.2)
    early, late = swings(hp.simulate(risky, generations=80))
    assert risky.policy(259).switch_time == 0
    assert late > early


@performs("The size of the refuge")
def the_size_of_the_refuge(lab):
    lab.state.set(w1=0.5)
    early, late = swings(lab.state.run)
    assert late > 2 * early
    assert lab.state.model.inferior_share(lab.state.run.hosts).max() <= 0.5


@performs("How soon crowding bites")
def how_soon_crowding_bites(lab):
    model = lab.state.model
    assert model.inferior_share(np.array([10, 50, 200])) == pytest.approx([0.13, 0.44, 0.69], abs=0.005)
    assert model.inferior_share(1 / model.w2) / model.w1 == pytest.approx(2 / 3, abs=0.04)
    assert model.inferior_share(lab.state.run.hosts).min() > 0.68
    lab.state.set(w2=0.005)
    assert lab.state.model.inferior_share(lab.state.run.hosts).min() < 0.1
    assert min(swings(lab.state.run)) > 30


@performs("Stable, but only close by")
def stable_but_only_close_by(lab):
    model = lab.state.model
    early, late = swings(lab.state.run)
    assert lab.state.equilibrium.stability == "stable"
    assert late > 2 * early
    assert model.switch_at(lab.state.run.hosts).min() <= 10
    lab.state.set(h0=230, p0=41)
    early, late = swings(lab.state.run)
    assert late < early < 1.1
    assert set(model.switch_at(lab.state.run.hosts)) == {14}
