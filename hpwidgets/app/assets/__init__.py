"""Serve the pages' scripts, styles, fonts and pictures: compressed, in few requests, and cached for good."""

from typing import Any

from jupyter_server.utils import url_path_join

from hpwidgets.app.assets.handler import AssetHandler
from hpwidgets.app.assets.store import installed_assets

_SERVED = "hpwidgets_serves_assets"
_ADDRESS = r"/voila/assets/(?P<version>\w+)/(?P<name>.+)"
_PLAIN_ADDRESS = r"/voila/(?P<name>(?:static|labextensions)/.+)"

# Tornado's settings for a server that has `asset_routes`. The widgets' first state is a message of several
# hundred kilobytes, and the quickest level takes most of that away.
ASSET_SETTINGS = {_SERVED: True, "websocket_compression_options": {"compression_level": 1}}


def asset_routes() -> list[Any]:
    """The routes that serve files, in place of Voila's."""
    return [(address, AssetHandler, {"assets": installed_assets()}) for address in (_ADDRESS, _PLAIN_ADDRESS)]


def asset_addresses(settings: dict[str, Any], base_url: str) -> dict[str, Any]:
    """What to add to a page's configuration. A server without our routes leaves the files to Voila."""
    if not settings.get(_SERVED):
        return {}
    assets = installed_assets()
    root = f"{base_url}voila/assets/{assets.version}"
    return {
        "fullStaticUrl": f"{root}/static",
        "fullLabextensionsUrl": f"{root}/labextensions",
        "bundlesUrl": f"{root}/bundles",
    }


def _load_jupyter_server_extension(server: Any) -> None:
    """Jupyter calls this. The websockets are JupyterLab's too, so they are left as they are."""
    server.web_app.settings[_SERVED] = True
    route = url_path_join(server.base_url, _ADDRESS), AssetHandler, {"assets": installed_assets()}
    server.web_app.add_handlers(".*$", [route])
