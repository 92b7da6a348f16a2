"""How fast the lessons open and answer a slider, beside a bare page from an unmodified Voila.

For a part of it: python -m tests.benchmarks.pages 03-hill sandbox --measures paint bytes
"""

import argparse
import compileall
import socket
import sys
import tempfile
from contextlib import contextmanager
from itertools import cycle
from pathlib import Path
from statistics import median

import psutil
from playwright.sync_api import sync_playwright

import hpwidgets
from hpwidgets.app.course import lesson_paths, shipped_folder
from tests.benchmarks.report import HEADER, Figure
from tests.browser.harness import Server, Tab, find_chromium, wait_until, write_notebook
from tests.browser.wire import FIRST_VISIT_MEGABYTES, Wire

MEASURES = "paint", "bytes", "slider", "memory"
LOADS, MOVES, HEAVY_MOVES = 3, 15, 15
# Stock Voila asks a CDN for style sheets. With this they fail at once, so its page waits for no network.
_NO_NETWORK = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
# A plot is taken to be complete when nothing has been painted for this many milliseconds.
QUIET = 250
# Tabs of the sandbox, and a slider that is on none of their axes.
HEAVY_TABS = {"Sweep": "sweep", "Orbits": "orbit diagram", "Pressure": "pressure curve", "Map": "map"}
OFF_AXIS = "carrying capacity"

_BARE = """import bqplot as bq
import ipywidgets as w
import numpy as np

x = np.arange(50.0)
curves = lambda rate: [np.sin(rate * x / 10), np.cos(rate * x / 10)]
scales = {"x": bq.LinearScale(), "y": bq.LinearScale(min=-1, max=1)}
lines = bq.Lines(x=x, y=curves(2), scales=scales)
axes = [bq.Axis(scale=scales["x"]), bq.Axis(scale=scales["y"], orientation="vertical")]
slider = w.FloatSlider(2, min=1, max=5, step=0.01)
slider.observe(lambda change: setattr(lines, "y", curves(change.new)), "value")
w.VBox([slider, bq.Figure(marks=[lines], axes=axes)])"""


class _StockVoila(Server):
    def __init__(self, home):
        home.mkdir()
        write_notebook(home / "bare.ipynb", _BARE)
        with socket.create_server(("127.0.0.1", 0)) as probe:
            port = probe.getsockname()[1]
        options = ["--no-browser", "--Voila.ip=127.0.0.1", f"--port={port}"]
        super().__init__([sys.executable, "-m", "voila", *options], home)

    def kernels(self):
        return psutil.Process(self.process.pid).children()


class _Page:
    """A page opened with an empty cache, with the milliseconds until its first plot was painted."""

    def __init__(self, browser, server, url):
        others = server.kernels()
        self.tab = Tab(browser, url, script=Path(__file__).with_name("stopwatch.js"))
        self.page = self.tab.page
        self.first_paint = self.page.evaluate("stopwatch.firstPaint()")
        (self.kernel,) = set(server.kernels()) - set(others)

    def megabytes(self):
        return self.kernel.memory_info().rss / 1e6

    def see_all(self):
        for output in self.tab.ready().page.locator(".hp-page-widget").all():
            output.scroll_into_view_if_needed()
        self.tab.settle()
        self.rest()

    def grab(self, slider, plot):
        """Press on a slider's handle, ready to move it and to watch ``plot``."""
        handle = slider.locator(".noUi-handle")
        handle.hover()
        self.plot = plot.element_handle()
        self.heavy = self.plot.evaluate("plot => Boolean(plot.closest('.hp-heavy'))")
        rail, knob = slider.bounding_box(), handle.bounding_box()
        x, self._y = knob["x"] + knob["width"] / 2, knob["y"] + knob["height"] / 2
        # Far enough to pass a step of the coarsest slider, or nothing would be drawn.
        step = rail["width"] / 40 * (1 if x < rail["x"] + rail["width"] / 2 else -1)
        # Ever further towards the middle, so that no cache has seen the value.
        self._places = cycle(x + step * (count + 1) for count in range(MOVES))
        self.page.mouse.down()

    def move(self):
        self.page.wait_for_timeout(50)
        self.page.evaluate("stopwatch.reset()")
        self.page.mouse.move(next(self._places), self._y)
        return self.page.evaluate(
            "([...given]) => stopwatch.redraw(...given)", [self.plot, self.heavy, QUIET]
        )

    def rest(self):
        """Wait for all work to end, so that none slows the other page or passes for the next picture."""
        if self.page.locator(".hp-heavy:visible").count():
            self.tab.settle()
        wait_until(lambda: self.kernel.cpu_percent(0.1) < 15, "the kernel rests", pause=lambda _: None)

    def close(self):
        # Stock Voila sets no such cookie, and without one it leaves the kernel running.
        self.page.evaluate("/_xsrf=/.test(document.cookie) || (document.cookie = '_xsrf=00; path=/')")
        self.tab.close()
        wait_until(lambda: not self.kernel.is_running(), "the kernel has stopped")


class _Site:
    """Our server and a stock Voila, each in its own process, and one browser."""

    def __init__(self, browser, ours, stock):
        self.browser, self.ours, self.stock = browser, ours, stock

    def open(self, name):
        server = self.stock if name == "bare" else self.ours
        return _Page(self.browser, server, server.lesson_url(name))

    def first_paint(self, name):
        page = self.open(name)
        page.close()
        return page.first_paint


@contextmanager
def _site(lesson):
    # As pip does on installing. A checkout may lack the bytecode that bqplot has.
    compileall.compile_dir(Path(hpwidgets.__file__).parent, quiet=1)
    with tempfile.TemporaryDirectory() as home, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=find_chromium(playwright), args=[_NO_NETWORK])
        with Server.hpwidgets(home) as ours, _StockVoila(Path(home, "stock")) as stock:
            site = _Site(browser, ours, stock)
            for name in ("bare", lesson):  # A server's first page compiles its templates.
                site.first_paint(name)
            yield site


def _ratio(work, ours, bare, unit, at_most=None, note=""):
    ours, bare = median(ours), median(bare)
    return Figure(work, ours / bare, at_most=at_most, detail=f"{ours:,.0f} against {bare:,.0f} {unit}{note}")


def _moves(lesson, bare, count=MOVES):
    """The times of ``count`` moves on each page in turn."""
    ours, theirs = [], []
    for _ in range(count):
        theirs.append(bare.move()["first"])
        ours.append(lesson.move())
        lesson.rest()
    lesson.page.mouse.up()
    return ours, theirs


def _first_visit(site, name):
    """A load of its own, since the counting would slow a timed one."""
    with Wire(site.ours.lesson_url(name)) as wire:
        page = _Page(site.browser, site.ours, wire.url)
        page.see_all()
        megabytes = wire.megabytes
        requests = page.page.evaluate("performance.getEntriesByType('resource').length + 1")
        page.close()
    detail = f"{requests} requests and the websocket, both ways, with the whole lesson seen"
    return Figure(f"{name}: first visit", megabytes, "MB", at_most=FIRST_VISIT_MEGABYTES, detail=detail)


def _slider(page, name, bare):
    dashboard = page.tab.ready().page.locator(".hp-explorer").first
    dashboard.evaluate("node => node.scrollIntoView()")
    page.tab.settle()
    # The opening lesson's first plot is of one season, which its first slider, r, does not change.
    plot = dashboard.locator(".bqplot.figure").nth(int(name.startswith("00")))
    page.grab(dashboard.locator(".noUi-target").first, plot)
    ours, theirs = _moves(page, bare)
    first = [times["first"] for times in ours]
    note = "; the main plot is a heavy view" if page.heavy else ""
    yield _ratio(f"{name}: slider to painted plot", first, theirs, "ms", 1.5, note)
    if not page.heavy:
        yield _ratio(f"{name}: slider to all quick plots", [times["all"] for times in ours], theirs, "ms", 3)


def _lesson(site, name, bare, measures, loads):
    if "bytes" in measures:
        yield _first_visit(site, name)
    if set(measures) == {"bytes"}:
        return
    # The two pages load in turn. The lesson's last load stays open for the other measures.
    turns = range(loads if "paint" in measures else 0)
    theirs, ours = [], []
    for turn in turns:
        theirs.append(site.first_paint("bare"))
        if turn != turns[-1]:
            ours.append(site.first_paint(name))
    page = site.open(name)
    if turns:
        yield _ratio(f"{name}: first paint", [*ours, page.first_paint], theirs, "ms", 0.9)
    if "slider" in measures:
        yield from _slider(page, name, bare)
    if "memory" in measures:
        page.see_all()
        yield _ratio(f"{name}: kernel's memory", [page.megabytes()], [bare.megabytes()], "MB", 1.4)
    page.close()


def _heavy_views(site, bare):
    page = site.open("sandbox")
    page.tab.ready()
    slider = page.page.locator(".hp-slider", has_text=OFF_AXIS).first.locator(".noUi-target")
    for title, view in HEAVY_TABS.items():
        page.page.get_by_role("tab", name=title).click()
        plot = page.page.get_by_role("tabpanel", name=title).locator(".hp-heavy .bqplot.figure").first
        plot.evaluate("node => node.scrollIntoView({block: 'center'})")
        page.tab.settle()
        page.grab(slider, plot)
        ours, theirs = _moves(page, bare, HEAVY_MOVES)
        yield _ratio(f"First coarse {view}", [times["first"] for times in ours], theirs, "ms", 3)
    page.close()


def measure(*names, measures=MEASURES, loads=LOADS):
    """``names`` are lessons, such as "03-hill", or "heavy" for the coarse pictures; by default all."""
    lessons = [path.stem for path in lesson_paths(shipped_folder())]
    with _site(lessons[0]) as site:
        bare = site.open("bare")
        bare.tab.settle()
        bare.grab(bare.page.locator(".noUi-target"), bare.page.locator(".bqplot.figure"))
        for name in names or [*lessons, "heavy"]:
            if name != "heavy":
                yield from _lesson(site, name, bare, measures, loads)
            elif "slider" in measures:
                yield from _heavy_views(site, bare)
        bare.close()


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m tests.benchmarks.pages", description=measure.__doc__)
    parser.add_argument("names", nargs="*")
    parser.add_argument("--measures", nargs="+", choices=MEASURES, default=MEASURES)
    parser.add_argument(
        "--loads", type=int, default=LOADS, help="how many loads a first paint is the median of"
    )
    options = parser.parse_args()
    print(HEADER)
    for figure in measure(*options.names, measures=options.measures, loads=options.loads):
        print(figure.row(), flush=True)
