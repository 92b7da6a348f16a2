import numpy as np
import pytest

import hpwidgets as hp
from tests.lessons.performing import performs


def series(lab, **settings):
    view = lab.view(hp.LatticeView)
    view.configure(**settings)
    return view.to_frame()


def swing(column):
    return column.max() / column.min()


@performs("One patch and the region")
def one_patch_and_the_region(lab):
    middle, other = series(lab), series(lab, patch=(8, 15))
    assert swing(middle.patch_hosts) > 100
    assert swing(other.patch_hosts) > 100
    assert swing(middle.mean_hosts) == pytest.approx(2, abs=0.3)
    assert middle.patch_hosts.corr(other.patch_hosts) < 0.5
    assert lab.prediction.outcome == "each patch booms and crashes, but at different times"


@performs("Hide and seek")
def hide_and_seek(lab):
    view, hosts = lab.view(hp.LatticeView), []
    for _ in range(6):
        view.step()
        hosts.insert(0, view.grid().ravel())
    view.configure(species="parasitoids")
    likeness = [np.corrcoef(earlier, view.grid().ravel())[0, 1] for earlier in hosts]
    assert np.argmax(likeness) in (1, 2)


@performs("Hosts that stay at home")
def hosts_that_stay_at_home(lab):
    waves = series(lab, mu_hosts=0.2)
    assert waves.generation.max() == 400
    assert waves.patch_hosts.max() > 100 * waves.patch_hosts.min()
    assert swing(series(lab, mu_hosts=0.05).mean_hosts) < 1.01
    view = lab.view(hp.LatticeView)
    before = view.grid()
    for _ in range(5):
        view.step()
    assert np.corrcoef(before.ravel(), view.grid().ravel())[0, 1] > 0.99
    assert np.median(before) < before.max() / 50


@performs("Room to hide")
def room_to_hide(lab):
    lasted = [series(lab, size=size).generation.max() for size in (10, 15, 20, 25, 30)]
    assert lasted == pytest.approx([22, 60, 100, 180, 400], rel=0.03)
    assert lab.view(hp.LatticeView).result.ending is None
