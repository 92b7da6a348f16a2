"""How fast a 100 × 100 lattice plays. Run ``python -m tests.benchmarks.lattice``."""

import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

from tests.browser.harness import Server, Tab, find_chromium, write_notebook

TARGET = 10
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


def measure(browser, seconds=5):
    with tempfile.TemporaryDirectory() as home:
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
    return {"frames_per_second": round(rate, 1), "target": TARGET}


if __name__ == "__main__":
    with sync_playwright() as playwright:
        result = measure(playwright.chromium.launch(executable_path=find_chromium(playwright)))
    print(result)
    raise SystemExit(result["frames_per_second"] < TARGET)
