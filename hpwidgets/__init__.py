"""Learn, teach and explore host-parasitoid dynamics."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .analysis.attractor import attractor
from .analysis.equilibria import equilibria, equilibrium
from .analysis.simulate import simulate
from .analysis.sweep import sweep
from .models import Extended, Hill, Model, NicholsonBailey, Parameter, ProductLog, SimpleProductLog

__version__ = "0.1.0"


def __getattr__(name: str) -> Any:
    return getattr(import_module(".widgets", __name__), name)
