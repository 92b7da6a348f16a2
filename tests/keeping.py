"""The small lesson that the fixtures of kept work and of a hand-in were made from."""

import base64
import json
import zlib
from pathlib import Path

FIXTURES = Path(__file__).parent / "io" / "saved" / "fixtures"
CELLS = [
    "import hpwidgets as hp\nguess = hp.Prediction('Next?', ['calm', 'storm'], 'storm', name='guess')\nguess",
    """lab = hp.Explorer(hp.Extended(a=1), tabs={}, prediction=guess, name="lab", tasks=[
    hp.Task("Steady it", "Lower $a$.", {"a": 3}, lambda lab: lab.state.model.a < 0.1),
    hp.Task("Look", "Just look."),
])
lab""",
    r"hp.Exercise(r'What is $\frac{2}{a}$?', lambda model: 2 / model.a, state=lab.state, name='ratio')",
]


def hand_in(**entries):
    """A file with just a data block, written as the manual says."""
    about = {"lesson": "kept.ipynb", "title": "Kept", "name": "Ann", "date": "2026-03-01T10:00:00Z"}
    document = {"format": "hpwidgets-hand-in", "version": 1, **about, **entries}
    block = base64.encodebytes(zlib.compress(json.dumps(document).encode()))
    return b'<pre id="hpwidgets-hand-in">' + block + b"</pre>"
