"""Serve the pages' scripts, styles, fonts and pictures."""

from typing import Any

from jupyter_server.base.handlers import FileFindHandler
from voila.static_file_handler import MultiStaticFileHandler


def asset_routes(stock: list[Any]) -> list[Any]:
    """Those of Voila's routes that serve files."""
    return [route for route in stock if route[1] in (FileFindHandler, MultiStaticFileHandler)]
