"""How fast the lessons open and answer a slider, beside a bare Voila page from the same server."""

import compileall
import shutil
import tempfile
from contextlib import contextmanager
from itertools import cycle
from pathlib import Path
from statistics import median

from playwright.sync_api import sync_playwright

import hpwidgets
from hpwidgets.app.course import lesson_paths, shipped_folder
from tests.benchmarks.report import Figure
from tests.browser.harness import Server, Tab, find_chromium, wait_until, write_notebook

LOADS, MOVES, HEAVY_MOVES = 3, 25, 15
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


class _Page:
    """A page opened with an empty cache, with the milliseconds until its first plot was painted."""

    def __init__(self, browser, server, name):
        others = server.kernels()
        self.tab = Tab(browser, server.lesson_url(name), script=Path(__file__).with_name("stopwatch.js"))
        self.page = self.tab.page
        self.first_paint = self.page.evaluate("stopwatch.firstPaint()")
        (self.kernel,) = set(server.kernels()) - set(others)

    def megabytes(self):
        return self.kernel.memory_info().rss / 1e6

    def grab(self, slider, plot):
        """Press on a slider's handle, ready to move it and to watch ``plot``."""
        handle = slider.locator(".noUi-handle")
        handle.hover()
        self.plot = plot.element_handle()
        self.heavy = self.plot.evaluate("plot => Boolean(plot.closest('.hp-heavy'))")
        rail, knob = slider.bounding_box(), handle.bounding_box()
        x, self._y = knob["x"] + knob["width"] / 2, knob["y"] + knob["height"] / 2
        step = rail["width"] / 60 * (1 if x < rail["x"] + rail["width"] / 2 else -1)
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
        self.tab.settle()
        wait_until(lambda: self.kernel.cpu_percent(0.1) < 15, "the kernel rests", pause=lambda _: None)

    def close(self):
        self.tab.close()
        wait_until(lambda: not self.kernel.is_running(), "the kernel has stopped")


@contextmanager
def _site():
    """Gives a function that opens a lesson, or "bare"."""
    # As pip does on installing. A checkout may lack the bytecode that bqplot has.
    compileall.compile_dir(Path(hpwidgets.__file__).parent, quiet=1)
    with tempfile.TemporaryDirectory() as home, sync_playwright() as playwright:
        lessons = Path(shutil.copytree(shipped_folder(), Path(home, "lessons")))
        write_notebook(lessons / "bare.ipynb", _BARE)
        browser = playwright.chromium.launch(executable_path=find_chromium(playwright))
        with Server.hpwidgets(home, "--lessons", lessons) as server:
            _Page(browser, server, "bare").close()  # The server's first page compiles its templates.
            yield lambda name: _Page(browser, server, name)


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


def _lesson(open_page, name, bare, loads):
    paints, page = {"bare": [], name: []}, None
    for page_name in ["bare", name] * loads:
        if page:
            page.close()
        page = open_page(page_name)
        paints[page_name].append(page.first_paint)
    yield _ratio(f"{name}: first paint", paints[name], paints["bare"], "ms", 1.4)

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
        yield _ratio(f"{name}: slider to all quick plots", [times["all"] for times in ours], theirs, "ms")

    # Memory is taken when the whole lesson has been in sight.
    for output in page.page.locator(".hp-page-widget").all():
        output.scroll_into_view_if_needed()
    page.rest()
    yield _ratio(f"{name}: kernel's memory", [page.megabytes()], [bare.megabytes()], "MB", 1.4)
    page.close()


def _heavy_views(open_page, bare):
    page = open_page("sandbox")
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


def measure(*names, loads=LOADS):
    """``names`` are lessons, such as "03-hill", or "heavy" for the coarse pictures; by default all."""
    names = names or [*(path.stem for path in lesson_paths(shipped_folder())), "heavy"]
    with _site() as open_page:
        bare = open_page("bare")
        bare.tab.ready()
        bare.grab(bare.page.locator(".noUi-target"), bare.page.locator(".bqplot.figure"))
        for name in names:
            yield from (
                _heavy_views(open_page, bare) if name == "heavy" else _lesson(open_page, name, bare, loads)
            )
        bare.close()
