import math
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import curve_fit

import hpwidgets as hp
from hpwidgets.analysis.fitting import search
from hpwidgets.models import MODELS

BURNETT = Path(__file__).parents[4] / "shared" / "data" / "burnett.csv"
TRUTH = hp.May(r=2.2, a=0.04, k=0.8)


def counts(model=TRUTH, start=(80, 20), length=25, noise=0.0, seed=0, exact_start=True):
    run = hp.simulate(model, *start, length)
    errors = noise * np.random.default_rng(seed).standard_normal((2, length + 1))
    errors[:, 0] *= not exact_start
    return hp.Series(*np.exp(errors) * [run.hosts, run.parasitoids])


@pytest.mark.skipif(not BURNETT.exists(), reason="Burnett's data are not part of the project")
def test_the_published_fit_of_burnetts_whiteflies():
    series = hp.read_series(
        BURNETT, hosts="NumberofHostsUnparasitized", parasitoids="NumberofHostsParasitized"
    )
    found = hp.fit(hp.NicholsonBailey(), series, vary=["r", "a"], tie={"c": "r"})
    assert (found.model.r, found.model.a) == pytest.approx((2.167727, 0.0681263), rel=1e-6)
    assert found.model.c == found.model.r
    assert found.sum_of_squares == pytest.approx(201.442, abs=5e-4)


@pytest.mark.parametrize("cls", MODELS.values())
def test_every_model_recovers_its_own_parameters(cls):
    names = [
        "r",
        *(name for name in ("a", cls.focus) if name in cls.parameters and name not in ("r", "beta")),
    ]
    truth = cls(**{name: 1.15 * cls().values[name] for name in names})
    found = hp.fit(cls(), counts(truth, cls.start, 12), vary=names, loss="log", restarts=3)
    assert found.converged
    assert found.estimates == pytest.approx({name: truth.values[name] for name in names}, rel=1e-6)


@pytest.mark.parametrize("method", ["trajectory", "one-step"])
@pytest.mark.parametrize("loss", ["squares", "log"])
def test_gaps_and_any_unit_of_density(method, loss):
    truth = hp.NicholsonBailey(r=1.4, a=2e-7, c=3)
    series = counts(truth, (2.1e6, 1.5e6), 30)
    series.hosts[[0, 7]] = series.parasitoids[[7, 8, 20]] = np.nan
    found = hp.fit(hp.NicholsonBailey(), series, loss=loss, method=method)
    assert found.model.values == pytest.approx(truth.values, rel=1e-6)
    assert np.isnan(found.residuals[7]).all()


def test_restarts_escape_a_local_minimum():
    truth = hp.NicholsonBailey(r=1.15, a=0.3, c=1)
    series, guess = counts(truth, (4, 0.4), 70, noise=0.05), hp.NicholsonBailey(r=3, a=0.05)
    stuck, found = (hp.fit(guess, series, restarts=restarts) for restarts in (0, 8))
    assert stuck.sum_of_squares > 10 * found.sum_of_squares
    assert found.model.values == pytest.approx(truth.values, rel=0.05)
    assert hp.fit(guess, series).estimates == found.estimates


def test_errors_and_aic_equal_an_independent_fit():
    series = counts(noise=0.05)
    observed = np.concatenate([series.hosts[1:], series.parasitoids[1:]])

    def predicted(_, r, a, k):
        states = [(80, 20)]
        for _ in range(25):
            h, p = states[-1]
            states.append((r * h * (1 + a * p / k) ** -k, h * (1 - (1 + a * p / k) ** -k)))
        return np.array(states[1:]).T.ravel()

    values, covariance = curve_fit(predicted, None, observed, [2.2, 0.04, 0.8])
    found = hp.fit(hp.May(), series, vary=["r", "a", "k"])
    assert list(found.estimates.values()) == pytest.approx(values, rel=1e-5)
    assert list(found.standard_errors.values()) == pytest.approx(np.sqrt(np.diag(covariance)), rel=1e-3)
    variance = np.mean((observed - predicted(None, *values)) ** 2)
    assert found.aic == pytest.approx(50 * math.log(2 * math.pi * variance) + 50 + 2 * 4)
    assert found.aic < hp.fit(hp.NicholsonBailey(), series, vary=["r", "a"]).aic - 10


def with_process_noise(seed):
    rng, states = np.random.default_rng(seed), [(80, 20)]
    for _ in range(25):
        states.append(TRUTH.step(*states[-1]) * np.exp(0.1 * rng.standard_normal(2)))
    return hp.Series(*np.transpose(states))


@pytest.mark.parametrize(
    ("data", "options"),
    [
        (lambda seed: counts(noise=0.1, seed=seed), {"vary": ["r", "a", "k"]}),
        (lambda seed: counts(noise=0.1, seed=seed, exact_start=False), {"vary": ["r", "a", "k", "h0", "p0"]}),
        (with_process_noise, {"vary": ["r", "a", "k"], "method": "one-step"}),
    ],
    ids=["counting noise", "noisy start", "process noise"],
)
@pytest.mark.slow
def test_intervals_cover_at_about_their_stated_rate(data, options):
    fits = [hp.fit(TRUTH, data(seed), loss="log", restarts=0, **options) for seed in range(200)]
    for name in "r", "a", "k":
        covered = np.mean(
            [low <= TRUTH.values[name] <= high for low, high in (f.intervals[name] for f in fits)]
        )
        assert 0.905 <= covered <= 0.995, name  # 95% ± 3 binomial standard errors


def test_zeros_under_the_log_loss():
    series = counts(hp.NicholsonBailey(), (25, 10), 20)
    series = hp.Series(np.round(series.hosts), np.round(series.parasitoids))
    found = hp.fit(hp.NicholsonBailey(r=1.5), series, loss="log")
    assert "adds 0.5" in found.message
    assert found.model.r == pytest.approx(2, rel=0.1)
    assert math.isfinite(found.aic)


def test_parameters_that_act_only_as_a_product_are_not_identifiable():
    found = hp.fit(hp.Extended(), counts(hp.Extended(a=0.2), (40, 10), noise=0.02), vary=["r", "a", "f"])
    assert found.unidentifiable == ("a", "f")
    assert found.standard_errors["a"] == math.inf
    assert found.standard_errors["r"] < 0.1
    assert found.model.a * found.model.f == pytest.approx(0.06, rel=0.05)
    assert "Not identifiable" in found.message


def test_a_search_that_is_cut_short_says_so(monkeypatch):
    descend = search.Objective.descend
    for name in "descend", "finish":
        monkeypatch.setattr(search.Objective, name, lambda self, start, **_: descend(self, start, steps=2))
    found = hp.fit(hp.May(), counts(noise=0.1), restarts=0)
    assert not found.converged
    assert "did not converge" in repr(found)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"vary": ["z"]}, "no parameter 'z'"),
        ({"vary": []}, "at least one"),
        ({"vary": ["crowding"]}, "cannot be varied"),
        ({"vary": ["r", "v"], "tie": {"v": "r"}}, "cannot also be varied"),
        ({"vary": ["r"], "tie": {"v": "f", "f": "r"}}, "itself tied"),
        ({"vary": ["r"], "tie": {"f": "K"}}, "^f "),
        ({"vary": ["h0"], "method": "one-step"}, "no start"),
        ({"loss": "absolute"}, "^loss "),
        ({}, "too few"),
    ],
)
def test_bad_input(options, cause):
    with pytest.raises(ValueError, match=cause):
        hp.fit(hp.Extended(), counts(length=3), **options)


def test_a_series_keeps_gaps_and_refuses_nonsense():
    series = hp.Series([1, 2], [3, 4], [1990, 1992])
    np.testing.assert_array_equal(series.hosts, [1, np.nan, 2])
    for arguments in ([1, -2], [3, 4]), ([1], [3, 4]), ([1, 2], [3, 4], [5, 5]), ([], []):
        with pytest.raises(ValueError, match=r"negative|one length|rise"):
            hp.Series(*arguments)
