"""Learn, teach and explore host-parasitoid dynamics."""

from importlib import import_module
from typing import TYPE_CHECKING

from .analysis.attractor import attractor
from .analysis.equilibria import equilibria, equilibrium
from .analysis.metapopulation import metapopulation
from .analysis.orbitdiagram import orbit_diagram
from .analysis.simulate import simulate
from .analysis.sweep import sweep
from .analysis.transitions import transitions
from .models import Extended, Hill, Model, NicholsonBailey, Parameter, ProductLog, SimpleProductLog

__version__ = "0.1.0"

if TYPE_CHECKING:
    from .widgets import (
        Controls,
        Eigenvalues,
        Equations,
        EscapeCurve,
        Exercise,
        ExerciseTable,
        Explorer,
        JuryTriangle,
        Metapopulation,
        OrbitDiagram,
        PhasePlane,
        Prediction,
        PressureCurve,
        RegimeMap,
        ResultTable,
        SeasonCurve,
        StabilityCurve,
        State,
        SweepView,
        TimeSeries,
        TransitionTable,
        Verdict,
    )
else:

    def __getattr__(name: str) -> object:
        """Widgets are imported on first use, so that a script loads neither ipywidgets nor bqplot."""
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(".widgets", __name__), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]


__all__ = [
    "Controls",
    "Eigenvalues",
    "Equations",
    "EscapeCurve",
    "Exercise",
    "ExerciseTable",
    "Explorer",
    "Extended",
    "Hill",
    "JuryTriangle",
    "Metapopulation",
    "Model",
    "NicholsonBailey",
    "OrbitDiagram",
    "Parameter",
    "PhasePlane",
    "Prediction",
    "PressureCurve",
    "ProductLog",
    "RegimeMap",
    "ResultTable",
    "SeasonCurve",
    "SimpleProductLog",
    "StabilityCurve",
    "State",
    "SweepView",
    "TimeSeries",
    "TransitionTable",
    "Verdict",
    "attractor",
    "equilibria",
    "equilibrium",
    "metapopulation",
    "orbit_diagram",
    "simulate",
    "sweep",
    "transitions",
]
