from urllib.parse import urljoin, urlsplit

import pytest

from hpwidgets.app.room.codes import GuessLimit, JoinCode
from hpwidgets.app.room.door import without_code


def test_a_code_forgives_case_and_punctuation_and_nothing_else():
    code = JoinCode()
    text = str(code)
    wide = "".join(chr(ord(letter) + 0xFEE0) for letter in text)
    assert all(map(code.matches, [text, text.lower(), f" {' '.join(text)}\n", text.replace("-", "–"), wide]))
    assert not any(map(code.matches, ["", "-", text[:-1], text + "B", text + "é", "\ufffd"]))


def test_a_pass_names_its_browser_and_opens_no_other_room():
    code, other = JoinCode(), JoinCode()
    first, second = code.new_pass(), code.new_pass()
    assert len({code.holder(first), code.holder(second), None}) == 3
    assert other.holder(first) is None
    for forged in "", ".", "é.é", first[:-1], first[:16] + second[16:], str(code):
        assert code.holder(forged) is None


def guesses_allowed(addresses, seconds):
    now, allowed = 0.0, 0
    limit = GuessLimit(lambda: now)
    for index, address in enumerate(addresses):
        now = seconds * index / len(addresses)
        if not limit.wait(address):
            limit.count_wrong(address)
            allowed += 1
    return limit, allowed


def test_one_guesser_is_slowed_and_slows_no_other_address():
    limit, allowed = guesses_allowed(["prankster"] * 10_000, 600)
    assert allowed == pytest.approx(30 + 600 / 2, abs=1)
    assert limit.wait("student") == 0


def test_many_addresses_are_slowed_together_and_not_all_remembered():
    limit, allowed = guesses_allowed(range(50_000), 1000)
    assert allowed == pytest.approx(300 + 5 * 1000, abs=1)
    assert len(limit.addresses) == limit.REMEMBERED


@pytest.mark.parametrize(
    ("query", "left"),
    [
        ("code=A", ""),
        ("a=%2f+&code=A&&barcode=1&%63ode&b", "?a=%2f+&&barcode=1&b"),
        ("a=\xc3\xa9", "?a=%C3%A9"),
    ],
)
def test_only_the_code_is_taken_from_an_address(query, left):
    assert without_code("/a%20b", query) == f"/a%20b{left}"


@pytest.mark.parametrize(
    "path", ["//far.invalid", "/\\far.invalid", "/\t/far.invalid", "http://far.invalid/", ""]
)
def test_joining_never_leads_to_another_site(path):
    # Browsers read a backslash as a slash.
    address = urljoin("http://class.test/", without_code(path, "code=A").replace("\\", "/"))
    assert urlsplit(address).netloc == "class.test"
