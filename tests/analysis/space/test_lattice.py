import itertools

import numpy as np
import pytest

import hpwidgets as hp
from hpwidgets.analysis.space.dispersal import disperse
from hpwidgets.models import MODELS

NB = hp.NicholsonBailey(r=2)
SHAPES = [(1, 1), (2, 2), (1, 4), (3, 5), (6, 2)]
EDGES = ["absorbing", "reflecting", "wrapping"]


def by_hand(grid, share, edges):
    rows, columns = grid.shape
    new = (1 - share) * grid
    for i, j, di, dj in itertools.product(range(rows), range(columns), (-1, 0, 1), (-1, 0, 1)):
        if di or dj:
            if edges == "wrapping" or (0 <= i + di < rows and 0 <= j + dj < columns):
                new[(i + di) % rows, (j + dj) % columns] += share * grid[i, j] / 8
            elif edges == "reflecting":
                new[i, j] += share * grid[i, j] / 8
    return new


@pytest.mark.parametrize("edges", EDGES)
@pytest.mark.parametrize("shape", SHAPES)
def test_dispersal_equals_plain_loops_and_conserves_numbers(shape, edges):
    dice = np.random.default_rng(1)
    for share, spread in itertools.product((0, 0.3, 1), (2, 600)):
        logs = dice.uniform(-spread, spread, shape)
        after = np.exp(disperse(logs, share, edges))
        np.testing.assert_allclose(after, by_hand(np.exp(logs), share, edges), rtol=1e-11)
        if edges != "absorbing":
            assert after.sum() == pytest.approx(np.exp(logs).sum(), rel=1e-11)


def test_absorbing_edges_lose_what_crosses_them():
    after = np.exp(disperse(np.zeros((4, 5)), 0.4, "absorbing"))
    corners, sides = 4, 10
    assert after.sum() == pytest.approx(20 - 0.4 * (corners * 5 + sides * 3) / 8)


def test_dispersal_keeps_densities_that_no_float_can_hold():
    after = disperse(np.array([[0, -np.inf, -np.inf, -np.inf, -5000]]), 0.8, "absorbing")
    np.testing.assert_allclose(
        after[0], np.log([0.2, 0.1, 1, 0.1, 0.2]) + np.array([0, 0, -np.inf, -5000, -5000])
    )


@pytest.mark.parametrize("kind", list(MODELS.values()) if hasattr(MODELS, "values") else MODELS)
def test_without_dispersal_each_patch_equals_simulate(kind):
    model = kind()
    h0, p0 = (start * np.array([[1, 0.7, 1.2], [0.9, 1.1, 0]]) for start in model.start)
    runs = {at: hp.simulate(model, h0[at], p0[at], 300) for at in np.ndindex(2, 3)}
    found = hp.lattice(model, mu_hosts=0, mu_parasitoids=0, h0=h0, p0=p0, generations=300, patch=(0, 1))
    last = min(run.ending.generation for run in runs.values())
    assert found.ending.generation == last
    np.testing.assert_allclose(found.local.log_hosts, runs[0, 1].log_hosts[: last + 1], 1e-8, 1e-8)
    for at, run in runs.items():
        expected = run.log_hosts[last], run.log_parasitoids[last]
        np.testing.assert_allclose((found.log_hosts[at], found.log_parasitoids[at]), expected, 1e-8, 1e-8)


@pytest.mark.parametrize("edges", EDGES)
def test_a_run_equals_plain_loops(edges):
    h, p = np.random.default_rng(2).uniform(1, 30, (2, 3, 4))
    found = hp.lattice(NB, mu_hosts=0.3, mu_parasitoids=0.8, edges=edges, h0=h, p0=p, generations=8)
    hosts = []
    for _ in range(8):
        f = np.exp(-NB.a * p)
        h, p = by_hand(2 * h * f, 0.3, edges), by_hand(h * (1 - f), 0.8, edges)
        hosts.append(h)
    np.testing.assert_allclose([found.hosts, found.parasitoids], [h, p], rtol=1e-9)
    last = found.to_frame().iloc[-1]
    assert list(last) == pytest.approx([8, h.mean(), p.mean(), h[1, 2], p[1, 2]])
    late = np.array(hosts[4:])
    assert found.synchrony == pytest.approx(late.mean(axis=(1, 2)).var() / late.std(axis=0).mean() ** 2)


@pytest.mark.parametrize(
    ("mu_hosts", "mu_parasitoids", "frozen"), [(1, 0.89, False), (0.2, 0.89, False), (0.05, 1, True)]
)
def test_the_published_cases_persist_and_only_the_crystal_freezes(mu_hosts, mu_parasitoids, frozen):
    shares = {"mu_hosts": mu_hosts, "mu_parasitoids": mu_parasitoids}
    found = hp.lattice(NB, **shares, generations=3000)
    assert found.ending.reason == "completed"
    assert min(found.regional.hosts[500:].min(), found.regional.parasitoids[500:].min()) > 1
    next_one = hp.lattice(NB, **shares, h0=found.hosts, p0=found.parasitoids, generations=1)
    assert np.allclose(next_one.hosts, found.hosts, rtol=1e-4) == frozen
    assert found.hosts.max() > 10 * found.hosts.min()


def test_a_small_lattice_dies_out():
    found = hp.lattice(NB, 10, extinction_threshold=1e-6)
    assert found.ending.reason == "extinct"
    assert len(found.to_frame()) == found.ending.generation + 1 < 100
    assert not found.parasitoids.any()


def test_patches_in_step_end_as_one_patch_does():
    alike = {"h0": np.full((4, 4), 25), "p0": np.full((4, 4), 10), "edges": "wrapping"}
    assert hp.lattice(NB, **alike, generations=18).synchrony == pytest.approx(1)
    alone = hp.simulate(NB, 25, 10, extinction_threshold=1e-6)
    assert hp.lattice(NB, **alike, extinction_threshold=1e-6).ending.generation == alone.ending.generation


def test_a_negative_density_ends_the_run():
    model = hp.Extended(r=10, crowding="logistic")
    found = hp.lattice(model, 1, edges="reflecting", h0=100 * model.K, p0=0)
    assert found.ending == hp.simulate(model, 100 * model.K, 0).ending
    assert found.ending.reason == "negative"


def test_the_seed_is_one_patch_near_a_corner():
    assert np.argwhere(hp.lattice(NB, generations=0).hosts).tolist() == [[2, 2]]
    assert np.argwhere(hp.lattice(NB, (2, 9), seed=(1, 7), generations=0).hosts).tolist() == [[1, 7]]
    assert not hp.lattice(NB, 3, h0=0, p0=0, generations=3).regional.hosts.any()


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"size": 0}, "size"),
        ({"size": 10**6}, "size limit"),
        ({"size": 1000, "generations": 10**5}, "size limit"),
        ({"mu_hosts": 1.1}, "mu_hosts"),
        ({"mu_parasitoids": np.nan}, "mu_parasitoids"),
        ({"edges": "open"}, "wrapping"),
        ({"h0": [1, 2]}, "2-D"),
        ({"p0": [[1, -2]]}, "p0"),
        ({"h0": [[1, 2]], "size": 3}, "shape"),
        ({"patch": (0, 30)}, "column"),
        ({"seed": 3}, "pair"),
    ],
)
def test_bad_input_is_named(options, words):
    with pytest.raises(ValueError, match=words):
        hp.lattice(NB, **options)
