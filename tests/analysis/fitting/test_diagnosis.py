import math
from pathlib import Path

import numpy as np
import pytest
from scipy.stats import t

import hpwidgets as hp
from hpwidgets.analysis.fitting.counts import Counts
from hpwidgets.analysis.fitting.diagnosis import pattern
from tests.analysis.fitting.simulated import TRUTH, noisy

UTIDA = Path(__file__).parents[4] / "shared" / "data" / "utida.csv"


def fit(series, method="trajectory", vary=None, model=TRUTH, loss="log"):
    return hp.fit(model, series, vary, loss=loss, method=method, restarts=0)


def warned(found, words):
    assert all(warning in found.message for warning in found.warnings)
    return any(words in warning for warning in found.warnings)


@pytest.mark.slow
@pytest.mark.skipif(not UTIDA.exists(), reason="Utida's data are not part of the project")
def test_may_explains_nothing_of_utidas_weevils():
    found = hp.fit(hp.May(), hp.read_series(UTIDA, hosts="prey_pop", parasitoids="pred_pop"))
    assert found.explained < 0
    assert found.message.startswith("Do not rely on this fit: it explains nothing")
    assert "Converged" not in found.message


@pytest.mark.parametrize("method", ["trajectory", "one-step", "state-space"])
def test_pure_noise_means_nothing(method):
    found = fit(hp.Series(*np.exp(3 + 0.3 * np.random.default_rng(0).standard_normal((2, 30)))), method)
    assert found.message.startswith("Do not rely")
    assert math.isnan(found.chance_stable)


def test_the_baselines_are_scored_on_the_same_values():
    series = noisy(0, 0.1, 0)
    series.hosts[[5, 6]] = series.parasitoids[20] = np.nan
    found = fit(series, loss="squares")
    counts = np.column_stack([series.hosts, series.parasitoids])
    spread = np.nansum((counts[1:] - np.nanmean(counts[1:], axis=0)) ** 2)
    assert found.against_mean == pytest.approx(found.sum_of_squares / spread)
    assert found.explained == pytest.approx(1 - found.against_mean)
    changes = np.diff(counts, axis=0)
    errors = found.residuals[1:][~np.isnan(changes)]
    assert found.against_last == pytest.approx(errors @ errors / np.nansum(changes**2))
    assert found.noise == {}


def test_a_slow_drift_is_better_foretold_by_the_last_generation():
    walk = np.exp(3 + np.cumsum(0.05 + 0.1 * np.random.default_rng(1).standard_normal((2, 40)), axis=1))
    assert warned(fit(hp.Series(*walk)), "same as last generation")


def test_noise_of_the_wrong_kind_leaves_a_pattern():
    shaken, miscounted = noisy(0, 0, 0.1, rows=60), noisy(0, 0.15, 0, rows=60)
    assert warned(fit(shaken), "process noise")
    assert warned(fit(miscounted, "one-step"), "counting error: try")
    assert warned(fit(miscounted, "one-step", loss="squares"), "taken as exact")
    assert fit(shaken, "one-step").message.startswith("Converged")
    assert fit(miscounted, vary=["r", "a", "k", "h0", "p0"]).message.startswith("Converged")


def test_independent_errors_seldom_look_patterned_even_if_uneven_and_shared_by_the_species():
    rng, counts = np.random.default_rng(0), Counts(noisy(0))
    chances = [pattern(counts, rng.standard_t(3, (31, 2)) @ [[1, 8], [0, 6]])[0] for _ in range(400)]
    assert np.mean(np.less(chances, 0.01)) < 0.025
    assert 0.35 < np.median(chances) < 0.65


@pytest.mark.slow
def test_many_fitted_starts_are_not_taken_for_a_pattern():
    cages = [noisy(seed, 0.1, 0, rows=12) for seed in range(150)]
    assert not fit(cages, vary=["r", "a", "k", "h0", "p0"]).warnings


def test_a_noisy_start_taken_as_exact():
    series = noisy(0, 0.1, 0)
    series.hosts[0], series.parasitoids[0] = 80, 20
    assert not fit(series).warnings
    series.hosts[0], series.parasitoids[0] = 95, 17
    assert warned(fit(series, vary=["r", "a", "k"]), "taken as exact")
    assert not fit(series, vary=["r", "a", "k", "h0", "p0"]).warnings


def test_mays_model_is_as_surely_stable_as_k_is_below_1():
    found = fit(noisy(3, 0, 0.1, model=TRUTH.replace(k=0.95)), "one-step")
    expected = t.cdf(-math.log(found.model.k) * found.model.k / found.standard_errors["k"], found.count - 4)
    assert 0.1 < expected < 0.95
    assert found.chance_stable == pytest.approx(expected, abs=0.04)
    assert fit(noisy(0, rows=15), "state-space", model=hp.NicholsonBailey()).chance_stable == 0


def test_only_likelihoods_of_the_same_values_are_comparable():
    series = noisy(0, rows=15)
    run = fit(series)
    assert run.comparable(fit(series, loss="squares"))
    assert run.comparable(fit({"renamed": series}, "state-space"))
    assert run.comparable(fit(series, "one-step"))
    assert not run.comparable(fit(series, vary=["r", "h0"]))
    assert not run.comparable(fit(noisy(1, rows=15)))
    series.hosts[4] = np.nan
    assert not fit(series).comparable(fit(series, "one-step"))
    series.hosts[4] = 0
    assert not fit(series).comparable(fit(series, loss="squares"))
    assert not fit(series).comparable(fit(series, "state-space"))
