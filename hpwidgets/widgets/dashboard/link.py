"""The address that the page was opened with."""

from __future__ import annotations

import os
from urllib.parse import parse_qs, urlsplit


def token_in(query: str) -> str | None:
    return parse_qs(query, keep_blank_values=True).get("state", [None])[0]


def page_token() -> str | None:
    """The state in the page's own link, if it has one."""
    return token_in(os.environ.get("QUERY_STRING", ""))


def page_address() -> str:
    """The Voila page that this kernel serves, without its query, which may hold a login token."""
    return urlsplit(os.environ.get("VOILA_REQUEST_URL", ""))._replace(query="", fragment="").geturl()


def is_served() -> bool:
    """Whether Voila started this kernel for a page."""
    return "QUERY_STRING" in os.environ
