"""The saved state of a dashboard. docs/sharing.md sets out the format, which must stay readable for good."""

from __future__ import annotations

import math
import reprlib
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from ...analysis.inputs import check_start
from ...analysis.simulate import THRESHOLD
from ...models import MODELS, Model, Parameter

FORMAT, VERSION = "hpwidgets", 1

# The limit is what can still be run and drawn while a slider moves.
GENERATIONS = Parameter(
    100, "generations shown", (10, 2000), name="generations", low=1, high=20_000, integer=True, log=True
)
# A run may end before its first step.
_PINNED_GENERATIONS = replace(GENERATIONS, low=0)
_VERSION = Parameter(VERSION, name="version", low=1, integer=True)
_MOST_VIEWS = 200
_RUN_KEYS = "model", "custom", "parameters", "h0", "p0", "generations", "extinction_threshold"
_KEYS = "format", "version", "dashboard", *_RUN_KEYS, "log", "shares", "pinned", "tab", "views", "sections"
_TYPES_IN_WORDS = {str: "text", bool: "true or false", dict: "an object", list: "a list"}


class RunInputs(NamedTuple):
    """The arguments of ``simulate``."""

    model: Model
    h0: float
    p0: float
    generations: int
    extinction_threshold: float | None


class SavedView(NamedTuple):
    """A view by its class's name. ``tab`` is the title of the tab that it is in, if any."""

    view: str
    tab: str | None
    settings: Mapping[str, Any]


@dataclass(frozen=True)
class SavedState:
    """Views' settings and sections are plain JSON here: whoever owns them checks them."""

    run: RunInputs
    log: bool = False
    shares: bool = False
    pinned: RunInputs | None = None
    dashboard: str | int = 1
    tab: str | None = None
    views: tuple[SavedView, ...] = ()
    sections: Mapping[str, Any] = field(default_factory=dict)


def is_built_in(model: Model) -> bool:
    return MODELS.get(type(model).__name__) is type(model)


def to_document(saved: SavedState) -> dict[str, Any]:
    if saved.pinned:
        _PINNED_GENERATIONS.check(saved.pinned.generations)
    return {
        "format": FORMAT,
        "version": VERSION,
        "dashboard": saved.dashboard,
        **_run_entries(saved.run),
        "log": saved.log,
        "shares": saved.shares,
        "pinned": saved.pinned and _run_entries(saved.pinned),
        "tab": saved.tab,
        "views": [view._asdict() for view in saved.views],
        **({"sections": dict(saved.sections)} if saved.sections else {}),
    }


def addressee(document: Any) -> str | int:
    """The dashboard that a document of a known version is for."""
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise ValueError("It is not a state saved by hpwidgets.")
    if (version := _VERSION.check(document.get("version"))) > VERSION:
        raise ValueError(
            f"It is from a newer hpwidgets (format version {version}; this one reads up to {VERSION}). "
            "Upgrade hpwidgets to open it."
        )
    if type(dashboard := document.get("dashboard", 1)) not in (str, int):
        raise ValueError(f"dashboard must be a name or a whole number; got {reprlib.repr(dashboard)}.")
    return dashboard


def from_document(document: Any, classes: Iterable[type[Model]] = ()) -> SavedState:
    """Check a parsed document. ``classes`` are the user-written models that it may name."""
    dashboard, custom = addressee(document), {kind.__name__: kind for kind in classes}
    check_keys("the state", document, _KEYS)
    if (pinned := document.get("pinned")) is not None:
        pinned = _run(check_keys("pinned", pinned, _RUN_KEYS), custom, _PINNED_GENERATIONS)
    if len(views := _entry(document, "views", list, [])) > _MOST_VIEWS:
        raise ValueError(f"It lists more than {_MOST_VIEWS} views.")
    return SavedState(
        _run(document, custom, GENERATIONS),
        _entry(document, "log", bool, False),
        _entry(document, "shares", bool, False),
        pinned,
        dashboard,
        _entry(document, "tab", str, None),
        tuple(map(_view, views)),
        _entry(document, "sections", dict, {}),
    )


def check_keys(name: str, entries: Any, known: Collection[str]) -> dict[str, Any]:
    """Return ``entries`` if it is a JSON object with none but the ``known`` keys."""
    if not isinstance(entries, dict):
        raise ValueError(f"{name} must be an object; got {reprlib.repr(entries)}.")
    for key in entries:
        if key not in known:
            raise ValueError(f"{reprlib.repr(key)} is not known in {name}.")
    return entries


def _entry(entries: Mapping[str, Any], key: str, kind: type, default: Any) -> Any:
    value = entries.get(key, default)
    if value is not default and not isinstance(value, kind):
        raise ValueError(f"{key} must be {_TYPES_IN_WORDS[kind]}; got {reprlib.repr(value)}.")
    return value


def _view(entries: Any) -> SavedView:
    check_keys("a view", entries, SavedView._fields)
    return SavedView(
        _entry(entries, "view", str, ""),
        _entry(entries, "tab", str, None),
        _entry(entries, "settings", dict, {}),
    )


def _run_entries(run: RunInputs) -> dict[str, Any]:
    infinities = {math.inf: "inf", -math.inf: "-inf"}
    return {
        "model": type(run.model).__name__,
        **({} if is_built_in(run.model) else {"custom": True}),
        "parameters": {name: infinities.get(value, value) for name, value in run.model.values.items()},
        "h0": run.h0,
        "p0": run.p0,
        "generations": run.generations,
        "extinction_threshold": run.extinction_threshold,
    }


def _run(entries: Mapping[str, Any], custom: Mapping[str, type[Model]], generations: Parameter) -> RunInputs:
    name, own = _entry(entries, "model", str, ""), _entry(entries, "custom", bool, False)
    if own and name not in custom:
        raise ValueError(f"It needs the user-written model {reprlib.repr(name)}, which this dashboard lacks.")
    if not own and name not in MODELS:
        raise ValueError(f"model must be one of {', '.join(MODELS)}; got {reprlib.repr(name)}.")
    kind = (custom if own else MODELS)[name]
    given = check_keys(f"the parameters of {name}", entries.get("parameters", {}), kind.parameters)
    model = kind(
        **{
            key: float(value) if value in ("inf", "-inf") and not kind.parameter(key).choices else value
            for key, value in given.items()
        }
    )
    return RunInputs(
        model,
        *check_start(model, entries.get("h0"), entries.get("p0")),
        generations.check(entries.get("generations", generations.default)),
        THRESHOLD.check(entries.get("extinction_threshold")),
    )
