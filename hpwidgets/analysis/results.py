"""What all results share: a table of their numbers, a figure, and a readable form in a notebook."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from html import escape
from typing import TYPE_CHECKING, Any, ClassVar, TypeVar

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes


def frame(data: Mapping[str, Any] | Iterable[Mapping[str, Any]]) -> pd.DataFrame:
    import pandas as pd  # Slow to import, and a simulation alone has no need of it.

    return pd.DataFrame(data)


class Plottable:
    # Pictures belong to the views, which no analysis may import. The package's __init__ fills this in.
    plotter: ClassVar[Callable[[Plottable, Axes | None], Axes]]

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw these numbers on Matplotlib axes, by default those of a new figure, and return the axes."""
        return Plottable.plotter(self, ax)


class Result(Plottable):
    """A result that has a one-line ``repr``, a table and a figure."""

    def to_frame(self) -> pd.DataFrame:
        """The numbers as a pandas table."""
        raise NotImplementedError

    def _repr_html_(self) -> str:
        return f"<p>{escape(repr(self))}</p>{self.to_frame().to_html(max_rows=10, index=False)}"


class Record(Result):
    """A result that fits in one row."""

    def row(self) -> dict[str, Any]:
        raise NotImplementedError

    def to_frame(self) -> pd.DataFrame:
        return frame([self.row()])


_Row = TypeVar("_Row", bound=Record)


class Records(list[_Row], Plottable):
    """A list of results that is also a table."""

    def to_frame(self) -> pd.DataFrame:
        """One row for each result."""
        return frame([record.row() for record in self])

    def _repr_html_(self) -> str:
        return self.to_frame().to_html(index=False) if self else "<p>None found.</p>"
