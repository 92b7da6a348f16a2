"""What can be set in a lattice view."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from ....analysis.space.lattice import (
    EDGES,
    MU_HOSTS,
    MU_PARASITOIDS,
    SPECIES,
    check_patch,
)
from ....models import Parameter

SIZE = Parameter(30, "patches along a side", (1, 100), name="size", low=1, high=200, integer=True)
PICTURED = Parameter("hosts", choices=SPECIES, name="species")
WARM_UP = Parameter(400, "generations run beforehand", name="warm_up", high=10_000, integer=True)
_DECLARED = SIZE, MU_HOSTS, MU_PARASITOIDS, EDGES, PICTURED, WARM_UP


def checked_settings(settings: Mapping[str, Any]) -> dict[str, Any]:
    new = {item.name: item.check(settings[item.name]) for item in _DECLARED}
    patch = settings["patch"]
    return new | {"patch": None if patch is None else check_patch("patch", patch, (new["size"],) * 2)}
