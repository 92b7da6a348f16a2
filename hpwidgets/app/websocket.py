"""The line between a page and its kernel."""

from typing import Any

from voila.tornado.kernel_websocket_handler import VoilaKernelWebsocketHandler


class PageSocket(VoilaKernelWebsocketHandler):
    async def open(self, *args: Any, **kwargs: Any) -> None:
        # The kernel answers a move with several small messages. By default each would wait for the
        # browser to acknowledge the one before, which a browser puts off for 40 ms.
        self.set_nodelay(True)
        await super().open(*args, **kwargs)
