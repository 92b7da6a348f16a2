import numpy as np
import pytest
from scipy.signal import argrelmax

import hpwidgets as hp
from tests.lessons.performing import performs


@performs("Start in balance")
def balance(lab):
    lab.state.set(h0=27.7, p0=13.9)
    run = lab.state.run
    away = abs(run.hosts / lab.state.equilibrium.hosts - 1)
    assert away[:16].max() < 0.03 < 0.3 < away.max()
    (hosts,), (parasitoids,) = argrelmax(run.hosts), argrelmax(run.parasitoids)
    assert [parasitoids[parasitoids > peak][0] - peak for peak in hosts] == pytest.approx([2] * 3, abs=1)


@performs("Breed a better wasp")
def better_wasp(lab):
    before = lab.state.equilibrium
    lab.state.set(a=0.1)
    assert not lab.guide.is_done(lab.guide.task)
    lab.state.set(h0=13, p0=6)
    after, run, old = lab.state.equilibrium, lab.state.run, lab.state.pinned
    assert (after.hosts, after.parasitoids) == pytest.approx((before.hosts / 2, before.parasitoids / 2))
    assert run.hosts == pytest.approx(old.hosts / 2)
    assert run.parasitoids == pytest.approx(old.parasitoids / 2)
    assert [before.spectral_radius, after.spectral_radius] == pytest.approx([1.18] * 2, abs=0.005)
    assert lab.prediction.outcome == "just as fast"


@performs("Slow the host down")
def slow_host(lab):
    lab.state.set(r=1.1, h0=21, p0=2)
    assert lab.state.equilibrium.spectral_radius == pytest.approx(1.024, abs=0.0005)
    hosts = lab.state.run.hosts
    peaks = hosts[argrelmax(hosts)]
    assert len(peaks) >= 3
    assert (np.diff(peaks) > 0).all()
    assert (lab.view(hp.StabilityCurve).to_frame()["determinant"] > 1).all()
    assert hp.equilibrium(lab.state.model.replace(r=0.99)) is None


@performs("Count whole insects")
def whole_insects(lab):
    assert lab.state.run.parasitoids.min() < 1e-6 < 1 < lab.state.run.parasitoids[-1]
    lab.state.set(extinction_threshold=1)
    hosts = lab.state.run.hosts
    assert "hosts are extinct at generation 15" in lab.state.run.ending.message
    assert hosts[-1] == pytest.approx(0.23, abs=0.005)
    assert len(argrelmax(hosts)[0]) == 2
    # As on the large-time dashboard, where no line may carry on past the extinction.
    assert len(hp.TimeSeries(lab.state, plain_floats=True).to_frame()) == 16
