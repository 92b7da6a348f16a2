import numpy as np
import pytest

import hpwidgets as hp
from tests.lessons.performing import performs


def boundaries(lab):
    model = lab.state.model
    return [found.value for found in hp.transitions(model, model.focus)]


def hosts(lab, **changes):
    lab.state.set(**changes)
    return lab.state.run.hosts


def plain_hosts(lab):
    return lab.view(hp.Comparison).to_frame()["hosts"].to_numpy()


def growth(series):
    """The swing of the second half of a run over that of the first, on a log axis."""
    early, late = np.array_split(np.log(np.maximum(series, 1e-300)), 2)
    return np.ptp(late) / np.ptp(early)


@performs("Density dependence")
def density_dependence(lab):
    assert growth(hosts(lab)) > 1
    assert boundaries(lab) == pytest.approx([20, 61], abs=0.5)
    assert growth(hosts(lab, K=45)) < 0.5
    assert growth(plain_hosts(lab)) > 1
    lab.state.set(K=15)
    assert lab.state.run.parasitoids[-1] < 1e-3


@performs("Functional response")
def functional_response(lab):
    assert hosts(lab) == pytest.approx(plain_hosts(lab))
    for handling in np.linspace(0, 0.72, 9):
        assert hp.equilibrium(hp.HollingII(Th=handling)).stability == "unstable"
    assert lab.prediction.outcome == "Each attack takes time"
    assert hosts(lab, Th=0.5).max() > 100 * plain_hosts(lab).max()
    assert (np.diff(hosts(lab, Th=0.73)) > 0).all()
    assert hp.equilibrium(lab.state.model) is None


@performs("Interference")
def interference(lab):
    assert hosts(lab) == pytest.approx(plain_hosts(lab))
    assert boundaries(lab) == pytest.approx([0.28], abs=0.005)
    swings = []
    for m, level in (0.3, 32), (0.5, 96):
        swings.append(growth(hosts(lab, m=m)))
        assert lab.state.equilibrium.hosts == pytest.approx(level, abs=0.5)
    assert swings[1] < swings[0] < 1


@performs("Aggregation")
def aggregation(lab):
    assert growth(hosts(lab)) > 2
    assert growth(plain_hosts(lab)) > 2
    assert boundaries(lab) == pytest.approx([1])
    assert growth(hosts(lab, k=0.7)) < 1


@performs("A refuge")
def a_refuge(lab):
    assert boundaries(lab) == pytest.approx([0.30], abs=0.005)
    assert hosts(lab, share=0.15).min() > 1 > plain_hosts(lab).min()
    assert hp.attractor(lab.state.model).cycle_length > 0
    for share in 0.35, 0.48:
        assert growth(hosts(lab, share=share)) < 1
    assert (np.diff(hosts(lab, share=0.6)) > 0).all()
    assert hp.attractor(hp.Refuge(r=4, share=0.3), transient=0, generations=500).kind == "divergent"
