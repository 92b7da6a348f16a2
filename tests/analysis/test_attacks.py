import math

import numpy as np
import pytest

import hpwidgets as hp
from hpwidgets.analysis.attacks import scatter_attacks, search_efficiency

TYPED = hp.equation_model("H' = 2*H*exp(-s*P)\nP' = H*(1 - exp(-s*P))", s=0.3)


@pytest.mark.parametrize(
    ("model", "a"),
    [
        (hp.NicholsonBailey(a=0.02), 0.02),
        (hp.NicholsonBailey(a=0), 0),
        (hp.Beddington(a=0.4), 0.4),
        (hp.Extended(a=6, f=0.3), 1.8),
        (TYPED(), 0.3),
        *((model(), None) for model in (hp.May, hp.Hill, hp.HollingII, hp.Refuge, hp.ProductLog)),
    ],
    ids=repr,
)
def test_random_search_is_told_from_other_kinds(model, a):
    assert search_efficiency(model) == pytest.approx(a)


def test_the_hosts_missed_follow_the_occupancy_problem():
    seasons = [scatter_attacks(hp.NicholsonBailey(a=0.02), 100, 75, seed) for seed in range(300)]
    assert {(len(season.counts), season.counts.sum()) for season in seasons} == {(100, 150)}
    assert seasons[0].expected_escape == pytest.approx(math.exp(-1.5))
    missed = [season.missed for season in seasons]
    once, twice = 100 * 0.99**150, 100 * 99 * 0.98**150
    assert np.mean(missed) == pytest.approx(once, abs=0.6)
    assert np.var(missed) == pytest.approx(twice + once - once**2, rel=0.25)


def test_a_seed_repeats_its_season():
    first, again, other = (scatter_attacks(hp.NicholsonBailey(), 50, 20, seed).counts for seed in (3, 3, 4))
    assert list(first) == list(again) != list(other)


@pytest.mark.parametrize(
    ("h", "p", "hosts", "missed"), [(0.2, 5, 0, 0), (7, 0, 7, 7), (1e300, 1e300, 200, 0)]
)
def test_extreme_densities(h, p, hosts, missed):
    season = scatter_attacks(hp.NicholsonBailey(), h, p)
    assert (len(season.counts), season.missed) == (hosts, missed)


def test_another_kind_of_search_is_refused():
    with pytest.raises(ValueError, match="not exp"):
        scatter_attacks(hp.May(), 10, 10)
