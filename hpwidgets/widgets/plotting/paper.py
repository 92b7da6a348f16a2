"""Scenes drawn by Matplotlib. Import this only when a figure is asked for: pages must not pay for it."""

from __future__ import annotations

import os
from io import BytesIO
from pathlib import Path
from typing import IO, Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from .layers import ColourBar, Layer, Scene, placed
from .legends import (
    POINTS_PER_PIXEL,
    add_colour_bar,
    add_legend,
    key_of,
    look,
    plain_text,
    printed_layers,
    told_apart,
)
from .spans import Span
from .styles import GREY

Target = str | os.PathLike[str] | IO[bytes] | IO[str]

_FORMATS = "png", "svg", "pdf"
# Beyond this many decades from 1, the numbers on a logarithmic axis could overflow.
_MOST_DECADES = 100
# Journals ask for embedded TrueType, and the salt makes the same figure give the same file.
_FILE_SETTINGS: Any = {"pdf.fonttype": 42, "svg.hashsalt": "hpwidgets"}
_BACKING = {"boxstyle": "round,pad=0.2", "facecolor": "white", "alpha": 0.75, "linewidth": 0}
_UNDATED = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}


class _ShownAxes(Axes):
    """Axes that a notebook shows as their figure, which pyplot knows nothing of."""

    def _repr_png_(self) -> bytes:
        file = BytesIO()
        self.figure.canvas.figure.savefig(file, format="png", dpi=110)
        return file.getvalue()


def new_figure(width: float = 6.0, height: float = 4.0) -> Figure:
    """A white figure of this many inches, which needs no display."""
    figure = Figure(figsize=(width, height), layout="constrained", facecolor="white")
    FigureCanvasAgg(figure)
    return figure


def draw(scene: Scene, ax: Axes | None = None, *, legend: bool = True) -> Axes:
    """Draw on ``ax``, or on a new figure.

    The axes are in the scene's own units, so more can be added. Only a squeezed or vast logarithmic axis
    is in the positions of its span.
    """
    if ax is None:
        ax = new_figure().add_subplot(axes_class=_ShownAxes)
    elif not isinstance(ax, Axes):
        raise TypeError(f"ax must be Matplotlib axes or None, not {type(ax).__name__}.")
    (scene,) = told_apart([scene])
    if scene.picture is not None:
        pixels = np.asarray(Image.open(BytesIO(scene.picture)).convert("RGBA"))
        ax.imshow(
            pixels, extent=(0, 1, 0, 1), transform=ax.transAxes, aspect="auto", origin="upper", zorder=0
        )
    _set_axis(ax, "x", scene.x)
    _set_axis(ax, "y", scene.y)
    for layer in printed_layers(scene):
        draw_layer(ax, layer, scene)
    if scene.square:
        ax.set_box_aspect(1)
    for bar in scene.key:
        if isinstance(bar, ColourBar):
            add_colour_bar(ax, bar)
    if legend:
        add_legend(ax, key_of(scene), ax.get_window_extent().width / ax.figure.dpi + 0.6)
    return ax


def file_format(target: Target, asked: str | None = None) -> str:
    """The format to write, once it is clear that the file can be written."""
    named = isinstance(target, str | os.PathLike)
    if not named and not hasattr(target, "write"):
        raise TypeError(f"A figure is saved to a path or an open file, not to {type(target).__name__}.")
    name = target if named else getattr(target, "name", None)
    suffix = Path(name).suffix[1:] if isinstance(name, str | os.PathLike) else ""
    kind = str(asked or suffix or ("" if named else "png")).lower()
    if kind not in _FORMATS:
        raise ValueError(
            f"A figure is saved as .png, .svg or .pdf, and {str(asked or name)!r} is none of them."
        )
    if isinstance(target, str | os.PathLike) and not (folder := Path(target).expanduser().parent).is_dir():
        raise FileNotFoundError(f"There is no folder {str(folder)!r} to save the figure in.")
    return kind


def save(figure: Figure, target: Target, **options: Any) -> None:
    """Write a figure at print quality. ``options`` are those of Matplotlib's ``savefig``."""
    kind = file_format(target, options.pop("format", None))
    options = {"dpi": 300, "metadata": _UNDATED.get(kind), "bbox_inches": "tight", **options}
    with mpl.rc_context(_FILE_SETTINGS):
        where = Path(target).expanduser() if isinstance(target, str | os.PathLike) else target
        figure.savefig(where, format=kind, **options)


def _has_true_scale(span: Span) -> bool:
    return span.kind == "log" and max(-span.low, span.high) <= _MOST_DECADES


def _in_units(span: Span, positions: Any) -> np.ndarray:
    positions = np.asarray(positions, dtype=float)
    return 10.0 ** np.clip(positions, -300, 300) if _has_true_scale(span) else positions


def _set_axis(ax: Axes, name: str, span: Span) -> None:
    axis = ax.xaxis if name == "x" else ax.yaxis
    ax.set(**{f"{name}scale": "log" if _has_true_scale(span) else "linear"})
    places = _in_units(span, [at for at, _ in span.ticks])
    axis.set_ticks(places, [text for _, text in span.ticks], **plain_text())
    axis.set_ticks([], minor=True)
    axis.set_label_text(span.label, **plain_text())
    ax.set(**{f"{name}lim": tuple(_in_units(span, [span.low, span.high]))})


def draw_layer(ax: Axes, layer: Layer, scene: Scene) -> None:
    across, up = placed(layer, scene.x, scene.y)
    x, y = np.broadcast_arrays(_in_units(scene.x, across), _in_units(scene.y, up))
    known, style = ~(np.isnan(x) | np.isnan(y)), layer.style
    # Matplotlib's frame is at 2.5, and only markers go over it.
    order = (3 if style.kind == "marker" and style.depth < 0 else 2) - style.depth / 100
    if style.kind == "text":
        # The grey that suits light and dark pages alike is faint in print.
        colour = "#333333" if style.colour == GREY else style.colour
        options = {"color": colour, "size": style.size * POINTS_PER_PIXEL, **plain_text()}
        if scene.picture is not None:
            options |= {"color": "black", "bbox": _BACKING}
        for left, height, words in zip(x[known], y[known], np.array(layer.text)[known], strict=True):
            ax.text(left, height, words, ha="center", va="center", zorder=order, in_layout=False, **options)
    elif style.kind == "area":
        for part in np.split(np.arange(len(x)), np.flatnonzero(~known)):
            if (part := part[known[part]]).size:
                ax.fill(x[part], y[part], zorder=order, **look(style))
    else:
        clipped = style.kind != "marker" or layer.leaves
        (line,) = ax.plot(x, y, zorder=order, clip_on=clipped, label=layer.label, **look(style))
        line.set_in_layout(False)
