"""The server's line to a kernel while it runs a lesson's cells."""

import time
from contextlib import suppress
from queue import Empty
from typing import Any

import zmq.asyncio
from jupyter_client.asynchronous import AsyncKernelClient

# The usual tenth of a second is longer than a forked kernel takes to start.
_RECONNECT_MS = 15


class LessonClient(AsyncKernelClient):
    """Has no threads of its own, since the server's loop would have to wait for them to stop."""

    def __init__(self, **kwargs: Any) -> None:
        context = zmq.asyncio.Context.instance()
        context.setsockopt(zmq.RECONNECT_IVL, _RECONNECT_MS)
        super().__init__(context=context, **kwargs)

    def start_channels(self, *_: bool, **__: bool) -> None:
        super().start_channels(stdin=False, hb=False, control=False)

    def stop_channels(self) -> None:
        self.shell_channel.stop()
        self.iopub_channel.stop()

    async def wait_for_ready(self, timeout: float | None = None) -> None:
        """Return once the kernel has been heard, without the usual wait for it to fall silent."""
        deadline = time.monotonic() + (timeout or float("inf"))
        while await self.is_alive() and time.monotonic() < deadline:
            self.kernel_info()
            with suppress(Empty):
                await self.get_iopub_msg(timeout=1)
                return
        raise RuntimeError("The page's kernel did not start.")
