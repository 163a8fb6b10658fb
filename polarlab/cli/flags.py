"""Turning the Python arguments that a message names into the command line's flags."""

import re

_FLAGS = {
    "length": "-N",
    "dimension": "-K",
    "dimensions": "-K",
    "transmitted": "-E",
    "bits": "-n",
    "profiles": "-N or --profile",
    "esn0_db": "--esn0",
    "ebn0_db": "--ebn0",
    "form": "--write",
    "permutations": "--ensemble",
}
_SAME_NAME = (
    "profile beta construction design_snr file generators crc layout role first_index bit_order "
    "rank_order column channel probability precision workers scheduler store max_step rule "
    "method tolerance errors up_to budget pattern mask_order row max_passes crc_bits width "
    "check_points finalists bler max_frames ensemble precoder dynamic"
)
_FLAGS |= {name: "--" + name.replace("_", "-") for name in _SAME_NAME.split()}
# Arguments whose value has a spelling of its own.
_WHOLE = {"store=None": "--no-store", "crc=None": "--crc none"}
_ARGUMENT = r"(\w+)(?:=('[^']*'|[\w.]+))?"


def with_flags(message: str) -> str:
    """
    >>> with_flags("raise `max_step`, or give `length=8, role='frozen'`; not `this`")
    'raise --max-step, or give -N 8 --role frozen; not `this`'
    """
    return re.sub(rf"`({_ARGUMENT}(?:, {_ARGUMENT})*)`", _translated, message)


def _translated(found: re.Match[str]) -> str:
    """Return the flags for the backquoted arguments, or the text as it is if one has no flag."""
    if found[1] in _WHOLE:
        return _WHOLE[found[1]]
    words = []
    for name, value in re.findall(_ARGUMENT, found[1]):
        if name not in _FLAGS:
            return found[0]
        words.append(_FLAGS[name])
        if unquoted := value.strip("'"):
            words.append(unquoted)
    return " ".join(words)
