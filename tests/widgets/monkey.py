"""Seeded random input on every control of a lesson, as the page would send it, checked after each move."""

import ast
import asyncio
import contextlib
import logging
import math
import random
import warnings

import bqplot as bq
import ipywidgets as w
import nbformat
import numpy as np
from ipywidgets.widgets.widget import _instances

from hpwidgets.widgets.page.component import Component, _shared, descendants, dispose
from hpwidgets.widgets.views.base.view import View

TYPED = "0", "1", "-1", "inf", "nan", "", "abc", "<b>", "1e-300", "1e300", "1e-9", "1e9", "0.999999", "1/3"
SLIDERS = w.FloatSlider, w.FloatLogSlider, w.IntSlider


def outputs_of(path):
    """Run a notebook's cells here, and return the widgets that they show."""
    names, shown = {"__name__": "lesson"}, []
    for cell in nbformat.read(path, 4).cells:
        if cell.cell_type == "code":
            *statements, last = ast.parse(cell.source).body
            if not isinstance(last, ast.Expr):
                statements, last = [*statements, last], ast.parse("None").body[0]
            exec(compile(ast.Module(statements, []), path.name, "exec"), names)
            shown.append(eval(compile(ast.Expression(last.value), path.name, "eval"), names))
    return [item for item in shown if isinstance(item, w.Widget)]


class Monkey:
    def __init__(self, roots, seed):
        self.roots, self.dice, self.faults, self._greeted = roots, random.Random(seed), [], set()

    def parts(self, value=None):
        """The widgets that a user can reach: not those in closed tabs."""
        for part in self.roots if value is None else value:
            yield part
            if isinstance(part, w.Tab):
                yield from self.parts([part.children[part.selected_index]])
            elif isinstance(part, w.Box):
                yield from self.parts(part.children)

    def greet(self):
        """Tell each new component that it is on the page, which starts its background work."""
        while new := [
            p for p in self.parts() if isinstance(p, Component) and p.model_id not in self._greeted
        ]:
            for part in new:
                self._greeted.add(part.model_id)
                part.on_page_event({"event": "rendered"})

    def move(self):
        """Make one move, and describe it."""
        dice = self.dice
        inputs = (*SLIDERS, w.Text, w.Dropdown, w.RadioButtons, w.Checkbox, w.Button, w.Tab)
        reachable = [
            part
            for part in self.parts()
            if (isinstance(part, inputs) and not getattr(part, "disabled", False))
            or (isinstance(part, View) and part.plots)
        ]
        part = dice.choices(reachable, [4 if isinstance(p, (*SLIDERS, w.Tab)) else 1 for p in reachable])[0]
        if isinstance(part, View):
            return f"{type(part).__name__}: {self._point(part)}"
        if isinstance(part, SLIDERS):
            share = dice.choice([0, 1, dice.random(), dice.random()])
            value = part.min + share * (part.max - part.min)
            part.value = 10**value if isinstance(part, w.FloatLogSlider) else value
        elif isinstance(part, w.Text):
            part.value = dice.choice(TYPED) if dice.random() < 0.5 else f"{10 ** dice.uniform(-3, 3):.3g}"
        elif isinstance(part, w.Dropdown | w.RadioButtons):
            part.index = dice.randrange(len(part.options)) if part.options else None
        elif isinstance(part, w.Checkbox):
            part.value = not part.value
        elif isinstance(part, w.Tab):
            part.selected_index = dice.randrange(len(part.children))
        else:
            part.click()
        return f"{getattr(part, 'description', 'tab')} → {getattr(part, 'value', '')}"

    def _point(self, view):
        index = self.dice.randrange(len(view.plots))
        figure = view.plots[index].figure
        x, y = (sorted(self.dice.choice([0, 1, self.dice.random()]) for _ in "ab") for _ in "xy")
        if handles := [mark for mark in figure.marks if getattr(mark, "enable_move", False)]:
            spans = view.plots[index].spans
            point = {"x": spans["x"].along(1.2 * x[0] - 0.1), "y": spans["y"].along(1.2 * y[1] - 0.1)}
            for event in "drag", "drag_end":
                handles[0]._handle_custom_msgs(None, {"event": event, "point": point})
            return f"drag to {point}"
        message = {"event": "click", "plot": index, "x": x[0], "y": y[1]}
        if "hp-brushable" in figure._dom_classes and self.dice.random() < 0.5:
            message = {"event": "brush", "plot": index, "x": x, "y": y}
        if "hp-clickable" in figure._dom_classes:
            view.on_page_event(message)
        return message

    def check(self, move):
        for view in self.parts():
            if isinstance(view, View):
                self.faults += [
                    f"{fault} in {type(view).__name__} after {move}, at {view.state!r}"
                    for fault in faults_of(view)
                ]

    def busy(self):
        return any("hp-busy" in part._dom_classes for part in self.parts())

    def strays(self, before):
        """Live widgets that no output holds. Each one is a leak."""
        held = {part.model_id for part in [*descendants(self.roots), *_shared.values()]}
        return [part for key, part in _instances.items() if key not in before and key not in held]


def faults_of(view):
    # A view refuses bad input with a ValueError in words. Anything else on the page is a failure.
    if view.error is not None and not (
        view.error is view.last_complaint and isinstance(view.error, ValueError)
    ):
        yield repr(view.error)
    if " nan" in view.summary.lower():
        yield view.summary
    for plot in view.plots:
        if not all(-math.inf < span.low < span.high < math.inf for span in plot.spans.values()):
            yield "an axis that cannot be drawn"
        for mark in plot.figure.marks:
            gaps_allowed = isinstance(mark, bq.Lines)
            if not (
                np.isfinite(mark.x).all() and (np.isfinite(mark.y) | (gaps_allowed & np.isnan(mark.y))).all()
            ):
                yield "a point that is not finite"


@contextlib.contextmanager
def noting_complaints(faults):
    """ipywidgets only logs an exception in a button's callback, and a warning would only be printed."""
    handler = logging.Handler(logging.WARNING)
    handler.emit = lambda record: faults.append(f"logged: {handler.format(record)}")
    loggers = [logging.getLogger(name) for name in ("traitlets", "asyncio")]
    with warnings.catch_warnings():
        warnings.simplefilter("always")
        warnings.filterwarnings("ignore", category=DeprecationWarning, module="bq")
        warnings.showwarning = lambda message, *_, **__: faults.append(f"warning: {message}")
        for logger in loggers:
            logger.addHandler(handler)
        try:
            yield
        finally:
            for logger in loggers:
                logger.removeHandler(handler)


async def _play(path, moves, seed, pause_every):
    before = set(_instances)
    monkey = Monkey(outputs_of(path), seed)
    try:
        with noting_complaints(monkey.faults):
            for count in range(1, moves + 1):
                monkey.greet()
                move = monkey.move()
                await asyncio.sleep(0)
                monkey.check(move)
                # Now and then the hand rests, so that background work gets to draw.
                for _ in range(15 if count % pause_every == 0 else 0):
                    if monkey.busy():
                        await asyncio.sleep(0.05)
                        monkey.check(move)
        return list(dict.fromkeys(monkey.faults)), len(monkey.strays(before))
    finally:
        dispose(monkey.roots)


def play(path, moves, seed=0, pause_every=20):
    """The faults that were seen, and the number of widgets that leaked."""
    return asyncio.run(_play(path, moves, seed, pause_every))
