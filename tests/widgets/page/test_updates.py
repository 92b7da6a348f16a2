"""Changes travel together, or as ordinary messages where ipywidgets is not as expected."""

from types import SimpleNamespace

import ipywidgets as w
import pytest

import hpwidgets as hp
from hpwidgets.widgets.page.updates import Updates
from tests.widgets.helpers import find


@pytest.fixture
def page():
    """Updates with a listening page, which keeps the batches that it is sent."""
    updates, batches = Updates(), []
    updates.listen(SimpleNamespace(comm=True, send=lambda content, buffers: batches.append(content)))
    return updates, batches


def overheard(widget, monkeypatch):
    messages = []
    monkeypatch.setattr(widget.comm, "send", lambda data, buffers=None: messages.append(data))
    return messages


def test_changes_travel_as_one_message(page, monkeypatch):
    updates, batches = page
    labels = [updates.gathered(w.Label()) for _ in range(2)]
    ordinary = overheard(labels[0], monkeypatch)
    with updates.together():
        labels[0].value, labels[1].value, labels[0].value = "a", "b", "c"
    (batch,) = batches
    assert [change["state"] for change in batch["changes"]] == [{"value": "c"}, {"value": "b"}]
    assert ordinary == []
    labels[0].value = "d"
    assert [message["state"] for message in ordinary] == [{"value": "d"}]


def without_send(monkeypatch):
    monkeypatch.delattr(w.Widget, "_send")
    return lambda widget, state: widget.comm.send({"state": state})


def with_another_signature(monkeypatch):
    monkeypatch.setattr(
        w.Widget, "_send", lambda self, method, state, *, urgent: self.comm.send({"state": state})
    )
    return lambda widget, state: widget._send("update", state, urgent=True)


def with_another_message(monkeypatch):
    return lambda widget, state: widget._send({"method": "update", "state": state, "paths": []})


@pytest.mark.parametrize("change", [without_send, with_another_signature, with_another_message])
def test_a_changed_ipywidgets_sends_ordinary_messages(page, monkeypatch, change):
    updates, batches = page
    send = change(monkeypatch)
    monkeypatch.setattr(w.Widget, "send_state", lambda self, key=None: send(self, self.get_state(key)))
    label = updates.gathered(w.Label())
    ordinary = overheard(label, monkeypatch)
    with updates.together():
        label.value = "a"
    assert ([message["state"] for message in ordinary], batches) == ([{"value": "a"}], [])


def test_a_dashboard_works_without_the_private_parts(monkeypatch):
    def set_state(self, state):
        self.value = state["value"]

    send = without_send(monkeypatch)
    monkeypatch.setattr(w.Widget, "send_state", lambda self, key=None: self.comm and send(self, {}))
    monkeypatch.setattr(w.Widget, "set_state", set_state)
    monkeypatch.setattr(w.Widget, "_should_send_property", lambda *_: True)
    monkeypatch.delattr(w.Widget, "_property_lock")
    lab = hp.Explorer(hp.Hill(), tabs={})
    slider = find(lab, w.FloatSlider, "<i>m</i>")
    lab.controls.on_page_event({"event": "grab"})
    slider.set_state({"value": 0.5})
    assert lab.state.model.m == 0.5
    assert [view.error for view in lab.views] == [None] * 3
    assert "29%" in lab.views[0].summary  # 1 - √0.5
