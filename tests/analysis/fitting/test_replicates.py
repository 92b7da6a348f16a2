import numpy as np
import pytest

import hpwidgets as hp
from tests.analysis.fitting.simulated import TRUTH, noisy

METHODS = "trajectory", "one-step", "state-space"
STARTS = {"short": (80, 20), "long": (30, 40), "middling": (120, 10)}


def cages(counting=0.0):
    return {
        label: noisy(seed, counting, 0, rows=rows, start=start)
        for seed, ((label, start), rows) in enumerate(zip(STARTS.items(), (8, 16, 12), strict=True))
    }


@pytest.mark.parametrize("method", METHODS)
def test_replicates_share_parameters_and_keep_their_own_rows_and_starts(method):
    data = cages()
    data["late"] = hp.Series([5, *data["long"].hosts], [np.nan, *data["long"].parasitoids])
    data["empty"] = hp.Series([5, 6], [np.nan, np.nan])
    found = hp.fit(hp.May(), data, method=method, restarts=1)
    assert found.model.values == pytest.approx(TRUTH.values, rel=1e-5)
    assert list(found.parts) == list(data)
    assert found.start == pytest.approx(STARTS["short"], rel=1e-5)
    for label, start in (STARTS | {"late": STARTS["long"]}).items():
        assert found.parts[label].start == pytest.approx(start, rel=1e-5)
        assert found.parts[label].predicted[2:, 0] == pytest.approx(data[label].hosts[2:], rel=1e-4)
    assert found.count == 2 * (7 + 15 + 11 + 15)
    assert "Left out, with nothing to predict from a complete row: empty." in found.message


def test_a_copy_halves_the_variance():
    series = noisy(0, 0.1, 0)
    one, two = (hp.fit(TRUTH, data, loss="log", restarts=0) for data in (series, [series, series]))
    assert two.estimates == pytest.approx(one.estimates, rel=1e-6)
    assert two.standard_errors["k"] == pytest.approx(one.standard_errors["k"] * np.sqrt(56 / 116), rel=1e-4)


@pytest.mark.parametrize("copies", [1, 8], ids=["dense", "sparse"])
def test_each_replicate_has_a_fitted_start(copies):
    data = {(label, copy): series for label, series in cages(0.05).items() for copy in range(copies)}
    found = hp.fit(TRUTH, data, ["r", "a", "k", "h0", "p0"], loss="log", restarts=0)
    assert found.converged
    for label, start in STARTS.items():
        assert found.parts[label, 0].start == pytest.approx(start, rel=0.07)
        alone = hp.fit(found.model, data[label, 0], ["h0", "p0"], loss="log", restarts=0)
        assert found.estimates[f"h0[{(label, 0)}]"] == pytest.approx(alone.start[0], rel=1e-4)


def test_bad_replicates():
    for data in [], {}, [noisy(0), "cage.csv"], "cage.csv":
        with pytest.raises(TypeError, match="as a series"):
            hp.fit(TRUTH, data)
    with pytest.raises(ValueError, match="a has parasitoid counts and b has the share"):
        hp.fit(TRUTH, {"a": noisy(0), "b": noisy(0, shares=True)}, method="state-space")
