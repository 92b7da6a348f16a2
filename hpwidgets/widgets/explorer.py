"""The dashboard: controls beside the main views, with more views in tabs."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import ipywidgets as w

from .. import widgets
from ..models import Model
from .component import Component, box, descendants, dispose, make
from .controls import Controls, Presets
from .state import State
from .text import error_html
from .view import View
from .views.common import Comparisons
from .views.verdict import Verdict

Factory = Callable[[State], w.Widget]
Factories = Factory | Sequence[Factory]


def _lazily(*names: str) -> list[Factory]:
    """Factories that import their view when called."""

    def factory(name: str) -> Factory:
        return lambda state: getattr(widgets, name)(state)

    return [factory(name) for name in names]


_VIEWS = _lazily("TimeSeries", "PhasePlane")
_TABS = {
    "Stability": _lazily("Eigenvalues", "JuryTriangle"),
    "Escape": _lazily("EscapeCurve", "SeasonCurve"),
    "Sweep": _lazily("SweepView"),
    "Pressure": _lazily("PressureCurve"),
    "Transitions": _lazily("TransitionTable"),
    "Orbit diagram": _lazily("OrbitDiagram"),
    "Map": _lazily("RegimeMap"),
    "Equations": _lazily("Equations"),
}


class Explorer(Component):
    """Controls and views of one model.

    Parameters
    ----------
    model
        A model, or a state to share with other components.
    views
        What is always on show: classes or functions that make a widget from the state. By default the
        time series and the phase plane. The verdict is put above them, unless it is among them.
    tabs
        Titles, each with its views. A tab is built when first opened and rests while another is open.
        Give ``{}`` for none.
    parameters, presets, models
        As for :class:`Controls`.
    name
        Tells this dashboard from others on the same page.
    **state_options
        As for :class:`State`, such as ``h0`` or ``log``.
    """

    def __init__(
        self,
        model: Model | State,
        views: Factories | None = None,
        tabs: Mapping[str, Factories] | None = None,
        parameters: Sequence[str] | None = None,
        presets: Presets | None = None,
        name: str | None = None,
        models: Comparisons | bool = (),
        **state_options: Any,
    ) -> None:
        if isinstance(model, State):
            self.state = model
            model.set(**state_options)
        else:
            self.state = State(model, **state_options)
        self.name = name
        self._unopened = {
            index: _listed(factories)
            for index, factories in enumerate((_TABS if tabs is None else tabs).values())
        }
        # Observers run in the order they were added. Views go first, so that plots move before readouts.
        self.views = self._build(_listed(_VIEWS if views is None else views))
        try:
            self.controls = Controls(self.state, parameters, presets, models)
        except Exception:
            dispose(self.views)
            raise
        if not any(isinstance(view, Verdict) for view in descendants(self.views)):
            self.views.insert(0, Verdict(self.state))
        main = [box("hp-views", self.views)]
        self.tabs: w.Tab | None = None
        if titles := list(_TABS if tabs is None else tabs):
            self.tabs = make(w.Tab, "hp-tabs", children=[box("hp-views") for _ in titles], titles=titles)
            self.tabs.observe(self._open_tab, "selected_index")
            self._open_tab()
            main.append(self.tabs)
        super().__init__("hp-explorer", [self.controls, box("hp-main", main)])

    def _build(self, factories: Sequence[Factory]) -> list[w.Widget]:
        built: list[w.Widget] = []
        try:
            for factory in factories:
                built.append(factory(self.state))
                if not isinstance(built[-1], w.DOMWidget):
                    raise TypeError(f"A view must be a widget; got {type(built[-1]).__name__}.")
        except Exception:
            dispose(built)
            raise
        return built

    def _open_tab(self, _: object = None) -> None:
        assert self.tabs is not None
        selected = self.tabs.selected_index
        for index, page in enumerate(self.tabs.children):
            for view in descendants(page):
                if isinstance(view, View):
                    view.active = index == selected
        if selected in self._unopened:
            try:
                children = self._build(self._unopened.pop(selected))
            except Exception as error:
                children = [make(w.HTML, value=error_html(error))]
            self.tabs.children[selected].children = children

    def __repr__(self) -> str:
        return f"Explorer({self.state.model!r})"


def _listed(factories: Factories) -> list[Factory]:
    listed = list(factories) if isinstance(factories, Sequence) else [factories]
    for factory in listed:
        if not callable(factory):
            raise TypeError(
                f"Give a view's class, such as hp.TimeSeries, or a function of the state; got {factory!r}."
            )
    return listed
