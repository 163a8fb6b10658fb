"""The series that set one code's decoders side by side, by their cost."""

import warnings
from collections.abc import Sequence

from polarlab.codes.polar_code import PolarCode
from polarlab.codes.sequence import CodeSequence
from polarlab.decoding.settings import DecoderSettings
from polarlab.decoding.table import parse_decoder
from polarlab.design.uplink import baseline
from polarlab.errors import InputError, PolarlabWarning
from polarlab.simulation.series import Series

BASELINE = "5G"

_SIZES = (2, 4, 8, 16, 32)
USUAL_DECODERS = (
    "sc",
    *(f"ae-sc-{size}" for size in _SIZES),
    *(f"seq-sc-{size}" for size in (4, 8, 32)),
    *(f"{kind}-{size}" for kind in ("scl", "scal") for size in _SIZES),
)


def usual_decoders(code: PolarCode, source: CodeSequence | None = None) -> list[str]:
    """Those that apply to the code, and differ on it; and its sequence's own."""
    has_members = code.follows_partial_order and code.sc_classes > 1
    own = [DecoderSettings().name_for(code, source)] if source and source.decoder else []
    names = (parse_decoder(name).fitted(code) for name in (*USUAL_DECODERS, *own))
    return list(dict.fromkeys(str(name) for name in names if has_members or not name.permutations))


def only_code(series: Sequence[Series]) -> PolarCode:
    """The first series' code, if all have its N and K."""
    sizes = {(each.design.transmitted, k) for each in series for k in each.payloads()}
    if len(sizes) != 1:
        raise InputError(
            f"costs compare at one N and K, but there are {len(sizes)}; give one `dimension`"
        )
    return series[0].code(sizes.pop()[1])


def beside_5g(series: Sequence[Series], rule: str) -> list[Series]:
    """Add the 5G code of the same N and K under CRC-aided lists, unless they are there already."""
    code = only_code(series)
    codes = baseline(series[0].source or code)
    if codes is None or code.dimension not in codes.reachable():
        message = f"5G has no ({code.transmitted}, {code.dimension}) code, so it is left out"
        warnings.warn(message, PolarlabWarning, stacklevel=2)
        return list(series)
    is_5g = code == codes.code(code.dimension)
    known = [each.build(code.dimension).name for each in series] if is_5g else []
    lists = [name for size in _SIZES if (name := f"scl-{size}") not in known]
    return [
        *series,
        *(
            Series(f"{BASELINE}, {n}", codes, DecoderSettings(n, rule), [code.dimension])
            for n in lists
        ),
    ]
