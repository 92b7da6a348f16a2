import numpy as np
import pytest

import hpwidgets as hp
from tests.lessons.performing import performs


def both(model):
    """The values of a, the pressures and the sizes of the slope jumps, at the two transitions."""
    found = hp.transitions(model, "a", 0.01, 1000)
    return np.array([(one.value, one.pressure, -one.slope_jump) for one in found]).T


def troughs(lab, **changes):
    """The buffering in per cent, and the depths of the hosts' and the parasitoids' troughs."""
    lab.state.set(**changes)
    return list(lab.view(hp.ResultTable).to_frame()["Value"])


@performs("Find the kink")
def find_the_kink(lab):
    view = lab.view(hp.PressureCurve)
    view.configure(derivative="first")
    curve = view.to_frame().dropna(subset="slope")
    below, above = curve[curve.a < 0.117247], curve[curve.a > 0.117247]
    assert (below.slope > 0).all()
    assert (above.slope[above.a < 0.15] < 0).all()
    assert [below.pressure.iloc[-1], above.pressure.iloc[0]] == pytest.approx([0.38, 0.38], abs=0.005)
    assert [below.slope.iloc[-1], above.slope.iloc[0]] == pytest.approx([0.13, -0.53], abs=0.015)
    assert lab.prediction.outcome == "turns sharply, and falls"

    view.vary("K")
    lab.state.reset()
    assert (view.parameter, view.low, view.high) == ("a", 0.01, 1000)


@performs("Is the onset the sharper?")
def is_the_onset_the_sharper(lab):
    for r, expected in (2, [0.66, 0.092]), (10, [0.49, 0.74]):
        lab.state.set(r=r)
        assert both(lab.state.model)[2] == pytest.approx(expected, rel=0.01)
    for r in 1.3, 2, 5, 6.5, 7, 10:
        a, _, jump = both(hp.Extended(r=r))
        assert jump[0] / a[0] > jump[1] / a[1]
        assert (jump[0] > jump[1]) == (r <= 6.5)


@performs("Does pressure sharpen them?")
def does_pressure_sharpen_them(lab):
    a, at_first, jump = both(lab.state.model)
    fast_a, _, fast_jump = both(hp.Extended(r=10))
    assert fast_jump[0] < jump[0]
    assert fast_jump[0] / fast_a[0] < jump[0] / a[0]
    lab.state.set(v=2)
    _, doubled, jump = both(lab.state.model)
    assert doubled == pytest.approx(2 * at_first, rel=0.02)
    assert jump == pytest.approx([1.33, 0.29], abs=0.005)
    lab.state.set(r=10)
    _, pressure, jump = both(lab.state.model)
    assert (pressure > doubled).all()
    assert [doubled[0], pressure[0], *jump] == pytest.approx([0.76, 1.64, 0.99, 0.84], abs=0.005)


@performs("Whose troughs buffer the host?")
def whose_troughs_buffer_the_host(lab):
    assert troughs(lab) == pytest.approx([37, 120, 660], rel=0.02)
    buffering, hosts, parasitoids = troughs(lab, a=1)
    assert buffering > 10
    assert hosts > parasitoids
    buffering, hosts, _ = troughs(lab, a=0.3, eH=0.5)
    assert buffering == pytest.approx(37, abs=1)
    assert hosts < 30
    assert troughs(lab, eH=0.01, eP=0.5)[0] == 9


@performs("Never chaotic?")
def never_chaotic(lab):
    lab.view(hp.OrbitDiagram).configure(low=0.19, high=0.24)
    fate = hp.attractor(lab.state.model)
    assert (fate.kind, fate.lyapunov) == ("chaotic", pytest.approx(0.03, abs=0.005))
    assert hp.attractor(lab.state.model.replace(a=0.2)).period == 9
