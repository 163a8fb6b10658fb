"""A weight spectrum, which knows how far it is exact."""

from __future__ import annotations

import math
import warnings
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from polarlab.channels.base import checked_snr
from polarlab.codes.facts import dynamic_text
from polarlab.codes.polar_code import PolarCode
from polarlab.display import html_table, text_table
from polarlab.errors import NotApplicableError, PolarlabWarning, whole_number
from polarlab.progress import duration

if TYPE_CHECKING:
    import sympy

    from polarlab.spectra.bounds import UpperBounds

SPECTRUM_COLUMNS = ("Weight", "Words")

_DAY_SECONDS = 86400


@dataclass(frozen=True, repr=False)
class Spectrum:
    """What `weight_spectrum` finds. `spectrum[w]` is the number of words of weight w, and raises
    NotApplicableError past `exact_up_to`. It prints as a table.

    Attributes
    ----------
    code : PolarCode
    counts : dict of int
        The number of words of each weight that has some, from weight 0.
    exact_up_to : int
        Nothing is known of heavier words.
    method : str
    full_seconds : float or None
        For a partial spectrum, an estimate of what the full one takes, if there is a way.

    Examples
    --------
    >>> spectrum = pl.weight_spectrum(pl.PolarCode(8, [3, 5, 6, 7]))
    >>> spectrum[4], spectrum.polynomial().as_expr()
    (14, x**8 + 14*x**4 + 1)
    >>> f"{spectrum.union_bound(0):.4f} {spectrum.tangential_sphere_bound(0):.4f}"
    '0.0328 0.0246'
    """

    code: PolarCode
    counts: dict[int, int] = field(hash=False)
    exact_up_to: int
    method: str = field(compare=False)
    full_seconds: float | None = field(default=None, compare=False)

    def __getitem__(self, weight: int) -> int:
        if whole_number("the weight", weight, 0, self.code.transmitted) > self.exact_up_to:
            raise NotApplicableError(
                f"the spectrum is known only up to weight {self.exact_up_to}; "
                f"ask with `up_to={weight}`"
            )
        return self.counts.get(weight, 0)

    __iter__ = None  # or Python would index past the last weight

    @property
    def is_complete(self) -> bool:
        """Whether it counts every word. If not, its bounds are only estimates."""
        return self.exact_up_to == self.code.transmitted

    @property
    def minimum_distance(self) -> int | None:
        """None if it lies past `exact_up_to`."""
        return min((weight for weight in self.counts if weight > 0), default=None)

    @property
    def minimum_weight_count(self) -> int | None:
        return self.counts[self.minimum_distance] if self.minimum_distance else None

    def polynomial(self) -> sympy.Poly:
        """The enumerator in x. A partial one warns that it lacks the terms past `exact_up_to`."""
        import sympy

        if not self.is_complete:
            warnings.warn(f"the polynomial is only {reach(self)}", PolarlabWarning, stacklevel=2)
        return sympy.Poly(
            {(weight,): count for weight, count in self.counts.items()}, sympy.Symbol("x")
        )

    def union_bound(self, esn0_db: float) -> float:
        """The union bound on ML decoding's block error rate over AWGN at one Es/N0; at most 1."""
        return self._bounds.union(checked_snr(esn0_db))

    def tangential_sphere_bound(self, esn0_db: float) -> float:
        """Poltyrev's bound on ML decoding's block error rate. It is never above the union bound."""
        return self._bounds.tangential_sphere(checked_snr(esn0_db))

    @cached_property
    def _bounds(self) -> UpperBounds:
        from polarlab.spectra.bounds import UpperBounds

        if not self.minimum_distance:
            raise NotApplicableError(
                f"the spectrum has no word up to weight {self.exact_up_to}, so it bounds nothing"
            )
        return UpperBounds(self.code.transmitted, self.counts)

    def rows(self) -> list[dict[str, object]]:
        """One dictionary for each weight, with the columns of CSV output."""
        code = self.code
        facts = {"length": code.length, "dimension": code.dimension, "crc": str(code.crc or "none")}
        facts["transmitted"] = code.transmitted
        if code.precoder:
            facts["precoder"] = code.precoder
        if code.dynamic:
            facts["dynamic"] = dynamic_text(code.dynamic)
        return [
            {"weight": weight, "count": count, "exact_up_to": self.exact_up_to, **facts}
            for weight, count in self.counts.items()
        ]

    def __str__(self) -> str:
        return "\n".join([summary(self), *text_table(SPECTRUM_COLUMNS, spectrum_cells(self))])

    __repr__ = __str__

    def _repr_html_(self) -> str:
        return html_table((str(self.code), reach(self)), spectrum_cells(self))


def reach(spectrum: Spectrum) -> str:
    """Say how far a spectrum is exact."""
    if spectrum.is_complete:
        return "exact for all weights"
    return f"exact up to weight {spectrum.exact_up_to}"


def summary(spectrum: Spectrum) -> str:
    distance = spectrum.minimum_distance or f"over {spectrum.exact_up_to}"
    return f"{spectrum.code}: distance {distance}; {reach(spectrum)}, by {spectrum.method}"


def full_remark(spectrum: Spectrum) -> str:
    """Say how long the full spectrum would take, or nothing unless that is under a day."""
    seconds = spectrum.full_seconds
    if seconds and seconds < _DAY_SECONDS:
        return f"all weights take about {duration(seconds)}"
    return ""


def spectrum_cells(spectrum: Spectrum) -> list[tuple[int, str]]:
    return [(weight, f"{count:,}") for weight, count in spectrum.counts.items()]


def bound_names(spectrum: Spectrum) -> tuple[str, str]:
    kind = "bound" if spectrum.is_complete else "estimate"
    return f"union {kind}", f"tangential-sphere {kind}"


def log_binomial_spectrum(code: PolarCode) -> NDArray[np.float64]:
    """ln(C(N, w) / 2^(N − K)), which a random code of this size has on average."""
    factorials = np.concatenate([[0], np.log(np.arange(1, code.transmitted + 1)).cumsum()])
    choices = factorials[-1] - factorials - factorials[::-1]
    return np.asarray(choices - (code.transmitted - code.dimension) * math.log(2))
