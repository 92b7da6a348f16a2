import numpy as np
import pytest
from scipy.signal import argrelmax

import hpwidgets as hp
from tests.lessons.performing import performs


@performs("Let the wasps fill up")
def fill_up(lab):
    state = lab.state
    for preset, peaks, growth in ("Nearly", [32, 51], 1.18), ("Mild satiation", [49, 242], 1.22):
        state.set(**next(values for label, values in state.model.presets.items() if preset in label))
        assert state.h0 / state.equilibrium.hosts == pytest.approx(1.04, abs=0.005)
        assert state.run.hosts[argrelmax(state.run.hosts)][-2:] == pytest.approx(peaks, abs=0.5)
        assert state.equilibrium.spectral_radius == pytest.approx(growth, abs=0.005)
    assert state.pinned.model.b == 10000
    assert lab.prediction.outcome == "grow faster"


@performs("Back to random search")
def random_search(lab):
    state, peaks = lab.state, []
    assert state.equilibrium.determinant == pytest.approx(1.48, abs=0.005)
    for b in 100, 10000, 5000:
        state.set(b=b)
        peaks.append(state.run.hosts.max())
    assert peaks == pytest.approx([568, 51, 50], abs=0.5)
    curves = lab.view(hp.EscapeCurve).to_frame()
    assert curves["Product-log"].to_numpy() == pytest.approx(np.exp(-0.05 * curves["parasitoids"]), abs=0.003)
    least = lab.view(hp.StabilityCurve).to_frame()["determinant"].min()
    assert 2 * np.log(2) < least < state.equilibrium.determinant < 1.39


@performs("Overwhelm the wasps")
def overwhelm(lab):
    for b, hosts in (100, 35), (25, 139), (21, 582):
        lab.state.set(b=b)
        assert lab.state.equilibrium.hosts == pytest.approx(hosts, abs=0.5)
    assert hp.equilibrium(lab.state.model.replace(b=20)) is None
    lab.state.set(b=15)
    run = lab.state.run
    assert (np.diff(run.parasitoids) < 0).all()
    assert run.hosts[-1] / run.hosts[-2] == pytest.approx(2, abs=0.001)


@performs("Safety in numbers")
def safety(lab):
    for hosts, share in (30, 0.17), (300, 0.54):
        lab.state.set(h0=hosts)
        left = lab.view(hp.SeasonCurve).to_frame() / hosts
        assert left["Product-log"].iloc[-1] == pytest.approx(share, abs=0.005)
        assert left["Nicholson-Bailey"].iloc[-1] == pytest.approx(0.14, abs=0.005)
    assert left["Product-log"].to_numpy() == pytest.approx(np.linspace(1, share, len(left)), abs=0.02)
