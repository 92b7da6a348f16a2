import mpmath
import numpy as np
import pytest
from scipy.integrate import solve_ivp

import hpwidgets as hp
from hpwidgets.analysis.season import within_season


@pytest.mark.parametrize("x", [-300, -20, 0, 4.6, 9, 14, 30, 50, 200])
def test_both_shares_keep_their_digits(x):
    model = hp.ProductLog(r=1, a=0.05, b=100)
    with mpmath.workdps(400), np.errstate(all="ignore"):
        for y in -300, -40, -9, 0, 3, 8, 12.5, 27, 28.5, 45, 60, 150:
            u, q = mpmath.exp(x) / 100, mpmath.exp(y) / 20
            w = mpmath.lambertw(u * mpmath.exp(u - q)).real
            expected = x + (u - q - w), x + mpmath.log(1 - w / u)
            found = model.advance_logs(np.float64(x), np.float64(y))
            assert found == pytest.approx([float(value) for value in expected], rel=1e-11, abs=1e-11), y


def test_the_season_curve_solves_the_differential_equation():
    time, hosts = within_season(hp.ProductLog(a=0.05, b=20), 80, 60)
    solved = solve_ivp(lambda t, h: -0.05 * 20 * 60 * h / (20 + h), (0, 1), [80], t_eval=time, rtol=1e-10)
    assert hosts == pytest.approx(solved.y[0], rel=1e-6)


def test_large_b_is_nicholson_bailey():
    expected = hp.NicholsonBailey().step(30, 12)
    assert hp.ProductLog(b=1e12).step(30, 12) == pytest.approx(expected, rel=1e-9)
    assert hp.ProductLog(b=np.inf).step(30, 12) == pytest.approx(expected, rel=1e-13)


def test_coexistence_needs_abc_above_one():
    assert hp.equilibrium(hp.ProductLog(a=0.05, b=19.99)) is None
    assert hp.equilibrium(hp.ProductLog(a=0.05, b=20)) is None
    assert hp.equilibrium(hp.ProductLog(a=0.1, b=100, c=0.1)) is None
    assert hp.equilibrium(hp.ProductLog(a=0.05, b=20.01)).stability == "unstable"
