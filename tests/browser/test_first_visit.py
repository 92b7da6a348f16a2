"""What a lesson costs on the wire."""

import pytest

from tests.browser.harness import Server, Tab
from tests.browser.wire import FIRST_VISIT_MEGABYTES, Wire

pytestmark = pytest.mark.slow


def test_a_first_visit_is_light_and_a_second_lesson_almost_free(browser, tmp_path):
    with Server.hpwidgets(tmp_path) as server, Wire(server.url) as wire:
        tab = Tab(browser, f"{wire.url}voila/render/01-nicholson-bailey.ipynb").ready()
        first = wire.megabytes
        assert 0.5 < first <= FIRST_VISIT_MEGABYTES
        # More would mean that the bundles no longer find the chunks of Voila or of a widget library.
        assert tab.page.evaluate("performance.getEntriesByType('resource').length") < 45
        assert tab.page.evaluate("!String(addEventListener).includes('federated')"), "Voila started late"

        tab.page.goto(f"{wire.url}voila/render/03-hill.ipynb")
        tab.ready()
        assert wire.megabytes - first < 0.3
        assert tab.problems() == []
        tab.close()
