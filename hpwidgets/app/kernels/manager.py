"""The lesson server's kernels: which Python they run, and when they are cleared."""

import sys
from datetime import UTC, datetime
from typing import Any

from jupyter_client.kernelspec import KernelSpec, KernelSpecManager
from jupyter_server.services.kernels.kernelmanager import AsyncMappingKernelManager
from traitlets.config import Config

from hpwidgets.app.kernels.forks import fork_server
from hpwidgets.app.kernels.limits import ONE_THREAD
from hpwidgets.app.kernels.provisioner import PROVISIONER, fork_pages
from hpwidgets.app.kernels.sweeper import sweeper


class ThisInterpreter(KernelSpecManager):
    """Offer only the running Python: a kernel that the user has registered may well lack hpwidgets."""

    def find_kernel_specs(self) -> dict[str, str]:
        return {"python3": ""}

    def get_kernel_spec(self, kernel_name: str, *args: Any, **kwargs: Any) -> KernelSpec:
        launch = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"]
        # Kernels would queue for the lock on IPython's one history file, and print a traceback in the
        # terminal whenever a reader leaves a page that is still loading.
        options = ["--HistoryManager.enabled=False", "--IPKernelApp.log_level=CRITICAL"]
        return KernelSpec(argv=launch + options, env=ONE_THREAD, language="python", display_name="Python 3")


class LessonKernels(AsyncMappingKernelManager):
    """Count a kernel's idle time from when its page went away, so that a quiet reader can reconnect."""

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        # Voila has made this folder for the connection files of this server alone.
        if folder := kwargs.get("connection_dir"):
            sweeper.add(folder)
        fork_server.start()

    def notify_disconnect(self, kernel_id: str) -> None:
        super().notify_disconnect(kernel_id)
        if kernel_id in self:
            kernel: Any = self.get_kernel(kernel_id)
            kernel.last_activity = datetime.now(UTC)

    def remove_kernel(self, kernel_id: str) -> Any:
        # A page that closes while its kernel stops would leave sockets open, to buffer for its return.
        if kernel_id in self:
            self.stop_buffering(kernel_id)
        return super().remove_kernel(kernel_id)


def configure_kernels(config: Config, abandoned_after_seconds: int) -> None:
    fork_pages(config)
    config.KernelProvisionerFactory.default_provisioner_name = PROVISIONER
    config.VoilaConfiguration.kernel_spec_manager_class = ThisInterpreter
    config.VoilaConfiguration.multi_kernel_manager_class = LessonKernels
    config.MappingKernelManager.cull_idle_timeout = abandoned_after_seconds
    config.MappingKernelManager.cull_interval = max(1, abandoned_after_seconds // 6)
    config.MappingKernelManager.cull_connected = False
    config.MappingKernelManager.cull_busy = True
    # A restarted kernel would not hold the page's widgets.
    config.KernelRestarter.restart_limit = 0
    # The default limit silently drops plot updates while a slider is dragged.
    config.ZMQChannelsWebsocketConnection.limit_rate = False
