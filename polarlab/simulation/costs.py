"""The series that set one code's decoders side by side, by their cost."""

import warnings
from collections.abc import Sequence

from polarlab.codes.family import CodeFamily
from polarlab.codes.polar_code import PolarCode
from polarlab.decoding.settings import DecoderSettings
from polarlab.decoding.table import DecoderName, parse_decoder
from polarlab.design.uplink import baseline
from polarlab.errors import InputError, PolarlabWarning
from polarlab.simulation.campaign import Result
from polarlab.simulation.series import Series

BASELINE = "5G"

_SIZES = (2, 4, 8, 16, 32)
USUAL_DECODERS = (
    "sc",
    *(f"ae-sc-{size}" for size in _SIZES),
    *(f"seq-sc-{size}" for size in (4, 8, 32)),
    *(f"{kind}-{size}" for kind in ("scl", "scal") for size in _SIZES),
)
# Adaptive lists stop at a word that passes the CRC, so only a code with one gets them.
_ADAPTIVE_LISTS = tuple(f"ascl-{size}" for size in (*_SIZES, 128))


def usual_decoders(code: PolarCode, source: CodeFamily | None = None) -> list[str]:
    """Those that apply to the code, and differ on it; and its sequence's own."""
    names = list(USUAL_DECODERS)
    if code.crc:
        names += _ADAPTIVE_LISTS
    if source and source.decoder:
        names.append(DecoderSettings().name_for(code, source))
    decoders = [parse_decoder(name).fitted(code) for name in names]
    has_ensembles = code.follows_partial_order and code.sc_classes > 1
    if not has_ensembles:
        decoders = [decoder for decoder in decoders if not decoder.permutations]
    return list(dict.fromkeys(map(str, decoders)))


def only_code(series: Sequence[Series]) -> PolarCode:
    """The first series' code, if all have its N and K."""
    sizes = {(each.design.transmitted, k) for each in series for k in each.payloads()}
    if len(sizes) != 1:
        raise InputError(
            f"costs compare at one N and K, but there are {len(sizes)}; give one `dimension`"
        )
    _, dimension = sizes.pop()
    return series[0].code(dimension)


def beside_5g(series: Sequence[Series], rule: str) -> list[Series]:
    """Add the 5G code of the same N and K under CRC-aided lists, both those that run on every
    frame and adaptive ones, unless they are there already."""
    code = only_code(series)
    codes = baseline(series[0].source or code)
    if codes is None or code.dimension not in codes.reachable():
        message = f"5G has no ({code.transmitted}, {code.dimension}) code, so it is left out"
        warnings.warn(message, PolarlabWarning, stacklevel=2)
        return list(series)
    lists = [*(f"scl-{size}" for size in _SIZES), *_ADAPTIVE_LISTS]
    if code == codes.code(code.dimension):
        present = {each.build(code.dimension).name for each in series}
        lists = [name for name in lists if name not in present]
    added = [
        Series(f"{BASELINE}, {name}", codes, DecoderSettings(name, rule), [code.dimension])
        for name in lists
    ]
    return [*series, *added]


def decoder_of(result: Result) -> DecoderName | None:
    """The built-in decoder that gave a result, even if it was renamed; None for any other."""
    name = result.setting.get("algorithm", result.setting["decoder"])
    try:
        return parse_decoder(str(name))
    except InputError:
        return None


def lacks_adaptive_list(results: Sequence[Result]) -> bool:
    """Whether the thresholds show some code with a CRC under a list that runs on every frame, but
    under no adaptive one. They then overstate the mean cost that this code needs."""
    under_full_list = set()
    under_adaptive_list = set()
    for result in results:
        decoder = decoder_of(result)
        if decoder is None or result.threshold is None or result.setting["crc"] == "none":
            continue
        code = result.threshold.points[0].code_digest
        if decoder.row.is_adaptive:
            under_adaptive_list.add(code)
        elif decoder.row.keeps_list:
            under_full_list.add(code)
    return bool(under_full_list - under_adaptive_list)
