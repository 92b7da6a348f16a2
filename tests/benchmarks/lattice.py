"""How fast a 100 × 100 lattice plays."""

import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

from tests.benchmarks.report import Figure
from tests.browser.harness import Server, Tab, find_chromium, write_notebook

_NOTEBOOK = """import hpwidgets as hp
hp.Explorer(hp.NicholsonBailey(r=2), views=[lambda state: hp.LatticeView(state, 100)], tabs={})"""

# A frame counts only if a new picture has loaded since the browser last painted.
_COUNT = """(root, seconds) => new Promise((resolve) => {
    let [frames, fresh] = [0, false];
    root.addEventListener("load", () => (fresh = true), true);
    const start = performance.now();
    requestAnimationFrame(function look(now) {
        [frames, fresh] = [frames + fresh, false];
        if (now - start < 1000 * seconds) requestAnimationFrame(look);
        else resolve((1000 * frames) / (now - start));
    });
})"""


def measure(seconds=5):
    with tempfile.TemporaryDirectory() as home, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=find_chromium(playwright))
        lessons = Path(home, "lessons")
        lessons.mkdir()
        write_notebook(lessons / "lattice.ipynb", _NOTEBOOK)
        with Server.hpwidgets(home, "--lessons", lessons) as server:
            tab = Tab(browser, server.lesson_url("lattice"))
            try:
                tab.ready().page.get_by_role("button", name="Play").click()
                rate = tab.page.locator(".hp-lattice").evaluate(_COUNT, seconds)
            finally:
                tab.close()
    yield Figure("A 100 × 100 lattice, playing", rate, "frames/s", at_least=10, detail=f"over {seconds} s")
