"""Scenes drawn by Matplotlib. Import this only when a figure is asked for: pages must not pay for it."""

from __future__ import annotations

import os
from io import BytesIO
from pathlib import Path
from typing import IO, Any

import matplotlib as mpl
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LinearSegmentedColormap, Normalize
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from PIL import Image

from .layers import ColourBar, Layer, Scene, placed
from .spans import Span
from .styles import Style

Target = str | os.PathLike[str] | IO[bytes] | IO[str]

_FORMATS = "png", "svg", "pdf"
_POINTS_PER_PIXEL = 0.7
_DASHES = {"solid": "-", "dashed": (0, (4, 2.2)), "dotted": (0, (1, 1.8)), "dash_dotted": (0, (5, 2, 1, 2))}
_SHAPES = {"circle": "o", "diamond": "D", "square": "s", "triangle-up": "^", "triangle-down": "v"}
# Beyond this many decades from 1, the numbers on a logarithmic axis could overflow.
_MOST_DECADES = 100
# Journals ask for embedded TrueType, and the salt makes the same figure give the same file.
_FILE_SETTINGS: Any = {"pdf.fonttype": 42, "svg.hashsalt": "hpwidgets"}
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


def plain_text() -> dict[str, Any]:
    """Options that keep text as it was typed. Matplotlib's own font has the Greek and the subscripts."""
    return {"parse_math": False, "usetex": False, "fontfamily": [*mpl.rcParams["font.family"], "DejaVu Sans"]}


def draw(scene: Scene, ax: Axes | None = None) -> Axes:
    """Draw on ``ax``, or on a new figure.

    The axes are in the scene's own units, so more can be added. Only a squeezed or vast logarithmic axis
    is in the positions of its span.
    """
    if ax is None:
        ax = new_figure().add_subplot(axes_class=_ShownAxes)
    elif not isinstance(ax, Axes):
        raise TypeError(f"ax must be Matplotlib axes or None, not {type(ax).__name__}.")
    if scene.picture is not None:
        pixels = np.asarray(Image.open(BytesIO(scene.picture)).convert("RGBA"))
        ax.imshow(
            pixels, extent=(0, 1, 0, 1), transform=ax.transAxes, aspect="auto", origin="upper", zorder=0
        )
    _set_axis(ax, "x", scene.x)
    _set_axis(ax, "y", scene.y)
    key = [entry for entry in scene.key if not isinstance(entry, ColourBar)]
    for layer in scene.layers:
        if _draw_layer(ax, layer, scene) and layer.label:
            key.append((layer.style, layer.label))
    if scene.square:
        ax.set_box_aspect(1)
    for bar in scene.key:
        if isinstance(bar, ColourBar):
            _add_colour_bar(ax, bar)
    _add_legend(ax, list(dict.fromkeys(key)))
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


def _look(style: Style) -> dict[str, Any]:
    size = style.size * _POINTS_PER_PIXEL
    look = {"color": style.colour, "alpha": style.opacity}
    if style.kind == "area":
        return look | {"linewidth": 0}
    if style.kind == "line":
        return look | {"linewidth": size, "linestyle": _DASHES[style.dash], "marker": ""}
    return look | {
        "linestyle": "",
        "marker": _SHAPES[style.shape],
        "markersize": size * (0.75 if style.shape == "diamond" else 0.9),
        "markeredgewidth": 1.2 if style.hollow else 0,
        "markerfacecolor": "none" if style.hollow else style.colour,
    }


def _draw_layer(ax: Axes, layer: Layer, scene: Scene) -> bool:
    """Tells whether there was anything to draw."""
    across, up = placed(layer, scene.x, scene.y)
    x, y = np.broadcast_arrays(_in_units(scene.x, across), _in_units(scene.y, up))
    known, style = ~(np.isnan(x) | np.isnan(y)), layer.style
    if not known.any():
        return False
    # Matplotlib's frame is at 2.5, and only markers go over it.
    order = (3 if style.kind == "marker" and style.depth < 0 else 2) - style.depth / 100
    if style.kind == "text":
        options = {"color": style.colour, "size": style.size * _POINTS_PER_PIXEL, **plain_text()}
        for left, height, words in zip(x[known], y[known], np.array(layer.text)[known], strict=True):
            ax.text(left, height, words, ha="center", va="center", zorder=order, in_layout=False, **options)
    elif style.kind == "area":
        for part in np.split(np.arange(len(x)), np.flatnonzero(~known)):
            if (part := part[known[part]]).size:
                ax.fill(x[part], y[part], zorder=order, **_look(style))
    else:
        clipped = style.kind != "marker" or layer.leaves
        (line,) = ax.plot(x, y, zorder=order, clip_on=clipped, label=layer.label, **_look(style))
        line.set_in_layout(False)
    return True


def _sample(style: Style) -> Artist:
    look = _look(style) | {"alpha": max(style.opacity, 0.25)}
    if style.kind == "dots":
        look["markersize"] = max(look["markersize"], 3)
    return Patch(**look) if style.kind == "area" else Line2D([], [], **look)


def _add_legend(ax: Axes, key: list[tuple[Style, str]]) -> None:
    """Below the plot, where it hides nothing, in as many columns as fit."""
    if not key:
        return
    inches = ax.get_window_extent().width / ax.figure.dpi
    widest = 0.55 + 0.068 * max(len(label) for _, label in key)
    below = mpl.transforms.ScaledTranslation(0, -0.48, ax.figure.dpi_scale_trans)
    legend = ax.legend(
        [_sample(style) for style, _ in key],
        ["key"] * len(key),
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        bbox_transform=ax.transAxes + below,
        ncols=max(1, min(len(key), int((inches + 0.6) / widest))),
        frameon=False,
        fontsize="small",
        columnspacing=1.4,
        borderaxespad=0,
    )
    # Set afterwards, since Matplotlib may drop a label that starts with an underscore.
    for text, (_, label) in zip(legend.get_texts(), key, strict=True):
        text.set(text=label, **plain_text())


def _add_colour_bar(ax: Axes, bar: ColourBar) -> None:
    shades = ScalarMappable(Normalize(0, 1), LinearSegmentedColormap.from_list("", list(bar.colours)))
    beside = ax.inset_axes((1.03, 0, 0.04, 1))
    drawn = ax.figure.colorbar(shades, cax=beside)
    drawn.set_ticks([at for at, _ in bar.ticks], labels=[text for _, text in bar.ticks], **plain_text())
    drawn.set_label(bar.label, **plain_text())
