"""One visit in Firefox. Playwright drives only its own build of that, so this uses Mozilla's driver."""

import os
import shutil
import socket

import pandas as pd
import pytest
from marionette_driver import By
from marionette_driver.marionette import Marionette
from PIL import Image

from tests.browser.harness import PATIENCE_SECONDS, wait_until

NO_FIREFOX = "Firefox is missing: run `sudo apt install firefox-esr`"
# The driver turns off most of Firefox's own services. With no names resolved, the rest reach nothing.
OFFLINE = {"network.dns.disabled": True, "network.proxy.type": 0, "dom.push.connection.enabled": False}


@pytest.fixture
def firefox(tmp_path):
    program = shutil.which("firefox-esr") or shutil.which("firefox")
    if program is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(NO_FIREFOX)
    with socket.create_server(("127.0.0.1", 0)) as spare:
        port = spare.getsockname()[1]
    downloads = {"browser.download.folderList": 2, "browser.download.dir": str(tmp_path)}
    driver = Marionette(
        bin=program, port=port, headless=True, prefs=OFFLINE | downloads, gecko_log=str(tmp_path / "log")
    )
    try:
        driver.start_session()
        driver.timeout.implicit = PATIENCE_SECONDS
        driver.set_window_rect(width=1280, height=900)
        yield driver
    finally:
        driver.cleanup()


def test_a_lesson_draws_answers_downloads_and_stops_its_kernel(firefox, server, tmp_path):
    def find(selector):
        return firefox.find_element(By.CSS_SELECTOR, selector)

    def saved(suffix):
        return [file for file in tmp_path.glob(f"*.{suffix}") if file.stat().st_size]

    def download(kind):
        find(f".hp-view button[aria-label*='as {kind}']").click()
        return wait_until(lambda: saved(kind.lower()), f"the {kind} file is saved")[0]

    others = set(server.kernels())
    firefox.switch_to_window(firefox.open(type="tab", focus=True)["handle"])
    firefox.navigate(server.lesson_url("01-nicholson-bailey"))
    find(".hp-page[data-state=ready]")
    (kernel,) = set(server.kernels()) - others
    firefox.find_element(By.XPATH, "//*[contains(@class, 'hp-veil')]//button[contains(., 'Skip')]").click()
    find(".hp-page:not(:has(.hp-veiled)) mjx-container")

    hosts, parasitoids = wait_until(
        lambda: len(lines := find(".hp-run").find_elements(By.CSS_SELECTOR, "path.line")) > 1 and lines[:2],
        "both species are drawn",
    )
    # Our own dashes, from a rule that depends on how the browser spells bqplot's.
    assert parasitoids.value_of_css_property("stroke-dasharray") == "5px, 4px"

    before, handle = hosts.get_attribute("d"), find(".hp-controls .noUi-handle")
    firefox.execute_script("arguments[0].scrollIntoView({block: 'center'})", [handle])
    mouse = firefox.actions.sequence("pointer", "mouse", {"pointerType": "mouse"})
    mouse.pointer_move(0, 0, origin=handle).pointer_down()
    mouse.pointer_move(20, 0, origin="pointer").pointer_up().perform()
    wait_until(lambda: hosts.get_attribute("d") != before, "the slider changes the plot")

    assert pd.read_csv(download("CSV")).hosts[0] == 25
    assert len(Image.open(download("PNG")).convert("RGB").getcolors(1 << 24)) > 50

    firefox.close()
    wait_until(lambda: kernel not in server.kernels(), "the closed page's kernel stops")
