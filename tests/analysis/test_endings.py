import math

import numpy as np
import pytest

import hpwidgets as hp
from hpwidgets.analysis.season import within_season
from hpwidgets.analysis.simulate import simulate_plain


def typed(hosts, parasitoids):
    return hp.equation_model(f"H' = {hosts}\nP' = {parasitoids}")()


def plain(step):
    return type("Plain", (hp.Model,), {"advance": lambda self, h, p: step(h, p)})()


def endings(model, h0, p0, generations=50):
    grids = {"h0": np.full((2, 2), h0), "p0": np.full((2, 2), p0)}
    on_lattice = hp.lattice(model, edges="wrapping", generations=generations, **grids)
    return hp.simulate(model, h0, p0, generations).ending, on_lattice.ending


@pytest.mark.parametrize(
    ("model", "reason", "words"),
    [
        (typed("H", "P*(3 - P)"), "negative", "the parasitoid density would be negative"),
        (plain(lambda h, p: (h, p * (3 - p))), "negative", "the parasitoid density would be negative"),
        (
            plain(lambda h, p: (h, np.float64(p) * (3 - p))),
            "negative",
            "parasitoid density would be negative",
        ),
        (
            typed("H*sqrt(3 - P)", "P"),
            "undefined",
            "the next host density would be undefined at H = 2 and P = 5",
        ),
        (plain(lambda h, p: (h, math.log(3 - np.float64(p)))), "undefined", "the next densities"),
        (typed("H", "P/(H - 2)"), "undefined", "the next parasitoid density would be undefined"),
        (typed("H*exp(H)", "P"), "out-of-range", "host density"),
    ],
)
def test_an_ending_names_its_species_and_cause(model, reason, words):
    for ending in endings(model, 2, 5):
        assert ending.reason == reason
        assert words in ending.message
        assert "crowding" not in ending.message
        assert "threshold" not in ending.message


def test_crowding_is_blamed_where_it_is_at_fault():
    assert "crowding overshoots" in hp.simulate(hp.Extended(r=6, a=0.001, crowding="logistic")).ending.message


@pytest.mark.parametrize("rule", ["max(0, P*(H - 1))", "max(0, P/2 - 1e-200)"])
def test_a_zero_by_the_models_own_rule_is_no_overflow(rule):
    model = typed("H/1.2", rule)
    assert [ending.reason for ending in endings(model, 2, 1e-190)] == ["completed"] * 2
    assert hp.simulate(model, 2, 1e-190).log_parasitoids[-1] == -math.inf


def test_a_spreadsheet_works_out_any_model_as_it_is_written():
    models = (
        typed("H", "1 + H*(1 - exp(-P/1e20))*1e20"),
        plain(lambda h, p: (h, 1 + h * (1 - math.exp(-p / 1e20)) * 1e20)),
    )
    for model in models:
        assert simulate_plain(model, 2, 1, 1)[1][1] == 1
        assert hp.simulate(model, 2, 1, 1).parasitoids[1] == pytest.approx(3)


def test_a_season_is_refused_where_parasitoids_do_not_thin_the_hosts():
    time, hosts = within_season(plain(lambda h, p: (2 * h / (1 + p), p)), 10, 3)
    assert hosts == pytest.approx(10 / (1 + 3 * time))
    with pytest.raises(ValueError, match="does not say how a season goes"):
        within_season(plain(lambda h, p: (h * (1 + p), p)), 10, 3)
