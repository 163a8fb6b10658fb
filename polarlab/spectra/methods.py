"""Choosing how to find a weight spectrum, within a budget."""

import math
import threading
import time
import warnings
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from polarlab.codes.own_encoder import require_usual_encoder
from polarlab.codes.polar_code import PolarCode
from polarlab.errors import (
    InputError,
    PolarlabWarning,
    brief,
    check_cancel,
    real_number,
    whole_number,
)
from polarlab.progress import duration, stage
from polarlab.spectra.closed_forms import light_weights
from polarlab.spectra.enumerators import Enumerator, Tick, cheapest_enumerator
from polarlab.spectra.pruned import LightSearch, SpentError, first_possible_weight
from polarlab.spectra.spectrum import Spectrum, log_binomial_spectrum

DEFAULT_BUDGET = 60.0

_UNASKED_SECONDS = 5  # the full enumerator comes unasked up to this estimate
_UNASKED_STEPS = 4_000_000  # and so do weights beyond the distance, up to this work
_SECONDS_A_BIT = 2e-8  # of each word that a search lists, at best
_SEARCH_DOUBT = 30  # a search may take this many times its estimate, which is from below
_YEAR = 3e7


def weight_spectrum(
    code: PolarCode,
    up_to: int | None = None,
    *,
    budget: float = DEFAULT_BUDGET,
    cancel: threading.Event | None = None,
) -> Spectrum:
    """Count a code's words of each weight, exactly, with its CRC and its dynamic frozen bits.

    By default it gives the full enumerator if that takes a few seconds. Otherwise a code that
    follows ≼ gets all weights below twice its distance, and any other at least its lightest words.

    Parameters
    ----------
    code : PolarCode
    up_to : int, optional
        The last weight that is wanted. N asks for the full enumerator.
    budget : float
        Seconds. Enumerations go by their estimates, which may err by a factor of five.
        A search that uses them up warns, and gives what it has.
    cancel : threading.Event, optional

    Returns
    -------
    Spectrum

    Raises
    ------
    InputError
        At once, if `up_to` is estimated to take more than the budget.

    References
    ----------
    Kasami and Tokura (1970); Yao, Fazeli and Vardy (2021); Rowshan, Drăgoi and Yuan (2023); Ye et
    al. (2023).

    Examples
    --------
    >>> pl.weight_spectrum(pl.PolarCode(8, [3, 5, 6, 7])).counts
    {0: 1, 4: 14, 8: 1}
    >>> pl.weight_spectrum(pl.nr_sequence(128).code(64), up_to=12).counts
    {0: 1, 12: 6}
    >>> pl.weight_spectrum(pl.PolarCode.from_generators(128, [15]).with_precoder("133"), 16).counts
    {0: 1, 16: 3120}
    """
    if not isinstance(code, PolarCode):
        raise InputError(f"a weight spectrum is that of one code, not of {brief(code)}")
    require_usual_encoder(code, "a spectrum")
    budget = real_number("`budget`", budget, 0, 1e9)
    tick = partial(check_cancel, cancel)
    wanted = None if up_to is None else whole_number("`up_to`", up_to, 1, code.transmitted)
    with stage(f"spectrum of {code}"):
        known = _by_closed_forms(code, tick)
        if wanted and wanted <= known.exact_up_to:
            return _cut(known, wanted)
        way = cheapest_enumerator(code)
        if way and wanted and way.reach < wanted:
            way = None
        searching = _search_seconds(known, wanted) if wanted else 0
        worth_seconds = min(budget, max(_UNASKED_SECONDS, _SEARCH_DOUBT * searching))
        if way and way.seconds <= worth_seconds:
            counts = {weight: count for weight, count in enumerate(way.counts(tick)) if count}
            return _cut(Spectrum(code, counts, way.reach, way.method), wanted)
        if searching > budget:
            raise _refusal(known, wanted or 0, way, searching, budget)
        if wanted or not known.minimum_distance:
            known = _by_search(known, wanted, budget, tick)
        seconds = way.seconds if way and way.reach == code.transmitted else None
        return replace(_cut(known, wanted), full_seconds=seconds)


def _cut(spectrum: Spectrum, up_to: int | None) -> Spectrum:
    """The spectrum up to the weight `up_to`, or for None up to the code's length."""
    last = min(spectrum.exact_up_to, up_to or spectrum.code.transmitted)
    counts = {weight: count for weight, count in spectrum.counts.items() if weight <= last}
    return replace(spectrum, counts=counts, exact_up_to=last)


def _by_closed_forms(code: PolarCode, tick: Tick) -> Spectrum:
    """Return as much of the spectrum as formulas give, without listing any word.

    For a code that they do not cover, that is at most a weight below which it has no word.
    """
    if code.matching and not code.matching.sends_each_once:
        return Spectrum(code, {0: 1}, 0, "pruned search")
    distance = first_possible_weight(code)
    if code.crc or code.matching or not code.follows_partial_order:
        return Spectrum(code, {0: 1}, distance - 1, "the lightest row")
    counts = {0: 1, **light_weights(code, tick)}
    return _cut(Spectrum(code, counts, 2 * distance - 1, "closed forms"), None)


def _search_seconds(known: Spectrum, up_to: int) -> float:
    """Estimate the time that a search takes to list the words up to a weight.

    The estimate is from below, since polar codes have more light words than random codes.
    """
    code = known.code
    typical = np.logaddexp.reduce(log_binomial_spectrum(code)[: up_to + 1])
    words = max(sum(known.counts.values()), math.exp(min(typical, 200)))
    return words * code.transmitted * _SECONDS_A_BIT


def _refusal(
    known: Spectrum, up_to: int, way: Enumerator | None, searching: float, budget: float
) -> InputError:
    """The error for weights that neither the enumerator `way` nor a search reaches in time."""
    seconds = searching
    if way and way.seconds <= _SEARCH_DOUBT * searching:
        seconds = way.seconds
    if seconds < 1.5 * budget + 1:
        time_needed = "a little too long"
    elif seconds > _YEAR:
        time_needed = "over a year"
    else:
        time_needed = f"about {duration(seconds)}"
    if known.minimum_distance:
        at_hand = f"those up to {known.exact_up_to} need no time"
    else:
        at_hand = "ask for fewer"
    return InputError(
        f"the weights of {known.code} up to {up_to} would take {time_needed}, and the `budget` is "
        f"{budget:g} s; {at_hand}"
    )


def _by_search(known: Spectrum, wanted: int | None, budget: float, tick: Tick) -> Spectrum:
    """Extend `known` by searches, each for the next weight that a word may have.

    They end at `wanted`, or when the budget is spent. With no weight wanted, they end soon after
    the lightest words are found.
    """
    code = known.code
    deadline = time.monotonic() + budget
    steps = 0

    def spend(more: int) -> None:
        nonlocal steps
        tick()
        steps += more
        is_enough = not wanted and known.minimum_distance and steps > _UNASKED_STEPS
        if is_enough or time.monotonic() > deadline:
            raise SpentError

    with stage("searching") as work, suppress(SpentError):
        work.forecast = lambda: max(deadline - time.monotonic(), 0)
        work.is_limit = True
        last = wanted or code.transmitted
        while known.exact_up_to < last:
            limit = known.exact_up_to + 1
            search = LightSearch(code, limit, spend)
            found = 0
            work.doing = f"searching for words of weight {limit}"
            for paths in search.words():
                found += int((paths.weights == limit).sum())
                work.doing = f"searching for words of weight {limit}, {found:,} so far"
            counts = dict(known.counts)
            if found:
                counts[limit] = found
            known = Spectrum(code, counts, search.next_weight - 1, "pruned search")
    lacks_weights = wanted is not None and known.exact_up_to < wanted
    lacks_distance = wanted is None and known.minimum_distance is None
    if lacks_weights or lacks_distance:
        warnings.warn(
            f"in {budget:g} s the search got only up to weight {known.exact_up_to}; raise `budget`",
            PolarlabWarning,
            stacklevel=3,
        )
    return known
