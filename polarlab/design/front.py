"""The codes of an order that no other beats in distance, lightest words and SC's union bound."""

import math
import threading
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from polarlab.channels.base import checked_snr
from polarlab.codes.facts import CATALOGUE_COLUMNS, catalogue_cells, fact_row
from polarlab.codes.polar_code import PolarCode, row_words
from polarlab.design.density import log_errors, suitable_snr
from polarlab.design.evolution import Floats
from polarlab.display import html_table, text_table
from polarlab.errors import InputError, check_cancel, whole_number
from polarlab.order.lattice import Lattice, lattice
from polarlab.order.pareto import Choice, Programme
from polarlab.order.profile import BlockProfile, ProfileLike
from polarlab.progress import stage

FRONT_COLUMNS = (*CATALOGUE_COLUMNS[:3], "SC bound", *CATALOGUE_COLUMNS[3:])
MAX_STEPS = 4_000_000

# Where SC always fails, many channels tie at 1/2, and the steps explode.
_HOPELESS_STEPS = 200_000
_LEAST_BOUND = 1e-250  # below this, the terms that rank the codes may underflow


@dataclass(frozen=True, repr=False)
class Front:
    """What `best_codes` finds. It prints as a table.

    Attributes
    ----------
    profile : BlockProfile
    design_snr : float
        Es/N0 in dB.
    codes : tuple of PolarCode
        By falling distance, and then by rising `sc_bound`.

    Examples
    --------
    >>> front = pl.best_codes([1, 1, 1, 4], 64, design_snr=1)
    >>> [f"{front.sc_bound(code):.1e}" for code in front.codes]
    ['2.4e-02', '5.2e-03']
    """

    profile: BlockProfile
    design_snr: float
    codes: tuple[PolarCode, ...]

    def sc_bound(self, code: PolarCode) -> float:
        """The sum of the error probabilities of a code's information set. It may exceed 1."""
        self.profile.require_length(code.length)
        return math.fsum(channel_errors(code.bits, self.design_snr)[code.information_mask])

    def rows(self) -> list[dict[str, object]]:
        """One dictionary for each code, with the columns of CSV output."""
        return [{**fact_row(code), **front_figures(self, code)} for code in self.codes]

    def __repr__(self) -> str:
        cells = (front_cells(self, code) for code in self.codes)
        return "\n".join(text_table(FRONT_COLUMNS, cells, left=("Generators", "Profile")))

    def _repr_html_(self) -> str:
        return html_table(FRONT_COLUMNS, (front_cells(self, code) for code in self.codes))


def front_figures(front: Front, code: PolarCode) -> dict[str, float]:
    """Return the columns that a front adds to the facts of one of its codes."""
    return {"design_snr": front.design_snr, "sc_bound": front.sc_bound(code)}


def front_cells(front: Front, code: PolarCode) -> list[str]:
    cells = catalogue_cells(code)
    return [*cells[:3], f"{front.sc_bound(code):.3e}", *cells[3:]]


def channel_errors(bits: int, esn0_db: float) -> Floats:
    return np.exp(log_errors(bits, esn0_db, "quantised"))


def best_codes(
    profile: ProfileLike,
    dimension: int,
    design_snr: float | None = None,
    *,
    cancel: threading.Event | None = None,
) -> Front:
    """Find the exact Pareto front of the codes of one K that follow ≼_s.

    A code is on it unless another is as good in all three figures and better in one: a larger
    distance, fewer words of the least weight, and a smaller union bound on min-sum SC over AWGN.
    Of codes that tie in all three, one is given.

    Parameters
    ----------
    profile : BlockProfile, list of int or str
    dimension : int
    design_snr : float, optional
        Es/N0 in dB. By default, where SC reaches a BLER of about 1e-3 at this K.
    cancel : threading.Event, optional

    Returns
    -------
    Front

    Raises
    ------
    InputError
        If no code has this K, or the proof takes too many steps.

    Examples
    --------
    >>> codes = pl.best_codes([1] * 7, 60).codes
    >>> [(code.minimum_distance, code.minimum_weight_count) for code in codes]
    [(16, 28952), (8, 112), (8, 48), (8, 16)]
    """
    order = lattice(BlockProfile(profile))
    dimension = whole_number("K", dimension, 1, order.profile.length)
    if not has_code(order, dimension):
        raise _unreachable(order, dimension)
    if design_snr is None:
        design_snr = suitable_snr(order.profile, dimension)
    snr = checked_snr(design_snr, "the design SNR")
    errors = channel_errors(order.profile.bits, snr)
    least_bound = np.sort(errors)[:dimension].sum()
    if least_bound < _LEAST_BOUND:
        raise InputError(
            f"at {snr:g} dB, SC's bound is below {_LEAST_BOUND:g} and cannot rank the codes; "
            "lower `design_snr`"
        )
    steps = 0

    def tick(size: int) -> None:
        nonlocal steps
        check_cancel(cancel)
        steps += size
        if least_bound > 1 and steps > _HOPELESS_STEPS:
            raise InputError(
                f"at {snr:g} dB, SC's bound exceeds 1 for every code of K = {dimension}, and too "
                "many of them nearly tie; raise `design_snr`, or leave it out"
            )
        if steps > MAX_STEPS:
            raise InputError(
                f"proving the front of {order.profile} at K = {dimension} takes more than the "
                f"limit of {MAX_STEPS:,} steps; use larger blocks"
            )

    kept: list[Choice] = []
    with stage(f"finding the best codes of K = {dimension}") as work:
        doing = work.doing
        for programme in _programmes(order, dimension, _exact_costs(order, errors), tick):
            for found in programme.front():
                # Those kept so far have at least this distance.
                is_beaten = any(o.words <= found.words and o.cost <= found.cost for o in kept)
                if not is_beaten:
                    kept.append(found)
                    work.doing = f"{doing}, {len(kept)} so far"
    codes = (PolarCode.from_mask(order.mask(found.up_set)) for found in kept)
    return Front(order.profile, snr, tuple(codes))


def has_code(order: Lattice, dimension: int) -> bool:
    return next(order.up_sets(dimension, order.everything), None) is not None


def _unreachable(order: Lattice, dimension: int) -> InputError:
    below = above = dimension
    while not has_code(order, below):
        below -= 1
    while not has_code(order, above):
        above += 1
    return InputError(
        f"no code of profile {order.profile} has K = {dimension}; "
        f"the nearest are {below} and {above}"
    )


def _exact_costs(order: Lattice, errors: Floats) -> list[int]:
    """Return each orbit's summed error probability, scaled to an integer without any rounding."""
    ratios = [error.as_integer_ratio() for error in errors.tolist()]
    common = max(denominator for _, denominator in ratios)
    whole = [numerator * (common // denominator) for numerator, denominator in ratios]
    return [sum(whole[index] for index in orbit) for orbit in order.orbits]


def _programmes(
    order: Lattice, dimension: int, costs: list[int], tick: Callable[[int], None]
) -> Iterator[Programme]:
    """Yield the integer programme for the codes of each distance, the largest first.

    A code's distance is 2^`fewest`, for the fewest ones in any of its indices.
    """
    bits = order.profile.bits
    ones = [orbit[0].bit_count() for orbit in order.orbits]
    for fewest in range(bits, -1, -1):
        allowed = sum(1 << k for k, count in enumerate(ones) if count >= fewest)
        # One orbit lies above all others of its weight, so every code of this distance holds it.
        best = max(k for k, count in enumerate(ones) if count == fewest)
        words = [
            sum(row_words(index, bits) for index in orbit) if count == fewest else 0
            for orbit, count in zip(order.orbits, ones, strict=True)
        ]
        yield Programme(order, dimension, order.above[best], allowed, words, costs, tick)
