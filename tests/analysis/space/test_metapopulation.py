import pytest

import hpwidgets as hp
from tests.reference import REFERENCE


@pytest.mark.parametrize("case", REFERENCE["metapopulation"], ids=lambda case: case["epsilon"])
def test_reference_immigration(case):
    found = hp.metapopulation(hp.Extended(**case["parameters"]), case["epsilon"])
    assert (found.eH, found.eP) == pytest.approx((case["eH"], case["eP"]), rel=1e-4)
    assert found.oscillates == case["oscillates"]


def test_each_species_has_its_own_share_and_synchrony_lowers_both():
    found = hp.metapopulation(hp.Extended(r=3), 0.4, 0.1, synchrony=0.5)
    fate = hp.attractor(hp.Extended(r=3, eH=found.eH, eP=found.eP))
    assert (found.eH, found.eP) == pytest.approx(
        (0.2 * fate.mean_hosts, 0.05 * fate.mean_parasitoids), rel=1e-4
    )


def test_complete_synchrony_closes_the_patch():
    found = hp.metapopulation(hp.Extended(a=0.1), 0.3, synchrony=1)
    assert (found.converged, found.eH, found.eP) == (True, 0, 0)


def test_a_parasitoid_that_cannot_live_sends_out_no_one():
    found = hp.metapopulation(hp.Extended(a=0.01), 0.1)
    assert found.eP == 0
    assert found.eH == pytest.approx(0.1 * found.attractor.mean_hosts, rel=1e-5)


@pytest.mark.parametrize(
    ("model", "epsilon"), [(hp.Extended(), 1), (hp.Extended(r=5, a=0.01, crowding="logistic"), 0.01)]
)
def test_no_solution_is_reported(model, epsilon):
    found = hp.metapopulation(model, epsilon)
    assert not found.converged
    assert found.model is None
    assert found.message.startswith("No self-consistent")


def test_bad_input():
    with pytest.raises(ValueError, match="no immigration"):
        hp.metapopulation(hp.Hill())
    with pytest.raises(ValueError, match="synchrony"):
        hp.metapopulation(hp.Extended(), synchrony=2)
