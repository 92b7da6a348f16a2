import asyncio
import math
from io import BytesIO

import bqplot as bq
import ipywidgets as w
import numpy as np
import pytest
from PIL import Image

import hpwidgets as hp
from hpwidgets.widgets.plotting import raster
from hpwidgets.widgets.views.orbitdiagram import stages as orbitdiagram
from hpwidgets.widgets.views.regimemap import cells as mapcells
from hpwidgets.widgets.views.regimemap.colours import COLOURINGS
from tests.widgets.helpers import find, marks, page_text
from tests.widgets.page.test_background import rendered, until
from tests.widgets.views.test_views import MODELS, assert_readable


@pytest.fixture(autouse=True)
def _small_pictures(monkeypatch):
    sketch, final = orbitdiagram._STAGES
    monkeypatch.setattr(orbitdiagram, "_STAGES", (sketch, final._replace(columns=120, generations=300)))
    monkeypatch.setattr(mapcells, "_FINAL", mapcells._FINAL._replace(shape=(24, 20), retries=1))
    monkeypatch.setattr(mapcells, "_STRIPS", 2)


def pixels(view):
    """The picture on show, indexed [across, up]."""
    mark = next(mark for mark in view.plots[0].figure.marks if isinstance(mark, bq.Image))
    return np.array(Image.open(BytesIO(mark.image.value)))[::-1].transpose(1, 0, 2)


def send(view, event, x, y, plot=0):
    view.on_page_event({"event": event, "plot": plot, "x": x, "y": y})


def settings(view):
    return {name: getattr(view, name) for name in view.settings}


class Stepped(hp.NicholsonBailey):
    """Has a parameter that takes whole numbers."""

    r = hp.Parameter(2, "offspring", (1, 6), low=1, integer=True)


def test_denser_places_are_darker_and_strays_are_left_out():
    heights = np.array([[0.105] * 90 + [0.805] + [np.nan, -0.2, 1.5, np.inf]])
    opacity = raster.density_pixels(heights, 100, "#000000")[0, :, 3]
    assert list(np.flatnonzero(opacity)) == [10, 80]
    assert opacity[10] > opacity[80]


def test_the_orbit_diagram_draws_hills_equilibrium_where_it_is():
    view = hp.OrbitDiagram(hp.Hill(), "m", 0.5, 0.9, species="parasitoids", log=False)
    table, opacity, up = view.to_frame(), pixels(view)[..., 3], view.plots[0].spans["y"]
    last = table.groupby("m").last()
    exact = np.array([hp.equilibrium(hp.Hill(m=m)).parasitoids for m in last.index])
    np.testing.assert_allclose(last.parasitoids, exact, rtol=1e-6)
    np.testing.assert_allclose(opacity.argmax(axis=1) + 0.5, up.share(exact) * opacity.shape[1], atol=1)
    assert (opacity > 0).sum(axis=1).max() <= 2
    # The eigenvalues are complex here, and their product is m.
    np.testing.assert_allclose(last.lyapunov, np.log(last.index) / 2, atol=1e-6)


def test_zooming_recomputes_and_can_be_undone():
    view = hp.OrbitDiagram(hp.Extended(r=10), "a", 0.1, 0.4, log=False)
    opening, top = settings(view), view.plots[0].spans["y"].high
    send(view, "brush", [0.5, 1], [0.25, 0.5])
    first, table = settings(view), view.to_frame()
    assert (view.low, view.high, view.density_range) == (0.2, 0.4, (top / 4, top / 2))
    assert table.a.nunique() == 120
    assert table.a.between(0.2, 0.4).all()
    assert table.hosts.dropna().between(top / 4, top / 2).all()
    send(view, "brush", [0, 0.5], [0, 1], plot=1)
    assert (view.high, view.density_range) == (pytest.approx(0.2 * 2**0.5, abs=1e-3), first["density_range"])
    view.back()
    assert settings(view) == first
    find(view, w.Text, "between").value = "1"
    assert view.density_range == (1, top / 2)
    find(view, w.Button, "Reset").click()
    assert settings(view) == opening
    assert find(view, w.Button, "Back").disabled

    result = view.result
    send(view, "click", 0.5, 0.5)
    assert view.state.model.a == 0.2
    assert view.result is result


def test_hills_map_turns_at_m_equal_to_one():
    view = hp.RegimeMap(hp.Hill(), "r", "m", (1.5, 5), (0.5, 1.5))
    table = view.to_frame()
    assert set(table.kind[table.m < 0.95]) == {"equilibrium"}
    assert "equilibrium" not in set(table.kind[table.m > 1])
    lines = [mark.y for mark in marks(view) if isinstance(mark, bq.Lines)]
    np.testing.assert_allclose(lines[0], 1, atol=1e-6)
    picture = pixels(view)
    assert (picture[:, :220] == picture[0, 0]).all()
    assert not (picture[:, 300:] == picture[0, 0]).all(axis=-1).any()
    assert "50% equilibrium" in view.summary


def test_a_click_or_another_colour_takes_no_new_work():
    view = hp.RegimeMap(hp.Hill(), "r", "m", (1, 5), (0.5, 1.5))
    result = view.result
    send(view, "click", 0.5, 0.9)
    assert (view.state.model.r, view.state.model.m) == (3, 1.4)
    assert f"(r = 3, m = 1.4) the regime is {hp.attractor(view.state.model).kind}" in view.summary
    pictures = set()
    for colour in COLOURINGS:
        view.configure(colour=colour)
        pictures.add(pixels(view).tobytes())
    assert len(pictures) == 4
    assert view.result is result
    view.state.set(c=2)
    assert view.result is not result


def test_picking_the_other_axis_swaps_the_two():
    view = hp.RegimeMap(hp.Hill(), "r", "m", (2, 3))
    find(view, w.Dropdown, "Across").value = "m"
    assert (view.x, view.y, view.y_range) == ("m", "r", (2, 3))


def test_whole_number_parameters():
    state = hp.State(Stepped())
    for view in hp.RegimeMap(state, "r", "a"), hp.OrbitDiagram(state, "r"):
        assert_readable(view)
        assert sorted(set(view.to_frame().r)) == [1, 2, 3, 4, 5, 6]
        state.set(r=2)
        send(view, "click", 0.57, 0.5)
        assert state.model.r == 4


@pytest.mark.parametrize(
    ("kind", "changes", "words"),
    [
        (hp.OrbitDiagram, {"species": "wasps"}, "species must be"),
        (hp.OrbitDiagram, {"parameter": "r", "low": 3, "high": 2}, "rise"),
        (hp.OrbitDiagram, {"low": 0.5, "high": 0.5 + 1e-9}, "too narrow"),
        (hp.OrbitDiagram, {"species": "parasitoids", "density_range": (1, math.inf)}, "density_range"),
        (hp.OrbitDiagram, {"colour": "period"}, "not one of the settings"),
        (hp.RegimeMap, {"colour": ["period"]}, "colour must be"),
        (hp.RegimeMap, {"x": "r", "y": "r"}, "two different"),
        (hp.RegimeMap, {"colour": "period", "y_range": 3}, "y_range must be a pair"),
        (hp.RegimeMap, {"x": "z"}, "z"),
    ],
)
@pytest.mark.slow
def test_bad_settings_change_nothing(kind, changes, words):
    view = kind(hp.Hill())
    before = settings(view)
    with pytest.raises(ValueError, match=words):
        view.configure(**changes)
    assert settings(view) == before


@pytest.mark.slow
def test_every_model_is_drawn_and_no_widget_is_left_behind(live_widgets):
    before, state = live_widgets(), hp.State(hp.Extended(), shares=True)
    orbits, regimes = hp.OrbitDiagram(state, "K"), hp.RegimeMap(state, "K", "v")
    for model in MODELS[:-2]:
        state.model = model
        assert_readable(orbits)
        for colour in COLOURINGS:
            regimes.configure(colour=colour)
            assert_readable(regimes)
    count = live_widgets()
    state.set(h0=11)
    assert live_widgets() == count
    state.set(model=hp.NicholsonBailey(), h0=0, p0=0)
    for view in orbits, regimes:
        assert_readable(view)
        assert set(view.to_frame().kind) == {"extinct"}
        view.close()
    assert live_widgets() == before


def test_the_map_refines_and_keeps_a_complaint_on_show():
    async def scenario():
        view = rendered(hp.RegimeMap(hp.Hill(), "r", "m"))
        await until(lambda: view.result is not None and "worked out" not in view.summary)
        view.state.set(c=2)
        assert view.result is None
        assert "hp-stale" in view._dom_classes
        await until(lambda: "regime is equilibrium" in view.summary)
        find(view, w.Text, "from").value = "many"
        await until(lambda: not view.busy)
        assert len(view.result.x) == 24
        assert "is not a number" in page_text(view)

    asyncio.run(scenario())


def test_a_few_huge_outbreaks_leave_room_for_the_other_orbits():
    @hp.escape_model(w=hp.Parameter(0.015, "time wasted", (0, 0.06)))
    def Jostling(h, p, w):
        return np.exp(-0.05 * p / (1 + w * p))

    view = hp.OrbitDiagram(Jostling(), "w")
    up = view.plots[0].spans["y"]
    assert up.value(up.low) < hp.equilibrium(Jostling(w=0.03)).hosts < up.value(up.high)
    assert "off the scale" in view.summary
    view.close()
