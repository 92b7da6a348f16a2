"""A real room on loopback, visited by plain HTTP clients."""

import json
import re
import sys
import time
from urllib.parse import urlsplit

import pytest
from websocket import create_connection

from hpwidgets.app.room.places import LEAVING_SECONDS
from tests.browser.harness import Server, wait_until, write_notebook
from tests.visitors import HELD, LESSON, Visitor, code_of, start

SOCKET = {
    "Connection": "Upgrade",
    "Upgrade": "websocket",
    "Sec-WebSocket-Version": "13",
    "Sec-WebSocket-Key": "MDEyMzQ1Njc4OWFiY2RlZg==",
}

# Its kernels run the given code, and so never answer.
BROKEN_SERVER = """
import sys
from hpwidgets.app import cli
from hpwidgets.app.kernels import forks, manager
forks.CAN_FORK = False
spec = manager.KernelSpec(argv=[sys.executable, "-c", sys.argv[1], "ipykernel_launcher"], language="python")
manager.ThisInterpreter.get_kernel_spec = lambda *_: spec
cli.main(["--no-browser", "--port", "0", "--lessons", "."])
"""


def read_to(response, words):
    while line := response.readline().decode():
        if words in line:
            return line
    raise AssertionError(f"the page ended without {words}")


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    return tmp_path_factory.mktemp("room")


@pytest.fixture(scope="module")
def running(home):
    with start(home, "--host", "127.0.0.1", "--max-pages", "5") as server:
        yield server


@pytest.fixture
def room(running, home):
    yield running
    (home / "go").unlink(missing_ok=True)
    wait_until(lambda: not running.kernels(), "every kernel has gone")
    assert "Traceback" not in running.log


def test_the_invitation(room):
    assert room.log.splitlines()[:2] == [f"The lessons are at {room.url}", f"Join code: {code_of(room)}"]
    assert re.search("unencrypted.*trusted network", room.log)


def test_without_the_code_nothing_starts_or_reaches_a_kernel(room):
    student, stranger = Visitor(room).join(), Visitor(room)
    student.read(student.send(LESSON))
    kernel = f"/api/kernels/{student.pages[0]}"
    stranger.cookies["_xsrf"] = student.cookies["_xsrf"].value
    stranger.cookies[f"hpwidgets-room-{urlsplit(room.url).port}"] = "0123456789abcdef." + "0" * 32
    xsrf = {"X-XSRFToken": student.cookies["_xsrf"].value}
    for path in "/", LESSON, kernel, f"/voila/api/shutdown/{student.pages[0]}", "/anything":
        for method in "GET", "HEAD", "POST", "DELETE", "OPTIONS":
            assert stranger.send(path, method, **xsrf).status == 403, (method, path)
    assert stranger.send(f"{kernel}/channels", **SOCKET).status == 403
    assert stranger.send("/voila/static/hp-room.css").status == 200
    assert len(room.kernels()) == 1
    assert json.load(student.send(kernel))["connections"] == 0

    assert student.send(f"{kernel}/channels", Origin="http://elsewhere.invalid", **SOCKET).status == 403
    socket = student.send(f"{kernel}/channels", Origin=room.url.rstrip("/"), **SOCKET)
    assert socket.status == 101
    student.close_pages()


def test_a_link_joins_and_the_code_goes_no_further(room):
    student, query = Visitor(room), f"state={'Ab_-' * 10_000}&x=a%20b+c"
    typed = code_of(room).lower().replace("-", "+")
    answer = student.send(f"{LESSON}?code={typed}&{query}", Host="class.test")
    assert answer.headers["Location"] == f"{LESSON}?{query}"
    (cookie,) = [cookie for name, cookie in student.cookies.items() if name.startswith("hpwidgets-room")]
    assert (cookie["httponly"], cookie["samesite"]) == (True, "Lax")
    assert student.send(f"{LESSON}?x=1&%63ode=STALE").headers["Location"] == f"{LESSON}?x=1"
    text = student.read(student.send(f"{LESSON}?{query}"))
    assert f"query:{query.replace('&', '&amp;')}:end" in text
    assert code_of(room) not in text
    student.close_pages()


def test_the_queue_moves_and_the_cap_holds(room, home):
    visitors = [Visitor(room).join() for _ in range(6)]
    answers = [visitor.send(HELD) for visitor in visitors]
    assert [answer.status for answer in answers] == [200] * 5 + [503]
    assert "Retry-After" in answers[5].headers
    assert "The server is full" in answers[5].read().decode()
    assert visitors[5].send(HELD, "HEAD").status == 503
    read_to(answers[4], "hpQueue.place(3)")
    answers[2].leave()
    read_to(answers[4], "hpQueue.place(2)")
    assert visitors[5].send(HELD, "HEAD").status == 200
    wait_until(lambda: len(room.kernels()) == 2, "two lessons are running")
    # One who leaves while the lesson runs loses the kernel, and lets the next start.
    answers[0].leave()
    read_to(answers[4], "hpQueue.place(1)")

    damaged = visitors[5].send("/voila/render/damaged.ipynb")
    (home / "go").touch()
    for index in 1, 3, 4:
        assert "hp-page-onward" in visitors[index].read(answers[index])
    assert "Unreadable Notebook" in damaged.read().decode()
    wait_until(lambda: len(room.kernels()) == 3, "only those who stayed have kernels")
    wait_until(lambda: "3 pages open (at most 5), 0 waiting" in room.log, "the terminal counts them")
    for visitor in visitors:
        visitor.close_pages()


def test_pages_that_close_while_loading_leave_no_kernel_and_no_complaint(room):
    student = Visitor(room).join()
    for _ in range(4):
        answer = student.send(HELD)
        student.pages.append(re.search(r'"kernelId": "(.*?)"', read_to(answer, '"kernelId"'))[1])
        student.close_pages()
        assert "hp-page-onward" not in answer.read().decode()


def test_the_cap_holds_without_a_room_and_code_is_an_ordinary_argument(tmp_path):
    with start(tmp_path, "--max-pages", "1") as server:
        visitor = Visitor(server)
        assert "query:code=1:end" in visitor.read(visitor.send(f"{LESSON}?code=1"))
        assert visitor.send(LESSON).status == 503
        visitor.close_pages()
        visitor.read(visitor.send(LESSON))
        assert "Join code" not in server.log


# Last, since it uses up this address's guesses.
def test_only_wrong_guesses_are_limited_and_those_who_have_joined_carry_on(room):
    students = [Visitor(room).join() for _ in range(100)]
    prankster = Visitor(room)
    statuses = [prankster.send("/?code=AAAA-AAAA").status for _ in range(60)]
    assert statuses[:30] == [403] * 30
    assert 429 in statuses
    assert students[0].send("/").status == 200
    assert students[1].send("/?code=AAAA-AAAA").status == 303


@pytest.mark.slow
def test_leaving_while_the_kernel_starts_prints_nothing_and_a_failed_start_ends_the_page(tmp_path):
    write_notebook(tmp_path / "any.ipynb", "1")
    with Server([sys.executable, "-c", BROKEN_SERVER, "import time; time.sleep(99)"], tmp_path) as server:
        visitor = Visitor(server)
        answer = visitor.send("/voila/render/any.ipynb")
        read_to(answer, '"kernelId"')
        answer.leave()
        wait_until(lambda: not server.kernels(), "the kernel has gone")
        # The server looks at a silent kernel once a second.
        time.sleep(2)
        assert "did not start" not in server.log

        answer = visitor.send("/voila/render/any.ipynb")
        read_to(answer, "hp-lesson.js")
        wait_until(server.kernels, "a kernel is starting")[0].kill()
        # The page's script takes the lack of these links to mean that it has stopped.
        assert "hp-page-onward" not in answer.read().decode()
        wait_until(lambda: "did not start" in server.log, "the terminal says why")
        assert server.log.count("did not start") == 1
        assert "Traceback" not in server.log


@pytest.mark.slow
def test_a_page_that_goes_away_loses_its_kernel_unless_it_returns_and_a_dropped_one_keeps_it(tmp_path):
    def connect(kernel):
        return create_connection(f"ws{server.url[4:]}api/kernels/{kernel}/channels?session_id={kernel}")

    with start(tmp_path, "--max-pages", "3") as server:
        visitor = Visitor(server)
        for _ in range(3):
            visitor.read(visitor.send(LESSON))
        dropped, returned, gone = visitor.pages
        connect(dropped).shutdown()
        connect(returned).close(1001)
        line = connect(returned)
        connect(gone).close(1001)
        # With no beacon, a reload at the cap still inherits the place.
        assert visitor.send(LESSON).status == 503
        assert "hp-page-onward" in visitor.read(visitor.send(LESSON, **{"Cache-Control": "max-age=0"}))
        line.shutdown()
        time.sleep(LEAVING_SECONDS + 1)
        statuses = [visitor.send(f"/api/kernels/{kernel}").status for kernel in (dropped, returned, gone)]
        assert statuses == [200, 200, 404]
        assert "Traceback" not in server.log
