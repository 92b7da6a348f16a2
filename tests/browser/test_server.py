"""The life of a page's kernel. Tests that count kernels or stop the server start a server of their own."""

import json
import signal
import sys

import psutil
import pytest
from playwright.sync_api import expect

from tests.browser.harness import PATIENCE_SECONDS, Server, wait_until, write_notebook

COUNTER = """
import ipywidgets
button = ipywidgets.Button(description="0")
button.on_click(lambda _: setattr(button, "description", str(int(button.description) + 1)))
button
"""
GRACE_SECONDS = 6
IMPATIENT_SERVER = f"""
from hpwidgets.app import cli, server
server.ABANDONED_AFTER_SECONDS = {GRACE_SECONDS}
cli.main(["--no-browser", "--port", "0", "--lessons", "."])
"""
BUSY_SERVER = """
import time
from voila.execute import VoilaExecutor
from hpwidgets.app import cli
process = VoilaExecutor.process_message
VoilaExecutor.process_message = lambda *given: time.sleep(0.02) or process(*given)
cli.main(["--no-browser", "--port", "0", "--lessons", "."])
"""


@pytest.fixture
def home(tmp_path):
    write_notebook(tmp_path / "counter.ipynb", COUNTER)
    return tmp_path


def count_to(tab, number):
    button = tab.page.locator(".hp-page-widget button")
    button.click()
    expect(button).to_have_text(str(number))


def test_a_kernel_is_this_python_with_one_thread_and_sees_the_query(tmp_path, open_url):
    other_kernel = tmp_path / "jupyter" / "kernels" / "python3"
    other_kernel.mkdir(parents=True)
    (other_kernel / "kernel.json").write_text(
        json.dumps({"argv": ["false"], "display_name": "Another Python", "language": "python"})
    )
    report = "print(sys.prefix, os.environ['OPENBLAS_NUM_THREADS'], os.environ['QUERY_STRING'])"
    write_notebook(tmp_path / "report.ipynb", "import os, sys", report)
    env = {"JUPYTER_PATH": str(tmp_path / "jupyter"), "OPENBLAS_NUM_THREADS": "8"}
    query = "state=a%20b-_&template=lab&theme=dark"
    with Server.hpwidgets(tmp_path, "--lessons", ".", env=env) as server:
        tab = open_url(server.lesson_url("report", query)).ready()
        expect(tab.page.locator("[data-stream=stdout]")).to_have_text(f"{sys.prefix} 1 {query}")
        assert tab.problems() == []


def test_a_page_cannot_run_code_of_its_own(open_notebook, tmp_path):
    tab = open_notebook(COUNTER)
    trace = tmp_path / "executed"
    tab.page.evaluate(
        "code => { jupyterapp.widgetManager.kernel.requestExecute({ code }) }", f"open({str(trace)!r}, 'w')"
    )
    # A kernel takes messages in order, so the request would have run before this click.
    count_to(tab, 1)
    assert not trace.exists()


def test_a_page_stops_its_kernel_on_closing_and_reports_one_that_dies(home, open_url):
    with Server.hpwidgets(home, "--lessons", ".") as server:
        tab = open_url(server.lesson_url("counter")).ready()
        (first,) = server.kernels()
        first.kill()
        expect(tab.page.get_by_role("alert")).to_contain_text("has stopped")
        tab.wait_until(lambda: not server.kernels(), "no empty replacement is left")

        with tab.page.expect_navigation():
            tab.page.get_by_role("button", name="Reload the lesson").click()
        count_to(tab.ready(), 1)
        expect(tab.page.get_by_role("alert")).to_be_hidden()
        with tab.page.expect_navigation():
            tab.page.get_by_role("link", name="All lessons").first.click()
        left = server.kernels()
        # Well inside the time after which the server would clear the kernel anyway.
        assert psutil.wait_procs(left, timeout=PATIENCE_SECONDS / 3)[1] == []


def test_a_vanished_page_loses_its_kernel_and_a_quiet_reader_does_not(home, open_url):
    with Server([sys.executable, "-c", IMPATIENT_SERVER], home) as server:
        reader = open_url(server.lesson_url("counter")).ready()
        (kept,) = server.kernels()
        # Fetched but never shown, so nothing says goodbye. It falls idle after the reader's kernel does.
        assert reader.context.request.get(server.lesson_url("counter")).ok
        assert len(server.kernels()) == 2
        reader.wait_until(lambda: server.kernels() == [kept], "only the reader's kernel is left")
        count_to(reader, 1)


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM], ids=["ctrl-c", "sigterm"])
def test_stopping_the_server_leaves_no_kernel_and_the_page_says_so(home, open_url, stop):
    with Server.hpwidgets(home, "--lessons", ".") as server:
        tab = open_url(server.lesson_url("counter")).ready()
        (kernel,) = server.kernels()
        server.process.send_signal(stop)
        wait_until(lambda: server.process.poll() is not None, "the server exits")
        assert not kernel.is_running()
        assert server.process.returncode == 0
        assert "Traceback" not in server.log
        expect(tab.page.get_by_role("alert")).to_contain_text("the controls")
        expect(tab.page.get_by_role("button", name="Reload the lesson")).to_be_visible()


def test_a_busy_server_loses_no_output(tmp_path, open_url):
    # Each of these is a message, so the server gets to the output six seconds after the cell has ended.
    many = "import ipywidgets\noutputs = [ipywidgets.Output() for _ in range(300)]"
    write_notebook(tmp_path / "counter.ipynb", many + COUNTER)
    with Server([sys.executable, "-c", BUSY_SERVER], tmp_path) as server:
        tab = open_url(server.lesson_url("counter")).ready()
        assert tab.page.locator(".hp-page-widget").count() == 1
        count_to(tab, 1)
