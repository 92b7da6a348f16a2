"""The line between a page and its kernel."""

from typing import Any

from voila.tornado.kernel_websocket_handler import VoilaKernelWebsocketHandler

# The code with which a browser closes the websockets of a page that it leaves.
_GOING_AWAY = 1001


class PageSocket(VoilaKernelWebsocketHandler):
    async def open(self, *args: Any, **kwargs: Any) -> None:
        # The kernel answers a move with several small messages. By default each would wait for the
        # browser to acknowledge the one before, which a browser puts off for 40 ms.
        self.set_nodelay(True)
        await super().open(*args, **kwargs)

    def on_close(self) -> None:
        # Firefox sometimes loses the beacon of a tab that is closing.
        if self.close_code == _GOING_AWAY:
            self.settings["places"].leaving(self.kernel_id)
        super().on_close()
