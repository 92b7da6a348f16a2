"""Kernels, forked and ordinary, seen through the pages of a real server."""

import html
import json
import os
import re
import signal
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from urllib.request import urlopen

import psutil
import pytest

from hpwidgets.app.kernels.limits import MEMORY_VARIABLE, memory_cap
from tests.browser.harness import PATIENCE_SECONDS, Server, wait_until, write_notebook

linux_only = pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks and caps")

SERVE = """
from hpwidgets.app import cli
from hpwidgets.app.kernels import forks
{}
cli.main(["--no-browser", "--port", "0", "--lessons", "lessons"])
"""
WAYS = {
    "forked": "",
    "ordinary": "forks.CAN_FORK = False",
    "broken": "forks._SCRIPT = 'import sys; sys.exit(1)'",
}
REPORT = """
import json, os, random, sys, uuid
forked = "hpwidgets.widgets.dashboard.explorer" in sys.modules
import ipykernel, ipywidgets, numpy, pandas, teachers
kernel = get_ipython().kernel
print(json.dumps({
    "forked": forked, "pid": os.getpid(), "query": os.environ["QUERY_STRING"], "word": teachers.WORD,
    "file": ipykernel.get_connection_file(), "marked": hasattr(numpy, "marked"), "nice": os.nice(0),
    "dice": [random.random(), numpy.random.random(), uuid.uuid4().hex, kernel.session.session],
    "settings": [os.getcwd(), list(kernel.comm_manager.comms), sorted(kernel.comm_manager.targets),
                 pandas.get_option("display.max_columns"), sys.path],
}))
numpy.marked = True
"""
# The sum never lets go of the interpreter lock, so no thread of the kernel's could end it.
BUSY = """
import asyncio, itertools, subprocess
subprocess.Popen(["sleep", "600"])
asyncio.get_running_loop().call_later(0.5, lambda: open("busy", "w").close() or sum(itertools.repeat(0)));
"""


def serve(home, way):
    lessons = home / "lessons"
    lessons.mkdir()
    (lessons / "teachers.py").write_text("WORD = 'first'")
    write_notebook(lessons / "report.ipynb", REPORT)
    write_notebook(lessons / "busy.ipynb", REPORT, BUSY)
    return Server([sys.executable, "-c", SERVE.format(WAYS[way])], home)


def page(server, name, query=""):
    with urlopen(server.lesson_url(name, query), timeout=PATIENCE_SECONDS) as response:
        return html.unescape(response.read().decode())


def report(server, name="report", query=""):
    return json.loads(re.search(r'data-stream="stdout"[^>]*>(.*?)</pre>', page(server, name, query), re.S)[1])


def helper(server, name):
    children = psutil.Process(server.process.pid).children()
    living = [child for child in children if child.status() != psutil.STATUS_ZOMBIE]
    (found,) = (child for child in living if name in " ".join(child.cmdline()))
    return found


def kill(process):
    process.kill()
    wait_until(lambda: not process.is_running() or process.status() == psutil.STATUS_ZOMBIE, "it has died")


@pytest.fixture(scope="module")
def forking(tmp_path_factory):
    home = tmp_path_factory.mktemp("forking")
    with serve(home, "forked") as server:
        server.lessons = home / "lessons"
        yield server


@linux_only
@pytest.mark.slow
class TestForking:
    def test_pages_that_come_during_the_imports_are_forked_and_share_nothing(self, forking):
        queries = ["a=1", "b=%C3%A9", ""]
        with ThreadPoolExecutor() as pool:
            reports = list(pool.map(lambda query: report(forking, query=query), queries))
        assert [(told["forked"], told["query"], told["marked"]) for told in reports] == [
            (True, query, False) for query in queries
        ]
        assert len({die for told in reports for die in told["dice"]}) == 12
        assert {told["pid"] for told in reports} <= {kernel.pid for kernel in forking.kernels()}
        assert helper(forking, "forkserver").num_threads() == 1

    def test_an_edit_to_a_teachers_module_shows_on_reload(self, forking):
        assert report(forking)["word"] == "first"
        (forking.lessons / "teachers.py").write_text("WORD = 'the second'")
        assert report(forking)["word"] == "the second"

    def test_a_module_named_as_a_library_wins_and_its_ordinary_kernel_is_like_a_fork(self, forking):
        forked, own = report(forking), forking.lessons / "bqplot.py"
        own.write_text("")
        ordinary = report(forking)
        own.unlink()
        assert (forked["forked"], ordinary["forked"]) == (True, False)
        assert forked["settings"] == ordinary["settings"]

    def test_a_cell_can_be_interrupted(self, forking):
        cell = "import os, pathlib, time\npathlib.Path(f'{os.getpid()}.pid').touch()\ntime.sleep(600)"
        write_notebook(forking.lessons / "sleep.ipynb", cell)
        with ThreadPoolExecutor() as pool:
            shown = pool.submit(page, forking, "sleep")
            (file,) = wait_until(lambda: list(forking.lessons.glob("*.pid")), "the cell runs")
            os.killpg(int(file.stem), signal.SIGINT)
            assert "KeyboardInterrupt" in shown.result()

    def test_a_page_that_wants_too_much_memory_says_so_and_the_rest_live_on(self, forking):
        other = psutil.Process(report(forking)["pid"])
        write_notebook(forking.lessons / "greedy.ipynb", "import numpy\nnumpy.empty(2**28)")
        shown = page(forking, "greedy")
        assert "it needs more than one page may use" in shown
        assert "MemoryError" not in shown
        assert other.is_running()

    def test_pages_outlive_the_fork_server_and_it_comes_back(self, forking):
        before = psutil.Process(report(forking)["pid"])
        kill(helper(forking, "forkserver"))
        assert report(forking)["forked"]
        assert before.status() != psutil.STATUS_ZOMBIE


@linux_only
@pytest.mark.slow
@pytest.mark.parametrize("way", WAYS)
def test_a_kernel_is_restrained_and_a_killed_server_leaves_nothing(tmp_path, way):
    with serve(tmp_path, way) as server:
        if way == "broken":  # The sweeper is lost as well as the fork server.
            wait_until(lambda: psutil.STATUS_ZOMBIE in [p.status() for p in server.processes()], "it fails")
            kill(helper(server, "sweeper"))
        told = report(server, "busy")
        assert told["forked"] == (way == "forked")
        assert told["nice"] > os.nice(0)
        assert psutil.Process(told["pid"]).rlimit(psutil.RLIMIT_DATA) == (2**31, 2**31)
        wait_until((tmp_path / "lessons" / "busy").exists, "the kernel is busy")
        started, folder = server.processes()[1:], Path(told["file"]).parent
        assert folder.exists()
        server.process.kill()
        assert psutil.wait_procs(started, timeout=PATIENCE_SECONDS)[1] == []
        assert not folder.exists()


@pytest.mark.parametrize(("given", "cap"), [("", 2**31), ("0", None), (" 1024 ", 2**30)])
def test_the_memory_cap_can_be_set(monkeypatch, given, cap):
    monkeypatch.setenv(MEMORY_VARIABLE, given)
    assert memory_cap() == cap


@pytest.mark.parametrize("given", ["2GB", "-1", "100", "1e9", "9" * 30])
def test_a_bad_memory_cap_is_named(monkeypatch, given):
    monkeypatch.setenv(MEMORY_VARIABLE, given)
    with pytest.raises(ValueError, match=MEMORY_VARIABLE):
        memory_cap()
