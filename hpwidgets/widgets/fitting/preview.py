"""What was read, and what was decided in reading it."""

from __future__ import annotations

from html import escape
from itertools import islice, takewhile
from typing import Any

import numpy as np

from ...io.tables.reader import Table
from ..views.base.tables import table_html
from .abreast import shortened
from .dataset import Dataset

_ROWS, _MOST_NOTES, _MOST_COLUMNS = 4, 12, 60


def title(dataset: Dataset) -> str:
    """Where the counts came from. A replicate's source ends in its own name, which is left off."""
    phrases = zip(*(series.source.split(", ") for series in dataset.replicates.values()), strict=False)
    shared = takewhile(lambda alike: len(set(alike)) == 1, phrases)
    return ", ".join(alike[0] for alike in shared) or "Your counts"


def extent(dataset: Dataset) -> str:
    every = dataset.replicates.values()
    first, last = min(s.generations[0] for s in every), max(s.generations[-1] for s in every)
    missing = sum(int(np.isnan(getattr(s, name)).sum()) for name in _recorded(dataset) for s in every)
    replicates = f"{len(every)} replicate{'s' * (len(every) > 1)}, " * dataset.are_replicates
    gaps = f"{missing or 'no'} missing value{'s' * (missing != 1)}"
    return f"{title(dataset)}: {replicates}generations {first} to {last}, with {gaps}."


def notes(dataset: Dataset) -> list[str]:
    """Those of every replicate first, and then the others, each with its replicates' names."""
    owners: dict[str, list[str]] = {}
    for name, series in dataset.replicates.items():
        for note in dict.fromkeys(series.notes):
            owners.setdefault(note, []).append(name)
    shared = [note for note, names in owners.items() if len(names) == len(dataset.replicates)]
    return shared + [
        f"Replicate{'s' * (len(names) > 1)} {', '.join(names)}: {note}"
        for note, names in owners.items()
        if note not in shared
    ]


def notes_html(dataset: Dataset) -> str:
    items = [f"<li>{escape(note)}</li>" for note in notes(dataset)]
    html = f"<ul>{''.join(items[:_MOST_NOTES])}</ul>" if items else ""
    if rest := items[_MOST_NOTES:]:
        html += f"<details><summary>{len(rest)} more</summary><ul>{''.join(rest)}</ul></details>"
    return html


def preview_html(table: Table | None, dataset: Dataset | None) -> str:
    """The top of a file beside the top of the counts. Either may be lacking."""
    parts = {}
    if table:
        header, rows = table.preview(_ROWS)
        shown = [zip(header[:_MOST_COLUMNS], row, strict=False) for row in rows]
        parts["The file begins"] = [{name: shortened(cell, 60) for name, cell in row} for row in shown]
    if dataset:
        parts["It was read as" if table else "The counts begin"] = _first_rows(dataset)
    return "".join(f"<div><b>{name}</b>{table_html(rows, name)}</div>" for name, rows in parts.items())


def _recorded(dataset: Dataset) -> dict[str, str]:
    labels = {"hosts": "Hosts", "parasitoids": "Parasitoids", "parasitism": "Share parasitised"}
    every = dataset.replicates.values()
    return {
        name: label
        for name, label in labels.items()
        if any(np.isfinite(getattr(s, name)).any() for s in every)
    }


def _first_rows(dataset: Dataset) -> list[dict[str, Any]]:
    columns, depth = _recorded(dataset), _ROWS // min(len(dataset.replicates), 2)
    rows = (
        ({"Replicate": name} if name else {})
        | {"Generation": str(series.generations[row])}
        | {label: getattr(series, column)[row] for column, label in columns.items()}
        for name, series in dataset.replicates.items()
        for row in range(min(depth, len(series)))
    )
    return list(islice(rows, _ROWS))
