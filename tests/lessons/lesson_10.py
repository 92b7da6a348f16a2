import ipywidgets as w
import pytest

import hpwidgets as hp
from tests.lessons.performing import performs
from tests.widgets.helpers import find


def edit(lab, old, new):
    editor = lab.views[0]
    assert old in editor.text
    editor.text = editor.text.replace(old, new)
    assert editor.error is None


@performs("Release wasps")
def release(lab):
    before = lab.state.equilibrium
    assert (before.hosts, before.parasitoids) == pytest.approx((27.7, 13.9), abs=0.05)
    edit(lab, "(1 - f)", "(1 - f) + w")
    assert not lab.guide.is_done(lab.guide.task)
    assert hp.transitions(lab.state.model, "w", 0, 10)[0].value == pytest.approx(3.86, abs=0.005)
    lab.state.set(w=7)
    after = lab.state.equilibrium
    assert (after.hosts, after.parasitoids) == pytest.approx((before.hosts - 14, before.parasitoids))
    assert lab.state.run.hosts[-1] == pytest.approx(after.hosts, rel=0.01)
    assert lab.prediction.outcome == "as many wasps, and fewer hosts"


@performs("Get in each other's way")
def interfere(lab):
    edit(lab, "a*P", "a*P^m")
    assert hp.transitions(lab.state.model, "m", 0.3, 1)[0].value == pytest.approx(0.72, abs=0.005)
    lab.state.set(m=0.6)
    assert lab.state.equilibrium.hosts == pytest.approx(160, abs=0.5)


@performs("Too few to recover")
def allee(lab):
    menu = find(lab.views[0], w.Dropdown)
    menu.label = next(label for label in menu._options_labels if "Allee effect in the host" in label)
    assert (lab.state.h0, lab.state.model.m) == (0.8, 0.2)
    assert hp.attractor(lab.state.model).kind == "equilibrium"
    assert not lab.guide.is_done(lab.guide.task)
    lab.state.set(h0=0.19)
    assert hp.attractor(lab.state.model, 0.19, lab.state.p0).message == "Both species die out."
