"""In JupyterLab, a dashboard lives for as long as an output has it."""

import json
import secrets
import socket
import sys

import pytest
from playwright.sync_api import expect

from tests.browser.harness import Server, wait_until, write_notebook

TOKEN = secrets.token_hex()
SETUP = "import hpwidgets as hp\nstate = hp.State(hp.May())"
COUNT = "sum(isinstance(item, hp.Explorer) for item in hp.widgets.page.internals.open_widgets().values())"
ASK = """async code => {
    const { kernel } = jupyterapp.shell.currentWidget.sessionContext.session;
    const reply = await kernel.requestExecute({ code: "", silent: true, user_expressions: { code } }).done;
    return reply.content.user_expressions.code.data["text/plain"];
}"""
IDLE = "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel?.status === 'idle'"


def is_listening(port):
    with socket.socket() as client:
        return client.connect_ex(("127.0.0.1", port)) == 0


@pytest.fixture(scope="module")
def lab_url(tmp_path_factory):
    home = tmp_path_factory.mktemp("lab")
    write_notebook(home / "again.ipynb", SETUP, "hp.Explorer(state, tabs={})", *["1 +\\\n" * 20 + "1"] * 15)
    settings = home / "settings" / "@jupyterlab" / "notebook-extension" / "tracker.jupyterlab-settings"
    settings.parent.mkdir(parents=True)
    settings.write_text(json.dumps({"windowingMode": "full"}))
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    command = [
        *(sys.executable, "-m", "jupyterlab", "--no-browser", "--allow-root", "--ip=127.0.0.1"),
        *(f"--port={port}", "--expose-app-in-browser", "--LabApp.extension_manager=readonly"),
        *("--LabApp.news_url=None", "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate"),
    ]
    folders = "JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTERLAB_WORKSPACES_DIR"
    env = {name: str(home / name) for name in folders}
    env |= {"JUPYTER_TOKEN": TOKEN, "JUPYTERLAB_SETTINGS_DIR": str(home / "settings")}
    with Server(command, home, env) as server:
        wait_until(lambda: is_listening(port), "the server listens")
        yield f"{server.url}lab/tree/again.ipynb?token={TOKEN}"


def test_a_dashboard_lives_as_long_as_its_output(open_url, lab_url):
    tab = open_url(lab_url)
    page, dashboard = tab.page, tab.page.locator(".hp-explorer")

    def command(name, cell=1):
        page.evaluate(f"jupyterapp.shell.currentWidget.content.activeCellIndex = {cell}")
        page.evaluate(f"async () => {{ await jupyterapp.commands.execute('{name}') }}")

    def scroll(top):
        for _ in range(3):  # The notebook corrects its height as it draws cells.
            page.locator(".jp-WindowedPanel-outer").evaluate(f"node => node.scrollTop = {top}")
            page.wait_for_timeout(200)

    def run():
        scroll(0)
        command("notebook:run-cell")
        expect(dashboard.locator(".hp-run .hp-bridge *").first).to_be_attached()

    def expect_open(count):
        page.wait_for_timeout(500)  # Long enough for a wrong word from the page to arrive.
        command("notebook:run-cell", 15)
        tab.wait_until(lambda: page.evaluate(ASK, COUNT) == str(count), f"{count} are open")

    def expect_working():
        scroll(0)
        tab.see_a_slider_change_a_plot(".jp-OutputArea-output")

    page.wait_for_function(IDLE)
    command("notebook:run-cell", 0)
    for _ in range(2):
        run()
    expect_open(1)

    scroll(100_000)
    assert page.locator(".jp-WindowedPanel-outer").evaluate("node => node.scrollTop") > 3000
    expect_open(1)
    command("notebook:move-cell-up")
    command("notebook:move-cell-down", 0)
    expect_open(1)

    command("docmanager:save")
    page.evaluate("jupyterapp.shell.currentWidget.close()")
    expect(dashboard).to_have_count(0)
    page.wait_for_timeout(500)
    page.goto(lab_url)
    page.wait_for_function(IDLE)
    expect_open(1)
    expect_working()

    command("notebook:clear-cell-output")
    tab.wait_until(lambda: page.evaluate(ASK, COUNT) == "0", "the cleared one is closed")

    run()
    command("notebook:delete-cell")
    expect_open(0)

    command("notebook:undo-cell-action")
    run()
    command("notebook:create-output-view")
    expect(dashboard).to_have_count(2)
    expect_open(1)
