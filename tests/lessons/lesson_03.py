import numpy as np
import pytest
from scipy.signal import argrelmax

import hpwidgets as hp
from tests.lessons.performing import performs


@performs("Steepen the curve")
def steepen(lab):
    for m, least, most in (0.8, 0, 0.5), (0.95, 0.5, 0.9), (1, 0.95, 1.05), (1.1, 1.4, 3):
        lab.state.set(m=m)
        hosts = lab.state.run.hosts
        *_, earlier, later = hosts[argrelmax(hosts)] - lab.state.equilibrium.hosts
        assert least < later / earlier < most
    assert lab.prediction.outcome.startswith("A shallow one")


@performs("Find the rule")
def rule(lab):
    points = []
    for changes in {"m": 0.5}, {"m": 1.2}, {"m": 0.9}, {"r": 4}, {"c": 3}:
        lab.state.set(**changes)
        points.append(lab.view(hp.JuryTriangle).to_frame().iloc[0])
        assert points[-1]["determinant"] == pytest.approx(lab.state.model.m)
    assert points[-1]["trace"] == pytest.approx(points[-2]["trace"])
    assert abs(points[-2]["trace"] - points[-3]["trace"]) > 0.1


@performs("On the knife edge")
def knife_edge(lab):
    for hosts in 3, 5:
        lab.state.set(m=1, h0=hosts)
        early, late = lab.state.run.hosts[:100].max(), lab.state.run.hosts[100:].max()
        assert late == pytest.approx(early, rel=0.01)
        assert hosts < late < 1.1 * hosts
    assert lab.state.equilibrium.stability == "neutral"


@performs("Collapse")
def collapse(lab):
    lab.state.set(**lab.state.model.presets["Collapse (m = 1.5)"])
    run = lab.state.run
    assert run.parasitoids.argmax() == 12
    assert (np.diff(run.log_parasitoids[12:], 2) < 0).all()
    assert run.hosts.argmin() == 14
    assert np.exp(np.diff(run.log_hosts[14:])) == pytest.approx(2, abs=0.05)


@performs("Map the edge")
def edge(lab):
    for r in 1.2, 3, 9:
        (found,) = hp.transitions(lab.state.model.replace(r=r), "m", 0.2, 2)
        assert found.value == pytest.approx(1)
    for m, stability in (1.05, "unstable"), (0.95, "stable"):
        lab.state.set(r=7, m=m)
        assert lab.state.equilibrium.stability == stability
