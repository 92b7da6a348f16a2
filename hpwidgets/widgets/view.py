"""The base classes of views: one that redraws at once, and one that computes in the background."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from html import escape
from typing import TYPE_CHECKING, Any

import ipywidgets as w
import numpy as np

from ..analysis.results import frame
from ..models import Model
from . import background
from .component import Component, drawing, make
from .state import State, as_state
from .text import error_html

if TYPE_CHECKING:
    import pandas as pd

    from .plot import Plot

_NOTHING = object()


class View(Component):
    """A picture of a state, with a title and legend above it and a summary in words below.

    A subclass passes its parts to ``__init__``, names what it depends on in :meth:`inputs`, and writes
    :meth:`draw`, which also sets ``summary`` and ``table``.

    Attributes
    ----------
    summary
        What the picture shows, in words.
    error
        The exception that stopped the last redraw, or None. The page shows it too.
    """

    title = ""
    # The attributes that users can change on the page, in views that have a ``configure`` method for them.
    settings: tuple[str, ...] = ()
    summary = ""
    error: Exception | None = None
    table: Mapping[str, Any] = {}
    # What was wrong with the user's last entry. It stays on show until something else changes.
    _complaint: Exception | None = None

    def __init__(
        self,
        state: State | Model,
        plots: Sequence[Plot] = (),
        *,
        above: Sequence[w.Widget] = (),
        below: Sequence[w.Widget] = (),
        classes: str = "",
    ) -> None:
        self.state = as_state(state)
        self.plots = tuple(plots)
        self._active = True
        self._drawn: object = _NOTHING
        self._heading, self._caption = make(w.HTML, "hp-heading"), make(w.HTML, "hp-caption")
        figures = [plot.figure for plot in self.plots]
        super().__init__(f"hp-view {classes}", [self._heading, *above, *figures, *below, self._caption])
        self.state.observe(self._on_change)
        self.refresh()

    def inputs(self) -> object:
        """Whatever the picture depends on. It is redrawn only when this changes."""
        return self.state.model

    def draw(self) -> None:
        """Compute first and show last, so that a failure leaves the last good picture."""
        raise NotImplementedError

    def clicked(self, plot: Plot, x: float, y: float) -> None:
        """Respond to a click at these values of the axes, in a plot of class ``hp-clickable``."""

    def brushed(self, plot: Plot, x: tuple[float, float], y: tuple[float, float]) -> None:
        """Respond to a box dragged over these ranges of the axes, in a plot of class ``hp-brushable``."""

    @property
    def active(self) -> bool:
        """Set this to False while the view is hidden. It then does no work until it is True again."""
        return self._active

    @active.setter
    def active(self, active: bool) -> None:
        self._active = active
        self.refresh()

    def refresh(self) -> None:
        """Catch up with the state, unless hidden."""
        with drawing:
            if self._active and self._number is not None:
                self._catch_up()

    def to_frame(self) -> pd.DataFrame:
        """The numbers behind the picture, in the units of its axes."""
        with drawing:
            if self._number is not None:
                self._complete()
            return frame(self.table)

    def _on_change(self, _: object) -> None:
        background.give_way()
        self.refresh()

    def _catch_up(self) -> None:
        if (inputs := self.inputs()) != self._drawn:
            self._drawn, self._complaint = inputs, None
            self._attempt(self._redraw)

    def _complete(self) -> None:
        self._catch_up()

    def _redraw(self) -> None:
        self.draw()

    def _attempt(self, action: Callable[[], None]) -> None:
        """Voila shows a callback's exception nowhere, so it is put on the page."""
        self.error = self._complaint
        try:
            with np.errstate(all="ignore"):
                action()
        except Exception as error:
            self.error = error
        self._write()

    def _write(self) -> None:
        if self.title:
            legend = "".join(plot.legend for plot in self.plots)
            self._heading.value = (
                f'<b class="hp-title">{escape(self.title)}</b><div class="hp-legend">{legend}</div>'
            )
        self._caption.value = error_html(self.error) + self._caption_html()

    def _caption_html(self) -> str:
        return f'<p class="hp-summary">{escape(self.summary)}</p>'

    def _on_page_event(self, message: dict[str, Any]) -> None:
        if message["event"] not in ("click", "brush") or not (plot := self.plots[message["plot"]]).spans:
            return

        def value(name: str, share: float) -> float:
            return plot.spans[name].value(plot.spans[name].along(share))

        try:
            if message["event"] == "click":
                self.clicked(plot, value("x", message["x"]), value("y", message["y"]))
            else:
                x, y = ((value(name, min(message[name])), value(name, max(message[name]))) for name in "xy")
                self.brushed(plot, x, y)
        except ValueError as error:
            self._complain(error)

    def _complain(self, error: Exception | None) -> None:
        """Show what is wrong with something that the user typed or clicked."""
        self.error = self._complaint = error
        self._write()

    def _release(self) -> None:
        self.state.unobserve(self._on_change)

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.state.model!r})"


class HeavyView(View):
    """A view whose numbers take too long to compute while a slider moves.

    :meth:`stages` run in the background whenever :meth:`work_inputs` change, and :meth:`draw` is called
    at once and after each stage. It finds the latest outcome in ``result``, which is None until there is
    one for the current inputs. Without an event loop, as in a script, the work is done on the spot.
    """

    result: Any = None
    busy = False
    # How many turns the view lets other views' stages go first.
    rank = 0.0

    _job: background.Job | None = None
    _requested: object = _NOTHING
    _failure: Exception | None = None
    _progress = 0.0
    _rendered = False

    def work_inputs(self) -> object:
        """The part of :meth:`inputs` that the stages depend on."""
        return self.inputs()

    def stages(self) -> Sequence[background.Stage]:
        """The work, from coarse to fine. Stages run on another thread, so they must not read the state."""
        raise NotImplementedError

    def refresh(self) -> None:
        with drawing:
            if self.busy and not self._active:
                self._abandon()
            super().refresh()

    def _abandon(self) -> None:
        if self._job:
            self._job.cancel()
        self._job, self._requested, self._drawn = None, _NOTHING, _NOTHING

    def _redraw(self) -> None:
        if (inputs := self.work_inputs()) != self._requested:
            if self._job:
                self._job.cancel()
            self._job, self._requested = None, inputs
            self.result, self._failure, self._progress, self.busy = None, None, 0.0, True
            self._start()
        if self._failure:
            raise self._failure
        self.draw()

    def _start(self, now: bool = False) -> None:
        loop = None if now else background.running_loop()
        # Voila drops updates that arrive while it builds the page, so work waits until the view is on it.
        if loop and not self._rendered:
            return
        try:
            self._job = background.Job(self.stages(), self._receive, self._advance, self._fail, self.rank)
        except Exception as error:
            self._fail(error)
            return
        if loop:
            self._job.start(loop)
        else:
            self._job.run_now()

    def _complete(self) -> None:
        self._catch_up()
        if self.busy:
            if self._job:
                self._job.cancel()
            self._start(now=True)

    def _receive(self, result: Any, finished: bool) -> None:
        self.result, self.busy = result, not finished
        self._attempt(self.draw)

    def _advance(self, share: float) -> None:
        self._progress = share
        self._write()

    def _fail(self, error: Exception) -> None:
        self._failure, self.busy = error, False
        self._complain(error)

    def _write(self) -> None:
        super()._write()
        with self.hold_sync():
            self._set_class("hp-busy", self.busy)
            self._set_class("hp-stale", self.result is None)

    def _caption_html(self) -> str:
        bar = (
            f'<progress aria-label="Computing" value="{self._progress:.2f}"></progress>' if self.busy else ""
        )
        return bar + super()._caption_html()

    def _on_page_event(self, message: dict[str, Any]) -> None:
        super()._on_page_event(message)
        if message["event"] == "rendered":
            self._rendered = True
            if self.busy and self._active and self._job is None:
                self._start()

    def _release(self) -> None:
        self._abandon()
        super()._release()
