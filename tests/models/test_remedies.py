import math

import pytest
from scipy.optimize import brentq

import hpwidgets as hp


@pytest.mark.parametrize("r", [1.2, 2, 7])
def test_stability_boundaries_match_closed_forms(r):
    def boundary(model, name, low, high):
        (transition,) = hp.transitions(model, name, low, high)
        assert transition.kind == "neimark-sacker"
        return transition.value

    assert boundary(hp.May(r=r), "k", 0.1, 10) == pytest.approx(1, rel=1e-9)
    assert boundary(hp.HassellVarley(r=r), "m", 0, 1) == pytest.approx(
        1 - (r - 1) / (r * math.log(r)), rel=1e-9
    )
    share = brentq(
        lambda s: r * (1 - r * s) * math.log((1 - s) / (1 / r - s)) / (r - 1) - 1, 0, 1 / r - 1e-12
    )
    assert boundary(hp.Refuge(r=r), "share", 0, 1) == pytest.approx(share, rel=1e-8)


def test_saturation_alone_is_no_cure():
    assert hp.transitions(hp.HollingII(), "Th", 0, 2) == []
    assert hp.equilibrium(hp.HollingII(Th=0.7)).stability == "unstable"
    assert hp.equilibrium(hp.HollingII(Th=0.73)) is None


def test_too_large_a_refuge_lets_the_host_escape():
    assert hp.equilibrium(hp.Refuge(share=0.5)) is None
    assert hp.attractor(hp.Refuge(share=0.55)).kind == "divergent"


def test_the_parasitoid_invades_beddingtons_host_at_ack_of_one():
    invasion = hp.transitions(hp.Beddington(K=80, c=2), "a")[0]
    assert (invasion.kind, invasion.value) == ("transcritical", pytest.approx(1 / 160, rel=1e-9))


def test_beddingtons_road_to_chaos():
    fates = []
    for label, preset in hp.Beddington.presets.items():
        if label[0].isdigit():
            values = dict(preset)
            start = values.pop("h0"), values.pop("p0")
            fates.append(hp.attractor(hp.Beddington(**values), *start))
    assert [fate.kind for fate in fates] == ["equilibrium", "quasi-periodic", "periodic", "chaotic"]
    assert fates[2].period == 5
    assert fates[3].lyapunov == pytest.approx(0.127, abs=0.002)
