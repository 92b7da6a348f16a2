import math

import numpy as np
import pytest

import hpwidgets as hp
from hpwidgets.analysis.stability.equilibria import equilibrium_curve
from hpwidgets.analysis.stability.nullclines import nullclines
from hpwidgets.analysis.stability.roots import all_roots
from hpwidgets.analysis.stability.verdict import verdict
from tests.reference import cases


@pytest.mark.parametrize(("model", "case"), cases("equilibria"))
def test_reference_equilibria(model, case):
    point = hp.equilibrium(model)
    for name in "hosts", "parasitoids", "trace", "determinant", "spectral_radius":
        assert getattr(point, name) == pytest.approx(case[name], rel=1e-10)


@pytest.mark.parametrize("r", [1.001, 1.3, 2, 7, 300])
def test_the_table_of_determinants(r):
    point = hp.equilibrium(hp.NicholsonBailey(r=r, a=0.3, c=2))
    assert point.determinant == pytest.approx(r * math.log(r) / (r - 1))
    assert point.eigenvalues[0] == point.eigenvalues[1].conjugate() != point.eigenvalues[1]
    assert [condition.holds for condition in point.jury] == [True, True, False]
    point = hp.equilibrium(hp.SimpleProductLog(r=r, a=0.3))
    assert point.determinant == pytest.approx(r**2 * 0.3 * point.parasitoids / (r**2 - 1))
    for m, stability in (0.05, "stable"), (1, "neutral"), (1.4, "unstable"):
        point = hp.equilibrium(hp.Hill(r=r, m=m))
        assert (point.determinant, point.stability) == (pytest.approx(m), stability)


@pytest.mark.parametrize("cls", [hp.NicholsonBailey, hp.ProductLog, hp.SimpleProductLog, hp.Hill])
def test_no_coexistence_unless_hosts_multiply(cls):
    for r, stability in (0.7, "stable"), (1, "neutral"):
        assert hp.equilibrium(cls(r=r)) is None
        assert [(point.kind, point.stability) for point in hp.equilibria(cls(r=r))] == [("empty", stability)]


def test_boundary_equilibria():
    closed = hp.Extended(a=0.01, eH=0, eP=0)
    empty, alone = hp.equilibria(closed)
    assert alone.hosts == pytest.approx(100 * (1 - math.exp(-alone.hosts / 50)))
    assert alone.jacobian[1] == pytest.approx([0, 0.003 * alone.hosts])
    assert (empty.stability, alone.stability) == ("unstable", "stable")
    assert "too few to invade" in verdict(closed)
    (swamped,) = hp.equilibria(hp.Extended(a=1000, eH=0))
    assert (swamped.hosts, swamped.parasitoids) == (0, pytest.approx(0.01))
    assert swamped.spectral_radius == pytest.approx(2 * math.exp(-3))


def test_an_equilibrium_pressed_against_the_ceiling():
    point = hp.equilibrium(hp.Extended(a=0.035, crowding="ceiling"))
    assert point.hosts == pytest.approx(100)
    assert point.determinant == 0


def test_the_verdict():
    assert (
        verdict(hp.NicholsonBailey()) == "Unstable spiral: swings grow 18% a generation and repeat every 8.2."
    )
    assert verdict(hp.Hill(m=1)).startswith("Neutral")


def test_the_curve_equals_single_solutions():
    values = np.geomspace(0.01, 1000, 9)
    curve = equilibrium_curve(hp.Extended(eP=0), "a", values)
    points = [hp.equilibrium(hp.Extended(eP=0, a=a)) for a in values]
    assert curve.hosts == pytest.approx([point.hosts if point else math.nan for point in points], nan_ok=True)
    assert points[0] is None


def test_two_roots_in_one_cell_are_both_found():
    with np.errstate(all="ignore"):
        _, roots = all_roots(lambda members: lambda t: (t - 0.31) * (t - 0.3101), 1, np.arange(-3.0, 4.0))
    assert sorted(roots) == pytest.approx([0.31, 0.3101], rel=1e-10)


@pytest.mark.parametrize("log", [False, True])
def test_nullclines(log):
    lines = nullclines(hp.NicholsonBailey(), (1, 80), (1, 40), log=log)
    assert lines.host[1] == pytest.approx(math.log(2) / 0.05, rel=1e-3)
    h, p = lines.parasitoid
    assert h == pytest.approx(p / (1 - np.exp(-0.05 * p)), rel=1e-3)
    assert len(h) > 20


def test_a_trace_whose_square_overflows():
    point = hp.equilibrium(hp.Hill(r=10, m=1e300))
    # det = m and trace = 1 + m/r, so the eigenvalues tend to m/r and r.
    assert list(point.eigenvalues) == pytest.approx([1e299, 10], rel=1e-9)
    assert point.spectral_radius == pytest.approx(1e299, rel=1e-9)
