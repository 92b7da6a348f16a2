import pytest

import hpwidgets as hp


@pytest.mark.slow
def test_the_sweep_explains_cycles_too_long_to_measure_and_draws_no_spikes():
    view = hp.SweepView(hp.Extended(eH=0, eP=0), "a", 0.01, 1000)
    table = view.to_frame()
    assert "outbreaks lie too far apart to measure" in view.summary
    assert table.query("a > 10")[["max_hosts", "max_parasitoids", "cycle_length"]].isna().all(axis=None)
    # Whatever is drawn for deep cycles is a true outbreak, which all but fills the habitat.
    assert (table.query("a > 1").max_parasitoids.dropna() > 10).all()
