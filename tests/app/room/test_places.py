import pytest

from hpwidgets.app.room import places as module
from hpwidgets.app.room.places import Places, Stage


class World:
    """The kernels and the clock."""

    def __init__(self, limit, at_once=2, spare=None):
        self.now, self.sockets = 0, {}
        self.places = Places(self, limit, at_once, spare, lambda: self.now)

    def connections(self, kernel_id):
        return self.sockets.get(kernel_id)

    def stop(self, kernel_id):
        self.sockets.pop(kernel_id, None)

    def open(self, browser=None, sockets=1):
        place = self.places.request(browser, "one")
        assert place.stage is Stage.STARTING
        self.sockets[place] = sockets
        self.places.started(place, place)
        self.places.loaded(place)
        return place

    def wait(self, seconds):
        for _ in range(seconds):
            self.now += 1
            self.places.review()


def test_lessons_start_in_order_and_stuck_ones_make_way():
    world = World(9)
    line = [world.places.request(None, "one") for _ in range(6)]
    assert [place.position for place in line] == [0, 0, 1, 2, 3, 4]
    world.places.end(line[3])
    world.places.loaded(line[1])
    assert [place.stage.name[0] for place in line] == list("SOSEWW")
    assert [place.position for place in line[4:]] == [1, 2]
    world.wait(module.STUCK_SECONDS + 1)
    assert [place.stage.name[0] for place in line] == list("OOOESS")


def test_the_queue_is_bounded():
    places = World(10**6).places
    answers = [places.request(None, "one") for _ in range(module.LONGEST_QUEUE + 3)]
    assert [answer == "full" for answer in answers[-2:]] == [False, True]


def test_a_kernel_that_starts_after_its_reader_has_left_is_stopped():
    world = World(1)
    world.places.end(place := world.places.request(None, "one"))
    world.sockets["late"] = 0
    world.places.started(place, "late")
    assert world.sockets == {}


def test_an_absent_page_gives_way_only_when_needed_and_a_quiet_reader_never():
    world = World(2)
    reader, absent = world.open(), world.open(sockets=0)
    world.wait(module.ABSENT_SECONDS - 1)
    assert world.places.request(None, "one") == "full"
    world.wait(30)
    assert set(world.sockets) == {reader, absent}
    newcomer = world.open()
    assert set(world.sockets) == {reader, newcomer}
    world.wait(1000)
    assert world.places.request(None, "one") == "full"


def test_a_reload_gets_its_own_place_and_no_other():
    world = World(2)
    own, other = world.open("a"), world.open("b")
    assert world.places.request("c", "one", {"one"}) == "full"
    assert world.places.request("a", "two", {"two"}) == "own pages"
    reload = world.places.request("a", "one", {"one"})
    assert world.places.request("a", "one", {"one"}) == "own pages"
    world.stop(own)
    assert world.places.request("c", "one") == "full"
    assert reload.stage is Stage.STARTING

    # A link that was opened in a new tab: the old page never closes.
    second = world.places.request("b", "two", {"one"})
    world.wait(module.HANDOVER_SECONDS + 1)
    assert (second.stage, other.stage) == (Stage.ENDED, Stage.OPEN)


@pytest.mark.parametrize(("limit", "share"), [(2, 1), (7, 3), (100, 8)])
def test_one_browser_cannot_take_every_place(limit, share):
    world = World(limit)
    for _ in range(share):
        world.open("greedy")
    assert world.places.request("greedy", "one") == "own pages"
    world.open("another")


def test_a_browser_keeps_connections_free_for_scripts():
    places = World(100).places
    assert [places.request("a", "one") == "own queue" for _ in range(4)] == [False, False, False, True]


def test_memory_that_has_gone_elsewhere_lowers_the_cap_but_one_page_always_opens():
    spare = [0]
    world = World(100, spare=lambda: spare[0])
    world.open()
    assert world.places.request(None, "one") == "full"
    spare[0] = 3
    assert [world.places.request(None, "one") == "full" for _ in range(4)] == [False, False, False, True]
