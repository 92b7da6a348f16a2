"""How things are drawn. The colours suit colour-blind readers, on light and dark pages alike."""

from __future__ import annotations

from dataclasses import dataclass, replace
from html import escape
from typing import Literal

BLUE, ORANGE, GREEN, PURPLE, GREY = "#1f7fc1", "#dd6410", "#12996f", "#a55cc2", "#7d8793"


@dataclass(frozen=True)
class Style:
    """The look of one layer of a plot.

    "dots" are one path however many there are, so they are cheap; a "marker" is for a few points.
    ``size`` is a width in pixels. Layers of greater ``depth`` lie behind.
    """

    colour: str
    kind: Literal["line", "dots", "marker", "area", "text"] = "line"
    size: float = 2.0
    dash: Literal["solid", "dashed", "dotted", "dash_dotted"] = "solid"
    opacity: float = 1.0
    shape: Literal["circle", "diamond", "square", "triangle-up", "triangle-down"] = "circle"
    hollow: bool = False
    draggable: bool = False
    depth: int = 0

    def faded(self) -> Style:
        """The look of the same thing in a pinned run."""
        return replace(self, opacity=0.38 * self.opacity, depth=self.depth + 3)


HOST = Style(BLUE)
PARASITOID = Style(ORANGE, dash="dashed")
CURVE = Style(PURPLE, size=2.5)
GUIDE = Style(GREY, size=1.5, dash="dotted", depth=4)
STABLE_AREA = Style(GREEN, "area", opacity=0.13, depth=9)
STABLE_POINT = Style(GREEN, "marker", 11, depth=-2)
UNSTABLE_POINT = Style(GREY, "marker", 10, hollow=True, depth=-2)
CURRENT_POINT = Style(PURPLE, "marker", 11, depth=-2)
NOTE = Style(GREY, "text", 12, depth=-1)

_OTHERS = (
    Style(GREEN, dash="dashed", depth=1),
    Style(GREY, dash="dash_dotted", depth=1),
    Style("#c48a00", dash="dotted", size=2.5, depth=1),
)
_DASHES = {"solid": "none", "dashed": "5 5", "dotted": "1 4", "dash_dotted": "8 4 1 4"}


def other_curve(index: int) -> Style:
    """The look of a curve that is there for comparison."""
    return _OTHERS[index % len(_OTHERS)]


def legend_entry(style: Style, label: str) -> str:
    if style.kind == "line":
        shape = f'<path d="M1 6H23" stroke-width="{style.size}" stroke-dasharray="{_DASHES[style.dash]}"/>'
    elif style.kind == "area":
        shape = '<path d="M4 0H20V12H4Z" stroke="none"/>'
    else:
        outlines = {"diamond": '<path d="M12 0L17 6L12 12L7 6Z"/>', "square": '<path d="M8 2H16V10H8Z"/>'}
        shape = outlines.get(style.shape, f'<circle cx="12" cy="6" r="{min(style.size / 2, 4.5)}"/>')
    fill = "none" if style.hollow else style.colour
    width = 'viewBox="0 0 24 12" width="24"' if style.kind == "line" else 'viewBox="4 0 16 12" width="16"'
    return (
        f'<span><svg {width} height="12" aria-hidden="true" stroke="{style.colour}" fill="{fill}" '
        f'opacity="{max(style.opacity, 0.3)}">{shape}</svg>{escape(label)}</span>'
    )
