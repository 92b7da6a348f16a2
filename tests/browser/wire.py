"""Count what a page costs on the wire. A browser reports websocket frames only after unpacking them."""

import socket
import socketserver
import threading
from contextlib import suppress
from urllib.parse import urlsplit

FIRST_VISIT_MEGABYTES = 2.2


class _Relay(socketserver.BaseRequestHandler):
    def handle(self):
        with socket.create_connection(self.server.target) as upstream:
            replies = threading.Thread(target=self._copy, args=[upstream, self.request], daemon=True)
            replies.start()
            self._copy(self.request, upstream)
            replies.join()

    def _copy(self, source, sink):
        with suppress(OSError):
            while data := source.recv(1 << 16):
                self.server.sizes.append(len(data))
                sink.sendall(data)
        with suppress(OSError):
            sink.shutdown(socket.SHUT_RDWR)


class Wire(socketserver.ThreadingTCPServer):
    """Inside a ``with`` block, ``url`` leads to the given one, and every byte either way is counted."""

    daemon_threads = True
    request_queue_size = 32

    def __init__(self, url):
        super().__init__(("127.0.0.1", 0), _Relay)
        address = urlsplit(url)
        self.target, self.sizes = (address.hostname, address.port), []
        self.url = address._replace(netloc=f"127.0.0.1:{self.server_address[1]}").geturl()
        threading.Thread(target=self.serve_forever, args=[0.05], daemon=True).start()

    @property
    def megabytes(self):
        return sum(self.sizes) / 1e6

    def __exit__(self, *_):
        self.shutdown()
        self.server_close()
