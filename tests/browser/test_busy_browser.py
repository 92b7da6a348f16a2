"""A page must open whole on a computer that is slow to run its timers."""

# The widget manager looks for a widget every 100 ms. Here the widgets all arrive within one such wait.
LATE_TIMERS = """
const [later, send] = [window.setTimeout, WebSocket.prototype.send];
window.setTimeout = (action, delay, ...rest) => later(action, delay === 100 ? 5000 : delay, ...rest);
WebSocket.prototype.send = function (data) { later(() => send.call(this, data), 300); };
"""


def test_widgets_that_arrive_between_two_looks_are_drawn(open_url, server, tmp_path):
    (script := tmp_path / "late.js").write_text(LATE_TIMERS)
    tab = open_url(server.lesson_url("03-hill"), script=script)
    tab.wait_until(lambda: tab.events or tab.page.locator(".hp-explorer").count(), "it is drawn")
    assert tab.ready().problems() == []
    assert tab.page.locator(".hp-prediction").count() == 1
