"""Typed models in files, links and code."""

import json
import math
from pathlib import Path

import pytest

import hpwidgets as hp
from hpwidgets.io.saved import packing
from hpwidgets.io.saved.snippet import snippet
from hpwidgets.io.saved.state import RunInputs, SavedState, from_document, to_document
from hpwidgets.models.gallery import GALLERY

FIXTURES = Path(__file__).with_name("fixtures")
FILE = (FIXTURES / "v2.json").read_text()
AWKWARD = hp.equation_model(
    'H\' = lambda*H*exp(-β*P - H/K)  # """ and \\n\n\n  P\' = n*H*(1 - exp(-β*P)) + eH^2',
    title='"A"\n1',
    start=(3, 0.1 + 0.2),
    β=hp.Parameter(0.1, "it's $5", (0.01, 1), log=True, positive=True, high=2, symbol="b"),
    n=hp.Parameter(2, "", (1, 5), integer=True),
    K=math.inf,
    eH=-0.01,
    **{"lambda": 2},
)
BARE = hp.equation_model("H' = 2*H*exp(-P); P' = H*(1 - exp(-P))")


@pytest.mark.parametrize(
    "model", [AWKWARD(β=1 / 3), BARE(), GALLERY["Saturating attack"].model()], ids=range(3)
)
def test_a_typed_model_survives_a_file_a_link_and_its_snippet(model):
    typed, other = RunInputs(model, 1.5, 0.7, 12, None), RunInputs(hp.Hill(), 3.0, 1.0, 10, None)
    for saved in (
        SavedState(typed, pinned=other),
        SavedState(other, pinned=typed),
        SavedState(typed, pinned=typed),
    ):
        document = to_document(saved)
        assert document["version"] == 2
        assert from_document(packing.from_text(packing.to_text(document))) == saved
        assert from_document(packing.from_token(packing.to_token(document))) == saved
        exec(snippet(saved.run, saved.pinned), names := {})
        for name, inputs in ("run", saved.run), ("pinned", saved.pinned):
            assert names[name].model == inputs.model
            assert names[name].to_frame().equals(hp.simulate(*inputs).to_frame())


@pytest.mark.slow
def test_a_model_equals_its_copy_however_many_others_are_typed_meanwhile():
    def typed(title):
        return hp.equation_model("H' = 2*H; P' = P", title=title)()

    first = typed("first")
    for number in range(300):
        typed(f"other {number}")
    assert typed("first") == first


def test_the_version_2_file_and_link_still_open():
    token = (FIXTURES / "v2-link.txt").read_text().strip().partition("?state=")[2]
    for document in packing.from_text(FILE), packing.from_token(token):
        saved = from_document(document)
        model = saved.run.model
        assert (model.title, model.start, model.values) == (
            "Crowding first",
            (0.8, 0.3),
            {"r": 2.5, "a": 1.1},
        )
        assert (model.parameter("a").slider, model.parameter("a").log) == ((0.1, 4), True)
        assert model.step(1, 1)[0] == pytest.approx(math.exp(-1.1))
        assert saved.pinned.model.step(1, 0) == pytest.approx((2, 0))


def test_version_1_is_written_where_it_will_do():
    assert to_document(SavedState(RunInputs(hp.Hill(), 3.0, 1.0, 10, None)))["version"] == 1


def test_a_subclass_in_python_is_not_passed_off_as_its_text():
    class Altered(BARE):
        pass

    document = to_document(SavedState(RunInputs(Altered(), 3.0, 1.0, 10, None)))
    assert document["custom"]
    assert "equations" not in document


@pytest.mark.parametrize(
    ("path", "value", "cause"),
    [
        ("text", "H' = open('x')\nP' = P", "(?i)line 1"),
        ("text", "H" * 100_000, "limit"),
        ("text", ["H' = H"], "text must be text"),
        ("title", "x" * 301, "too long"),
        ("title", "\ud800", "broken character"),
        ("start", [1], "pair"),
        ("start", [-1, 1], "hosts at the start"),
        ("code", "1", "not known"),
        ("parameters.title", {}, "cannot be the name"),
        ("parameters.step", {"default": 1, "slider": [0, 1]}, "no equation uses it"),
        ("parameters.a", 2, "must be an object"),
        ("parameters.a.default", "two", "default of a"),
        ("parameters.a.slider", [2, 1], "must rise"),
        ("parameters.a.slider", [1, "inf"], "too wide"),
        ("parameters.a.slider", [0, 1], "logarithmic"),
        ("parameters.a.log", 1, "true or false"),
        ("parameters.a.choices", ["x"], "not known"),
    ],
    ids=lambda value: str(value)[:20].encode("ascii", "replace").decode(),
)
def test_bad_equations_are_refused_with_their_cause(path, value, cause):
    document = json.loads(FILE)
    *parents, key = path.split(".")
    entries = document["equations"]
    for parent in parents:
        entries = entries[parent]
    entries[key] = value
    with pytest.raises(ValueError, match=cause):
        from_document(document)
