"""Independently computed values: 50-digit arithmetic, and long runs for the averages."""

import json
from pathlib import Path

import pytest

from hpwidgets.models import MODELS

REFERENCE = json.loads(Path(__file__).with_name("reference.json").read_text())


def cases(section):
    """The section's cases, for `parametrize`, each with its model built."""
    return [
        pytest.param(MODELS[case["model"]](**case["parameters"]), case, id=f"{case['model']}-{index}")
        for index, case in enumerate(REFERENCE[section])
    ]
