"""Other models, labelled and kept in step with the one on show."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from contextlib import suppress

from ..analysis.inputs import check_model
from ..models import Model

Comparisons = Iterable[Model | type[Model]] | Mapping[str, Model | type[Model]]


def labelled_models(compare: Comparisons) -> list[tuple[str, Model]]:
    """Models to compare with, given as instances or classes, in a list or under labels."""
    pairs = compare.items() if isinstance(compare, Mapping) else (("", item) for item in compare)
    models = [(label, check_model(item() if isinstance(item, type) else item)) for label, item in pairs]
    return [(label or model.title, model) for label, model in models]


def beside(model: Model, others: Iterable[tuple[str, Model]]) -> dict[str, Model]:
    """The model and the others by label, the latter with its values for parameters of the same name."""
    models = {model.title: model}
    for label, other in others:
        while label in models:
            label += "′"
        models[label] = following(model, other)
    return models


def following(model: Model, other: Model) -> Model:
    """The other model, with the first one's values for parameters of the same name, if it can take them."""
    for name in other.values.keys() & model.values.keys():
        # In typed equations the name may stand for something else, such as a number below 0.
        with suppress(ValueError):
            other = other.replace(**{name: model.values[name]})
    return other
