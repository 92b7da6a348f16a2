import re

import nbformat
import pytest

from hpwidgets.app.course import lesson_paths, shipped_folder
from hpwidgets.widgets.glossary import headword
from hpwidgets.widgets.text import prose


def test_only_known_terms_are_marked():
    html = prose("[[Parasitoids]], [[<b>|patch]], [[1, 2]] and [[nonsense]]")
    assert re.findall(r'data-term="(.*?)">(.*?)</dfn>', html) == [
        ("parasitoid", "Parasitoids"),
        ("patch", "&lt;b&gt;"),
    ]
    assert "[[1, 2]] and [[nonsense]]" in html


@pytest.mark.parametrize("path", lesson_paths(shipped_folder()), ids=lambda path: path.stem)
def test_every_term_in_a_lesson_has_an_entry(path):
    text = "\n".join(cell.source for cell in nbformat.read(path, 4).cells)
    marked = re.findall(r'<dfn(?: title="(.*?)")?>(.*?)</dfn>', text, re.S)
    marked += [pair[::-1] for pair in re.findall(r"\[\[([A-Za-z][^\[\]|]*)(?:\|([^\[\]|]+))?\]\]", text)]
    assert [title or words for title, words in marked if not headword(title or words)] == []
