"""Every shipped lesson, used as a student would. A new notebook is picked up by itself."""

from urllib.parse import urljoin

import pytest
from playwright.sync_api import expect

from hpwidgets.app.course import read_lessons, shipped_folder
from tests.browser.axe import findings, switch_theme

LESSONS = read_lessons(shipped_folder())


def test_the_landing_page_shows_every_lesson(open_url, server):
    tab = open_url(server.url, width=390)
    assert LESSONS
    expect(tab.page.locator(".hp-landing-card")).to_have_count(len(LESSONS))
    for lesson in LESSONS:
        group = tab.page.get_by_role("region", name=lesson.group, exact=True)
        link = group.get_by_role("link", name=lesson.title, exact=True)
        assert urljoin(server.url, link.get_attribute("href")) == server.lesson_url(lesson.path.name)
        expect(group).to_contain_text(lesson.blurb)
    for picture in tab.page.locator("img").all():
        picture.scroll_into_view_if_needed()
        picture.evaluate("image => image.decode()")
    assert tab.overflow() == 0
    assert findings(tab) == []
    switch_theme(tab)
    assert findings(tab) == []
    assert tab.problems() == []


@pytest.mark.parametrize("index", range(len(LESSONS)), ids=[lesson.path.stem for lesson in LESSONS])
def test_a_lesson_responds_to_its_slider(open_lesson, server, index):
    tab = open_lesson(LESSONS[index].path.name)
    page = tab.page
    assert tab.problems() == []
    expect(page).to_have_title(f"{LESSONS[index].title} · hpwidgets")
    expect(page.get_by_role("heading", level=1)).to_have_count(1)

    def links(selector):
        return page.locator(selector).evaluate_all("links => links.map(link => link.href)")

    urls = [server.lesson_url(lesson.path.name) for lesson in LESSONS]
    assert links("a[rel=prev]") == urls[:index][-1:]
    assert links("a[rel=next]") == urls[index + 1 :][:1]
    assert server.url in links("nav a")

    tab.see_a_slider_change_a_plot()
    assert "NaN" not in tab.drawing()
    assert findings(tab) == []

    switch_theme(tab)
    page.set_viewport_size({"width": 390, "height": 800})
    tab.wait_until(lambda: tab.overflow() == 0, "the lesson fits a phone")
    assert findings(tab.settle()) == []
    assert tab.problems() == []
