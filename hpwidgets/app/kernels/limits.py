"""What one page's kernel may take from the others."""

import os
import sys
from contextlib import suppress
from pathlib import Path

import psutil

# A class shares a few cores, and our matrices are too small to gain from threads.
ONE_THREAD = dict.fromkeys(
    ["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"], "1"
)
MEMORY_VARIABLE = "HPWIDGETS_PAGE_MEMORY_MB"
# This counts all that a kernel reserves: 300 MB as it starts, and 1,200 MB to read the densest 20 MB table.
_MEMORY_MB = 2048
_LEAST_MEMORY_MB = 512
_NICER_BY = 3


def memory_cap() -> int | None:
    """The bytes that a kernel may reserve, or None if the cap is turned off."""
    given = os.environ.get(MEMORY_VARIABLE, "").strip() or str(_MEMORY_MB)
    if not given.isdecimal() or 0 < int(given) < _LEAST_MEMORY_MB or len(given) > 9:
        raise ValueError(
            f"{MEMORY_VARIABLE} is {given!r}, but must be a whole number of megabytes, "
            f"at least {_LEAST_MEMORY_MB}, or 0 for no cap."
        )
    return int(given) * 2**20 or None


def restrain(pid: int, memory: int | None) -> None:
    """Put a new kernel behind the server and cap its memory, as far as the system allows."""
    with suppress(psutil.Error, OSError):
        below = psutil.BELOW_NORMAL_PRIORITY_CLASS if sys.platform == "win32" else os.nice(0) + _NICER_BY
        psutil.Process(pid).nice(below)
    if sys.platform != "linux":
        return
    with suppress(OSError):
        # If the machine runs out of memory even so, it should end the largest page and not the server.
        Path(f"/proc/{pid}/oom_score_adj").write_text("500")
    with suppress(OSError):
        # A Linux desktop shares the cores between sessions first, whatever their processes' niceness.
        Path(f"/proc/{pid}/autogroup").write_text(str(_NICER_BY))
    if memory:
        with suppress(psutil.Error, OSError):
            kernel = psutil.Process(pid)
            cap = min([memory, *(limit for limit in kernel.rlimit(psutil.RLIMIT_DATA) if limit >= 0)])
            kernel.rlimit(psutil.RLIMIT_DATA, (cap, cap))
