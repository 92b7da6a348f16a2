"""Each model's step in logarithms, written by hand from its equations. Nothing here uses the package.

A step takes x = ln H, y = ln P and the parameters, and gives NaN for a negative density.
"""

import numpy as np
from numpy import exp, log, log1p, logaddexp, where
from scipy.special import wrightomega


def hit(log_z):
    """ln(1 - exp(-z))."""
    return where(log_z < -30, log_z, log(-np.expm1(-exp(log_z))))


def loglog1p(log_u):
    """ln ln(1 + u)."""
    return where(log_u < -30, log_u, log(logaddexp(0, log_u)))


def escape(x, log_z, r, c):
    return x + log(r) - exp(log_z), x + log(c) + hit(log_z)


def satiated(log_u, log_q):
    weak = log_q - logaddexp(0, log_u)
    return where(weak < -16, weak, log(log_u - log(wrightomega(log_u + exp(log_u) - exp(log_q)))))


def extended(x, y, r, K, a, f, v, eH, eP, crowding):
    log_z = log(a * f) + y
    escaped = x - exp(log_z)
    eggs = logaddexp(log(r) + escaped, log(eH))
    if crowding == "poisson":
        hosts = log(K) + hit(eggs - log(K))
    elif crowding == "ceiling":
        hosts = np.minimum(eggs, log(K))
    else:
        hosts = eggs + log1p(-(exp(escaped) + eH) / K)
    return hosts, logaddexp(log(v) + x + hit(log_z), log(eP))


def beddington(x, y, r, K, a, c):
    return x + log(r) * (1 - exp(x) / K) - a * exp(y), x + log(c) + hit(log(a) + y)


def refuge(x, y, r, a, share, c):
    spared = logaddexp(log(share), log1p(-share) - a * exp(y))
    return x + log(r) + spared, x + log(c * (1 - share)) + hit(log(a) + y)


def host_choice(x, y, r, a, S, beta, ms, mo, w1, w2):
    poor = log(w1) + hit(log(w2) + x)
    meets = -np.expm1(-a * exp(x))
    meets_poor = meets * exp(poor)
    # While she accepts, F' = keeps*F + gains, and she does so until F reaches beta/(mo - ms).
    keeps, gains = 1 - ms - meets * (mo - ms), meets - (1 - beta) * meets_poor
    steps = np.ceil(log1p(-beta / (mo - ms) * (1 - keeps) / gains) / log(keeps))
    accepting = where(mo > ms, np.fmin(steps, S), S)
    good, whole, late = log1p(-exp(poor)), log(a * S) + y, log(a * accepting) + y
    spared = logaddexp(good - exp(whole), poor - exp(late))
    return x + log(r) + spared, x + logaddexp(good + hit(whole), log(beta) + poor + hit(late))


def crowding_first(x, y, r, a):
    grown = x + r * (1 - exp(x))
    return grown - a * exp(y), grown + hit(log(a) + y)


def allee(x, y, r, m, a):
    return x + r * (1 - exp(x)) * (exp(x) - m) - a * exp(y), x + hit(log(a) + y)


def saturating(x, y, r, A, ks):
    log_u = log(A) + y - log(ks + exp(x))
    return x + r * (1 - exp(x)) - exp(log_u), x + hit(log_u)


def leslie(x, y, r, a, s):
    return x + r * (1 - exp(x)) - a * exp(y), y + log1p(s * (1 - exp(y - x)))


def logistic_prey(x, y, r, c):
    return x + log1p(r - r * exp(x) - c * exp(y)), log(c) + x + y


def zero_over_zero(x, y, r, a, z):
    log_u = log(a) + y
    log_w = loglog1p(log(z * a * r) + x + where(log_u < -30, 0, hit(log_u) - log_u))
    return x + log(r) - exp(log_u) - exp(log_w), y + log_w - log(z)


STEPS = {
    "NicholsonBailey": lambda x, y, r, a, c: escape(x, log(a) + y, r, c),
    "ProductLog": lambda x, y, r, a, b, c: escape(x, satiated(x - log(b), log(a) + y), r, c),
    "SimpleProductLog": lambda x, y, r, a, c: escape(x, satiated(0, log(a) + y), r, c),
    "Hill": lambda x, y, r, m, c: escape(x, loglog1p(m * y), r, c),
    "Extended": extended,
    "Beddington": beddington,
    "HollingII": lambda x, y, r, a, Th, c: escape(x, log(a) + y - logaddexp(0, log(a * Th) + x), r, c),
    "HassellVarley": lambda x, y, r, a, m, c: escape(x, log(a) + (1 - m) * y, r, c),
    "May": lambda x, y, r, a, k, c: escape(x, log(k) + loglog1p(log(a / k) + y), r, c),
    "Refuge": refuge,
    "HostChoice": host_choice,
    "crowding first": crowding_first,
    "Allee effect": allee,
    "saturating attack": saturating,
    "Leslie predator": leslie,
    "logistic prey": logistic_prey,
    "0/0": zero_over_zero,
}

# No loop outlasts the troughs of an unbounded orbit, so for these models theory says which orbits they are.
UNBOUNDED = {
    **dict.fromkeys(("NicholsonBailey", "ProductLog", "SimpleProductLog", "HollingII"), lambda r, **_: r > 1),
    "Hill": lambda r, m, **_: (r > 1) & (m > 1),
    "May": lambda r, k, **_: (r > 1) & (k > 1),
    "Refuge": lambda r, share, **_: r * share > 1,
    "HassellVarley": lambda r, **_: np.zeros(len(r), dtype=bool),
}
