"""The course of parasitism within one season."""

from __future__ import annotations

import numpy as np

from ..models import Model
from .inputs import check_start


def within_season(model: Model, h: float, p: float) -> tuple[np.ndarray, np.ndarray]:
    """The share of the season gone by, and the hosts not yet parasitised by then.

    Attacks accrue in proportion to parasitoids × time, so a share t of the season does what tP
    parasitoids do in a whole one. That is exact for random search and for the product-log models.
    """
    h, p = check_start(model, h, p)
    time = np.linspace(0.0, 1.0, 101)
    return time, h * model.escape(h, p * time)
