"""What real kernels put beside a widget."""

import base64
import json
import os
from pathlib import Path

import nbformat
import pytest
from jupyter_client.manager import start_new_kernel
from nbclient import NotebookClient

import hpwidgets as hp

pytestmark = pytest.mark.slow

WIDGET = "application/vnd.jupyter.widget-view+json"
START = f"""
import sys
sys.path.insert(0, {str(Path(hp.__file__).parents[1])!r})
import hpwidgets as hp, ipywidgets as w
state = hp.State(hp.May())
"""


def test_an_executed_notebook_shows_its_work():
    cells = [
        START,
        "hp.SweepView(state)",
        "w.VBox([w.HBox([hp.TimeSeries(state)]), hp.Verdict(state)])",
        "hp.Explorer(state, tabs={})",
        "table = hp.ResultTable(state, lambda model: [{'r': model.r}]); state.set(r=3)",
        "w.VBox([w.IntSlider()])",
    ]
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, cells)))
    NotebookClient(notebook, kernel_name="python3").execute()
    for cell, kind in zip(notebook.cells[1:4], (hp.SweepView, hp.Verdict, hp.PhasePlane), strict=True):
        (output,) = cell.outputs
        opening = kind(hp.May()).summary.split(". ")[0]
        assert WIDGET in output.data
        assert opening in output.data["text/plain"]
        assert '<img src="data:image/png' in output.data["text/html"]
        assert base64.b64decode(output.data["image/png"]).startswith(b"\x89PNG")
    assert set(notebook.cells[-1].outputs[0].data) == {WIDGET, "text/plain"}
    saved = json.dumps([entry["state"].get("value") for entry in _states(notebook)], default=str)
    assert "<progress" not in saved
    assert "Computing" not in saved


def _states(notebook):
    return notebook.metadata.widgets["application/vnd.jupyter.widget-state+json"]["state"].values()


@pytest.mark.parametrize("is_voila", [False, True])
def test_a_live_front_end_waits_for_nothing(is_voila):
    env = os.environ | ({"VOILA_KERNEL_ID": "1"} if is_voila else {})
    manager, client = start_new_kernel(kernel_name="python3", env=env)
    messages = []
    try:
        for code in (
            START + "lab = hp.Explorer(state, [hp.TimeSeries, hp.RegimeMap]); display(lab, w.VBox([lab]))",
            "assert lab.view(hp.RegimeMap).busy and 'matplotlib' not in sys.modules",
        ):
            reply = client.execute_interactive(code, allow_stdin=not is_voila, output_hook=messages.append)
            assert reply["content"]["status"] == "ok", reply["content"]
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)
    shown = [message["content"]["data"] for message in messages if message["msg_type"] == "display_data"]
    assert [set(data) for data in shown] == [{WIDGET, "text/plain"}] * 2
    for data in shown:
        assert ("Hosts range from" in data["text/plain"]) != is_voila
        assert "Mapping" not in data["text/plain"]
