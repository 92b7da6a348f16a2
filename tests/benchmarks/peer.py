"""The extended model for pynamicalsys: compiled functions with an exact Jacobian."""

import numpy as np
from numba import njit
from pynamicalsys import DiscreteDynamicalSystem

_NAMES = "r", "K", "a", "f", "v", "eH", "eP"


@njit
def _step(state, parameters):
    r, K, a, f, v, eH, eP = parameters
    escaped = state[0] * np.exp(-a * f * state[1])
    return np.array([K * (1 - np.exp(-(r * escaped + eH) / K)), v * (state[0] - escaped) + eP])


@njit
def _jacobian(state, parameters, *unused):
    r, K, a, f, v, eH, _ = parameters
    share = np.exp(-a * f * state[1])
    escaped = state[0] * share
    gain = r * np.exp(-(r * escaped + eH) / K)
    return np.array([[gain * share, -gain * a * f * escaped], [v * (1 - share), v * a * f * escaped]])


_SYSTEM = DiscreteDynamicalSystem(
    mapping=_step, jacobian=_jacobian, system_dimension=2, number_of_parameters=7
)


def orbit_diagram(model, values, start, transient, generations):
    fixed = [model.values[name] for name in _NAMES if name != "a"]
    total = transient + generations
    return _SYSTEM.bifurcation_diagram(start, 2, values, total, fixed, transient_time=transient)[1]


def lyapunov(model, values, start, transient, generations):
    """The largest exponent alone, by the peer's quickest method."""
    parameters, exponents = np.array([model.values[name] for name in _NAMES]), []
    for parameters[2] in values:
        options = {"method": "ER", "num_exponents": 1, "transient_time": transient}
        exponents.append(_SYSTEM.lyapunov(start, transient + generations, parameters, **options))
    return np.ravel(exponents)
