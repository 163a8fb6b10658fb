"""What the name of a column, a variable or a key says about its content."""

import re

from polarlab.formats.reading.conventions import Conventions

_FILLERS = {"is", "set", "bit", "bits", "channel", "channels", "flag", "list", "of", "the"}
_INDEX_WORDS = {"index", "indices", "indexes", "idx", "ind", "position", "positions", "pos"}
_ROLES = {
    "frozen": "frozen",
    "information": "information",
    "info": "information",
    "unfrozen": "information",
    "nonfrozen": "information",
}
_SCORES = {"rank", "ranking", "reliability", "weight", "score"}
_SEQUENCES = {"sequence", "order", "q"}


def normalised(name: str) -> str:
    """Write `Frozen Bits` and `frozenBits` as `frozen_bits`."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", name).lower()
    return "_".join(re.findall(r"[a-z0-9β]+", re.sub(r"\b(non|not)[ _-]", "non", spaced)))


def _words(name: str) -> set[str]:
    return set(normalised(name).split("_")) - _FILLERS - {""}


def is_index(name: str) -> bool:
    words = _words(name)
    return words <= _INDEX_WORDS and (bool(words) or "channel" in normalised(name))


def is_score(name: str) -> bool:
    return bool(_words(name) & _SCORES) and _words(name) <= _SCORES | _SEQUENCES


def is_sequence(name: str) -> bool:
    return bool(_words(name) & _SEQUENCES) and _words(name) <= _SEQUENCES | _SCORES | _INDEX_WORDS


def stated_by(name: str) -> Conventions:
    """A name counts only if every word of it is understood, so that a title never does."""
    words = _words(name)
    roles = {_ROLES[word] for word in words & _ROLES.keys()}
    if len(roles) != 1 or not words <= {*_ROLES, *_INDEX_WORDS, "mask"}:
        return Conventions()
    layout = "mask" if "mask" in words else "indices" if words & _INDEX_WORDS else None
    return Conventions(layout=layout, role=roles.pop())


def is_known(name: str) -> bool:
    return bool(is_index(name) or is_score(name) or is_sequence(name) or stated_by(name).role)
