import math
import pickle

import numpy as np
import pytest

import hpwidgets as hp
from hpwidgets.analysis.fitting.parts import assess
from tests.analysis.fitting.simulated import NOISES, SCARCE, TRUTH, coverage, noisy, with_zeros


def fit(model, series, *arguments, **options):
    return hp.fit(model, series, *arguments, method="state-space", **options)


@pytest.mark.slow
@pytest.mark.parametrize("noise", NOISES.values(), ids=NOISES)
def test_intervals_and_bands_cover_and_sound_fits_are_seldom_warned_of(noise):
    fits = [fit(hp.May(), noisy(seed, *noise), restarts=0) for seed in range(25)]
    assert min(coverage(fits).values()) >= 0.85
    assert np.median([found.standard_errors["k"] for found in fits]) < 0.15
    assert sum(bool(found.warnings) for found in fits) <= 2
    inside = [
        (part.low[1:, 0] < part.series.hosts[1:]) & (part.series.hosts[1:] < part.high[1:, 0])
        for found in fits
        for part in found.parts.values()
    ]
    assert 0.92 < np.mean(inside) < 0.985


@pytest.mark.slow
def test_intervals_cover_with_many_zeros():
    fits = [fit(hp.May(), with_zeros(seed), restarts=0) for seed in range(12)]
    assert np.mean(list(coverage(fits, SCARCE).values())) >= 0.85
    assert np.median([found.noise["sampling"] for found in fits]) == pytest.approx(1, abs=0.25)
    assert "Zeros are read as less than 0.5" in fits[0].message


@pytest.mark.parametrize(("counting", "process"), [(0.2, 0.05), (0.05, 0.2)])
def test_the_two_kinds_of_noise_are_told_apart(counting, process):
    found = fit(hp.May(), [noisy(seed, counting, process) for seed in range(12)], restarts=0)
    assert found.noise == pytest.approx({"counting": counting, "process": process}, abs=0.025)


def test_a_stray_zero_does_not_rule_the_fit():
    lost, missing = noisy(0), noisy(0)
    lost.hosts[12], missing.hosts[12] = 0, np.nan
    assert fit(hp.May(), lost).estimates == pytest.approx(fit(hp.May(), missing).estimates, rel=0.05)


def test_any_unit_of_density_and_a_start_on_request():
    series = noisy(1)
    plain = fit(hp.May(), series, ["r", "a", "k", "h0"])
    large = fit(hp.May(), hp.Series(1e6 * series.hosts, 1e6 * series.parasitoids), ["r", "a", "k"])
    assert (large.model.a * 1e6, large.model.k) == pytest.approx((plain.model.a, plain.model.k), rel=2e-3)
    assert plain.estimates["h0"] == plain.start[0]
    assert 60 < plain.intervals["h0"][0] < 80 < plain.intervals["h0"][1] < 100
    assert pickle.loads(pickle.dumps(plain)).chance_stable == plain.chance_stable


def test_parasitism_gives_only_the_product_of_a_and_c():
    series = noisy(1, model=TRUTH.replace(a=0.01, c=4), start=(80, 80), shares=True)
    found, both = fit(hp.May(c=2), series), fit(hp.May(), series, ["r", "a", "k", "c"])
    assert list(found.estimates) == ["r", "a", "k"]
    assert found.intervals["a"][0] < 0.02 < found.intervals["a"][1] < 0.03
    assert "only the product of a and c" in found.message
    assert "c was held at 2" in found.message
    assert "c was held at 1" in fit(hp.May(), series, ["r", "a", "k"], restarts=0).message
    assert both.unidentifiable == ("a", "c")
    assert both.model.a * both.model.c == pytest.approx(2 * found.model.a, rel=1e-2)
    assert both.chance_stable == pytest.approx(found.chance_stable, abs=0.05)
    (part,) = found.parts.values()
    assert np.corrcoef(part.predicted[1:, 1], series.parasitism[1:])[0, 1] > 0.8
    assert 0 < part.low[1:, 1].min() < part.high[1:, 1].max() < 1


def test_the_free_unit_is_found_from_the_equations_and_not_from_names():
    typed = hp.equation_model("f = (1 + s*P/k)^(-k)\nH' = g*H*f\nP' = w*H*(1 - f)", g=2, s=0.05, k=1, w=1)
    series = noisy(2, shares=True)
    found, may = fit(typed(), series), fit(hp.May(), series)
    assert "only the product of s and w" in found.message
    assert found.model.s == pytest.approx(may.model.a, rel=1e-2)
    # Hill's escape curve has no search rate to absorb the unit.
    hill = fit(hp.Hill(c=3), noisy(0, model=hp.Hill(), start=(3, 1), shares=True))
    assert hill.model.c == pytest.approx(1, abs=0.15)


def test_shares_of_none_and_all():
    exact = noisy(0, 0.05, 0.05, model=TRUTH.replace(r=4, k=1.1), start=(150, 2), shares=True)
    shares = np.random.default_rng(0).binomial(10, exact.parasitism) / 10
    assert {0, 1} <= set(shares)
    found = fit(hp.May(), hp.Series(exact.hosts, parasitism=shares))
    assert found.intervals["k"][0] < 1.1 < found.intervals["k"][1] < 1.6
    assert math.isfinite(found.aic)


@pytest.mark.parametrize("method", ["trajectory", "one-step"])
def test_other_methods_say_which_can_fit_parasitism(method):
    with pytest.raises(ValueError, match="state-space method can"):
        hp.fit(hp.May(), noisy(0, shares=True), method=method)


@pytest.mark.parametrize("method", ["trajectory", "one-step", "state-space"])
def test_assess_repeats_a_fit_without_searching(method):
    cages = {"north": noisy(0, rows=12), "south": noisy(1, rows=15)}
    found = hp.fit(TRUTH, cages, method=method, restarts=0)
    again = assess(found.model, cages, found.start, method, noise=found.noise)
    assert (again.sum_of_squares, again.count) == pytest.approx((found.sum_of_squares, found.count))
    np.testing.assert_allclose(again.parts["south"].predicted, found.parts["south"].predicted)
    assert assess(found.model.replace(r=3), cages, None, method).sum_of_squares > again.sum_of_squares


def test_a_long_fit_reports_often_and_can_be_cancelled():
    shares = []

    def report(share):
        shares.append(share)
        if len(shares) == 30:
            raise KeyboardInterrupt

    series = noisy(0, rows=300)
    with pytest.raises(KeyboardInterrupt):
        fit(
            hp.May(), hp.Series(np.tile(series.hosts, 100), np.tile(series.parasitoids, 100)), progress=report
        )
    assert shares == sorted(shares)
    assert 0 < shares[-1] < 0.1
