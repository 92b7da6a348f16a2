"""A room as students meet it: under a name that is not this computer's, so with no secure context."""

from types import SimpleNamespace

import pytest
from playwright.sync_api import expect

from tests.browser.axe import findings
from tests.browser.harness import Tab, find_chromium, write_notebook
from tests.keeping import CELLS
from tests.visitors import HELD, LESSON, Visitor, code_of, start


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    return tmp_path_factory.mktemp("room")


@pytest.fixture(scope="module")
def room(home):
    write_notebook(home / "kept.ipynb", *CELLS, title="Kept")
    with start(home, "--host", "127.0.0.1", "--max-pages", "4") as server:
        yield server


@pytest.fixture(scope="module")
def elsewhere(browser):
    chromium = browser.browser_type
    rules = ["--host-resolver-rules=MAP class.test 127.0.0.1", "--no-proxy-server"]
    with chromium.launch(
        executable_path=find_chromium(SimpleNamespace(chromium=chromium)), args=rules
    ) as other:
        yield other


@pytest.fixture
def visit(elsewhere, room):
    tabs = []

    def open_(path, **options):
        tabs.append(Tab(elsewhere, room.url.replace("127.0.0.1", "class.test").rstrip("/") + path, **options))
        return tabs[-1]

    yield open_
    for tab in tabs:
        tab.close()
    assert "Traceback" not in room.log


def copied(page, button):
    page.get_by_role("button", name=button).click()
    expect(page.locator(".hp-told", has_text="copied.")).to_be_visible()
    page.evaluate("document.body.append(Object.assign(document.createElement('textarea'), {id: 'pasted'}))")
    page.locator("#pasted").press("ControlOrMeta+V")
    return page.locator("#pasted").evaluate("box => (box.remove(), box.value)")


def test_a_student_works_copies_and_hands_in_and_a_friend_joins_by_the_link(room, visit):
    tab = visit(f"/voila/render/kept.ipynb?code={code_of(room)}").ready()
    page = tab.page
    assert page.evaluate("[isSecureContext, location.search, 'clipboard' in navigator]") == [False, "", False]
    page.get_by_label("Value of a", exact=True).fill("0.37")
    page.keyboard.press("Enter")
    page.wait_for_function("Object.values(localStorage).some(text => text.includes('\"a\":0.37,'))")
    page.reload()
    expect(tab.ready().page.get_by_label("Value of a", exact=True)).to_have_value("0.37")
    assert "a=0.37" in copied(page, "Copy as Python")
    link = copied(page, "Copy link")
    assert link.startswith(f"{page.url}?state=")
    assert "code=" not in link
    page.get_by_role("button", name="Hand in", exact=True).click()
    page.keyboard.type("A student")
    with page.expect_download() as download:
        page.keyboard.press("Enter")
    assert "a = 0.37" in download.value.path().read_text()
    assert tab.problems() == []

    friend = visit(link[link.index("/voila") :] + "#content", width=390)
    friend.page.get_by_label("Join code").fill("<b>wrong")
    friend.page.keyboard.press("Enter")
    expect(friend.page.get_by_role("alert")).to_contain_text("not the code")
    assert (findings(friend), friend.overflow()) == ([], 0)
    friend.page.get_by_label("Join code").fill(code_of(room).lower().replace("-", " "))
    friend.page.keyboard.press("Enter")
    expect(friend.ready().page.get_by_label("Value of a", exact=True)).to_have_value("0.37")
    assert friend.page.url.endswith("#content")


def test_a_student_waits_for_a_place_then_in_the_queue_and_keeps_the_place_on_reloading(room, home, visit):
    tab = visit(f"/?code={code_of(room)}", width=390)
    page, others = tab.page, [Visitor(room).join() for _ in range(4)]
    tab.wait_until(lambda: not room.kernels(), "the room is empty")
    answers = [other.send(HELD) for other in others]
    assert page.goto(page.url.rstrip("/") + f"{LESSON}?x=1#content").status == 503
    expect(page.get_by_role("heading")).to_have_text("The server is full")
    assert (findings(tab), tab.overflow()) == ([], 0)

    answers.pop().leave()
    expect(page.get_by_role("heading")).to_have_text("You are number 2 in the queue")
    answers.pop().leave()
    expect(page.get_by_role("heading")).to_have_text("You are number 1 in the queue")
    assert tab.overflow() == 0
    answers.append(others[2].send(HELD))
    tab.events.clear()
    (home / "go").touch()
    expect(tab.ready().page.locator("[data-stream=stdout]")).to_have_text("query:x=1:end")
    assert page.title() == "query · hpwidgets"
    assert page.evaluate("document.compatMode") == "CSS1Compat"
    assert page.locator("header, main, body > link").count() == 2

    assert others[3].send(LESSON).status == 503
    assert page.reload().status == 200
    expect(tab.ready().page.locator("[data-stream=stdout]")).to_have_text("query:x=1:end")
    assert others[3].send(LESSON).status == 503
    assert (tab.problems(), findings(tab)) == ([], [])
