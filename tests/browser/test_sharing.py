"""Downloads, saved files and links, on real pages."""

import base64
import io
import json
import re
from xml.etree import ElementTree

import numpy as np
import pandas as pd
from PIL import Image, ImageColor
from playwright.sync_api import expect

import hpwidgets as hp
from hpwidgets.widgets.plotting.styles import BLUE, ORANGE

CELLS = (
    "import hpwidgets as hp",
    "hp.Explorer(hp.Hill(), views=[hp.TimeSeries, hp.PhasePlane], tabs={})",
    """hp.Explorer(hp.Extended(), name="lab", views=[hp.TimeSeries], generations=60, tabs={
        "Equations": hp.Equations, "Lattice": lambda state: hp.LatticeView(state, 8, warm_up=20)})""",
)


def downloaded(within, name):
    with within.page.expect_download() as download:
        within.get_by_role("button", name=name).click()
    return download.value.path().read_bytes()


def type_in(within, label, text):
    within.get_by_label(label, exact=True).fill(text)
    within.page.keyboard.press("Enter")


def choose(within, content):
    with within.page.expect_file_chooser() as chooser:
        within.get_by_role("button", name="Load", exact=True).press("Enter")
    chooser.value.set_files({"name": "state.json", "mimeType": "application/json", "buffer": content})


def test_downloads_hold_what_is_on_show(open_notebook):
    tab = open_notebook(*CELLS)
    lab = tab.page.locator(".hp-explorer").last
    series = lab.locator(".hp-view", has_text="Through time")
    type_in(lab, "Value of r", "3")
    tab.settle()

    table = pd.read_csv(io.BytesIO(downloaded(series, "numbers as CSV")))
    np.testing.assert_allclose(table.hosts, hp.simulate(hp.Extended(r=3), generations=60).hosts, rtol=1e-12)

    pixels = np.array(Image.open(io.BytesIO(downloaded(series, "as PNG"))).convert("RGBA"))
    assert pixels[..., 3].min() == 255
    for colour in BLUE, ORANGE:
        drawn = (pixels[..., :3] == ImageColor.getrgb(colour)).all(axis=-1)
        assert drawn.any(axis=0).mean() > 0.4, "each line runs across the picture"

    lab.get_by_role("tab", name="Lattice").click()
    lattice = lab.locator(".hp-lattice")
    expect(lattice).to_contain_text("Generation 20.")
    tab.settle()
    assert len(pd.read_csv(io.BytesIO(downloaded(lattice, "grid of patches")))) == 64
    svg = downloaded(lattice, "as SVG").decode()
    words = [node.text for node in ElementTree.fromstring(svg).findall(".//{*}text")]
    assert {"A lattice of patches", "parasitoids", "Row", "Regional mean", "Watched patch"} <= set(words)
    picture = base64.b64decode(re.search(r'base64,([^"]+)', svg)[1])
    assert Image.open(io.BytesIO(picture)).size == (8, 8)
    assert not re.search(r"blob:|var\(|color\(", svg)
    assert tab.problems() == []


def test_files_and_links_bring_a_state_back(open_notebook, open_url):
    tab = open_notebook(*CELLS)
    lab = tab.page.locator(".hp-explorer").last
    growth = lab.get_by_label("Value of r", exact=True)
    type_in(lab, "Value of r", "3.25")
    lab.get_by_role("tab", name="Lattice").click()
    type_in(lab, "Value of patches along a side", "6")
    saved = downloaded(lab, "Save")
    lab.get_by_role("button", name="Copy as Python").click()
    expect(lab.get_by_label("Python code")).to_have_value(re.compile(r"r=3\.25"))
    lab.get_by_role("button", name="Copy link").click()
    link = lab.get_by_label("Link", exact=True).input_value()

    type_in(lab, "Value of r", "4")
    choose(lab, json.dumps(json.loads(saved) | {"model": "<img src=x>"}).encode())
    expect(lab.get_by_role("alert")).to_contain_text("<img src=x>")
    choose(lab, b" " * 2_000_001)
    expect(lab.get_by_role("alert")).to_contain_text("too large")
    expect(growth).to_have_value("4")
    choose(lab, b" " * 1_500_000 + saved)  # Enough to travel in two pieces.
    expect(growth).to_have_value("3.25")
    expect(lab).to_contain_text("Opened the file.")
    assert tab.problems() == []
    tab.close()

    tab = open_url(link).ready()
    lab = tab.page.locator(".hp-explorer").last
    expect(lab.get_by_label("Value of patches along a side")).to_have_value("6")
    tab.wait_until(lambda: 0 <= lab.bounding_box()["y"] < 100, "the page scrolls to the dashboard")
    assert downloaded(lab, "Save") == saved
    assert tab.problems() == []
