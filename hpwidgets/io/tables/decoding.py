"""From a path or file to bytes, and from bytes to text."""

from __future__ import annotations

import codecs
import os
import re
from typing import IO, Any

MAX_BYTES = 20_000_000
Source = str | os.PathLike[str] | bytes | bytearray | memoryview | IO[Any]

SAVE_AS = "Save the table as CSV or as an Excel workbook (.xlsx)."
# UTF-32 comes first, because its mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_SIGNATURES = {
    b"\xd0\xcf\x11\xe0": "an old Excel workbook (.xls), or one locked with a password",
    b"%PDF-": "a PDF document",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    b"\x1f\x8b": "a compressed archive",
    b"{\\rtf": "a rich-text document",
}
_CODE_PAGES = [*(f"cp{n}" for n in range(1250, 1259)), "cp874", "cp932", "cp936", "cp949", "cp950"]


def load(source: Source) -> tuple[bytes | str, str]:
    """The content and the file's own name. At most one byte more than the limit is read."""
    if isinstance(source, str | os.PathLike):
        path = os.fsdecode(source)
        if re.match(r"[a-zA-Z]{2,}://", path):
            raise ValueError("Web addresses are not read. Download the file, and give its path.")
        if "\n" in path:
            raise ValueError("This is text, not a file's path. To read it, wrap it in io.StringIO.")
        try:
            with open(os.path.expanduser(path), "rb") as file:
                return load(file)
        except OSError as error:
            raise ValueError(f"Cannot open {path!r}: {error.strerror}. Check the path.") from None
    if isinstance(source, bytes | bytearray | memoryview):
        content, name = bytes(source[: MAX_BYTES + 1]), None
    elif hasattr(source, "read"):
        try:
            content, name = source.read(MAX_BYTES + 1), getattr(source, "name", None)
        except UnicodeError:
            raise ValueError("The file was opened with the wrong encoding. Give its path instead.") from None
    else:
        raise ValueError(f"Give a path, bytes, an open file or a DataFrame, not {type(source).__name__}.")
    if len(content) > MAX_BYTES:
        raise ValueError(
            f"The file is larger than the size limit of {MAX_BYTES // 10**6} MB. "
            "Save just the columns with the generations and counts."
        )
    return content, os.path.basename(name) if isinstance(name, str) else ""


def decode(content: bytes, encoding: str | None, notes: list[str]) -> str:
    """The text of a file that is not a workbook."""
    for signature, kind in _SIGNATURES.items():
        if content.startswith(signature):
            raise ValueError(f"This file is {kind}, which cannot be read. {SAVE_AS}")
    marked = next((name for mark, name in _MARKS.items() if content.startswith(mark)), None)
    encoding = encoding or marked or _unmarked_utf16(content)
    try:
        text = content.decode(encoding or "utf-8")
    except (LookupError, TypeError):
        raise ValueError(f"There is no text encoding {encoding!r}. Try 'utf-8' or 'cp1252'.") from None
    except UnicodeError:
        if encoding:
            raise ValueError(
                f"The file is not valid {encoding} text: it is damaged, or has another encoding. {SAVE_AS}"
            ) from None
        encoding = _code_page(content)
        text = content.decode(encoding, errors="replace")
        notes.append(
            f"The text is not UTF-8 and was read as {encoding}; if names look odd, save it as UTF-8."
        )
    # Fixed-width exports pad their cells with NUL, and DOS marks the end of a file.
    text = re.sub(r"(?<!\x00)\x00+(?=[\r\n\t,;\"]|\Z)", "", text.rstrip("\x1a"))
    if re.search(r"[\x00-\x08\x0e-\x19]", text):
        raise ValueError(f"This is a binary file, not a table of text. {SAVE_AS}")
    return text


def _unmarked_utf16(content: bytes) -> str | None:
    """Digits and separators have a zero byte in UTF-16, always on the same side."""
    head = content[:4096]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > max(len(head) // 8, 10 * min(even, odd)):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _code_page(content: bytes) -> str:
    from charset_normalizer import from_bytes

    sample = b"\n".join([line[:500] for line in content.splitlines() if not line.isascii()][:50])
    # A stray accent or unit is too little for statistics, and nearly always Western European.
    if not re.search(rb"[\x80-\xff]{3}|[\x81\x8d\x8f\x90\x9d]", sample):
        return "cp1252"
    best = from_bytes(sample, cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else "cp1252"
