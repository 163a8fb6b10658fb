"""The spectra that the window has found, which its panels share."""

import threading

from polarlab.codes.polar_code import PolarCode
from polarlab.spectra.spectrum import Spectrum

_MOST_REMEMBERED = 1000
_known: dict[PolarCode, Spectrum] = {}


def known_spectrum(code: PolarCode) -> Spectrum | None:
    return _known.get(code)


def find_spectrum(
    code: PolarCode, cancel: threading.Event, up_to: int | None = None, budget: float = 10
) -> Spectrum:
    """Count the code's words up to a weight, within `budget` seconds, and remember the result.

    If an earlier count reached at least as high a weight, that one stays and is returned.
    """
    from polarlab.spectra.methods import weight_spectrum

    found = weight_spectrum(code, up_to, budget=budget, cancel=cancel)
    earlier = _known.get(code)
    if earlier is not None and earlier.exact_up_to >= found.exact_up_to:
        return earlier
    _known[code] = found
    for oldest in list(_known)[:-_MOST_REMEMBERED]:
        _known.pop(oldest, None)
    return found
