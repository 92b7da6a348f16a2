"""Photograph the real pages, for the landing page's cards and for the README.

    .venv/bin/python -m scripts.make_pictures [LESSON ...]

A card shows its lesson's first plot. To choose another, add ``"picture": N`` to the notebook's ``hpwidgets``
metadata, counting the visible plots from 0. The README shows the first lesson's largest dashboard.
"""

import argparse
import io
import json
import tempfile
from pathlib import Path

from PIL import Image
from playwright.sync_api import sync_playwright

from hpwidgets.app.course import lesson_paths, shipped_folder
from hpwidgets.app.pages import PICTURES
from tests.browser.harness import Server, Tab, find_chromium

SCREENSHOT = Path(__file__).resolve().parents[1] / "docs" / "images" / "screenshot.png"
PLOTS = ".bqplot.figure:visible, .hp-page-widget canvas:visible:not(.bqplot canvas)"


def save(png: bytes, path: Path, width: int) -> None:
    """Shrink to ``width`` and 256 colours, which keeps the wheel and the landing page light."""
    image = Image.open(io.BytesIO(png)).convert("RGB")
    image.thumbnail((width, 2 * width), Image.Resampling.LANCZOS)
    path.parent.mkdir(parents=True, exist_ok=True)
    image.quantize(256, Image.Quantize.MAXCOVERAGE).save(path, optimize=True)
    print(path)


def photograph_card(tab: Tab, lesson: Path) -> None:
    choice = json.loads(lesson.read_bytes())["metadata"]["hpwidgets"].get("picture", 0)
    plot = tab.page.locator(PLOTS).nth(choice)
    # Redrawn at a card's shape, so that its labels can still be read.
    plot.evaluate("plot => plot.style.cssText += 'flex: none; min-width: 0; width: 400px; height: 300px'")
    tab.page.evaluate("dispatchEvent(new Event('resize'))")
    tab.settle()
    save(plot.screenshot(), PICTURES / f"{lesson.stem}.png", width=640)


def photograph_dashboard(tab: Tab) -> None:
    dashboard = max(tab.page.locator(".hp-page-widget").all(), key=lambda each: each.locator(PLOTS).count())
    box = dashboard.bounding_box()
    assert box is not None
    clip = {"x": 0, "y": box["y"] - 16, "width": 1280, "height": box["height"] + 32}
    save(tab.page.screenshot(full_page=True, clip=clip), SCREENSHOT, width=1920)


def main() -> None:
    lessons = {path.stem: path for path in lesson_paths(shipped_folder())}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("names", nargs="*", metavar="LESSON", help="such as 03-hill (default: all)")
    names = parser.parse_args().names or list(lessons)
    if unknown := set(names) - set(lessons):
        parser.error(f"no such lesson: {', '.join(sorted(unknown))}")

    with tempfile.TemporaryDirectory() as home, Server.hpwidgets(home) as server, sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=find_chromium(driver))
        for name in names:
            tab = Tab(browser, server.lesson_url(name), device_scale_factor=2).ready()
            if name == next(iter(lessons)):
                photograph_dashboard(tab)
            photograph_card(tab, lessons[name])
            tab.close()


if __name__ == "__main__":
    main()
