"""The family H' = r H f, P' = c H (1 - f), in which a model is just its escape function f."""

from __future__ import annotations

from typing import ClassVar

import numpy as np

from .base import Model
from .equations.model import EquationModel
from .logmath import Matrix, Pair, Values, log_share_hit, share_hit_elasticity
from .parameter import Parameter

GROWTH = Parameter(2.0, "host reproductive ratio", (0.5, 10.0), positive=True)
SEARCH = Parameter(0.05, "search efficiency", (0.001, 1.0), log=True)
BROOD = Parameter(1.0, "parasitoids per parasitised host", (0.1, 10.0), log=True)


class EscapeModel(Model):
    """A model given by its hazard z = -ln f.

    Both f and 1 - f follow from ln z to full precision, however close to 0 either of them is.
    Subclasses declare ``r`` and ``c`` among their parameters.
    """

    # Each subclass declares these again, which sets their place among its sliders.
    r: Values
    c: Values
    escape_equation: ClassVar[str] = ""

    @property
    def equations(self) -> tuple[str, ...]:
        return _equations(self.escape_equation)

    def log_hazard(self, x: Values, y: Values) -> Values:
        """ln z."""
        raise NotImplementedError(f"{type(self).__name__} must define log_hazard(x, y).")

    def hazard(self, h: Values, p: Values) -> Values:
        """z in plain floats."""
        return np.exp(self.log_hazard(np.log(h), np.log(p)))

    def hazard_elasticities(self, x: Values, y: Values) -> Pair | None:
        """The derivatives of ln z by x and y, or None to have differences taken."""
        return None

    def log_balancing_parasitoids(self) -> Values | None:
        """ln P at the coexistence point, or None without a closed form."""
        return None

    def log_escape(self, x: Values, y: Values) -> Values:
        return -np.exp(self.log_hazard(x, y))

    def advance_logs(self, x: Values, y: Values) -> Pair:
        log_z = self.log_hazard(x, y)
        return np.log(self.r) + x - np.exp(log_z), np.log(self.c) + x + log_share_hit(log_z)

    def advance(self, h: Values, p: Values) -> Pair:
        log_f = -self.hazard(h, p)
        return self.r * h * np.exp(log_f), -self.c * h * np.expm1(log_f)

    def elasticities(self, x: Values, y: Values) -> Matrix:
        known = self.hazard_elasticities(x, y)
        if known is None:
            return super().elasticities(x, y)
        by_x, by_y = known
        z = np.exp(self.log_hazard(x, y))
        gain = share_hit_elasticity(z)
        return 1 - z * by_x, -z * by_y, 1 + gain * by_x, gain * by_y

    def coexistence(self) -> Pair | None:
        y = self.log_balancing_parasitoids()
        return None if y is None else (y - self._log_balanced_ratio(), y)

    def balance_curve(self, t: Values) -> Pair:
        return t, t + self._log_balanced_ratio()

    def _log_balanced_ratio(self) -> Values:
        # At any coexistence point f = 1/r, so P/H = c (1 - 1/r).
        return np.log(self.c) + np.log(self.r - 1) - np.log(self.r)


class EscapeFormula(EquationModel, EscapeModel):
    """An escape model that is just its ``escape_equation``. The hazard follows from that too."""

    def __init_subclass__(cls) -> None:
        own = vars(cls)
        # A subclass that writes its own hazard steps by that, and its formula is only for display.
        if own.keys() & {"log_hazard", "hazard"}:
            hooks = "advance_logs advance fill elasticities slopes log_escape turns_negative equations"
            if "log_hazard" in own:
                hooks += " hazard hazard_elasticities log_balancing_parasitoids"
            for name in set(hooks.split()) - own.keys():
                setattr(cls, name, getattr(EscapeModel, name))
        elif "escape_equation" in own and not cls.equation_text:
            cls.equation_text = "\n".join(_equations(cls.escape_equation))
        super().__init_subclass__()

    def log_hazard(self, x: Values, y: Values) -> Values:
        return self.compiled_step.log_hazard(x, y)[0]

    def hazard_elasticities(self, x: Values, y: Values) -> Pair:
        return self.compiled_step.log_hazard(x, y)[1:]


def _equations(escape: str) -> tuple[str, ...]:
    return f"f = {escape}", "H' = r*H*f", "P' = c*H*(1 - f)"
