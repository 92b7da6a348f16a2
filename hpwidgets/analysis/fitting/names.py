"""What the name of a column of observations means."""

from __future__ import annotations

import re
import unicodedata
from functools import lru_cache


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
    _set(
        "generation generations gen gens generacion generaciones generazione generazioni generatie "
        "generaties generationen"
    ),
    _set("year years yr yrs jahr jahre annee annees an ans ano anos anno anni jaar jaren season seasons"),
    _set(
        "t time times step steps timestep timesteps period periods date dates datum census censuses "
        "week weeks wk wks day days month months"
    ),
]
_PERCENT = _set("% percent percentage percentages pct perc prozent pourcentage porcentaje")
_PROPORTION = _set("proportion proportions prop share shares fraction fractions frac anteil")
_ATTACKED = re.compile(r"parasiti[sz](ed|ation)|parasitism[eo]?|parasitierung|attacked|mummified|para")
_VICTIMS = _HOSTS | _set("larva larvae pupa pupae caterpillar caterpillars aphid aphids egg eggs nymphs")
_ORGANISMS = _VICTIMS | _set(
    "moth moths fly flies whitefly whiteflies beetle beetles weevil weevils mite mites scales mummies "
    "cocoons galls pest pests herbivore herbivores enemies adults"
)
_REPLICATES = _set(
    "cage cages site sites plot plots replicate replicates rep reps block treatment trial experiment jar "
    "bottle vial arena dish tank location locality field orchard tree patch transect station run series"
)
_CONDITIONS = _set(
    "temp temperature rain rainfall precipitation humidity rh wind light area id row unnamed column x "
    "latitude longitude lat lon altitude elevation effort sd se"
)
_TALLIES = _set("count counts individuals abundance density value values number numbers population total")


@lru_cache(maxsize=4096)
def _words(name: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z]{2}|Of)(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{3})", " ", name[:200])
    plain = "".join(c for c in unicodedata.normalize("NFKD", spaced) if not unicodedata.combining(c))
    return re.findall(r"[^\W\d_]+|%", re.sub("(number|percentage|proportion)of", r"\1 of ", plain.casefold()))


def _core(name: str) -> list[str]:
    """The words of a name, without its unit."""
    words = _words(re.split(r"(?<=.)[(\[/,]", name)[0])
    return words[: words.index("per")] if "per" in words else words


def is_letter(name: str) -> bool:
    """Whether a name is a mere symbol, such as N or P_t, which may stand for much else."""
    return species(name) is not None and not set(_words(name)) & (_HOSTS | _PARASITOIDS)


def share_unit(name: str) -> str | None:
    """Either "percent" or "proportion", where a name says so."""
    words = _words(name)
    if _PERCENT.intersection(words) or re.search(r"per[ _]?cent\b", name, re.IGNORECASE):
        return "percent"
    return "proportion" if _PROPORTION.intersection(words) else None


def is_parasitism(name: str) -> bool:
    """Whether a name plainly means the share of the hosts that were parasitised."""
    words = set(_words(name))
    attacked = set(filter(_ATTACKED.fullmatch, words))
    rest = words - attacked - _PERCENT - _PROPORTION - _VICTIMS - _PARASITOIDS - _FILLERS
    if rest - _set("rate rates level per cent by in with apparent larval pupal x"):
        return False
    if share_unit(name) or words & {"rate", "rates"}:
        return bool(attacked or (words & _PARASITOIDS and share_unit(name)))
    return any(word.startswith(("parasitism", "parasitierung")) for word in attacked)


def is_organism(name: str) -> bool:
    return bool(_ORGANISMS.intersection(_core(name)))


def is_replicate(name: str) -> bool:
    """Such as "Cage" or "site_id"."""
    words = set(_core(name)) - _set("id no nr number name code")
    return bool(words) and words <= _REPLICATES


def is_condition(name: str) -> bool:
    """Whether a name speaks of the weather, the place or the bookkeeping, and so of no animal."""
    return bool((_CONDITIONS | _REPLICATES).intersection(_core(name)))


def is_tally(name: str) -> bool:
    """Whether a name means a count without saying of what."""
    words = set(_core(name))
    return bool(words & _TALLIES) and words <= _TALLIES | _FILLERS - {"size"}


def timed_species(name: str) -> bool:
    """Such as "prey_time", in a table that gives each species its own clock."""
    rest = [word for word in _core(name) if word not in _HOSTS | _PARASITOIDS | {"pred"}]
    return len(rest) < len(_core(name)) and time_rank(" ".join(rest)) is not None


def mentions(name: str) -> set[str]:
    """The species that a name speaks of, plainly or not."""
    words = set(_words(name))
    found = {role for role, known in (("hosts", _HOSTS), ("parasitoids", _PARASITOIDS)) if words & known}
    return found or ({role} if (role := species(name)) else set())


def species(name: str) -> str | None:
    """Either "hosts" or "parasitoids", where the name plainly means their count."""
    if _DERIVED.search(" ".join(_words(name))) or share_unit(name):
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
