import itertools
import math

import numpy as np
import pytest

import hpwidgets as hp
from tests.reference import REFERENCE


@pytest.mark.parametrize("case", REFERENCE["host_choice"], ids=lambda case: case["hosts"])
def test_reference_policies(case):
    model = hp.HostChoice(**case["parameters"])
    policy = model.policy(case["hosts"])
    assert policy.switch_time == model.switch_at(case["hosts"]) == case["switch_time"]
    assert policy.offspring[0] == pytest.approx(case["lifetime_offspring"], rel=1e-12)


def offspring_under(model, hosts, accepts):
    """Forwards through the season, with no dynamic programme."""
    meets, inferior = 1 - math.exp(-model.a * hosts), model.w1 * (1 - math.exp(-model.w2 * hosts))
    alive, total = 1.0, 0.0
    for accept in accepts:
        total += alive * meets * (1 - inferior + accept * inferior * model.beta)
        lays = meets * (1 - inferior + accept * inferior)
        alive *= lays * (1 - model.mo) + (1 - lays) * (1 - model.ms)
    return total


def test_the_programme_beats_or_equals_every_policy():
    rng, switches = np.random.default_rng(4), set()
    for _ in range(60):
        beta, ms, mo, w1 = rng.uniform(0, [0.4, 0.3, 0.9, 1])
        model = hp.HostChoice(S=6, a=0.01, beta=beta * (rng.random() < 0.85), ms=ms, mo=mo, w1=w1)
        hosts = rng.uniform(1, 300)
        best = max(offspring_under(model, hosts, plan) for plan in itertools.product([0, 1], repeat=6))
        policy = model.policy(hosts)
        assert policy.offspring[0] == pytest.approx(best, rel=1e-12)
        assert model.switch_at(hosts) == policy.switch_time
        assert offspring_under(model, hosts, np.arange(6) >= policy.switch_time) == pytest.approx(
            best, rel=1e-12
        )
        switches.add(policy.switch_time)
    assert len(switches) >= 6


def test_one_density_switches_as_it_does_among_many():
    rng, hosts = np.random.default_rng(5), np.array([0, 1, 30, 300, 1e4, np.inf])
    for _ in range(100):
        beta, ms, mo, w1 = rng.uniform(0, [0.4, 0.3, 0.9, 1]) * (rng.random(4) < 0.8)
        model = hp.HostChoice(S=int(rng.integers(1, 40)), a=0.01, beta=beta, ms=ms, mo=mo, w1=w1)
        together = model.switch_at(hosts)
        assert [model.switch_at(h) for h in hosts] == together.tolist()
        assert model.switch_at(hosts[2:3]).tolist() == [together[2]]


def test_both_limits():
    accepting = hp.simulate(hp.HostChoice(beta=1, switch_time=0), 60, 20, 40)
    assert accepting.log_hosts == pytest.approx(
        hp.simulate(hp.NicholsonBailey(r=1.5, a=0.02), 60, 20, 40).log_hosts
    )
    rejecting = hp.simulate(hp.HostChoice(w1=0.4, w2=1e9, switch_time=20), 60, 20, 40)
    assert rejecting.log_hosts == pytest.approx(
        hp.simulate(hp.Refuge(r=1.5, a=0.02, share=0.4), 60, 20, 40).log_hosts
    )


def test_only_optimal_females_settle_the_system():
    fate = hp.attractor(hp.HostChoice())
    assert (fate.kind, round(fate.mean_hosts, 1)) == ("equilibrium", 259.0)
    assert hp.equilibrium(hp.HostChoice(switch_time=0)).stability == "unstable"
    assert hp.attractor(hp.HostChoice(switch_time=20)).kind == "divergent"


def coexisting(model):
    return [point for point in hp.equilibria(model) if point.kind == "coexistence"]


@pytest.mark.slow
def test_equilibria_are_those_of_the_pieces_that_apply():
    counts = set()
    for r in np.linspace(1.05, 2.2, 24):
        model = hp.HostChoice(r=r)
        expected = [
            point.hosts
            for s in range(21)
            for point in coexisting(model.replace(switch_time=s))
            if model.policy(point.hosts).switch_time == s
        ]
        assert sorted(point.hosts for point in coexisting(model)) == pytest.approx(sorted(expected))
        counts.add(len(expected))
    assert counts >= {1, 2}


@pytest.mark.slow
def test_a_jump_is_no_smooth_bifurcation():
    found = hp.transitions(hp.HostChoice(), "beta", 0.01, 0.5)
    assert "jump" in {transition.kind for transition in found}
    for transition in found:
        sides = [hp.HostChoice(beta=transition.value * side) for side in (1 - 1e-7, 1 + 1e-7)]
        assert len(
            {any(point.stability == "stable" for point in coexisting(side)) for side in sides}
        ) == 2 or (transition.kind == "neimark-sacker")
        if transition.kind == "neimark-sacker":
            jacobian = sides[0].jacobian(transition.hosts, transition.parasitoids)
            assert np.linalg.det(jacobian) == pytest.approx(1, abs=1e-6)


def test_the_host_invades_at_r_of_one():
    assert [found.kind for found in hp.transitions(hp.HostChoice(), "r", 0.9, 1.05)] == ["transcritical"]


def test_a_sweep_over_the_length_of_the_season():
    result = hp.sweep(hp.HostChoice(), {"S": [24, 20]})
    assert result.mean_hosts[0] == pytest.approx(
        hp.attractor(hp.HostChoice(S=24), None, None, 500, 1500).mean_hosts
    )
    assert result.mean_hosts[1] == pytest.approx(259.00116402231)


def test_the_switch_must_fall_within_the_season():
    with pytest.raises(ValueError, match="switch_time must be from 0 to S = 20"):
        hp.HostChoice(switch_time=21)
