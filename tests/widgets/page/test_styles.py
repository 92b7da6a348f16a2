"""Style rules that would slow every move of a slider."""

import re
from pathlib import Path

import pytest

import hpwidgets

SHEETS = sorted(Path(hpwidgets.__file__).parent.glob("**/*.css"))


def looks_inside_to_style_another(selector):
    """Whether a :has() comes before a combinator."""
    flat = selector.replace(":has(", "?(")
    while "(" in flat:
        flat = re.sub(r"\(([^()]*)\)", lambda inner: "?" * ("?" in inner[1]), flat)
    return any(re.search(r"\?.*[\s>~+]", part.strip()) for part in flat.split(","))


@pytest.mark.parametrize(
    ("selector", "slow"),
    [
        (".a:has(.b) ~ .c", True),
        (".a, .b:is(.c, :not(:has(> .d))) .e", True),
        (".a > .b:has(> .c .d):not(.e), .f .g", False),
    ],
)
def test_such_a_rule_is_recognised(selector, slow):
    assert looks_inside_to_style_another(selector) == slow


def test_no_rule_looks_inside_one_element_to_style_another():
    text = re.sub(
        r"/\*.*?\*/", "", "".join(sheet.read_text(encoding="utf-8") for sheet in SHEETS), flags=re.S
    )
    selectors = re.findall(r"([^{};]+)\{", text)
    assert len(selectors) > 100
    assert list(filter(looks_inside_to_style_another, selectors)) == []
