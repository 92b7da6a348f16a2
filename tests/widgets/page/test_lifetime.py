"""What is neither shown nor held is freed, and nothing else is: in a script, and in a real kernel."""

import ast
import gc
import time
import weakref
from functools import partial

import ipywidgets as w
import pytest
from jupyter_client.manager import start_new_kernel

import hpwidgets as hp

MAKERS = {
    "explorer": hp.Explorer,
    "lab": lambda state: hp.FitLab(),
    "exercise": lambda state: hp.Exercise("What is r?", lambda model: model.r, state=state),
    "guided": lambda state: hp.Explorer(
        state, tabs={}, prediction=hp.Prediction("Up?", ["yes", "no"]), tasks=[hp.Task("Look", "Look.")]
    ),
    "nested": lambda state: w.Tab([w.VBox([hp.Controls(state), w.Label("a"), hp.PhasePlane(state)])]),
    "lattice": lambda state: (view := hp.LatticeView(state, 8, warm_up=2), view.play())[0],
}


@pytest.mark.slow
@pytest.mark.parametrize("make", MAKERS.values(), ids=MAKERS)
def test_a_script_frees_what_it_drops(make, live_widgets):
    state = hp.State(hp.May())
    made = make(state)
    state.h0 = 2
    first, once, observers = weakref.ref(made), live_widgets(), len(state.listeners())
    for _ in range(2):
        made = make(state)
    state.h0 = 2
    assert (live_widgets(), len(state.listeners())) == (once, observers)
    assert made.comm is not None
    gc.collect()
    assert first() is None


def test_whatever_is_held_goes_on_working():
    state = hp.State(hp.May())
    note = w.HTML("mine")
    part = hp.Explorer(state, [hp.TimeSeries, lambda _: note], {}).view(hp.TimeSeries)
    in_box, method = w.VBox([hp.TimeSeries(state)]), hp.TimeSeries(state).to_frame
    figure = hp.TimeSeries(state).plots[0].figure
    seen = []
    state.observe(partial(lambda view, _: seen.append(view.is_open), hp.TimeSeries(state)), "h0")
    state.h0 = 3
    state.generations = 7
    assert len(part.table["generation"]) == len(in_box.children[0].table["generation"]) == len(method()) == 8
    assert max(mark.x.max() for mark in figure.marks if mark.x.size) == 7
    assert seen == [True]
    assert note.comm is not None
    assert note.layout.comm is not None


SETUP = """
import ipywidgets as w, hpwidgets as hp
from IPython.display import clear_output
from ipywidgets.widgets.widget import _instances
state, draws = hp.State(hp.May()), []
class Counted(hp.TimeSeries):
    def draw(self):
        draws.append(1)
        super().draw()
def make():
    return hp.Explorer(state, [Counted], {})
def measure():
    state.h0 = 2
    draws.clear()
    state.h0 = 3
    return len(draws), len(_instances)
"""


class Notebook:
    def __init__(self, manager, client):
        self.manager, self.client = manager, client

    def send(self, code, cell=None, deleted=(), **expressions):
        content = {"code": code, "silent": False, "user_expressions": expressions, "stop_on_error": False}
        metadata = {"cellId": cell, "deletedCells": list(deleted)} if cell else {}
        self.client.shell_channel.send(self.client.session.msg("execute_request", content, metadata=metadata))

    def reply(self):
        # A kernel that is slow to start answers several requests for its details first.
        while (message := self.client.get_shell_msg(timeout=60))["msg_type"] != "execute_reply":
            pass
        return message["content"]

    def run(self, *arguments, **options):
        self.send(*arguments, **options)
        reply = self.reply()
        assert reply["status"] == "ok", reply
        # Unread messages would fill the socket, and the kernel would then drop new ones.
        while self.client.iopub_channel.socket.poll(0):
            self.client.iopub_channel.socket.recv_multipart()
        return reply

    def value(self, expression):
        found = self.run("", value=expression)["user_expressions"]["value"]
        return ast.literal_eval(found["data"]["text/plain"])


@pytest.fixture(scope="module")
def kernel():
    manager, client = start_new_kernel()
    notebook = Notebook(manager, client)
    try:
        notebook.run(SETUP, "setup")
        yield notebook
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)


@pytest.fixture
def notebook(kernel):
    yield kernel
    kernel.run("lab = out = None", "last", deleted="abc")
    assert kernel.value("measure()[0]") == 0


@pytest.mark.slow
@pytest.mark.parametrize(
    "code",
    [
        "make()",
        "display(make())",
        "lab = make()\nlab",
        "lab = make()",
        "make(), 1",
        "w.Tab([w.VBox([make(), w.Label()])])",
        "out = w.Output()\nwith out: display(make())\nout",
        "for _i in range(2):\n    clear_output(wait=True)\n    display(make())",
        "display(make(), display_id=True).update(make())",
    ],
)
def test_eight_runs_of_a_cell_leave_as_much_as_one(notebook, code):
    notebook.run(code, "a")
    once = notebook.value("measure()")
    for _ in range(7):
        notebook.run(code, "a")
    assert notebook.value("measure()") == once
    assert once[0] == 1


@pytest.mark.slow
def test_each_output_and_each_name_keeps_a_dashboard(notebook):
    notebook.run("lab = make()\nlab", "a")
    notebook.run("lab", "b")
    notebook.run("lab = None", "a")
    assert notebook.value("measure()[0]") == 1
    notebook.run("lab = _", "c")
    notebook.run("", "b")
    assert notebook.value("measure()[0]") == 1
    notebook.run("display(w.VBox([lab]))\ndel lab", "c")
    assert notebook.value("measure()[0]") == 1


@pytest.mark.slow
def test_an_output_widget_keeps_what_it_shows(notebook):
    notebook.run("out = w.Output()\nout", "a")
    notebook.run("with out: display(make())", "b")
    notebook.run("", "b")
    assert notebook.value("measure()[0]") == 1
    notebook.run("out.clear_output()", "c")
    assert notebook.value("measure()[0]") == 0


@pytest.mark.slow
def test_a_real_interrupt_leaves_a_map_that_finishes(notebook):
    notebook.run("lab = hp.RegimeMap(hp.Extended(), 'a', 'r')\nlab.on_page_event({'event': 'rendered'})", "a")
    notebook.send("print('started', flush=True)\nlab.to_frame()", "b")
    while notebook.client.get_iopub_msg(timeout=60)["content"].get("text", "").strip() != "started":
        pass
    time.sleep(0.1)
    notebook.manager.interrupt_kernel()
    assert notebook.reply()["ename"] == "KeyboardInterrupt"
    deadline = time.monotonic() + 120
    while notebook.value("lab.busy"):
        assert time.monotonic() < deadline
        time.sleep(0.2)
    assert notebook.value("lab.error is None and 'refining' not in lab.summary")


@pytest.mark.slow
def test_without_cell_ids_no_output_is_closed(kernel):
    for _ in range(3):
        kernel.run("make()")
    kernel.run("make();")
    assert kernel.value("measure()[0]") == 3
