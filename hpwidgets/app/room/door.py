"""Every request to a room passes here first, so a new route is closed unless it is named as public."""

import math
import string
from collections.abc import Collection
from typing import Any
from urllib.parse import quote, unquote_plus

from tornado.httputil import HTTPMessageDelegate, HTTPServerRequest
from tornado.routing import Router
from tornado.web import Application, HTTPError
from voila.handler import BaseVoilaHandler

from hpwidgets.app.room.codes import GuessLimit, JoinCode

_PASS_SECONDS = 7 * 24 * 3600


class Door(Router):
    def __init__(self, app: Application, port: int, public: Collection[type], pages: dict[str, Any]) -> None:
        self.code = JoinCode()
        self.guesses = GuessLimit()
        # Cookies ignore ports, and two rooms may share a host.
        self.cookie = f"hpwidgets-room-{port}"
        self._app, self._public, self._pages = app, public, pages

    def browser(self, request: HTTPServerRequest) -> str | None:
        """Which browser sent this, if it has joined."""
        shown = request.cookies.get(self.cookie)
        return self.code.holder(shown.value) if shown else None

    def find_handler(self, request: HTTPServerRequest, **kwargs: Any) -> HTTPMessageDelegate:
        found = self._app.find_handler(request, **kwargs)
        if found.handler_class in self._public:
            return found
        # The join form posts to the page's own address, and a student may have joined in another tab since.
        joining = "code" in request.query_arguments or (
            request.method == "POST" and "/api/" not in request.path
        )
        if self.browser(request) and not joining:
            return found
        return self._app.get_handler_delegate(request, _JoinHandler, {**self._pages, "door": self})


class _JoinHandler(BaseVoilaHandler):
    def initialize(self, **kwargs: Any) -> None:
        super().initialize(**kwargs)
        self._door: Door = kwargs["door"]

    def check_xsrf_cookie(self) -> None:
        """The code is itself the secret that another site lacks."""

    def get(self) -> None:
        self.set_header("Cache-Control", "no-store")
        if self._door.browser(self.request):
            return self._send_on()
        given = self.request.body_arguments.get("code") or self.request.query_arguments.get("code")
        if not given:
            return self._ask(403)
        guess, address = given[-1][:100].decode(errors="replace"), str(self.request.remote_ip)
        # Even the right code must wait, or the answer would tell a guesser that it was right.
        if seconds := math.ceil(self._door.guesses.wait(address)):
            self.set_header("Retry-After", seconds)
            return self._ask(
                429, guess, "Too many wrong codes have been tried. Wait a moment, then try again."
            )
        if not self._door.code.matches(guess):
            self._door.guesses.count_wrong(address)
            return self._ask(
                403, guess, "That is not the code for this class. It is new each time, so check it."
            )
        # Lax, so that a link on the course's own site opens without the code being asked for again.
        self.set_cookie(
            self._door.cookie,
            self._door.code.new_pass(),
            httponly=True,
            samesite="Lax",
            max_age=_PASS_SECONDS,
        )
        return self._send_on()

    head = post = get

    def delete(self) -> None:
        raise HTTPError(403)

    put = patch = options = delete

    def _ask(self, status: int, guess: str = "", problem: str = "") -> None:
        self.set_status(status)
        self.finish(self.render_template("join.html", guess=guess, problem=problem))

    def _send_on(self) -> None:
        # The browser carries the fragment across a redirect by itself.
        self.redirect(without_code(self.request.path, self.request.query), status=303)


def without_code(path: str, query: str) -> str:
    """The same address on this site, with the rest of the query as it was written."""
    kept = "&".join(part for part in query.split("&") if unquote_plus(part.partition("=")[0]) != "code")
    # Browsers read //name and /\name as another site.
    address = "/" + path.lstrip("/\\") + (kept and f"?{kept}")
    return quote(address, safe=string.punctuation, encoding="latin-1")
