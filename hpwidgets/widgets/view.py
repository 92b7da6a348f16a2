"""The base classes of views: one that redraws at once, and one that computes in the background."""

from __future__ import annotations

import reprlib
import zlib
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from html import escape
from typing import TYPE_CHECKING, Any

import ipywidgets as w
import numpy as np

from ..analysis.results import frame
from ..io.export import csv_pieces
from ..models import Model
from . import background, updates
from .component import Component, answer, drawing, make
from .state import State, as_state
from .text import error_html, with_powers

if TYPE_CHECKING:
    import pandas as pd

    from .plot import Plot

_NOTHING = object()
# The longest that a moving slider waits for a coarse picture.
_SKETCH_SECONDS = 0.08
_starts_active = ContextVar("starts_active", default=True)


@contextmanager
def dormant() -> Iterator[None]:
    """Views made in this block are not ``active``, so they compute nothing."""
    token = _starts_active.set(False)
    try:
        yield
    finally:
        _starts_active.reset(token)


class View(Component):
    """A picture of a state, with a title and legend above it and a summary in words below.

    A subclass passes its parts to ``__init__``, names what it depends on in :meth:`inputs`, and writes
    :meth:`draw`, which also sets ``summary`` and ``table``. If users can change it on the page, it lists
    those attributes in ``settings`` and writes :meth:`check_settings`; they are then saved and restored.

    Attributes
    ----------
    summary
        What the picture shows, in words.
    error
        The exception that stopped the last redraw, or None. The page shows it too.
    """

    title = ""
    settings: tuple[str, ...] = ()
    summary = ""
    error: Exception | None = None
    table: Mapping[str, Any] = {}
    # What was wrong with the user's last entry. It stays on show until something else changes.
    _complaint: Exception | None = None
    _leading = False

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
        self._active = _starts_active.get()
        self._opened_with = type(self.state.model), self._settings_now()
        self._drawn: object = _NOTHING
        self._heading, self._caption = make(w.HTML, "hp-heading"), make(w.HTML, "hp-caption")
        figures = [plot.figure for plot in self.plots]
        classes += " hp-heavy" * isinstance(self, HeavyView)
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

    def check_settings(self, model: Model, settings: Mapping[str, Any]) -> dict[str, Any]:
        """All of ``settings`` as they are to be kept, or a ValueError. This changes nothing.

        The values may come from a file, so they can be of any JSON type, and ``model`` may be another than
        the state's.
        """
        if settings:
            raise NotImplementedError(
                f"{type(self).__name__} has settings, so it must define check_settings."
            )
        return {}

    def configure(self, **changes: Any) -> None:
        """Change any of ``settings``: all of them or, after a ValueError, none.

        Another parameter or species brings its own ranges, unless they are given too.
        """
        with drawing:
            self._follow_model()
            self._take_settings(self.check_settings(self.state.model, self._after(changes)))
            self.refresh()

    def _settings_now(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self.settings}

    def _known(self, changes: Mapping[str, Any]) -> dict[str, Any]:
        for name in changes:
            if name not in self.settings:
                raise ValueError(
                    f"{reprlib.repr(name)} is not one of the settings: {', '.join(self.settings) or 'none'}."
                )
        return dict(changes)

    def _after(self, changes: Mapping[str, Any]) -> dict[str, Any]:
        """The settings as they would be after these changes. Extend this where one entails another."""
        return self._settings_now() | self._known(changes)

    def _take_settings(self, settings: Mapping[str, Any]) -> None:
        for name, value in settings.items():
            setattr(self, name, value)

    def _model_settings(self, model: Model) -> dict[str, Any]:
        """The defaults of those settings that depend on the model's class."""
        return {}

    def _follow_model(self) -> None:
        """Fit the settings to a model of another class, if the state has been given one."""

    def _saved_settings(self) -> dict[str, Any]:
        self._follow_model()
        return self._settings_now()

    def _restorable(self, model: Model, saved: Mapping[str, Any]) -> dict[str, Any]:
        """Saved settings, checked. Those that were not saved go back to how the view opened."""
        kind, usual = self._opened_with
        if type(model) is not kind:
            usual = usual | self._model_settings(model)
        settings = usual | self._known(saved)
        return self.check_settings(model, settings) if saved else settings

    def _restore(self, settings: Mapping[str, Any]) -> None:
        self._follow_model()
        self._take_settings(settings)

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
            return frame(self._columns())

    def to_csv(self) -> str:
        """The numbers on show, as the CSV button gives them. :meth:`to_frame` waits for the finest."""
        with drawing:
            if self._number is not None:
                self._catch_up()
            return "".join(self._csv("numbers"))

    def _columns(self) -> Mapping[str, Any]:
        return self.table

    def _download(self, part: str) -> Mapping[str, Any]:
        """The columns for one of the view's download buttons."""
        return self._columns()

    def _csv(self, part: str) -> Iterator[str]:
        if not (columns := self._download(part)):
            raise ValueError("There are no numbers on show.")
        return csv_pieces(columns)

    def _zipped_csv(self, part: str) -> bytes:
        packer = zlib.compressobj(1)
        return b"".join([*(packer.compress(piece.encode()) for piece in self._csv(part)), packer.flush()])

    def _on_change(self, _: object) -> None:
        background.give_way()
        updates.volunteer(self._number, self._lead)
        updates.soon(self.refresh)

    def _lead(self) -> bool:
        """Follow a slider ahead of the other views, and tell whether that changed anything."""
        before = self._drawn
        self._set_leading(True)
        try:
            self.refresh()
        finally:
            self._set_leading(False)
        return self._drawn is not before

    def _set_leading(self, leading: bool) -> None:
        self._leading = leading
        for plot in self.plots[1:]:
            plot.patient = leading

    def _catch_up(self) -> None:
        self._follow_model()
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
        if self._leading and not self.error:
            updates.later(self._write)  # New words would have the page laid out again before it paints.
            return
        if self.title:
            legend = "".join(plot.legend for plot in self.plots)
            self._heading.value = (
                f'<b class="hp-title">{escape(self.title)}</b><div class="hp-legend">{legend}</div>'
            )
        self._caption.value = error_html(self.error) + self._caption_html()

    def _caption_html(self) -> str:
        return f'<p class="hp-summary">{escape(with_powers(self.summary))}</p>'

    def _on_page_event(self, message: dict[str, Any]) -> None:
        if message["event"] == "csv":
            answer(message, lambda: self._zipped_csv(message["part"]))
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
    _sketches_in_time = True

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
            stages = self.stages()
            self._job = background.Job(stages, self._receive, self._advance, self._fail, self.rank)
            # The page holds the next move back meanwhile, so the picture follows a drag and is never dimmed.
            if loop and self._leading and self._sketches_in_time and len(stages) > 1:
                self.result = self._job.sketch(_SKETCH_SECONDS)
                self._sketches_in_time = self.result is not None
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

    def _csv(self, part: str) -> Iterator[str]:
        if self.result is None:
            raise ValueError("The picture is not ready, so there are no numbers yet.")
        return super()._csv(part)

    def _receive(self, result: Any, finished: bool) -> None:
        self.result, self.busy = result, not finished
        self._sketches_in_time |= finished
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
