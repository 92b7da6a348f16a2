import numpy as np
import pytest

import hpwidgets as hp
from tests.lessons.performing import performs


def depression(lab, **changes):
    """q, which the page must show too."""
    lab.state.set(**changes)
    q = lab.state.equilibrium.hosts / lab.state.model.K
    assert lab.view(hp.Depression).summary.startswith(f"q = {q:.2g}:")
    return q


def edge(lab, name, low, high):
    (found,) = hp.transitions(lab.state.model, name, low, high)
    return found.value


def ticked(lab):
    return lab.guide.is_done(lab.guide.task)


@performs("A better searcher")
def better_searcher(lab):
    assert depression(lab) == pytest.approx(0.73, abs=0.005)
    assert lab.state.run.hosts[-1] == pytest.approx(73, abs=0.5)
    last = edge(lab, "a", 0.015, 0.3)
    assert last == pytest.approx(0.031, abs=0.0005)
    assert depression(lab, a=last) == pytest.approx(0.40, abs=0.005)
    # The folded derivation, and the exercise on fertiliser.
    q = depression(lab, a=0.0235)
    assert q == pytest.approx(0.5, abs=0.005)
    assert lab.state.equilibrium.determinant == pytest.approx(2.35 * q * (1 - q * 2 ** (q - 1) * np.log(2)))
    assert depression(lab, K=200) == pytest.approx(0.27, abs=0.005)
    assert lab.state.equilibrium.stability == "unstable"
    assert not ticked(lab)
    assert depression(lab, a=0.06, K=100) == pytest.approx(0.22, abs=0.005)
    late = lab.state.run.hosts[50:]
    assert late.min() < 1
    assert late.max() == pytest.approx(99, abs=0.5)
    assert lab.prediction.outcome == "has outbreaks of well over 73"


@performs("Clumped attacks")
def clumped(lab):
    assert edge(lab, "k", 0.1, 10) == pytest.approx(1.3, abs=0.05)
    assert depression(lab, k=0.2) == pytest.approx(0.41, abs=0.005)
    assert depression(lab, k=0.65) > 0.2 > depression(lab, k=1.5)
    assert not ticked(lab)
    assert depression(lab, k=0.75) < 0.2


@performs("A refuge")
def refuge(lab):
    for share in np.linspace(0, 0.8, 17):
        lab.state.set(share=share)
    assert not ticked(lab)
    for a, q in (0.1, 0.24), (0.2, 0.13):
        assert depression(lab, a=a, share=0.35) == pytest.approx(q, abs=0.005)
        assert lab.state.equilibrium.stability == "stable"
        assert edge(lab, "share", 0.05, 0.8) == pytest.approx(0.3, abs=0.035)


def level(lab, **changes):
    """The pests' equilibrium, which must match the closed form and the end of the run on show."""
    lab.state.set(**changes)
    m, point = lab.state.model, lab.state.equilibrium
    growth = m.r * m.sH
    wasps = m.k * (growth ** (1 / m.k) - 1) / (m.a * m.sP)
    assert (point.hosts, point.parasitoids) == pytest.approx((wasps / (m.c * m.sL * (1 - 1 / growth)), wasps))
    assert lab.state.run.hosts[-1] == pytest.approx(point.hosts, rel=0.02)
    return point.hosts


@performs("Spray everything")
def spray_everything(lab):
    assert level(lab) == pytest.approx(99.35, abs=0.005)
    assert level(lab, sH=0.6) == pytest.approx(54.51, abs=0.005)
    assert level(lab, sL=0.6) == pytest.approx(91, abs=0.5)
    assert not ticked(lab)
    assert level(lab, sP=0.6) == pytest.approx(151.41, abs=0.005)
    assert lab.state.run.hosts[1] == pytest.approx(82, abs=0.5)
    assert lab.prediction.outcome == "At about 150"
    sprayed, link = lab.state.model, lab.link()
    assert hp.simulate(sprayed.replace(sH=0.24), generations=500).hosts[-1] < 1e-3
    lab.state.reset()
    assert lab.load_link(link) == []
    assert lab.state.model == sprayed


@performs("A gentler spray")
def gentler_spray(lab):
    assert level(lab, sP=1) == pytest.approx(91, abs=0.5)
    assert level(lab, sP=0.6, sL=1) == pytest.approx(91, abs=0.5)
    assert level(lab, sP=0.72) > 75
    assert not ticked(lab)
    assert level(lab, sP=0.73) < 75
    assert level(lab, sP=0.86, sL=0.86) < 75


def passes(lab, **changes):
    """The goal's answer for a plan, which the view must give too."""
    lab.state.reset()
    lab.state.set(**changes)
    met = lab.guide.task.goal(lab)
    assert lab.views[0].summary.startswith("Passed") == met
    return met


def share_held(release=0, kill=0, care=0, k=10, refuge=0):
    """The folded equations as a plain loop, with other luck."""
    random, spared = np.random.default_rng(7), 1 - kill * (1 - care)
    pests, wasps, held = np.full(4000, 200), np.full(4000, 100), True
    for _ in range(50):
        f = refuge + (1 - refuge) * (1 + 0.01 * spared * wasps / k) ** -k
        r = 3 * np.exp(0.2 * random.standard_normal(4000))
        pests, wasps = (
            random.poisson(r * (1 - kill) * pests * f / (1 + pests / 5000) + 5),
            random.poisson(spared * pests * (1 - f) + release),
        )
        held &= pests <= 1000
    return held.mean()


@performs("Hold the line")
def hold_the_line(lab):
    for name in "release", "kill", "care", "k", "refuge":
        parameter = lab.state.model.parameter(name)
        for value in (np.geomspace if parameter.log else np.linspace)(*parameter.slider, 6):
            assert not passes(lab, **{name: value}), (name, value)
        with pytest.raises(ValueError, match="must be"):
            lab.state.set(**{name: 2 * parameter.slider[1]})
    for easier in {"generations": 1}, {"h0": 0}, {"p0": 1e6}, {"r": 0.5}, {"extinction_threshold": 100}:
        assert not passes(lab, **easier)
    assert not passes(lab, release=15, kill=0.6, care=0.9)
    assert lab.views[0].summary.startswith("Over budget")
    assert not ticked(lab)
    for plan in {"release": 15, "k": 1}, {"release": 15, "refuge": 0.2}, {"kill": 0.3, "care": 0.9, "k": 0.6}:
        assert passes(lab, **plan)
        assert lab.views[0].result.share_under_limit == pytest.approx(share_held(**plan), abs=0.025)
        assert share_held(**plan) > 0.93
