"""How styles look on paper, and the legends and colour bars that explain them. This imports Matplotlib."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LinearSegmentedColormap, Normalize, to_rgb
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.transforms import ScaledTranslation

from .layers import ColourBar, Layer, Scene, Swatch, placed
from .styles import Style

Entry = tuple[Style | Swatch, str]

POINTS_PER_PIXEL = 0.7
_DASHES = {"solid": "-", "dashed": (0, (4, 2.2)), "dash_dotted": (0, (5, 2, 1, 2)), "dotted": (0, (1, 1.8))}
# For lines that a page tells apart by colour alone.
_SPARE_DASHES = {"long": (0, (9, 2)), "two_dots": (0, (5, 1.5, 1, 1.5, 1, 1.5)), "short": (0, (2, 1))}
_SHAPES = {"circle": "o", "diamond": "D", "square": "s", "triangle-up": "^", "triangle-down": "v"}


def plain_text() -> dict[str, Any]:
    """Options that keep text as it was typed. Matplotlib's own font has the Greek and the subscripts."""
    return {"parse_math": False, "usetex": False, "fontfamily": [*mpl.rcParams["font.family"], "DejaVu Sans"]}


def look(style: Style) -> dict[str, Any]:
    size = style.size * POINTS_PER_PIXEL
    common = {"color": style.colour, "alpha": style.opacity}
    if style.kind == "area":
        return common | {"linewidth": 0}
    if style.kind == "line":
        return common | {"linewidth": size, "linestyle": (_DASHES | _SPARE_DASHES)[style.dash], "marker": ""}
    return common | {
        "linestyle": "",
        "marker": _SHAPES[style.shape],
        "markersize": size * (0.75 if style.shape == "diamond" else 0.9),
        "markeredgewidth": 1.2 if style.hollow else 0,
        "markerfacecolor": "none" if style.hollow else style.colour,
    }


def printed_layers(scene: Scene) -> list[Layer]:
    """Those with anything to draw. Nothing on paper asks to be dragged."""
    return [
        layer._replace(label=layer.label.removesuffix(" (drag)")) if layer.style.draggable else layer
        for layer in scene.layers
        if not np.isnan(np.add(*placed(layer, scene.x, scene.y))).all()
    ]


def told_apart(scenes: Sequence[Scene]) -> list[Scene]:
    """Named lines that differ only in colour get different dashes, the same in each of these scenes."""
    lines = [[layer for layer in printed_layers(scene) if layer.style.kind == "line"] for scene in scenes]
    used = {line.style.dash for own in lines for line in own}
    spare = [dash for dash in _DASHES | _SPARE_DASHES if dash not in used]
    dashes: dict[tuple[str, str], Any] = {}
    for own in lines:
        owners: dict[object, str] = {}
        for style in (line.style for line in own if line.label):
            # A thin or faint line is not mistaken for a bold one.
            owner = owners.setdefault((style.dash, style.size < 2, style.opacity < 0.5), style.colour)
            if owner != style.colour and spare and (style.colour, style.dash) not in dashes:
                dashes[style.colour, style.dash] = spare.pop(0)

    def redashed(layer: Layer) -> Layer:
        dash = layer.style.kind == "line" and dashes.get((layer.style.colour, layer.style.dash))
        return layer._replace(style=replace(layer.style, dash=dash)) if dash else layer

    return [scene._replace(layers=list(map(redashed, scene.layers))) for scene in scenes]


def key_of(scene: Scene) -> list[Entry]:
    named = [(layer.style, layer.label) for layer in printed_layers(scene) if layer.label]
    return list(dict.fromkeys([*(entry for entry in scene.key if not isinstance(entry, ColourBar)), *named]))


def _columns(key: Sequence[Entry], inches: float) -> int:
    """As many as fit. Matplotlib fills each column before the next."""
    widths = [0.55 + 0.062 * len(label) for _, label in key]
    for count in range(min(len(key), 5), 1, -1):
        if sum(column.max() for column in np.array_split(widths, count)) <= inches:
            return math.ceil(len(key) / math.ceil(len(key) / count))
    return 1


def legend_inches(key: Sequence[Entry], width: float) -> float:
    return 0.08 + 0.18 * math.ceil(len(key) / _columns(key, width)) if key else 0.0


def _sample(style: Style | Swatch) -> Artist:
    if isinstance(style, Swatch):
        ink = "white" if sum(to_rgb(style.colour)) < 1 else "#555555"
        return Patch(facecolor=style.colour, hatch=style.hatch, edgecolor=ink, linewidth=0)
    options: dict[str, Any] = look(style) | {"alpha": max(style.opacity, 0.25)}
    if style.kind == "dots":
        options["markersize"] = max(options["markersize"], 3)
    return Patch(**options) if style.kind == "area" else Line2D([], [], **options)


def add_legend(ax: Axes, key: Sequence[Entry], width: float) -> None:
    """Below the plot, where it hides nothing, within ``width`` inches."""
    if not key:
        return
    legend = ax.legend(
        [_sample(style) for style, _ in key],
        ["key"] * len(key),
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        bbox_transform=ax.transAxes + ScaledTranslation(0, -0.48, ax.figure.dpi_scale_trans),
        ncols=_columns(key, width),
        frameon=False,
        fontsize="small",
        handlelength=2.4,
        handleheight=1,
        columnspacing=1.4,
        borderaxespad=0,
    )
    # Set afterwards, since Matplotlib may drop a label that starts with an underscore.
    for text, (_, label) in zip(legend.get_texts(), key, strict=True):
        text.set(text=label, **plain_text())


def add_colour_bar(ax: Axes, bar: ColourBar) -> None:
    """Pointed ends say that numbers beyond the bar take its last colours."""
    stops = bar.stops or np.linspace(0, 1, len(bar.colours))
    colours = LinearSegmentedColormap.from_list("", list(zip(stops, bar.colours, strict=True)))
    beside = ax.inset_axes((1.03, 0, 0.04, 1))
    drawn = ax.figure.colorbar(ScalarMappable(Normalize(0, 1), colours), cax=beside, extend="both")
    drawn.set_ticks([at for at, _ in bar.ticks], labels=[text for _, text in bar.ticks], **plain_text())
    drawn.set_label(bar.label, **plain_text())
