import math

import pytest
import traitlets

import hpwidgets as hp


def test_observers_see_a_change_whole():
    state, seen = hp.State(hp.Hill()), []
    state.observe(lambda _: seen.append((state.model.m, state.h0)))
    state.set(m=1.25, h0=7)
    assert set(seen) == {(1.25, 7)}


@pytest.mark.parametrize(
    "bad", [{"m": -1}, {"p0": math.nan}, {"generations": 10**9}, {"log": "yes"}, {"nope": 1}, {"pinned": 3}]
)
def test_a_bad_change_alters_nothing(bad):
    state = hp.State(hp.Hill(), h0=3)
    with pytest.raises(ValueError, match=next(iter(bad))):
        state.set(h0=9, r=4, **bad)
    assert (state.model, state.h0) == (hp.Hill(), 3)


def test_assignment_is_checked():
    with pytest.raises(ValueError, match="h0"):
        hp.State(hp.Hill()).h0 = -1


def test_the_run_is_shared_until_its_inputs_change():
    state = hp.State(hp.Hill(), 3, 1, 5)
    run = state.run
    state.log = True
    assert state.run is run
    state.p0 = 2
    assert state.run.parasitoids[0] == 2


def test_reset_returns_to_the_opening_values_or_a_new_class_defaults():
    state = hp.State(hp.Hill(m=1.1), h0=4)
    state.set(m=0.3, h0=1, log=True)
    state.reset()
    assert (state.model, state.h0, state.log) == (hp.Hill(m=1.1), 4, False)
    state.model = hp.NicholsonBailey(r=5)
    state.reset()
    assert (state.model, state.h0) == (hp.NicholsonBailey(), hp.NicholsonBailey.start[0])


def test_a_parameter_keeps_the_name_of_a_later_trait():
    model = hp.escape_model(squeeze=hp.Parameter(0.5))(lambda h, p, squeeze: 1 / (1 + p**squeeze))()
    lab = hp.Explorer(model, tabs={}, squeeze=True)
    lab.state.set(squeeze=0.7)
    lab.load_json(lab.to_json())
    assert (lab.state.model.squeeze, lab.state.get("squeeze"), lab.state.squeeze) == (0.7, 0.7, True)


def test_a_subclass_may_add_a_validator():
    class Short(hp.State):
        @traitlets.validate("generations")
        def _at_most_ten(self, proposal):
            return min(proposal["value"], 10)

    state = Short(hp.May())
    state.set(generations=50)
    assert state.generations == 10
    state.set_trait("generations", 7)
    assert state.generations == 7
