"""One orbit is run in single numbers, and a batch in arrays. They must agree."""

import numpy as np
import pytest

import hpwidgets as hp
from hpwidgets.analysis.longrun.classify import classify


@pytest.mark.parametrize(
    "model",
    [hp.NicholsonBailey(r=3), hp.May(k=1.5), hp.Hill(), hp.Extended(r=3), hp.Extended(a=0.3)],
    ids=repr,
)
@pytest.mark.parametrize("log_parasitoids", [2.0, -300.0, -np.inf])
def test_an_orbit_alone_has_the_fate_that_it_has_in_a_batch(model, log_parasitoids):
    start = np.array([[3.0], [log_parasitoids]])
    with np.errstate(all="ignore"):
        alone, batch = (classify(model, np.tile(start, size), 40, 160, lambda _: None) for size in (1, 2))
    for name, values in alone.items():
        np.testing.assert_allclose(values[..., 0], batch[name][..., 0], rtol=1e-7, atol=1e-9, err_msg=name)
