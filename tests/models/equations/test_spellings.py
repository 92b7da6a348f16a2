"""However a formula is spelt, its step and derivatives equal those of arithmetic with ample digits."""

import itertools

import mpmath
import numpy as np
import pytest

import hpwidgets as hp
from hpwidgets.models.equations.system import read_system

VALUES = {"r": 2.3, "a": 0.07, "b": 1.9, "c": 0.8, "k": 0.6, "K": 40.0, "m": 1.4, "s": 0.25, "g": 0.0}
ESCAPES = [
    "exp(-a*P)",
    "1/exp(a*P)",
    "exp(-a)^P",
    "exp(-a*P/2)^2",
    "sqrt(exp(-a*P))",
    "2^(-a*P)",
    "(1 + a*P/k)^(-k)",
    "(k/(k + a*P))^k",
    "k^k/(k + a*P)^k",
    "exp(-k*(ln(k + a*P) - ln(k)))",
    "1/(1 + P^m)",
    "1 - P^m/(1 + P^m)",
    "b^m/(b^m + P^m)",
    "H/(H + a*P)",
    "exp(-a*P^(1 - k))",
    "exp(-a*P/(1 + a*s*H))",
    "exp(-a*H*P/(1 + c*H + a*s*H^2))",
    "exp(-a*P/H)",
    "s + (1 - s)*exp(-a*P)",
    "1 - (1 - s)*(1 - exp(-a*P))",
    "1 - (1 - g)*(1 - exp(-a*P))",
    "s*exp(-a*P) + (1 - s)*exp(-b*P)",
    "0.3*exp(-a*P) + 0.7/(1 + P)",
    "exp(-a*P)/(1 + b*P)",
    "(exp(-a*P^2) + 1/(1 + b*P^m))/2",
    "exp(-b*(1 - exp(-a*P)))",
    "(1 + a*P)*exp(-a*P)",
    "(1 + a*P + (a*P)^2/2)*exp(-a*P)",
    "(1 + a*P^m)*exp(-a*P^m)",
    "(1 - exp(-a*P))/(a*P)",
    "ln(1 + a*P)/(a*P)",
    "2/(1 + exp(a*P))",
    "2/(1 + sqrt(1 + a*P))",
    "b/H*W(H/b*exp(H/b - a*P))",
    "W(exp(1 - a*P))",
    "W(a*P)/(a*P)*exp(-P)",
    "max(1 - a*P, 0.1)",
    "min(1, 3/H) + (1 - min(1, 3/H))*exp(-a*P)",
]
OTHERS = [
    "H' = r*H*exp(-a*P); P' = H - H*exp(-a*P)",
    "H' = r*H*exp(-a*P); P' = c*H - c*H'/r",
    "H' = r*H*exp(-a*P); P' = H*exp(-a*P)*(exp(a*P) - 1)",
    "P' = H*(1 - exp(-a*P)); H' = r*(H - P')",
    "A = H*a*P/(1 + a*P); H' = r*H - r*A; P' = A",
    "G = H*exp(r*(1 - H/K)); H' = H*exp(r*(1 - H/K) - a*P); P' = G - H'",
    "U = H*exp(-a*P); H' = K*(1 - exp(-(r*U + g)/K)); P' = c*(H - U) + g",
    "U = H*exp(-a*P); H' = K - K*exp(-r*U/K - s/K); P' = c*(H + s) - c*U",
    "U = H*exp(-a*P); H' = min(r*U + s, K); P' = g + c*H - c*U",
    "H' = r*H*exp(-a*P); P' = H*(exp(-a*P) - exp(-b*P))",
    "u = a*P; w = log(1 + k*a*r*H*(1 - exp(-u))/u); H' = r*H*exp(-u - w); P' = P*w/k",
    "H' = r*H/(1 + H/K)^m*exp(-a*P); P' = K*(sqrt(1 + H*P/K) - 1)",
    "H' = H*exp(r*(1 - H/K) - a*P); P' = max(0, c*(H*(1 - exp(-a*P)) - b*P))",
    "H' = H*exp(r*(1 - H)*(H - s) - a*P); P' = H*(1 - exp(-a*P))",
    "H' = (1 + r)*H - r*H^2 - c*H*P; P' = c*H*P",
    "H' = H*exp(r*(1 - H) - a*P); P' = P*(1 + s*(1 - P/H))",
    "N = H - W(a*s*H*exp(-a*(P - s*H)))/(a*s); H' = r*(H - N); P' = N",
    "q = s*(1 - exp(-a*H)); A = (1 - q)*H*(1 - exp(-a*P)); B = q*H*(1 - exp(-b*P)); "
    "H' = r*(H - A - B); P' = A + c*B",
    "H' = r*H*(1 - 1/((1 + a*P)*(1 + b*H))); P' = P*(1 - (1 - s*H)^2)",
]
TEXTS = [f"f = {f}; H' = r*H*f; P' = c*H*(1 - f)" for f in ESCAPES] + OTHERS
# Beyond the range of floats, in a trough, ordinary, and at a peak where exp(-aP) underflows.
LOGS = [-800.0, -45.0, -9.0, -2.5, 0.4, 3.1, 9.6]
FUNCTIONS = {
    "exp": mpmath.exp, "log": mpmath.log, "sqrt": mpmath.sqrt, "W": lambda z: mpmath.lambertw(z).real,
    "min": min, "max": max, "minus": lambda x: -x, "+": mpmath.fadd, "-": mpmath.fsub, "*": mpmath.fmul,
    "/": mpmath.fdiv, "^": mpmath.power,
}  # fmt: skip


def built(text):
    return hp.equation_model(text, **{name: VALUES[name] for name in read_system(text, VALUES).parameters})()


def exact_logs(system, x, y):
    names = {name: mpmath.mpf(value) for name, value in VALUES.items()} | {
        "H": mpmath.exp(x),
        "P": mpmath.exp(y),
    }

    def value(tree):
        if tree.parts:
            return FUNCTIONS[tree.text or tree.kind](*map(value, tree.parts))
        return names[tree.text] if tree.kind == "name" else mpmath.mpf(tree.text)

    for equation in system.equations:
        names[equation.name] = value(equation.tree)
    return [mpmath.log(names[name]) if names[name] >= 0 else mpmath.nan for name in ("H'", "P'")]


@pytest.mark.parametrize("text", TEXTS)
@pytest.mark.slow
def test_the_step_and_its_derivatives(text):
    model, system = built(text), read_system(text, VALUES)
    for x, y in itertools.product(LOGS[:-1:2] + LOGS[-2:-1], LOGS):
        if "P/H" in text and y - x > 10:
            continue  # exp(-exp(800)) is beyond any arithmetic.
        digits = 80 + int(1.4 * max(-y, 0) + 0.5 * max(-x, 0)) + (1200 if y > 9 else 0)
        with mpmath.workdps(digits), np.errstate(all="ignore"):
            here, nudge = exact_logs(system, x, y), mpmath.mpf(10) ** -20
            moved = exact_logs(system, x + nudge, y), exact_logs(system, x, y + nudge)
            expected = np.array(here, dtype=float)
            assert model.advance_logs(x, y) == pytest.approx(expected, rel=1e-10, abs=1e-10, nan_ok=True), (
                x,
                y,
            )
            if not np.isfinite(expected).all():
                continue
            slopes = np.array([(after[i] - here[i]) / nudge for i in (0, 1) for after in moved], dtype=float)
            assert model.elasticities(x, y) == pytest.approx(slopes, rel=1e-8, abs=1e-8), (x, y)
            if max(abs(x), abs(y), *np.abs(expected)) < 200:
                h, p = np.exp([x, y])
                next_h, next_p = model.advance(h, p)
                assert np.log([next_h, next_p]) == pytest.approx(expected, rel=1e-10, abs=1e-10), (x, y)
                plain = (
                    np.array(model.slopes(h, p, next_h, next_p))
                    * [h, p, h, p]
                    / np.repeat([next_h, next_p], 2)
                )
                assert plain == pytest.approx(slopes, rel=1e-8, abs=1e-8), (x, y)


@pytest.mark.parametrize("text", TEXTS)
def test_arrays_and_blocks_equal_single_states(text):
    model = built(text)
    h, p = np.random.default_rng(0).uniform(0.05, 0.9, (2, 5))
    expected = np.array([model.step(*state) for state in zip(h, p, strict=True)]).T
    assert np.array(model.step(h, p)) == pytest.approx(expected, rel=1e-12, nan_ok=True)
    block = np.stack([[h, h], [p, p]])
    with np.errstate(all="ignore"):
        model.fill(*block)
    known = ~np.isnan(expected)
    assert block[:, 1][known] == pytest.approx(expected[known], rel=1e-9)


@pytest.mark.parametrize("escape", [f for f in ESCAPES if f != "exp(-a*P/H)" and not f.startswith("H/")])
def test_the_axes_and_the_escape_function(escape):
    model = built(f"f = {escape}; H' = r*H*f/(1 + H*f/K); P' = c*H*(1 - f)")
    assert model.step(5, 0) == pytest.approx((2.3 * 5 / (1 + 5 / 40), 0), rel=1e-9, abs=0)
    assert model.step(0, 5) == model.step(0, 0) == (0, 0)
    assert model.escape(5, 0) == pytest.approx(1)
    assert model.escape(5, 3) == pytest.approx(1 - model.step(5, 3)[1] / (0.8 * 5))


def test_a_parameter_at_zero_or_infinity_means_the_limit():
    clumped = hp.equation_model("H' = K*(1 - exp(-r*H/K)); P' = H*(1 - exp(-a*P))/a", r=2, K=np.inf, a=0)()
    assert clumped.step(3, 5) == pytest.approx((6, 15))
    assert clumped.jacobian(3, 5) == pytest.approx(np.array([[2, 0], [5, 3]]))
