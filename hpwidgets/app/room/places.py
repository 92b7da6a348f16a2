"""Who has a place, whose turn it is to start, and when a place is given back. No HTTP is spoken here."""

import asyncio
import time
from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import Literal, Protocol

# A lesson that is still running after this long carries on, but lets the next one start.
STUCK_SECONDS = 20
# A page with no connection for this long gives way to someone who would otherwise be refused.
ABSENT_SECONDS = 20
# How long a page waits for the one that it replaces to close.
HANDOVER_SECONDS = 8
# A page that said it was going away may yet reconnect, or ask to be reloaded. Less than the wait above.
LEAVING_SECONDS = 4
LONGEST_QUEUE = 300
PAGES_FOR_A_BROWSER = 8
# A browser has six connections to a server. Each loading page holds one, and they need some for scripts.
LOADING_FOR_A_BROWSER = 3

Refusal = Literal["full", "own pages", "own queue"]


class Kernels(Protocol):
    def connections(self, kernel_id: str) -> int | None:
        """How many websockets the kernel has, or None if it has gone."""

    def stop(self, kernel_id: str) -> None: ...


class Stage(Enum):
    # A browser asks for the next page before it closes the last, so at the cap a reload must wait for that.
    REPLACING = auto()
    WAITING = auto()
    STARTING = auto()
    OPEN = auto()
    ENDED = auto()


@dataclass(eq=False)
class Place:
    browser: str | None
    lesson: str
    stage: Stage
    # When it reached its stage or, once open, was last connected.
    since: float
    position: int = 0
    loading: bool = True
    kernel_id: str | None = None
    left_at: float | None = None
    changed: asyncio.Event = field(default_factory=asyncio.Event)


class Places:
    """``browser`` is None outside a room, where browsers have no names and no limits of their own."""

    def __init__(
        self,
        kernels: Kernels,
        limit: int,
        at_once: int,
        spare: Callable[[], int] | None = None,
        clock: Callable[[], float] = time.monotonic,
    ) -> None:
        """``spare`` says how many more pages would fit in memory now."""
        self.limit = limit
        self._kernels, self._at_once, self._spare, self._clock = kernels, at_once, spare, clock
        self._places: list[Place] = []

    def count(self, *stages: Stage) -> int:
        return len(self._at(*stages))

    def loading(self, kernel_id: str) -> Place | None:
        """The place whose lesson this kernel is still running, if any."""
        return next((place for place in self._places if place.loading and place.kernel_id == kernel_id), None)

    def refusal(self, browser: str | None) -> Refusal | None:
        """Why this browser cannot have a place, even after absent pages have given way."""
        self.review()
        while reason := self._obstacle(browser):
            overdue = self._clock() - ABSENT_SECONDS
            absent = [
                place
                for place in self._at(Stage.OPEN)
                if not place.loading
                and place.since <= overdue
                and (reason == "full" or place.browser == browser)
            ]
            if reason == "own queue" or not absent:
                break
            self.end(min(absent, key=lambda place: place.since))
        return reason

    def request(self, browser: str | None, lesson: str, leaving: Collection[str] = ()) -> Place | Refusal:
        """``leaving`` names the lessons that the browser may be about to close, to show this one."""
        stage = Stage.WAITING
        if reason := self.refusal(browser):
            own = [place for place in self._places if place.browser == browser]
            replacing = sum(place.stage is Stage.REPLACING for place in own)
            replaceable = sum(place.stage is not Stage.REPLACING and place.lesson in leaving for place in own)
            if reason == "own queue" or replacing >= replaceable:
                return reason
            stage = Stage.REPLACING
        place = Place(browser, lesson, stage, self._clock())
        self._places.append(place)
        self._advance()
        return place

    def started(self, place: Place, kernel_id: str) -> None:
        place.kernel_id = kernel_id
        if place.stage is Stage.ENDED:
            self._kernels.stop(kernel_id)

    def loaded(self, place: Place) -> None:
        place.loading = False
        if place.stage is not Stage.ENDED:
            self._move(place, Stage.OPEN)
            self._advance()

    def leaving(self, kernel_id: str) -> None:
        """This kernel's page has closed its connection on purpose. Its place ends unless it soon returns."""
        for place in self._places:
            if place.kernel_id == kernel_id:
                place.left_at = self._clock()

    def end(self, place: Place) -> None:
        if place.stage is Stage.ENDED:
            return
        heirs = [other for other in self._at(Stage.REPLACING) if other.browser == place.browser]
        if heirs and place.stage is not Stage.REPLACING:
            self._move(heirs[0], Stage.WAITING)
        self._move(place, Stage.ENDED)
        self._places.remove(place)
        if place.kernel_id:
            self._kernels.stop(place.kernel_id)
        self._advance()

    def review(self) -> None:
        """Notice kernels that have gone and waits that have run out. Call it a few times a second."""
        now = self._clock()
        for place in list(self._places):
            connections = self._kernels.connections(place.kernel_id) if place.kernel_id else 0
            if connections:
                place.left_at = None
            left = place.left_at is not None and now - place.left_at > LEAVING_SECONDS
            if (
                connections is None
                or left
                or (place.stage is Stage.REPLACING and now - place.since > HANDOVER_SECONDS)
            ):
                self.end(place)
            elif place.stage is Stage.STARTING and now - place.since > STUCK_SECONDS:
                self._move(place, Stage.OPEN)
            elif place.stage is Stage.OPEN and connections:
                place.since = now
        self._advance()

    def close(self) -> None:
        """Start no more lessons."""
        self._at_once = 0

    def _obstacle(self, browser: str | None) -> Refusal | None:
        held = self._at(Stage.WAITING, Stage.STARTING, Stage.OPEN)
        if browser is not None:
            own = [place for place in held if place.browser == browser]
            if len(own) >= max(1, min(PAGES_FOR_A_BROWSER, self.limit // 2)):
                return "own pages"
            if sum(place.loading for place in own) >= LOADING_FOR_A_BROWSER:
                return "own queue"
        if len(held) >= self.limit or self.count(Stage.WAITING) >= LONGEST_QUEUE:
            return "full"
        # Pages may have grown, or other programs started, since the limit was set.
        if held and self._spare and self._spare() <= self.count(Stage.WAITING, Stage.STARTING):
            return "full"
        return None

    def _advance(self) -> None:
        free = self._at_once - self.count(Stage.STARTING)
        for position, place in enumerate(self._at(Stage.WAITING), 1 - free):
            if position < 1:
                self._move(place, Stage.STARTING)
            elif position != place.position:
                place.position = position
                place.changed.set()

    def _at(self, *stages: Stage) -> list[Place]:
        return [place for place in self._places if place.stage in stages]

    def _move(self, place: Place, stage: Stage) -> None:
        place.stage, place.since = stage, self._clock()
        place.changed.set()
