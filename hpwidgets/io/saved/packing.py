"""A JSON document as a file or as part of a link, read with limits on everything."""

from __future__ import annotations

import base64
import json
import math
import re
import reprlib
import zlib
from typing import Any

FILE_LIMIT = 2_000_000
# Common proxies refuse an address of more than 8,000 characters, and the page's own takes some of them.
LINK_LIMIT = 6_000
_DEEPEST = 12
_TOO_LARGE = f"It is too large: a saved state has at most {FILE_LIMIT / 1e6:g} MB."


def to_text(document: dict[str, Any]) -> str:
    """Readable JSON. A list of numbers stays on one line."""
    text = json.dumps(document, indent=2, allow_nan=False)
    # A line break cannot be inside a JSON string, so this never matches within one.
    text = re.sub(r'\[\n[^\[\]{}"]*\]', lambda found: f"[{' '.join(found[0][1:-1].split())}]", text) + "\n"
    if len(text) > FILE_LIMIT:
        raise ValueError(_TOO_LARGE)
    return text


def from_text(content: str | bytes) -> Any:
    """Parse JSON in UTF-8, UTF-16 or UTF-32, with or without a byte-order mark."""
    if len(content) > FILE_LIMIT:
        raise ValueError(_TOO_LARGE)
    try:
        text = content if isinstance(content, str) else content.decode(json.detect_encoding(content))
        document = json.loads(
            text.lstrip("\ufeff"),
            parse_float=_finite,
            parse_constant=_finite,
            parse_int=lambda digits: int(digits) if len(digits) < 19 else _finite(digits),
            object_pairs_hook=_without_repeats,
        )
        _check_depth(document, _DEEPEST)
    except UnicodeDecodeError:
        raise ValueError("It is not text in UTF-8 or UTF-16.") from None
    except json.JSONDecodeError as error:
        raise ValueError(f"It is not valid JSON at line {error.lineno}, column {error.colno}.") from None
    except RecursionError:
        raise ValueError("It is nested too deeply to be a saved state.") from None
    return document


def to_token(document: dict[str, Any]) -> str:
    """What follows ``?state=`` in a link."""
    packed = zlib.compress(json.dumps(document, separators=(",", ":"), allow_nan=False).encode(), 9)
    token = base64.urlsafe_b64encode(packed).decode().rstrip("=")
    if len(token) > LINK_LIMIT:
        raise ValueError("This is too much to fit in a link. Save it as a file, and share that.")
    return token


def from_token(token: str) -> Any:
    unpacker = zlib.decompressobj()
    try:
        packed = base64.urlsafe_b64decode(token[:FILE_LIMIT] + "==")
        content = unpacker.decompress(packed, FILE_LIMIT + 1)
    except (ValueError, zlib.error):
        content = b""
    if not unpacker.eof and len(content) <= FILE_LIMIT:
        raise ValueError("It is damaged or cut short. Check that all of it was copied.")
    return from_text(content)


def _finite(digits: str) -> float:
    if not math.isfinite(number := float(digits)):
        raise ValueError(f"It holds {reprlib.repr(digits)}, which is not a finite number.")
    return number


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    entries: dict[str, Any] = {}
    for key, value in pairs:
        if key in entries:
            raise ValueError(f"It gives {reprlib.repr(key)} twice.")
        entries[key] = value
    return entries


def _check_depth(value: object, room: int) -> None:
    if isinstance(value, dict | list):
        if not room:
            raise RecursionError
        for item in value.values() if isinstance(value, dict) else value:
            _check_depth(item, room - 1)
