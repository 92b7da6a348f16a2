"""What the name of a column of observations means."""

from __future__ import annotations

import re
import unicodedata


def _set(words: str) -> set[str]:
    return set(words.split())


_HOSTS = _set("host hosts prey wirt wirte hote hotes huesped huespedes hospedador hospedadores")
_PARASITOIDS = _set(
    "parasitoid parasitoids parasitoide parasitoides parasitoiden parasite parasites "
    "wasp wasps predator predators"
)
_LETTERS = {"h": "hosts", "ht": "hosts", "n": "hosts", "nt": "hosts", "p": "parasitoids", "pt": "parasitoids"}
# Words that leave a name's meaning as it is. Any other word, as in "hosts parasitised", may change it.
_FILLERS = _set(
    "number numbers num no nr n of the count counts counted density densities abundance population pop size "
    "total mean observed obs adult adults t h p individuals anzahl nombre numero de d"
)
_DERIVED = re.compile(r"%|\b(\w*parasiti[sz]\w*|log|ln|percent\w*|ratio|rate|sd|se|dead|eggs?)\b")
# In order of preference, for a table that has several.
_TIMES = [
    _set("generation generations gen generacion generazione generatie"),
    _set("year years yr jahr annee an ano anno jaar season"),
    _set("t time step timestep period date datum census week day month"),
]


def _words(name: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{3})", " ", name[:200])
    plain = "".join(c for c in unicodedata.normalize("NFKD", spaced) if not unicodedata.combining(c))
    return re.findall(r"[^\W\d_]+|%", plain.casefold().replace("numberof", "number of "))


def _core(name: str) -> list[str]:
    """The words of a name, without its unit."""
    words = _words(re.split(r"(?<=.)[(\[/,]", name)[0])
    return words[: words.index("per")] if "per" in words else words


def mentions(name: str) -> set[str]:
    """The species that a name speaks of, plainly or not."""
    words = set(_words(name))
    found = {role for role, known in (("hosts", _HOSTS), ("parasitoids", _PARASITOIDS)) if words & known}
    return found or ({role} if (role := species(name)) else set())


def species(name: str) -> str | None:
    """Either "hosts" or "parasitoids", where the name plainly means their count."""
    if _DERIVED.search(" ".join(_words(name))):
        return None
    core = _core(name)
    rest = set(core) - _FILLERS
    if not rest - _LETTERS.keys():
        letters = [word for word in core if word in _LETTERS]
        return _LETTERS[letters[-1]] if letters else None
    # The second form is "Whitefly (host)".
    bracketed = set(_words(name)) - set(core)
    for words in rest, bracketed:
        if words and not (words is bracketed and (rest & (_HOSTS | _PARASITOIDS) or "/" in name)):
            if words <= _HOSTS:
                return "hosts"
            if words <= _PARASITOIDS:
                return "parasitoids"
    return None


def time_rank(name: str) -> int | None:
    """0 for a name that means generations, more for other measures of time, else None."""
    words = set(_core(name)) - {"number", "no", "nr", "n", "of", "index", "sample", "sampling", "study"}
    if words <= set().union(*_TIMES):
        return next((rank for rank, known in enumerate(_TIMES) if words & known), None)
    return None
