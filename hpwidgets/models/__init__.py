"""The models: parameters, one step, and its equations as text."""

from .base import Model
from .classic import Hill, NicholsonBailey
from .extended import Extended
from .parameter import Parameter
from .productlog import ProductLog, SimpleProductLog

# The built-in models by class name, in the order of the course.
MODELS: dict[str, type[Model]] = {
    model.__name__: model for model in (NicholsonBailey, ProductLog, SimpleProductLog, Hill, Extended)
}

__all__ = [
    "MODELS",
    "Extended",
    "Hill",
    "Model",
    "NicholsonBailey",
    "Parameter",
    "ProductLog",
    "SimpleProductLog",
]
