import math
import subprocess
import sys

import numpy as np
import pytest

import hpwidgets as hp
from hpwidgets.analysis.simulate import simulate_plain
from tests.reference import cases


@pytest.mark.parametrize(("model", "case"), cases("trajectories"))
def test_reference_trajectories(model, case):
    run = hp.simulate(model, case["h0"], case["p0"], case["points"][-1]["generation"])
    for point in case["points"]:
        for name in "log_hosts", "log_parasitoids":
            assert getattr(run, name)[point["generation"]] == pytest.approx(point[name], rel=1e-9, abs=1e-9)


def test_plain_floats_lose_the_parasitoid_that_really_returns():
    model = hp.NicholsonBailey()
    _, parasitoids = simulate_plain(model, 25, 10, 1000)
    assert parasitoids[33] > 0
    assert not parasitoids[34:].any()
    assert hp.simulate(model, 25, 10, 1000).log_parasitoids[900:].max() > 0


def test_a_run_ends_when_the_logarithm_overflows():
    run = hp.simulate(hp.Hill(m=1.5), 3, 1, 5000)
    assert run.ending.reason == "out-of-range"
    assert len(run.hosts) == run.ending.generation + 1
    assert -math.inf < run.log_parasitoids[-1] < -1e307


def test_logistic_overshoot_ends_the_run():
    run = hp.simulate(hp.Extended(r=6, a=0.001, crowding="logistic"), 50, 1, 100)
    assert run.ending.reason == "negative"
    assert run.hosts[-1] > 100


def test_the_threshold_is_off_until_asked_for():
    model = hp.NicholsonBailey()
    assert hp.simulate(model, 25, 10, 100).ending.reason == "completed"
    run = hp.simulate(model, 25, 10, 100, extinction_threshold=0.01)
    assert run.ending.reason == "extinct"
    assert run.parasitoids[-1] < 0.01 <= min(run.parasitoids[:-1].min(), run.hosts.min())
    assert "parasitoids" in run.ending.message


def test_a_start_at_zero():
    run = hp.simulate(hp.NicholsonBailey(), 3, 0, 2000, extinction_threshold=1)
    assert run.log_hosts == pytest.approx(math.log(3) + math.log(2) * np.arange(2001))
    assert not run.parasitoids.any()
    assert hp.simulate(hp.Extended(), 0, 0, 1).parasitoids[1] == pytest.approx(0.01)


def test_unlimited_and_closed_extended_model_is_nicholson_bailey():
    expected = hp.simulate(hp.NicholsonBailey(a=0.05, c=2), 25, 10, 30).log_hosts
    for crowding in "poisson", "ceiling", "logistic":
        model = hp.Extended(K=math.inf, a=0.1, f=0.5, v=2, eH=0, eP=0, crowding=crowding)
        assert hp.simulate(model, 25, 10, 30).log_hosts == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"h0": -1}, "h0"),
        ({"p0": math.nan}, "p0"),
        ({"h0": math.inf}, "h0"),
        ({"generations": 10**9}, "size limit"),
        ({"generations": 2.5}, "whole number"),
        ({"extinction_threshold": -1}, "extinction_threshold"),
    ],
)
def test_bad_input(options, cause):
    with pytest.raises(ValueError, match=cause):
        hp.simulate(hp.Hill(), **options)


def test_results_print_and_tabulate():
    run = hp.simulate(hp.Hill(), 3, 1, 4)
    assert run.to_frame()["hosts"].tolist() == run.hosts.tolist()
    assert "All 4 generations" in run._repr_html_()


def test_the_core_loads_no_widgets():
    code = "import sys, hpwidgets as hp; hp.simulate(hp.Extended()); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert "numpy" in loaded.split()
    assert not {"ipywidgets", "bqplot", "pandas", "scipy.optimize"} & set(loaded.split())
