"""What the name of a column, a variable or a key says about its content."""

import re
from enum import IntEnum

from polarlab.formats.reading.conventions import Conventions

_LONGEST_NAME = 200  # characters; a whole line may be taken for a name
# All up to the last dot before a letter, or the gap between two words in camel case.
_OWNER_OR_HUMP = re.compile(r"^.*\.(?=[A-Za-z])|(?<=[a-z]{2})(?=[A-Z][a-z])")
_FILLERS = {"is", "set", "bit", "bits", "channel", "channels", "flag", "list", "of", "the"}
_INDEX_WORDS = {"index", "indices", "indexes", "idx", "ind", "position", "positions", "pos"}
_ROLE_WORDS = {"frozen", "information", "info", "unfrozen", "nonfrozen"}
_SCORES = {"rank", "ranking", "reliability", "weight", "score"}
_SEQUENCES = {"sequence", "order", "q"}
_LAYOUTS = {
    "generators": "i_?min|generators|min(imal)?_info(rmation)?_set",
    "generator-matrix": "g|(g|gen|generator)_mat(rix)?",
    "check-matrix": "h|pcm|(h|(parity_)?check)_mat(rix)?|parity_check",
}
_PRETRANSFORMS = {
    "precoder": (
        "(with_|pac_)?(precoder|precoding|conv|convolution|convolutional)"
        "(_(gen|generator|poly|polynomial|taps|coeffs|coefficients|vector|matrix|octal))*"
        "|pac_(gen|generator|poly|polynomial|taps)"
    ),
    "constraints": (
        "(with_)?(dynamic|dyn)(_(frozen|freezing))?(_(bits|set|constraints?|matrix|rows))?"
        "|((frozen|freezing|linear|parity)_)?constraints?(_(matrix|rows))?"
        "|merged_rows|row_merges"
    ),
}
# Words that other names of a precoder or of constraints have, but so have names of other things.
_HINTS_AT_PRETRANSFORM = re.compile(
    r"precod|pre ?transform|constraint|dynamic|depends|\b(conv|taps|(pac|dfbs?)\b)"
    r"|^parity checks$"
)


class Precedence(IntEnum):
    """How clearly a name promises a design. Of several arrays, those with the lowest are taken."""

    ROLE = 0  # `frozen`, `info_mask`
    RANK = 1  # `rank`, which is exact where the scores beside it may be rounded
    RANKING = 2  # `Q`, `reliability`, `weight`
    MINIMAL_SET = 3  # `I_min`
    UNKNOWN = 4


def normalised(name: str) -> str:
    """Write `Frozen Bits`, `frozenBits` and `code.frozen_bits` as `frozen_bits`."""
    spaced = _OWNER_OR_HUMP.sub(" ", name[-_LONGEST_NAME:]).lower()
    spaced = re.sub(r"\b(non|not)[ _-]", "non", spaced)  # `not frozen` must not name frozen bits
    return "_".join(re.findall(r"[a-z0-9β]+", spaced))


def _words(name: str) -> set[str]:
    """The words of a name that carry a meaning."""
    return set(normalised(name).split("_")) - _FILLERS - {""}


def is_index(name: str) -> bool:
    """Whether it is a name such as `index`, `bit position` or just `channel`."""
    if words := _words(name):
        return words <= _INDEX_WORDS
    return "channel" in normalised(name)


def is_score(name: str) -> bool:
    """Whether it is a name such as `rank` or `reliability`, with no unknown word."""
    words = _words(name)
    return bool(words & _SCORES) and words <= _SCORES | _SEQUENCES


def is_sequence(name: str) -> bool:
    """Whether it is a name such as `Q` or `reliability order`, with no unknown word."""
    words = _words(name)
    return bool(words & _SEQUENCES) and words <= _SEQUENCES | _SCORES | _INDEX_WORDS


def stated_by(name: str) -> Conventions:
    """Return the role and the layout that a name states.

    `frozen_mask` states both, `info` only a role, and `H` only a layout. A name with any unknown
    word states nothing, so that a title which mentions frozen bits is not taken for a label.
    """
    words = _words(name)
    roles = {"frozen" if word == "frozen" else "information" for word in words & _ROLE_WORDS}
    has_only_known_words = words <= {*_ROLE_WORDS, *_INDEX_WORDS, "mask"}
    if len(roles) == 1 and has_only_known_words:
        role = roles.pop()
        if "mask" in words:
            return Conventions(layout="mask", role=role)
        if words & _INDEX_WORDS:
            return Conventions(layout="indices", role=role)
        return Conventions(role=role)
    return Conventions(layout=_layout_named(name))


def _layout_named(name: str) -> str | None:
    """The layout that a name such as `I_min`, `G` or `pcm` stands for."""
    for layout, pattern in _LAYOUTS.items():
        if re.fullmatch(pattern, normalised(name)):
            return layout
    return None


def pretransform_kind(name: str) -> str | None:
    """`precoder` for a name such as `conv_gen`, and `constraints` for one such as `dynamic`."""
    for kind, pattern in _PRETRANSFORMS.items():
        if re.fullmatch(pattern, normalised(name)):
            return kind
    return None


def hints_at_pretransform(name: str) -> bool:
    """Whether a name such as `pac_precoder_b` might mean a precoder or constraints.

    It is False for a name that clearly does, which `pretransform_kind` recognises.
    """
    if pretransform_kind(name) or is_known(name):
        return False
    words = name[-_LONGEST_NAME:].lower().replace("_", " ")  # with those of its struct
    return bool(_HINTS_AT_PRETRANSFORM.search(words))


def precedence(name: str) -> Precedence:
    """Return how clearly an array's name promises a design. Lower is clearer."""
    stated = stated_by(name)
    if stated.role:
        return Precedence.ROLE
    if is_score(name) or is_sequence(name):
        return Precedence.RANK if normalised(name).startswith("rank") else Precedence.RANKING
    if stated.layout == "generators" and "min" in name.lower():  # `generators` may be polynomials
        return Precedence.MINIMAL_SET
    return Precedence.UNKNOWN


def is_known(name: str) -> bool:
    """Whether the name is one that a design or its index column would have."""
    return is_index(name) or precedence(name) != Precedence.UNKNOWN
