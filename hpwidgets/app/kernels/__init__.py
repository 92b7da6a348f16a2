"""Each open page has a kernel: how it is started, what it may use, and when it is cleared."""

from hpwidgets.app.kernels.manager import configure_kernels
from hpwidgets.app.kernels.provisioner import fork_pages

__all__ = ["configure_kernels", "fork_pages"]
