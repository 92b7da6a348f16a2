"""Released files and links open whole: in a teacher's copy of the lessons, and in today's."""

import json
from urllib.parse import urlsplit

import pytest

from hpwidgets.app.course import shipped_folder
from tests.release.running import HERE, as_in_a_kernel, dashboards_of

SAVED = sorted((HERE / "saved").glob("*.json"))
FOLDERS = {"copied": HERE / "lessons", "shipped": shipped_folder()}


def holds(now, saved):
    """Whether all that was saved is there. A later format may add to it."""
    if isinstance(saved, dict):
        return isinstance(now, dict) and all(key in now and holds(now[key], saved[key]) for key in saved)
    if isinstance(saved, list) and any(isinstance(item, dict) for item in saved):
        return all(any(holds(other, item) for other in now) for item in saved)
    return now == saved


def lost(dashboard, file):
    now, saved = json.loads(dashboard.to_json()), json.loads(file.read_bytes())
    return [key for key in saved if key != "version" and not holds(now.get(key), saved[key])]


def test_every_lesson_has_saved_work():
    assert {file.name.split(".")[0] for file in SAVED} == {path.stem for path in FOLDERS["copied"].iterdir()}


@pytest.mark.parametrize("folder", FOLDERS)
@pytest.mark.parametrize("file", SAVED, ids=lambda file: file.stem)
def test_a_link_and_a_file_open(folder, file, monkeypatch):
    lesson, name = file.stem.split(".")
    monkeypatch.setenv("QUERY_STRING", urlsplit(file.with_suffix(".link").read_text().strip()).query)

    def check():
        with dashboards_of(FOLDERS[folder] / f"{lesson}.ipynb") as dashboards:
            dashboard = dashboards[name]
            assert lost(dashboard, file) == []
            dashboard.state.reset()
            assert lost(dashboard, file) != []
            assert dashboard.load(file) == []
            assert lost(dashboard, file) == []

    as_in_a_kernel(check)
