"""A model that is linear in the logarithms has an exact Gaussian likelihood, found here without a filter."""

import numpy as np
import pytest
from scipy.linalg import block_diag
from scipy.optimize import minimize
from scipy.stats import multivariate_normal, norm

import hpwidgets as hp
from hpwidgets.analysis.fitting.kalman import Variances, run_filter
from hpwidgets.analysis.fitting.misfit import Misfit
from hpwidgets.analysis.fitting.parts import assess
from tests.analysis.fitting.simulated import noisy

Linear = hp.equation_model("H' = r*H^0.8/P^d\nP' = c*H^0.6*P^0.5", r=4.0, d=0.5, c=0.7)


class LinearOdds(Linear):
    """The odds of attack are P/√H."""

    def log_escape(self, x, y):
        return -np.logaddexp(0, y - x / 2)


def joint(model, first, rows, counting, process, view=None):
    """The mean and covariance of the start's two logarithms, followed by every later observation."""
    view = np.eye(2) if view is None else view
    step, push = np.array([[0.8, -model.d], [0.6, 0.5]]), np.log([model.r, model.c])
    back, errors = np.linalg.inv(view), np.diag(np.square(counting) * np.ones(2))
    means = [back @ first]
    for _ in range(rows - 1):
        means.append(push + step @ means[-1])
    effects = np.block(
        [[np.linalg.matrix_power(step, max(i - j, 0)) * (i >= j) for j in range(rows)] for i in range(rows)]
    )
    shocks = block_diag(back @ errors @ back.T, process**2 * np.eye(2 * rows - 2))
    seen = block_diag(np.eye(2), *[view] * (rows - 1))
    covariance = seen @ effects @ shocks @ effects.T @ seen.T + block_diag(0, 0, *[errors] * (rows - 1))
    return seen @ np.concatenate(means), covariance


def deviance(logs, model, counting, process, view=None):
    mean, covariance = joint(model, logs[0], len(logs), counting, process, view)
    known = 2 + np.flatnonzero(~np.isnan(logs[1:].ravel()))
    return -2 * multivariate_normal(mean[known], covariance[np.ix_(known, known)]).logpdf(logs.ravel()[known])


def filtered_deviance(series, model, noise):
    misfit = Misfit(series, "state-space")
    with np.errstate(all="ignore"):
        found = run_filter(misfit, model, noise)
    surprise, doubt = found.surprise[misfit.used], found.doubt[misfit.used]
    return np.sum(surprise**2 / doubt + np.log(2 * np.pi * doubt))


def gappy(seed, rows=20):
    series = noisy(seed, 0.15, 0.1, rows=rows, model=Linear(), start=(30, 3))
    series.hosts[[4, 9, 10]] = series.parasitoids[[6, 9, 10, 11]] = np.nan
    return series, np.log([series.hosts, series.parasitoids]).T


@pytest.mark.parametrize(("counting", "process"), [(0.15, 0.1), (0.3, 1e-4), (1e-4, 0.2)])
def test_the_likelihood_of_ragged_replicates_with_gaps(counting, process):
    series, logs = zip(*(gappy(seed, rows) for seed, rows in enumerate([14, 20, 17])), strict=True)
    found = filtered_deviance(series, Linear(), Variances(counting**2, counting**2, process**2))
    assert found == pytest.approx(sum(deviance(each, Linear(), counting, process) for each in logs), rel=1e-7)


def test_the_likelihood_of_hosts_with_the_share_parasitised():
    series = noisy(1, rows=15, model=LinearOdds(), start=(30, 3), shares=True)
    series.parasitism[5] = series.hosts[8] = np.nan
    logs = np.log([series.hosts, series.parasitism / (1 - series.parasitism)]).T
    exact = deviance(logs, Linear(), [0.1, 0.2], 0.15, np.array([[1, 0], [-0.5, 1]]))
    found = filtered_deviance(series, LinearOdds(), Variances(0.1**2, 0.2**2, 0.15**2))
    assert found == pytest.approx(exact, abs=0.01)


def conditional(logs, wanted, counting, process):
    """The mean and variance of some entries of the joint distribution, given the known counts."""
    mean, covariance = joint(Linear(), logs[0], len(logs), counting, process)
    known = 2 + np.flatnonzero(~np.isnan(logs[1:].ravel()))
    weights = np.linalg.solve(covariance[np.ix_(known, known)], covariance[np.ix_(known, wanted)]).T
    variance = covariance[np.ix_(wanted, wanted)] - weights @ covariance[np.ix_(known, wanted)]
    return mean[wanted] + weights @ (logs.ravel() - mean)[known], np.diag(variance)


def test_the_band_and_the_start_are_the_exact_conditional_ones():
    series, logs = gappy(0)
    noise = {"counting": 0.15, "process": 0.1}
    (part,) = assess(Linear(), series, method="state-space", noise=noise).parts.values()
    assert np.log(part.start) == pytest.approx(conditional(logs, [0, 1], 0.15, 0.1)[0])
    logs[11:] = np.nan
    mean, variance = conditional(logs, [22, 23], 0.15, 0.1)
    assert np.log(part.predicted[11]) == pytest.approx(mean)
    assert np.log([part.low[11], part.high[11]]) == pytest.approx(
        norm.ppf([[0.025], [0.975]], mean, np.sqrt(variance))
    )


def test_a_zero_has_the_chance_of_falling_below_half_the_least_count():
    series, logs = gappy(0)
    series.parasitoids[-1], logs[-1, 1] = 0, np.nan
    mean, variance = conditional(logs, [39], 0.4, 0.3)
    chance = norm.cdf(np.log(np.nanmin(series.parasitoids[:-1]) / 2), mean, np.sqrt(variance))[0]
    exact = deviance(logs, Linear(), 0.4, 0.3) - 2 * np.log(0.001 + 0.999 * chance)
    found = filtered_deviance(series, Linear(), Variances(0.4**2, 0.4**2, 0.3**2))
    assert found - np.log(2 * np.pi) == pytest.approx(exact)


def test_the_fit_is_at_the_exact_maximum_likelihood():
    series, logs = gappy(2)
    exact = minimize(
        lambda z: deviance(logs, Linear(r=np.exp(z[0]), d=z[1]), *np.exp(z[2:])),
        [np.log(4), 0.5, -2, -2],
        bounds=[(0, 3), (0.1, 1), (-5, 0), (-5, 0)],
    )
    found = hp.fit(Linear(r=2, d=0.2), series, ["r", "d"], method="state-space")
    assert [found.model.r, found.model.d] == pytest.approx([np.exp(exact.x[0]), exact.x[1]], rel=1e-3)
    assert found.aic == pytest.approx(exact.fun + 2 * np.nansum(logs[1:]) + 2 * 4, abs=1e-3)
    unbiased = np.exp(exact.x[2:]) * np.sqrt(found.count / (found.count - 2))
    assert list(found.noise.values()) == pytest.approx(unbiased, rel=0.02)


def test_without_counting_error_the_likelihood_is_that_of_a_one_step_fit():
    series = noisy(2, 0, 0.15)
    found = hp.fit(hp.May(), series, loss="log", method="one-step", restarts=0)
    filtered = filtered_deviance(series, found.model, Variances(1e-14, 1e-14, found.sum_of_squares / 60))
    stretch = np.log([series.hosts[1:], series.parasitoids[1:]]).sum()
    assert filtered + 2 * stretch + 2 * 5 == pytest.approx(found.aic)
