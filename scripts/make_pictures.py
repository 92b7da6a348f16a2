"""Photograph the real pages, for the landing page's cards and for the README.

    .venv/bin/python -m scripts.make_pictures [LESSON ...]

A card shows its lesson's first plot, unless BEST_PLOT names another. The README shows the first lesson's
largest dashboard.
"""

import argparse
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

from hpwidgets.app.course import lesson_paths, shipped_folder
from hpwidgets.app.pages import PICTURES
from tests.browser.harness import Server, Tab, find_chromium

SCREENSHOT = Path(__file__).resolve().parents[1] / "docs" / "images" / "screenshot.png"
PLOTS = ".bqplot.figure:visible, .hp-page-widget canvas:visible:not(.bqplot canvas)"
# Counting a page's visible plots from 0.
BEST_PLOT = {"02-product-log": 1, "04-phases": 2}


def photograph_card(tab: Tab, name: str) -> None:
    plot = tab.page.locator(PLOTS).nth(BEST_PLOT.get(name, 0))
    plot.scroll_into_view_if_needed()
    tab.settle()
    # Redrawn at a card's width, so that its labels can still be read.
    plot.evaluate("plot => plot.style.cssText += 'flex: none; min-width: 0; width: 400px'")
    tab.page.evaluate("dispatchEvent(new Event('resize'))")
    fits = "plot => [...plot.querySelectorAll('.plotarea_events')].every(area => area.getBBox().width < 400)"
    tab.wait_until(lambda: plot.evaluate(fits), "the plot is redrawn")
    tab.settle()
    # Stacked plots overlap a little.
    plot.evaluate("plot => plot.style.visibility = 'visible'")
    plot.screenshot(path=PICTURES / f"{name}.png", style=".bqplot.figure { visibility: hidden }")


def photograph_dashboard(tab: Tab) -> None:
    dashboard = max(tab.page.locator(".hp-page-widget").all(), key=lambda each: each.locator(PLOTS).count())
    box = dashboard.bounding_box()
    assert box is not None
    clip = {"x": 0, "y": box["y"] - 16, "width": 1280, "height": box["height"] + 32}
    tab.page.screenshot(path=SCREENSHOT, full_page=True, clip=clip)


def main() -> None:
    lessons = [path.stem for path in lesson_paths(shipped_folder())]
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("names", nargs="*", metavar="LESSON", help="such as 03-hill (default: all)")
    names = parser.parse_args().names or lessons
    if unknown := set(names) - set(lessons):
        parser.error(f"no such lesson: {', '.join(sorted(unknown))}")

    with tempfile.TemporaryDirectory() as home, Server.hpwidgets(home) as server, sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=find_chromium(driver))
        for name in names:
            tab = Tab(browser, server.lesson_url(name), device_scale_factor=1.5).ready()
            if name == lessons[0]:
                photograph_dashboard(tab)
            photograph_card(tab, name)
            tab.close()


if __name__ == "__main__":
    main()
