"""A bqplot figure that is told what to show, and sends the page only what has changed."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable
from typing import Any

import bqplot as bq
import ipywidgets as w
import numpy as np

from ..page.component import make, shared
from ..page.updates import updates
from .layers import Key, Scene, placed
from .layers import Layer as Layer
from .layers import joined as joined
from .spans import Span
from .styles import Style, legend_entry

# The style sheet's square plots count on these.
_MARGINS = {"top": 10, "right": 18, "bottom": 40, "left": 66}
# The page writes ordinary numbers by itself, which spares it a redraw of the axis for new labels.
_PLAIN_FORMAT = ",.10~g"


class Plot:
    """Marks are made when first needed and then reused, so the number of widgets stays put.

    ``on_drag`` gets a dragged marker's position, and whether it was let go.
    """

    def __init__(
        self, classes: str = "", on_drag: Callable[[float, float, bool], None] | None = None
    ) -> None:
        self._scales = {name: bq.LinearScale(min=0, max=1, allow_padding=False) for name in "xy"}
        self._axes = {
            "x": bq.Axis(scale=self._scales["x"], tick_format=_PLAIN_FORMAT, label_offset="34px"),
            "y": bq.Axis(
                scale=self._scales["y"], tick_format=_PLAIN_FORMAT, side="left", label_offset="54px"
            ),
        }
        for part in *self._scales.values(), *self._axes.values():
            updates.gathered(part)
        self._marks: dict[tuple[Style, int], bq.Mark] = {}
        self._picture: bq.Image | None = None
        self._on_drag = on_drag
        self.spans: dict[str, Span] = {}
        self.legend = ""
        # What the plot was last told to show.
        self.scene: Scene | None = None
        self._is_square = not {"hp-square", "hp-patches"}.isdisjoint(classes.split())
        # While this is set, what the plot is told to show waits until a more urgent one has been sent.
        self.patient = False
        self._waiting: tuple[Any, ...] | None = None
        unit = shared(bq.LinearScale, min=0, max=1, allow_padding=False)
        self.figure = make(
            bq.Figure,
            f"hp-plot {classes}",
            axes=list(self._axes.values()),
            scale_x=unit,
            scale_y=unit,
            fig_margin=_MARGINS,
            padding_y=0,
            display_toolbar=False,
        )

    def show(
        self, x: Span, y: Span, layers: Iterable[Layer], picture: bytes | None = None, key: Key = ()
    ) -> None:
        """Show these layers and no others, over a PNG ``picture`` that fills the plot.

        ``key`` explains the picture on paper.
        """
        layers = tuple(layers)
        self.scene = Scene(x, y, layers, picture, key, self._is_square)
        self._waiting = (x, y, layers, picture, key) if self.patient else None
        if self._waiting:
            updates.after_first_plot(self._show_waiting)
            return
        seen: Counter[Style] = Counter()
        wanted, legend = {}, []
        for layer in layers:
            seen[layer.style] += 1
            if data := _mark_data(layer, x, y):
                wanted[layer.style, seen[layer.style]] = layer, data
                legend += [legend_entry(layer.style, layer.label)] if layer.label else []
        self.legend = "".join(legend)

        self._set_span("x", x)
        self._set_span("y", y)
        for name, mark in self._marks.items():
            if name not in wanted:
                _update(mark, {"x": np.empty(0), "y": np.empty(0)})
        for name, (layer, data) in wanted.items():
            if name in self._marks:
                _update(self._marks[name], data)
            else:
                self._marks[name] = updates.gathered(self._new_mark(layer, data))
        self._set_picture(picture)
        backdrop = [self._picture] if self._picture else []
        if len(backdrop) + len(self._marks) != len(self.figure.marks):
            self.figure.marks = backdrop + [
                self._marks[name] for name in sorted(self._marks, key=lambda name: -name[0].depth)
            ]

    def _show_waiting(self) -> None:
        if self._waiting and self.figure.comm is not None:
            with np.errstate(all="ignore"):
                self.show(*self._waiting)

    def _set_picture(self, picture: bytes | None) -> None:
        old = self._picture and self._picture.image
        if self._picture:
            self._picture.visible = picture is not None
        if picture is None or (old and old.value == picture):
            return
        # bqplot does not notice a new value in the same widget.
        image = make(w.Image, value=picture, format="png")
        if self._picture and old:
            self._picture.image = image
            old.close()
        else:
            scales = {"x": self.figure.scale_x, "y": self.figure.scale_y}
            self._picture = updates.gathered(bq.Image(image=image, scales=scales, pixelated=False))

    def _set_span(self, name: str, span: Span) -> None:
        if self.spans.get(name) == span:
            return
        self.spans[name] = span
        # Labels go first: new ticks or limits start a d3 transition, which would put old labels back.
        self._axes[name].tick_labels = {
            _as_javascript(at): text for at, text in span.ticks if not _is_plain(at, text)
        }
        ticks = np.array([position for position, _ in span.ticks], dtype=float)
        _update(self._axes[name], {"label": span.label, "tick_values": ticks})
        _update(self._scales[name], {"min": span.low, "max": span.high})

    def _new_mark(self, layer: Layer, data: dict[str, np.ndarray]) -> bq.Mark:
        style = layer.style
        common = {
            "scales": self._scales,
            "colors": [style.colour],
            "apply_clip": style.kind != "marker",
            **data,
        }
        if style.kind == "text":
            return bq.Label(default_size=style.size, align="middle", **common)
        if style.kind == "area":
            return bq.Lines(fill="inside", fill_opacities=[style.opacity], stroke_width=0, **common)
        if style.kind != "marker":
            return bq.Lines(
                stroke_width=style.size, line_style=style.dash, opacities=[style.opacity], **common
            )
        mark = bq.Scatter(
            marker=style.shape,
            default_size=round(0.8 * style.size**2),
            fill=not style.hollow,
            stroke_width=2,
            opacities=[style.opacity],
            enable_move=style.draggable,
            drag_size=1.5,
            **common,
        )
        if style.draggable and (on_drag := self._on_drag):
            mark.on_drag(lambda _, event: on_drag(event["point"]["x"], event["point"]["y"], False))
            mark.on_drag_end(lambda _, event: on_drag(event["point"]["x"], event["point"]["y"], True))
        return mark


def _mark_data(layer: Layer, across: Span, up: Span) -> dict[str, np.ndarray]:
    """Coordinates that a browser can draw, or nothing if there are none."""
    x, y = placed(layer, across, up)
    known = ~(np.isnan(x) | np.isnan(y))
    if not known.any():
        return {}
    if layer.style.kind == "text":
        return {"x": x[known], "y": y[known], "text": np.array(layer.text)[known]}
    if layer.style.kind == "marker":
        return {"x": x[known], "y": y[known]}
    if layer.style.kind == "dots":
        # A point between two gaps is drawn as just its round line cap.
        x, y = np.repeat(x[known], 2), np.repeat(y[known], 2)
        known = np.arange(len(x)) % 2 == 0
    # bqplot cannot end a line on a gap.
    end = np.flatnonzero(known)[-1] + 1
    return {"x": np.where(known, x, across.low)[:end], "y": np.where(known, y, np.nan)[:end]}


def _update(widget: Any, values: dict[str, Any]) -> None:
    with widget.hold_sync():
        for name, new in values.items():
            old = getattr(widget, name)
            if isinstance(new, np.ndarray):
                if old is not None and np.array_equal(old, new, equal_nan=new.dtype.kind == "f"):
                    continue
            elif old == new:
                continue
            setattr(widget, name, new)


def _is_plain(position: float, text: str) -> bool:
    return position >= 0 and "e" not in text and text == f"{position:,.10g}"


def _as_javascript(value: float) -> str:
    """bqplot looks a tick's label up by the way that JavaScript writes its position."""
    if value == 0 or 1e-6 <= abs(value) < 1e21:
        return np.format_float_positional(value + 0.0, trim="-")
    return np.format_float_scientific(value, trim="-", exp_digits=1)
