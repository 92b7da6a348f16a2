import sys

import pytest

from hpwidgets.widgets.page import turns

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="Windows has no such locks")


@pytest.fixture
def pages(tmp_path, monkeypatch):
    """Three pieces of long work on a machine with turns for two."""
    monkeypatch.setenv(turns.FOLDER_VARIABLE, str(tmp_path))
    monkeypatch.setattr(turns, "_FREE_SECONDS", 0)
    monkeypatch.setattr(turns.os, "cpu_count", lambda: 2)
    pages = [turns.Turns() for _ in range(3)]
    yield pages
    for page in pages:
        page.end()


def had_to_wait(page):
    asked = []
    page.take(lambda: asked.append(True) or True)
    return bool(asked)


def test_only_so_many_pages_work_at_once(pages):
    assert [had_to_wait(page) for page in pages] == [False, False, True]
    pages[0].end()
    assert not had_to_wait(turns.Turns())


def test_short_work_needs_no_turn(pages, monkeypatch):
    assert not any(map(had_to_wait, pages[:2]))
    monkeypatch.setattr(turns, "_FREE_SECONDS", 60)
    assert not had_to_wait(turns.Turns())


def test_work_goes_on_if_the_folder_has_gone(pages, tmp_path):
    tmp_path.rmdir()
    assert not any(map(had_to_wait, pages))
