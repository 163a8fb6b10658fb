"""An error rate from splitting, with its interval and whether to trust it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import ClassVar

from polarlab.channels.table import DEFAULT_CHANNEL
from polarlab.display import rows_as_html
from polarlab.simulation.point import CONFIDENCE, Point

MONTE_CARLO = "monte-carlo"
SPLITTING = "splitting"
FEWEST_POPULATIONS = 8
MOST_DECODINGS = 10**9

_SYSTEMATIC = 0.01  # from interpolating between rungs, and from rounding in integer lanes
_BOUND_SLACK = 0.9  # a tight bound would otherwise fail one interval in forty
_COLUMNS = (
    "esn0_db ebn0_db bler bler_low bler_high converged decodings method populations lower_bound "
    "doubt precision seconds channel"
)


@dataclass(frozen=True, repr=False)
class Estimate:
    """A block error rate on AWGN, from `method="splitting"`.

    Attributes
    ----------
    length, dimension, transmitted : int
    esn0_db, ebn0_db : float
    bler, bler_low, bler_high : float
        The mean over independent populations, with its 95% interval.
    converged : bool
        Whether enough populations agree, and neither `lower_bound` nor a plain count lies above
        their interval.
    doubt : str
        Why it has not converged; otherwise empty.
    lower_bound : float
        What the code's lightest words alone cost any decoder. If none is known it is 0, and None
        in `as_dict`.
    decodings : int
        Those that the populations took to reach this SNR. All points of a curve share them.
    populations : int
    method : str
        `monte-carlo` for a rate so high that it was counted, with no populations.
    provenance : dict or None
        As for `Point`.

    Examples
    --------
    >>> found = pl.simulate(pl.SCDecoder(pl.PolarCode(4, [3])), 6.5, method="splitting")
    >>> found.converged, round(found.bler * 1e9)
    (True, 1)
    """

    length: int
    dimension: int
    esn0_db: float
    ebn0_db: float
    bler: float
    bler_low: float
    bler_high: float
    converged: bool
    decodings: int
    method: str
    populations: int
    lower_bound: float
    doubt: str
    precision: str
    seconds: float = field(default=0.0, compare=False)
    subject: str | None = field(default=None, compare=False)
    fingerprint: str | None = field(default=None, compare=False)
    code_digest: str | None = field(default=None, compare=False)
    transmitted: int = 0
    provenance: dict[str, object] | None = field(default=None, compare=False)

    channel: ClassVar[str] = DEFAULT_CHANNEL
    probability: ClassVar[None] = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "transmitted", self.transmitted or self.length)

    @property
    def parameter(self) -> float:
        return self.esn0_db

    def as_dict(self) -> dict[str, object]:
        """The columns of JSON and CSV output."""
        row = {name: getattr(self, name) for name in _COLUMNS.split()}
        if self.lower_bound == 0:  # none is known
            row["lower_bound"] = None
        return row

    def rows(self) -> list[dict[str, object]]:
        """The same as one row of a table, with what was measured."""
        code = {"length": self.length, "dimension": self.dimension}
        row = {"subject": self.subject, **code, **self.as_dict(), "transmitted": self.transmitted}
        return [row | (self.provenance or {})]

    def __str__(self) -> str:
        rate = f"BLER {self.bler:.2e} ({self.bler_low:.1e} to {self.bler_high:.1e})"
        return f"{self.esn0_db:.2f} dB, {rate}" + ("" if self.converged else ", not converged")

    def __repr__(self) -> str:
        return f"<Estimate {self}, {self.decodings:,} decodings>"

    def _repr_html_(self) -> str:
        return rows_as_html(self.rows())


Rate = Point | Estimate


def counted_estimate(point: Point, bound: float) -> Estimate:
    doubt = "" if point.block_errors >= 10 else "it rests on fewer than ten errors"
    rates = (point.bler, point.bler_low, point.bler_high)
    return _estimate(point, rates, point.frames, 0, bound, doubt, point.seconds)


def pooled_estimate(
    subject: Point, rates: Sequence[float], bound: float, decodings: int, seconds: float
) -> Estimate:
    """Pool the populations' rates for an empty point that says what was measured, and where."""
    mean, factor = sum(rates) / len(rates), math.exp(min(log_half_width(rates), 700))
    ends = (mean / factor, min(mean * factor, 1.0))
    doubt = disagreement(rates)
    if ends[1] < _BOUND_SLACK * bound:
        doubt = f"it lies below {bound:.1e}, which the lightest words alone cost"
    return _estimate(subject, (mean, *ends), decodings, len(rates), bound, doubt, seconds)


def log_half_width(rates: Sequence[float]) -> float:
    """Student's interval for the log of the mean, which suits the rates' long upper tail."""
    from scipy.special import stdtrit

    count, total = len(rates), sum(rates)
    if count < 2:
        return math.inf
    variance = sum((count * rate / total - 1) ** 2 for rate in rates) / (count - 1)
    scatter = float(stdtrit(count - 1, (1 + CONFIDENCE) / 2)) * math.sqrt(variance / count)
    return math.hypot(scatter, _SYSTEMATIC)


def disagreement(rates: Sequence[float]) -> str:
    """Where a few populations carry the mean, more such are likely to be still unseen."""
    if len(rates) < FEWEST_POPULATIONS:
        return f"it has {len(rates)} of the {FEWEST_POPULATIONS} populations that it takes to tell"
    shares = [rate / sum(rates) for rate in rates]
    effective = 1 / sum(share**2 for share in shares)
    if effective < max(6, len(rates) / 4):
        return f"the populations disagree: {effective:.0f} of {len(rates)} carry the estimate"
    return ""


def contradicts(count: Point, rates: Sequence[float]) -> bool:
    """Whether so many errors are very unlikely even at the upper end of the rates' interval."""
    from scipy.special import gammainc

    expected = count.frames * sum(rates) / len(rates) * math.exp(log_half_width(rates))
    return bool(count.block_errors and gammainc(count.block_errors, expected) < 1e-4)


def _estimate(
    point: Point,
    rates: tuple[float, float, float],
    decodings: int,
    populations: int,
    bound: float,
    doubt: str,
    seconds: float,
) -> Estimate:
    assert point.ebn0_db is not None
    where = (point.length, point.dimension, point.parameter, point.ebn0_db)
    effort = (decodings, SPLITTING if populations else MONTE_CARLO, populations)
    subject = (point.subject, point.fingerprint, point.code_digest)
    return Estimate(
        *where,
        *rates,
        not doubt,
        *effort,
        bound,
        doubt,
        point.precision,
        seconds,
        *subject,
        point.transmitted,
    )
