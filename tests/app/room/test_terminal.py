import io
import re

import pytest
import segno

from hpwidgets.app.room.terminal import Tally, qr_lines, say

LINK = "http://192.0.2.7:8866/?code=BCDF-GHJK"


def screen(encoding="utf-8", terminal=True):
    stream = io.TextIOWrapper(io.BytesIO(), encoding, newline="")
    stream.isatty = lambda: terminal
    return stream


def dark_squares(lines, ink_is_dark):
    """What a terminal with this theme would show."""
    rows = []
    for line in lines:
        colours, cells = {"38": ink_is_dark, "48": not ink_is_dark}, []
        for layer, colour, letter in re.findall(r"\x1b\[(\d+);5;(\d+)m|(.)", line.removesuffix("\x1b[0m")):
            if layer:
                colours[layer] = {"16": True, "231": False}[colour]
            else:
                cells.append([colours["38" if letter in inked else "48"] for inked in ("▀█#", "▄█#")])
        upper, lower = map(list, zip(*cells, strict=True))
        rows += [upper[::2]] if lines[len(lines) // 2].isascii() else [upper, lower]
    return rows


@pytest.mark.parametrize("encoding", ["utf-8", "cp437", "cp1252", "ascii"])
@pytest.mark.parametrize(("terminal", "ink_is_dark"), [(True, True), (True, False), (False, False)])
def test_the_qr_code_is_dark_on_light_with_its_margin(encoding, terminal, ink_is_dark):
    lines = qr_lines(LINK, screen(encoding, terminal))
    "".join(lines).encode(encoding)
    wanted = [list(map(bool, row)) for row in segno.make_qr(LINK).matrix_iter(border=4)]
    assert dark_squares(lines, ink_is_dark)[: len(wanted)] == wanted


def test_a_letter_that_the_terminal_lacks_is_no_fault():
    say("http://bücher.test/", stream := screen("ascii"))
    assert stream.buffer.getvalue() == b"http://b?cher.test/"


def test_the_tally_is_one_line_on_a_terminal():
    tally = Tally(stream := screen(), 50)
    for counts in (10, 12), (10, 12), (1, 0):
        tally.show(*counts)
    assert stream.buffer.getvalue().decode().split("\r")[1:] == [
        "10 pages open (at most 50), 12 waiting",
        "1 page open (at most 50), 0 waiting   ",
    ]


def test_the_tally_is_sparse_in_a_log_and_ends_on_the_truth():
    second = 0
    tally = Tally(stream := screen(terminal=False), 50, lambda: second)
    for second in range(100):
        tally.show(min(second, 25), 0)
    assert [int(line.split()[0]) for line in stream.buffer.getvalue().splitlines()] == [1, 11, 21, 25]
