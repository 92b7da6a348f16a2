"""Measure and tidy the XML in a workbook, which is far quicker than parsing it."""

from __future__ import annotations

import io
import re
import zipfile
from functools import cache
from typing import NamedTuple

from .decoding import SAVE_AS
from .delimited import MAX_ROWS

MAX_UNPACKED_BYTES = 100_000_000
MAX_CELLS = 3_000_000
# For cells and their values, Strict Open XML differs from the usual kind only in these names.
_STRICT = {
    b"http://purl.oclc.org/ooxml/spreadsheetml/": b"http://schemas.openxmlformats.org/spreadsheetml/2006/",
    b"http://purl.oclc.org/ooxml/officeDocument/": b"http://schemas.openxmlformats.org/officeDocument/2006/",
}
_EMPTY_FORMULA = re.compile(rb"(</f>|<f\b[^<>]*/>)\s*(<v\s*/>|<v></v>|</c>)")
_PERCENT_FORMAT = re.compile(rb'numFmtId="(9|10)"|formatCode="[^"]*%')


class Refusal(ValueError):
    """Our own message, to be told from whatever a damaged workbook makes openpyxl raise."""


class Package(NamedTuple):
    """A workbook within the limits, and what its reader must look out for."""

    content: bytes
    strict: bool
    uncalculated: bool
    percentages: bool


def too_many_cells() -> Refusal:
    return _too_large(f"{MAX_CELLS:,} cells or {MAX_ROWS:,} rows")


def _too_large(limit: str) -> Refusal:
    return Refusal(f"The workbook is over the size limit of {limit}. Copy the counts to a new file.")


def prepare(content: bytes) -> Package:
    """The workbook without its empty cells, in the kind of XML that openpyxl reads."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise _too_large(f"{MAX_UNPACKED_BYTES // 10**6} MB when unpacked")
        if not any(re.fullmatch(r"xl/workbook\w*\.xml", name) for name in archive.namelist()):
            raise Refusal(f"This is a zip archive or another kind of document, such as .ods. {SAVE_AS}")
        parts = {name: archive.read(name) for name in archive.namelist()}
    sheets = {
        name: root[1]
        for name, xml in parts.items()
        if (root := re.search(rb"<((?:\w+:)?)worksheet[\s>]", xml[:2000]))
    }
    if (
        sum(parts[n].count(b"</%s%s>" % (p, tag)) for n, p in sheets.items() for tag in (b"v", b"is"))
        > MAX_CELLS
    ):
        raise too_many_cells()
    room = MAX_CELLS
    for name, prefix in sheets.items():
        parts[name] = _without_empty_cells(parts[name], prefix)
        room -= _extent(parts[name], prefix, room)
    strict = any(name in xml[:2000] for xml in parts.values() for name in _STRICT)
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, xml in parts.items():
            for theirs, usual in _STRICT.items() if strict else ():
                xml = xml.replace(theirs, usual)
            archive.writestr(name, xml)
    return Package(
        packed.getvalue(),
        strict,
        any(_EMPTY_FORMULA.search(parts[name]) for name in sheets),
        bool(_PERCENT_FORMAT.search(parts.get("xl/styles.xml", b""))),
    )


def _without_empty_cells(xml: bytes, prefix: bytes) -> bytes:
    """Formatting alone makes a cell or row. These can go, unless others are placed by counting them."""
    for tag in prefix + b"c", prefix + b"row":
        if not re.search(rb'<%s(?! r=")(?:[/>]|\s(?![^<>]*\br="))' % tag, xml):
            xml = re.sub(rb"<%s [^>]*+(?:(?<=/)>|></%s>)" % (tag, tag), b"", xml)
    return xml


def _extent(xml: bytes, prefix: bytes, room: int) -> int:
    """How many cells a sheet has, with each row counted up to its last value."""
    if xml.count(b"</%srow>" % prefix) > MAX_ROWS:
        raise too_many_cells()
    cells, opening = 0, b'<%sc r="' % prefix
    for row in xml.split(b"</%srow>" % prefix):
        if (at := row.rfind(opening)) >= 0:
            cells += _column(row[at + len(opening) : row.find(b'"', at + len(opening))].rstrip(b"0123456789"))
            if cells > room:
                raise too_many_cells()
    return cells


@cache
def _column(letters: bytes) -> int:
    from openpyxl.utils import column_index_from_string

    return int(column_index_from_string(letters.decode()))
