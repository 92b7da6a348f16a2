"""Print pip constraints that hold every library that users install at its floor in pyproject.toml."""

import re
import sys
import tomllib
from pathlib import Path

USERS_EXTRAS = "dask", "lab"

project = tomllib.loads((Path(__file__).resolve().parents[1] / "pyproject.toml").read_text())["project"]
extras = [line for extra in USERS_EXTRAS for line in project["optional-dependencies"][extra]]
for requirement in project["dependencies"] + extras:
    if not (floor := re.match(r"([\w.-]+)[^;]*?>=\s*([\w.]+)", requirement)):
        sys.exit(f"Give {requirement} a floor in pyproject.toml, as in name>=1.2")
    print(f"{floor[1]}=={floor[2]}")
