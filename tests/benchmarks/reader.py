"""A student who only reads for half an hour keeps a live page. This really waits that long."""

import tempfile

from playwright.sync_api import sync_playwright

from tests.benchmarks.report import Figure
from tests.browser.harness import Server, Tab, find_chromium

MINUTES = 30


def measure():
    with tempfile.TemporaryDirectory() as home, Server.hpwidgets(home) as server, sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=find_chromium(driver))
        tab = Tab(browser, server.lesson_url("03-hill")).ready()
        tab.page.wait_for_timeout(MINUTES * 60_000)
        tab.see_a_slider_change_a_plot()
        assert tab.problems() == []
        tab.close()
    yield Figure("A page that nobody touches still answers its slider after", MINUTES, "minutes", at_least=30)
