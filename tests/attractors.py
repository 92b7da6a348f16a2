"""Models with more than one attractor."""

import json
from pathlib import Path

import hpwidgets as hp

_CASE = next(
    case
    for case in json.loads(Path(__file__).with_name("equations.json").read_text())
    if case["name"] == "two attractors"
)
Saturating = hp.equation_model("\n".join(_CASE["equations"]), start=_CASE["start"], **_CASE["parameters"])
Allee = hp.equation_model(
    "H' = H*exp(r*(1 - H/K)*(H/K - 0.2) - a*P/K)\nP' = H*(1 - exp(-a*P/K))",
    r=1.5,
    K=1,
    a=1.5,
    start=(0.8, 0.05),
)


def reference():
    return _CASE["basins"]
