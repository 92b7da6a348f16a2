"""Released page addresses still lead to their pages, and a teacher's copy still runs in a browser."""

import json
from urllib.parse import urljoin
from urllib.request import ProxyHandler, build_opener

import pytest
from playwright.sync_api import expect

from tests.browser.conftest import browser, open_url  # noqa: F401
from tests.browser.harness import Server
from tests.release.running import HERE

pytestmark = pytest.mark.slow


def fetch(server, path):
    with build_opener(ProxyHandler({})).open(urljoin(server.url, path)) as response:
        return response.read().decode()


def test_addresses(tmp_path):
    with Server.hpwidgets(tmp_path) as server:
        addresses = [f"/voila/render/{path.name}" for path in (HERE / "lessons").iterdir()]
        for landing in "/", "/voila", "/voila/tree":
            page = fetch(server, landing)
            assert [address for address in addresses if f'href="{address}"' not in page] == []


def test_a_link_opens_a_teachers_copy(tmp_path, open_url):  # noqa: F811
    saved = HERE / "saved" / "03-hill.lab.json"
    with Server.hpwidgets(tmp_path, "--lessons", HERE / "lessons") as server:
        tab = open_url(urljoin(server.url, saved.with_suffix(".link").read_text().strip())).ready()
        r = json.loads(saved.read_bytes())["parameters"]["r"]
        expect(tab.page.get_by_label("Value of r").first).to_have_value(str(r))
        tab.see_a_slider_change_a_plot()
        # The release itself let bqplot complain in the console of a figure in a hidden tab.
        assert [problem for problem in tab.problems() if "A negative value" not in problem] == []
