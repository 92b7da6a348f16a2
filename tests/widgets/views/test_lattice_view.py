import ipywidgets as w
import numpy as np
import pytest

import hpwidgets as hp
from tests.widgets.helpers import find, page_text

NB = hp.NicholsonBailey(r=2)


def small(**options):
    return hp.LatticeView(NB, 12, warm_up=10, **options)


def cue(view):
    return next((int(name.split("-")[2]) for name in view._dom_classes if name.startswith("hp-frame-")), None)


def paint(view, frame=None):
    view.on_page_event({"event": "painted", "frame": cue(view) if frame is None else frame})


def generation(view):
    return view.to_frame()["generation"].iloc[-1]


def assert_shows(view, model=NB, **options):
    expected = hp.lattice(model, view.size, **options)
    assert view.error is None
    np.testing.assert_allclose(view.grid(), getattr(expected, view.species))
    np.testing.assert_allclose(view.to_frame(), expected.to_frame().tail(101))


def test_it_shows_what_lattice_computes():
    view = small()
    assert_shows(view, generations=10)
    find(view, w.Button, "Step").click()
    view.configure(species="parasitoids", patch=(1, 3))
    assert_shows(view, generations=11, patch=(1, 3))
    find(view, w.Button, "Restart").click()
    assert_shows(view, generations=0, patch=(1, 3))


def test_a_paused_picture_answers_sliders_and_keeps_releases():
    view = small()
    view.state.set(r=1.5)
    view.configure(mu_hosts=0.4, edges="wrapping")
    assert_shows(view, NB.replace(r=1.5), generations=10, mu_hosts=0.4, edges="wrapping")
    view.seed(9, 8)
    view.step()
    before = view.grid()
    view.state.set(r=1.8)
    assert not np.allclose(view.grid(), before)
    view.state.set(r=1.5)
    np.testing.assert_array_equal(view.grid(), before)


def test_while_playing_a_change_acts_from_the_next_generation():
    view, before = small(), hp.lattice(NB, 12, generations=10)
    view.play()
    view.state.set(r=3)
    paint(view)
    after = hp.lattice(NB.replace(r=3), h0=before.hosts, p0=before.parasitoids, generations=1)
    np.testing.assert_allclose(view.grid(), after.hosts)


def test_only_a_painted_frame_brings_the_next():
    view = small()
    view.play()
    first = cue(view)
    paint(view, first)
    paint(view, first)
    assert generation(view) == 11
    second = cue(view)
    view.active = False
    assert cue(view) is None
    paint(view, second)
    view.active = True
    assert generation(view) == 11
    paint(view)
    assert generation(view) == 12
    last = cue(view)
    view.close()
    paint(view, last)
    assert generation(view) == 12


def test_playing_makes_no_widgets(live_widgets):
    before = live_widgets()
    view = hp.LatticeView(NB, warm_up=100)
    view.play()
    count = live_widgets()
    for _ in range(20):
        paint(view)
    assert (generation(view), live_widgets()) == (120, count)
    view.close()
    assert live_widgets() == before


def test_seeding_and_watching_by_click_and_by_typing():
    view = small()
    view.restart()
    view.clicked(view.plots[0], 7.2, 9.8)
    find(view, w.Text, "Watch row").value = "4"
    find(view, w.Button, "Seed this patch").click()
    assert np.argwhere(view.grid()).tolist() == [[2, 2], [4, 6], [10, 7]]
    find(view, w.Dropdown, "A click").index = 1
    view.clicked(view.plots[0], 11.5, -0.5)
    assert view.patch == (0, 11)
    find(view, w.Text, "Watch row").value = "12"
    assert "≤ 11" in page_text(view)
    view.configure(size=5)
    assert (view.patch, view.error) == (None, None)


@pytest.mark.parametrize("bad", [{"size": 5000}, {"edges": "x"}, {"patch": (12, 0)}, {"colour": 1}])
def test_configure_is_all_or_nothing(bad):
    view = small()
    with pytest.raises(ValueError, match=next(iter(bad))):
        view.configure(mu_hosts=0.5, **bad)
    assert (view.mu_hosts, view.size) == (1, 12)


def test_presets():
    view = small(presets={"Good": {"r": 1.5, "mu_hosts": 0.2}, "Bad": {"r": 4, "size": 0}})
    view.step()
    menu = find(view, w.Dropdown, "Show")
    menu.value = "Good"
    assert_shows(view, NB.replace(r=1.5), generations=10, mu_hosts=0.2)
    menu.value = "Bad"
    assert (view.state.model.r, "size" in str(view.error)) == (1.5, True)


def test_extinction_stops_play_and_play_starts_again():
    view = hp.LatticeView(hp.State(NB, extinction_threshold=1e-6), 5)
    assert "extinct" in view.summary
    view.play()
    assert generation(view) == 0
    for _ in range(50):
        paint(view)
    assert (view.playing, "extinct" in view.summary) == (False, True)


@pytest.mark.parametrize("log", [False, True])
def test_extremes_still_draw(log):
    view = hp.LatticeView(hp.State(NB, log=log), 3, warm_up=300)
    for changes in {"p0": 0, "r": 50}, {"h0": 0}, {"model": hp.Extended(), "h0": 1, "shares": True}:
        for size in 1, 3:
            view.state.set(**changes)
            view.configure(size=size)
            assert view.error is None
