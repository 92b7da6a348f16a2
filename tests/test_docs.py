"""The manual's examples run, and its tables and links are current."""

import re
from pathlib import Path

import pytest

from scripts import model_tables, teachers_guide

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def examples(page):
    return re.findall(r"^```python\n(.*?)^```", page.read_text(encoding="utf-8"), re.S | re.M)


@pytest.mark.parametrize("page", [page for page in PAGES if examples(page)], ids=lambda page: page.name)
def test_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {"__name__": "example"}
    for number, code in enumerate(examples(page), 1):
        exec(compile(code, f"{page.name}, example {number}", "exec"), names)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_model_tables_are_current():
    assert model_tables.PAGE.read_text(encoding="utf-8") == model_tables.updated_page()


@pytest.mark.slow
def test_the_teachers_guide_is_current():
    assert teachers_guide.PAGE.read_text(encoding="utf-8") == teachers_guide.updated_page()
