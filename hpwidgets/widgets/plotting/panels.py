"""What a view puts on paper, as plain data."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from ..page.markup import Table
from .layers import Scene


class Formula(NamedTuple):
    latex: str


class Graph(NamedTuple):
    """A scene, with its height as a share of its width."""

    scene: Scene
    shape: float


class Panel(NamedTuple):
    """Stacked graphs, then ``blocks`` and a caption. On a sheet, two that are not ``wide`` pair up."""

    title: str = ""
    graphs: Sequence[Graph] = ()
    blocks: Sequence[str | Formula | Table] = ()
    caption: str = ""
    wide: bool = True
