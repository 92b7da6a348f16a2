"""The join code, the passes of those who have given it, and the limit on wrong guesses."""

import hmac
import secrets
import time
import unicodedata
from collections import OrderedDict
from collections.abc import Callable

# No vowels, so no words, and none of the letters that are most often misread on a projector.
LETTERS = "BCDFGHJKMNPRSTWXZ"
_LENGTH = 8


class JoinCode:
    """A new code and key at each start, so that nothing from an earlier class opens this one."""

    def __init__(self) -> None:
        self._letters = "".join(secrets.choice(LETTERS) for _ in range(_LENGTH))
        self._key = secrets.token_bytes(32)

    def __str__(self) -> str:
        return f"{self._letters[:4]}-{self._letters[4:]}"

    def matches(self, guess: str) -> bool:
        plain = "".join(filter(str.isalnum, unicodedata.normalize("NFKC", guess))).upper()
        return hmac.compare_digest(plain.encode(), self._letters.encode())

    def new_pass(self) -> str:
        """Signed, so that the server need remember nobody."""
        return self._signed(secrets.token_hex(8))

    def holder(self, shown: str) -> str | None:
        """The name of the browser that was given this pass, if it is genuine."""
        browser = shown.partition(".")[0]
        return browser if shown.isascii() and hmac.compare_digest(shown, self._signed(browser)) else None

    def _signed(self, browser: str) -> str:
        return f"{browser}.{hmac.new(self._key, browser.encode(), 'sha256').hexdigest()[:32]}"


class GuessLimit:
    """Leaky buckets of wrong guesses, one for each address and one for all.

    A bucket is stored as the time at which it will be empty. Right codes and refused attempts add nothing,
    so one address cannot fill the common bucket. At the overall rate, half the codes take 20 years to try.
    """

    # The burst allows for the slips of a whole class behind one address.
    ADDRESS_BURST, ADDRESS_SECONDS = 30, 2.0
    OVERALL_BURST, OVERALL_SECONDS = 300, 0.2
    REMEMBERED = 4096

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock = clock
        self._overall = clock()
        self.addresses: OrderedDict[str, float] = OrderedDict()

    def wait(self, address: str) -> float:
        """The seconds until this address may try a code."""
        now = self._clock()
        own = self.addresses.get(address, now) - (self.ADDRESS_BURST - 1) * self.ADDRESS_SECONDS
        overall = self._overall - (self.OVERALL_BURST - 1) * self.OVERALL_SECONDS
        return max(own, overall, now) - now

    def count_wrong(self, address: str) -> None:
        now = self._clock()
        self._overall = max(self._overall, now) + self.OVERALL_SECONDS
        self.addresses[address] = max(self.addresses.pop(address, now), now) + self.ADDRESS_SECONDS
        if len(self.addresses) > self.REMEMBERED:
            self.addresses.popitem(last=False)
