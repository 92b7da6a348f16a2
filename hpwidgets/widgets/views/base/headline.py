"""The sentence that leads a dashboard, and what a view needs in order to supply it."""

from __future__ import annotations

from collections.abc import Collection
from typing import NamedTuple, Protocol, runtime_checkable

from ...signal import Signal


class Headline(NamedTuple):
    """``tone`` picks the colour. ``fates`` are the long-run kinds that would be no surprise, if any would."""

    sentence: str
    tone: str
    fates: Collection[str] = ()


@runtime_checkable
class Region(Protocol):
    """Many patches, whose fortunes matter more than those of the state's single run."""

    headline: Headline
    headline_changed: Signal


def lowered(sentence: str) -> str:
    """A sentence as it carries on from another."""
    return sentence[0].lower() + sentence[1:]
