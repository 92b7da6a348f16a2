"""What covers a dashboard until the student has made a prediction."""

from __future__ import annotations

from collections.abc import Callable

import ipywidgets as w

from ..inputs.fields import button
from ..page.component import Component, make
from ..questions.prediction import Prediction

_WORDS = "<p><b>Predict first.</b> Lock in a guess above, and the experiment appears here.</p>"


class Veil(Component):
    """Calls ``on_lift`` when the prediction is locked in or skipped."""

    def __init__(self, prediction: Prediction, on_lift: Callable[[], None]) -> None:
        self._prediction, self._on_lift = prediction, on_lift
        super().__init__("hp-veil", [make(w.HTML, value=_WORDS), button("Skip", prediction.skip)])
        prediction.work_changed.connect(self.follow_prediction)

    def follow_prediction(self) -> None:
        if self._prediction.kept_work():
            self._on_lift()

    def static_html(self) -> str:
        """Nothing, since a reader with no widgets could never lift it."""
        return ""

    def release_resources(self) -> None:
        self._prediction.work_changed.disconnect(self.follow_prediction)
