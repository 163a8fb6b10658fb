"""Which decoders can run on a code, and why the others cannot, in the window's words."""

from collections.abc import Sequence
from typing import NamedTuple

from polarlab.codes.polar_code import PolarCode
from polarlab.decoding.scheme import Scheme
from polarlab.decoding.settings import DecoderSettings
from polarlab.decoding.table import parse_decoder
from polarlab.errors import InputError, NotApplicableError

_LIST_FOR_A_PRECODER = "scl-32"  # a PAC code gains little under the default list of 8
_NO_CRC = (
    "an adaptive list needs a CRC. To get one, choose “5G with CRC” under Design, open a file "
    "whose code has one, or set CRC bits in the Search panel and load what it finds"
)


class Lineup(NamedTuple):
    """The decoders to run, and a sentence for each reason why others were left out."""

    names: list[str]
    refusals: list[str]


def lineup(code: PolarCode, names: Sequence[str]) -> Lineup:
    """If an ensemble was asked for and nothing is left to run, a list takes its place."""
    runnable = []
    refused_for: dict[str, list[str]] = {}
    for name in dict.fromkeys(names):
        if reason := _obstacle(code, name):
            refused_for.setdefault(reason, []).append(name)
        else:
            runnable.append(name)
    refusals = [_refusal(refused, reason) for reason, refused in refused_for.items()]
    wants_ensemble = any(parse_decoder(name).permutations for name in names)
    if wants_ensemble and not runnable and not code.follows_partial_order:
        stand_in = _LIST_FOR_A_PRECODER if code.precoder else DecoderSettings().name_for(code)
        runnable.append(stand_in)
        refusals.append(f"{_shown_name(stand_in)} runs instead.")
    return Lineup(runnable, refusals)


def require_fit(code: PolarCode, name: str) -> None:
    """Raise `InputError` if the decoder cannot run on the code."""
    if reason := _obstacle(code, name):
        raise InputError(_refusal([name], reason))


def _obstacle(code: PolarCode, name: str) -> str:
    """Why the decoder cannot run on the code, or nothing if it can."""
    decoder = parse_decoder(name)
    if decoder.permutations and code.dynamic:
        return "an ensemble needs automorphisms, which dynamic frozen bits break"
    if decoder.permutations and not code.follows_partial_order:
        return "an ensemble needs a code that follows the order ≼"
    if decoder.row.is_adaptive and not code.crc:
        return _NO_CRC
    try:
        # One member is quick to build, while drawing a whole ensemble would hold up the window.
        Scheme(code, decoder.member).build()
    except InputError as error:
        if isinstance(error, NotApplicableError) and code.dynamic:
            return "only SC and the lists decode dynamic frozen bits"
        return str(error).replace("`", "")
    return ""


def _refusal(names: Sequence[str], reason: str) -> str:
    *others, last = map(_shown_name, names)
    listed = f"{', '.join(others)} and {last}" if others else last
    return f"{listed} cannot run here: {reason}."


def _shown_name(name: str) -> str:
    return name.upper().replace(":OFF", ":off")
