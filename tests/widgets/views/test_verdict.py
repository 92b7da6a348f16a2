import re

import numpy as np
import pytest

import hpwidgets as hp
from hpwidgets.models import MODELS
from hpwidgets.widgets.views.runs.headline import headline
from tests.widgets.helpers import page_text


def test_a_steady_cycle_leads_and_the_local_result_follows():
    summary = hp.Verdict(hp.State(hp.Extended(), generations=100)).summary
    assert summary.startswith("Hosts and parasitoids cycle steadily, with a peak about every 12 generations.")
    assert re.search(r"Unstable spiral \(a local .*In the long run, .* every 11\.6", summary)


def test_growing_swings_round_a_stable_point_are_not_green():
    view = hp.Verdict(hp.State(hp.HostChoice(beta=0.065), generations=80))
    assert view.state.equilibrium.stability == "stable"
    assert "grow" in view.summary.partition(".")[0]
    assert "hp-unstable" in page_text(view)


def test_a_fate_unlike_the_plot_is_marked_as_that():
    point = hp.equilibrium(hp.Extended())
    view = hp.Verdict(hp.State(hp.Extended(), point.hosts * 1.0001, point.parasitoids, generations=10))
    assert view.summary.startswith("Hosts stay close to")
    assert "But that changes beyond the plot: the run cycles" in view.summary


@pytest.mark.slow
def test_a_lattice_leads_its_dashboard():
    lab = hp.Explorer(
        hp.NicholsonBailey(),
        views=[lambda state: hp.LatticeView(state, warm_up=120)],
        tabs={},
        generations=100,
        extinction_threshold=1e-6,
    )
    verdict, lattice = lab.views
    assert verdict.summary.startswith("On the lattice, hosts and parasitoids both persist to generation 120.")
    assert re.search(
        f"alone does otherwise: .* generation {lab.state.run.ending.generation}", verdict.summary
    )
    lattice.step()
    assert "generation 121" in page_text(verdict)
    lattice.configure(size=1)
    assert re.match(
        f"On the lattice, .* extinct at generation {lab.state.run.ending.generation}", verdict.summary
    )
    assert "otherwise" not in verdict.summary


def drawn_runs(count, seed):
    rng = np.random.default_rng(seed)
    for _ in range(count):
        model = list(MODELS.values())[rng.integers(len(MODELS))]()
        for name, item in model.parameters.items():
            if not (item.choices or item.integer or item.optional) and rng.random() < 0.4:
                space = np.geomspace if item.log else np.linspace
                model = model.replace(**{name: rng.choice(space(*item.slider, 50))})
        point = hp.equilibrium(model)
        centre = (point.hosts, point.parasitoids) if point and rng.random() < 0.6 else model.start
        start = centre * np.exp(rng.normal(size=2) * rng.choice([1e-3, 0.1, 1])) * (rng.random(2) > 0.03)
        yield hp.simulate(
            model, *start, rng.choice([1, 3, 10, 25, 50, 100, 300]), rng.choice([None, None, 1e-3])
        )


def check_claims(run):
    """Check each claim of the run's headline by a plain measure, and return those that it made."""
    words, tone, _ = headline(run)
    words, series = words.lower(), {"hosts": run.log_hosts, "parasitoids": run.log_parasitoids}
    assert ("extinct" in words) == (run.ending.reason == "extinct")
    if run.ending.reason != "completed":
        assert (f"generation {run.ending.generation}" in words, tone) == (True, "unstable")
        return {"ends"}
    made = set()
    for name, logs in series.items():
        half, steps = len(logs) // 2, np.diff(logs)
        early, late = np.ptp(logs[: half + 1]), np.ptp(logs[half:])
        second_turn = np.flatnonzero(np.diff(steps > 0))[:2].max(initial=0) + 1
        claims = {
            "parasitoids grow": late > np.ptp(logs[: len(logs) // 3 + 1]) or steps[-1] == max(steps, key=abs),
            "swings grow, ending": np.ptp(logs) > np.ptp(logs[: second_turn + 1]),
            "parasitoids shrink": late < early,
            "parasitoids cycle steadily": np.ptp(logs[-len(logs) // 3 :]) > 0.7 * late > 0,
            "parasitoids rise and fall": (steps > 0).any() and (steps < 0).any(),
            f"{name} stay close": np.ptp(logs) < 0.02,
            f"{name} level off": abs(steps[-1]) < 0.01 and np.ptp(logs[-len(logs) // 5 :]) < 0.02,
            f"{name} rise to": logs[-1] > logs[0],
            f"{name} fall to": logs[-1] < logs[0],
            f"{name} end by rising": steps[-1] > -1e-6 or logs[-1] > logs[half],
            f"{name} end by falling": steps[-1] < 1e-6 or logs[-1] < logs[half],
            f"{name} die out": logs[-1] == -np.inf,
            f"{name} are absent": logs.max() == -np.inf,
        }
        for claim, holds in claims.items():
            if (claim if claim.startswith((name, "swings")) else f"hosts and {claim}") in words:
                assert holds, (claim, name, run, words)
                made.add(claim.partition(" ")[2])
        assert tone != "stable" or late <= early or late < 0.02, (run, words)
    return made


@pytest.mark.slow
def test_the_headline_agrees_with_plain_measures_of_any_run():
    with np.errstate(invalid="ignore"):
        made = set().union(*map(check_claims, drawn_runs(250, seed=0)))
    assert made >= {"grow", "shrink", "cycle steadily", "level off", "rise to", "fall to", "stay close"}


def test_of_several_equilibria_the_local_result_says_which_it_is_about():
    text = "G = H*exp(r*(1 - H)); H' = G*exp(-a*P); P' = G*(1 - exp(-a*P))"
    model = hp.equation_model(text, r=2.5, a=0.98, start=(0.8, 0.3))()
    assert "near the equilibrium at H = 0.56, P = 1.12" in hp.Verdict(model).summary
