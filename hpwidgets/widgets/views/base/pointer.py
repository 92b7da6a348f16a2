"""Clicks and dragged boxes in a view's plots, as values on their axes."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ...page.component import Component

if TYPE_CHECKING:
    from ...plotting.plot import Plot


class Pointable(Component):
    """A ValueError from :meth:`clicked` or :meth:`brushed` goes to :meth:`show_complaint`."""

    plots: tuple[Plot, ...]

    def clicked(self, plot: Plot, x: float, y: float) -> None:
        """Respond to a click at these values of the axes, in a plot of class ``hp-clickable``."""

    def brushed(self, plot: Plot, x: tuple[float, float], y: tuple[float, float]) -> None:
        """Respond to a box dragged over these ranges of the axes, in a plot of class ``hp-brushable``."""

    def show_complaint(self, error: Exception | None) -> None:
        raise NotImplementedError

    def on_page_event(self, message: dict[str, Any]) -> None:
        super().on_page_event(message)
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
            self.show_complaint(error)
