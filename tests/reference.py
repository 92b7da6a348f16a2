"""Independently computed values: 50-digit arithmetic, and long runs for the averages."""

import json
from pathlib import Path

import pytest

from hpwidgets.models import MODELS, equation_model

REFERENCE = json.loads(Path(__file__).with_name("reference.json").read_text())


def cases(section):
    """The section's cases, for `parametrize`, each with its model built."""
    return [
        pytest.param(MODELS[case["model"]](**case["parameters"]), case, id=f"{case['model']}-{index}")
        for index, case in enumerate(REFERENCE[section])
    ]


TYPED = json.loads(Path(__file__).with_name("equations.json").read_text())


def typed_cases(having="equations"):
    """The models that are given as text and have this entry, for `parametrize`, each with its case."""
    return [pytest.param(typed_model(case), case, id=case["name"]) for case in TYPED if having in case]


def typed_model(case):
    return equation_model("\n".join(case["equations"]), start=case["start"], **case["parameters"])()
