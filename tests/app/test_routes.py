"""What the server answers, and what it keeps to itself."""

from contextlib import closing
from http.client import HTTPConnection
from urllib.parse import urlsplit

import pytest

from tests.browser.harness import Server, write_notebook


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    home = tmp_path_factory.mktemp("routes")
    (home / "lessons" / "drafts").mkdir(parents=True)
    for name in ["lessons/one", "lessons/.hidden", "lessons/drafts/two", "outside"]:
        write_notebook(home / f"{name}.ipynb", "print('confidential')")
    for name in ["marks.csv", "photo.png"]:
        (home / "lessons" / name).write_text("confidential")
    (home / "lessons" / "damaged.ipynb").write_text("{")
    with Server.hpwidgets(home, "--lessons", "lessons") as running:
        yield running


def get(server, path, **headers):
    with closing(HTTPConnection(urlsplit(server.url).netloc)) as connection:
        connection.request("GET", path, headers=headers)
        response = connection.getresponse()
        return response.status, response.read().decode()


@pytest.mark.parametrize("path", ["/", "/voila", "/voila/tree", "/?classic-tree=true"])
def test_the_landing_page(server, path):
    status, text = get(server, path)
    assert status == 200
    assert 'href="/voila/render/one.ipynb"' in text


@pytest.mark.parametrize(
    "path",
    [
        "/voila/render/missing.ipynb",
        "/voila/render/.hidden.ipynb",
        "/voila/render/drafts/two.ipynb",
        "/voila/render/../outside.ipynb",
        "/voila/render/marks.csv",
        "/voila/files/photo.png",
        "/voila/files/one.ipynb",
        "/voila/api/contents/one.ipynb",
        "/voila/tree/drafts",
        "/api/kernels",
    ],
)
def test_nothing_but_lessons_is_run_or_handed_out(server, path):
    status, text = get(server, path)
    assert status == 404
    assert "See all lessons" in text
    assert "confidential" not in text
    assert server.kernels() == []


def test_a_damaged_notebook_is_explained(server):
    status, text = get(server, "/voila/render/damaged.ipynb")
    assert status == 400
    assert "Unreadable Notebook" in text


def test_a_request_under_another_name_is_refused(server):
    assert get(server, "/", Host="localhost")[0] == 200
    assert get(server, "/", Host="elsewhere.invalid")[0] == 403
