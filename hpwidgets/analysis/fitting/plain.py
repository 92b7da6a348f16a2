"""The columns of a DataFrame whose names leave no doubt. Any other frame is for the table reader."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from . import names

if TYPE_CHECKING:
    import pandas as pd


def plain_columns(frame: pd.DataFrame, given: dict[str, Any], notes: list[str]) -> dict[str, Any]:
    """The arguments of `Series`, with the frame's columns in place of those that were left out."""
    columns = [(str(name), frame.iloc[:, i]) for i, name in enumerate(frame.columns)]
    columns += [(str(name), frame.index.get_level_values(name)) for name in frame.index.names if name]
    best = min((rank for name, _ in columns if (rank := names.time_rank(name)) is not None), default=0)
    tests = {
        "hosts": lambda name: names.species(name) == "hosts",
        "parasitoids": lambda name: names.species(name) == "parasitoids",
        "parasitism": names.is_parasitism,
        "generations": lambda name: names.time_rank(name) == best,
    }
    found: dict[str, Any] = dict(given, hosts=None)
    chosen = {}
    for role, test in tests.items():
        matches = [(name, values) for name, values in columns if test(name) and found[role] is None]
        if len(matches) > 1 or (role == "hosts" and not matches):
            raise _not_plain(f"No single column of the DataFrame is plainly the {role}.")
        if matches:
            chosen[role], found[role] = matches[0]
    if found["parasitoids"] is None and found["parasitism"] is None:
        raise _not_plain("No column of the DataFrame is plainly the parasitoids or the parasitism.")
    others = [(name, values) for name, values in columns if name not in chosen.values()]
    letters = [name for name in chosen.values() if names.is_letter(name)]
    for name, values in others:
        if len(letters) == 1 and not names.is_condition(name):
            raise _not_plain(f"Column '{name}' could be what '{letters[0]}' seems to be.")
        if found["generations"] is None and (
            values.nunique() > 1 if names.is_replicate(name) else _rises(values)
        ):
            raise _not_plain(f"Column '{name}' could hold generations or replicates.")
    if "parasitism" in chosen and names.share_unit(chosen["parasitism"]) == "percent":
        if not (found["parasitism"] > 1).any():
            raise _not_plain(f"Column '{chosen['parasitism']}' could hold percentages or shares.")
        found["parasitism"] = found["parasitism"] / 100
    taken = [f"'{name}' as the {role}" for role, name in chosen.items()]
    if found["generations"] is None and _rises(frame.index):
        found["generations"] = frame.index
        taken.append("the index as the generations")
    notes.append(f"Chosen for you: {', '.join(taken)}.")
    return found


def _rises(values: Any) -> bool:
    """Whether these are whole numbers that rise mostly in ones."""
    steps = np.diff(values.dropna().to_numpy()) if values.dtype.kind in "iu" else np.array([])
    return bool(steps.size and (steps > 0).all() and 2 * (steps == 1).sum() >= steps.size)


def _not_plain(cause: str) -> ValueError:
    return ValueError(f"{cause} Use hp.read_series(frame), which lets you choose the columns and rows.")
