"""The view of runs with luck."""

import numpy as np
import pytest
from matplotlib.figure import Figure

import hpwidgets as hp

STABLE = hp.Beddington(r=2, K=30, a=0.08, c=1)


def dashboard():
    return hp.Explorer(STABLE, [hp.PersistenceView], {}, models=True, h0=14, p0=5, generations=40)


def test_it_shows_what_the_analysis_finds():
    view = dashboard().view(hp.PersistenceView)
    view.configure(area=3, noise=0.1, noisy="a", runs=300, seed=7, limit=28)
    found = hp.persistence(STABLE, 14, 5, 3, 300, 40, 7, {"a": 0.1}, limit=28)
    assert np.array_equal(view.table["survival"], found.survival)
    assert f"never passed 28 in {found.under_limit.sum()} of 300 runs" in view.summary
    assert "limit" in view.plots[0].legend
    assert [f"median {found.median}"] in [layer.text for layer in view.plots[1].scene.layers]


def test_new_luck_is_saved():
    first, second = dashboard(), dashboard()
    view = first.view(hp.PersistenceView)
    view.configure(area=3, noise=0.2)
    before = view.to_csv()
    view.new_luck()
    second.load_json(first.to_json())
    assert second.view(hp.PersistenceView).to_csv() == view.to_csv() != before


def test_whole_insects_go_and_come_with_the_area():
    view = hp.PersistenceView(STABLE, area=None)
    assert not view.whole
    assert view.result.area is None
    view.configure(area=5)
    assert view.whole
    assert view.result.area == 5
    view.configure(whole=False)
    assert view.area == 5
    assert view.result.area is None


@pytest.mark.parametrize("change", [{"noisy": "q"}, {"noisy": []}, {"area": 0}, {"seed": -1}, {"whole": 1}])
def test_bad_settings_change_nothing(change):
    view = hp.PersistenceView(STABLE, runs=10)
    before = view.current_settings()
    with pytest.raises(ValueError, match="got"):
        view.configure(noise=0.3, **change)
    assert view.current_settings() == before


def test_the_noisy_parameter_follows_the_model():
    view = hp.PersistenceView(STABLE, noise=0.1, noisy="K", runs=10)
    view.state.set(model=hp.equation_model("H' = b; P' = H", b=3.0)())
    assert view.error is None
    assert view.result.noise == {"b": 0.1}
    view.state.set(model=hp.equation_model("H' = 3; P' = H")())
    assert view.error is None
    assert view.result.noise == {}


@pytest.mark.parametrize("log", [False, True])
@pytest.mark.parametrize("area", [1e-9, 1, 1e30, None])
@pytest.mark.parametrize("model", [hp.NicholsonBailey(), hp.Extended(crowding="logistic", r=9, a=0.01)])
def test_wild_runs_can_be_drawn(model, area, log):
    view = hp.PersistenceView(hp.State(model, log=log), area, 0.2, runs=20, limit=0)
    assert view.error is None
    assert all(plot.scene.y.low < plot.scene.y.high < np.inf for plot in view.plots)


def test_hosts_that_escape_do_not_flatten_the_picture():
    view = hp.PersistenceView(hp.May(), area=0.3)
    assert view.result.bands[0, -1, -1] > 1e20
    assert view.plots[0].scene.y.high < 1e4


def test_a_result_plots_its_survival_curve():
    found = hp.persistence(STABLE, 14, 5, area=3, runs=50, generations=30)
    lines = found.plot(Figure().add_subplot()).lines
    assert any(set(line.get_ydata()) == set(found.survival) for line in lines)
