"""Controls and views over one shared state. Each is imported when it is first used."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .controls import Controls
    from .exercise import Exercise, ExerciseTable
    from .explorer import Explorer
    from .fitting.lab import FitLab
    from .prediction import Prediction
    from .state import State
    from .views.choice import InferiorShare, SeasonPolicy, SwitchTime
    from .views.eigenvalues import Eigenvalues
    from .views.equations import Equations
    from .views.escape import EscapeCurve
    from .views.jury import JuryTriangle
    from .views.lattice import LatticeView
    from .views.metapopulation import Metapopulation
    from .views.orbitdiagram import OrbitDiagram
    from .views.phaseplane import PhasePlane
    from .views.pressure import PressureCurve
    from .views.regimemap import RegimeMap
    from .views.season import SeasonCurve
    from .views.stability import StabilityCurve
    from .views.sweep import SweepView
    from .views.table import ResultTable
    from .views.timeseries import Comparison, TimeSeries
    from .views.transitions import TransitionTable
    from .views.verdict import Verdict

_HOMES = {
    "Comparison": "views.timeseries",
    "Controls": "controls",
    "Eigenvalues": "views.eigenvalues",
    "Equations": "views.equations",
    "EscapeCurve": "views.escape",
    "Exercise": "exercise",
    "ExerciseTable": "exercise",
    "Explorer": "explorer",
    "FitLab": "fitting.lab",
    "InferiorShare": "views.choice",
    "JuryTriangle": "views.jury",
    "LatticeView": "views.lattice",
    "Metapopulation": "views.metapopulation",
    "OrbitDiagram": "views.orbitdiagram",
    "PhasePlane": "views.phaseplane",
    "Prediction": "prediction",
    "PressureCurve": "views.pressure",
    "RegimeMap": "views.regimemap",
    "ResultTable": "views.table",
    "SeasonCurve": "views.season",
    "SeasonPolicy": "views.choice",
    "StabilityCurve": "views.stability",
    "State": "state",
    "SweepView": "views.sweep",
    "SwitchTime": "views.choice",
    "TimeSeries": "views.timeseries",
    "TransitionTable": "views.transitions",
    "Verdict": "views.verdict",
}

__all__ = [
    "Comparison", "Controls", "Eigenvalues", "Equations", "EscapeCurve", "Exercise", "ExerciseTable",
    "Explorer", "FitLab", "InferiorShare", "JuryTriangle", "LatticeView", "Metapopulation", "OrbitDiagram",
    "PhasePlane", "Prediction", "PressureCurve", "RegimeMap", "ResultTable", "SeasonCurve", "SeasonPolicy",
    "StabilityCurve", "State", "SweepView", "SwitchTime", "TimeSeries", "TransitionTable", "Verdict",
]  # fmt: skip


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f".{_HOMES[name]}", __name__), name)


def __dir__() -> list[str]:
    return __all__
