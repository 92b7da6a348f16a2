"""Answer a request for a file from memory."""

import re

from tornado.web import HTTPError, RequestHandler

from hpwidgets.app.assets.store import Assets

_TAKES_GZIP = re.compile(r"(?:^|,)\s*gzip\s*(?:,|$|;\s*q=(?:1|0\.\d*[1-9]))", re.IGNORECASE)


class AssetHandler(RequestHandler):
    """The files are public and small, so it asks for no login, and answers a range with the whole."""

    def initialize(self, assets: Assets) -> None:
        self._assets = assets

    async def get(self, name: str, version: str | None = None) -> None:
        try:
            asset = await self._assets.get(name)
        except OSError:
            raise HTTPError(404) from None
        gzipped = (
            asset.gzipped if _TAKES_GZIP.search(self.request.headers.get("Accept-Encoding", "")) else None
        )
        # A page from before an upgrade gets today's file, which must not be kept under the old address.
        lasting = version == self._assets.version
        self.set_header("Cache-Control", "max-age=31536000, immutable" if lasting else "no-cache")
        self.set_header("Vary", "Accept-Encoding")
        self.set_header("Etag", f'"{asset.digest}{"-gzip" if gzipped else ""}"')
        if self.check_etag_header():
            self.set_status(304)
            return
        body = gzipped or asset.plain
        if gzipped:
            self.set_header("Content-Encoding", "gzip")
        self.set_header("Content-Type", asset.content_type)
        self.set_header("X-Content-Type-Options", "nosniff")
        self.set_header("Content-Length", len(body))
        if self.request.method == "GET":
            self.write(body)

    head = get
