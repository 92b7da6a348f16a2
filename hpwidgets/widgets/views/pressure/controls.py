"""The inputs of a pressure curve."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Mapping, Sequence

import ipywidgets as w

from ....analysis.inputs import spaced
from ....models import Model
from ...inputs.fields import (
    Field,
    OnError,
    checkbox,
    guarded,
    menu,
    preset_menu,
    tidy,
)
from ...page.component import box, make
from ...text import parse_number
from ..base.parameteraxis import numeric_options
from .picture import DERIVATIVES


class PressureControls:
    """A row for the preset, the overlay, the derivative and the scale."""

    def __init__(
        self,
        model: Model,
        presets: Collection[str],
        configure: Callable[..., None],
        apply_preset: Callable[[str], None],
        on_error: OnError,
    ) -> None:
        self._model, self._configure = model, configure
        self._preset = preset_menu(presets, guarded(apply_preset, on_error))
        self._second = menu("Overlay", _overlay_options(model), guarded(self._choose_overlay, on_error))
        self._list = Field(
            make(w.Text, "hp-field hp-list", description="at", continuous_update=False),
            guarded(self._type_overlay, on_error),
        )
        self._order = menu("Derivative", list(DERIVATIVES), lambda order: configure(derivative=order))
        self._log = checkbox("Log pressure", lambda log: configure(log_pressure=log))
        fields = self._preset, self._second, self._list, self._order, self._log
        self.row = box("hp-row", [field.widget for field in fields])

    def offer(self, model: Model) -> None:
        """Offer the parameters of a model of another class."""
        self._model = model
        self._second.offer(_overlay_options(model), "")

    def show(self, overlay: Mapping[str, Sequence[float]], derivative: str, log: bool, preset: str) -> None:
        name, values = next(iter(overlay.items()), ("", ()))
        self._second.show(name)
        self._list.show("; ".join(f"{value:.7g}" for value in values))
        self._list.widget.disabled = not name
        self._order.show(derivative)
        self._log.show(log)
        self._preset.show(preset)

    def _choose_overlay(self, name: str) -> None:
        overlay = None
        if name:
            parameter = self._model.parameter(name)
            values = spaced(parameter, parameter.slider[0], parameter.slider[1], 5)[1:-1]
            overlay = {name: [tidy(parameter, value, 2) for value in values]}
        self._configure(overlay=overlay)

    def _type_overlay(self, text: str) -> None:
        values = [parse_number(part) for part in re.split(r"[;,\s]+", text) if part]
        name = self._second.widget.value
        self._configure(overlay={name: values} if name and values else None)


def _overlay_options(model: Model) -> list[tuple[str, str]]:
    return [("nothing", ""), *numeric_options(model)]
