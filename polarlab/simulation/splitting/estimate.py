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
FEWEST_COUNTED_ERRORS = 10
MOST_DECODINGS = 10**9

_SYSTEMATIC = 0.01  # from interpolating between rungs, and from rounding in integer lanes
_BOUND_SLACK = 0.9  # a tight bound would otherwise fail one interval in forty
_FEWEST_EFFECTIVE = 6  # populations that must carry an estimate, and at least a quarter of all
_IMPLAUSIBLE = 1e-4  # a count with a smaller chance than this contradicts an estimate
_LARGEST_EXPONENT = 700  # `math.exp` overflows soon after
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
        """Return a table of one row: `as_dict`, with the code's size and the provenance."""
        code = {"length": self.length, "dimension": self.dimension}
        row = {"subject": self.subject, **code, **self.as_dict(), "transmitted": self.transmitted}
        return [row | (self.provenance or {})]

    def __str__(self) -> str:
        rate = f"BLER {self.bler:.2e} ({self.bler_low:.1e} to {self.bler_high:.1e})"
        text = f"{self.esn0_db:.2f} dB, {rate}"
        return text if self.converged else f"{text}, not converged"

    def __repr__(self) -> str:
        return f"<Estimate {self}, {self.decodings:,} decodings>"

    def _repr_html_(self) -> str:
        return rows_as_html(self.rows())


Rate = Point | Estimate


def counted_estimate(point: Point, bound: float) -> Estimate:
    """A plain count as an estimate. `bound` is a lower bound on any decoder's error rate."""
    has_enough = point.block_errors >= FEWEST_COUNTED_ERRORS
    return _estimate(
        point,
        (point.bler, point.bler_low, point.bler_high),
        decodings=point.frames,
        populations=0,
        bound=bound,
        doubt="" if has_enough else "it rests on fewer than ten errors",
        seconds=point.seconds,
    )


def pooled_estimate(
    subject: Point, rates: Sequence[float], bound: float, decodings: int, seconds: float
) -> Estimate:
    """The mean of the populations' rates. `subject` is an empty point that says what was measured,
    and where. `bound` is a lower bound on any decoder's error rate."""
    mean = sum(rates) / len(rates)
    factor = math.exp(min(log_half_width(rates), _LARGEST_EXPONENT))
    low = mean / factor
    high = min(mean * factor, 1.0)
    if high < _BOUND_SLACK * bound:
        doubt = f"it lies below {bound:.1e}, which the lightest words alone cost"
    else:
        doubt = disagreement(rates)
    return _estimate(subject, (mean, low, high), decodings, len(rates), bound, doubt, seconds)


def log_half_width(rates: Sequence[float]) -> float:
    """Return the half-width of the 95% interval (Student's) for ln of the mean of `rates`.

    The interval is taken on a log scale because the rates have a long upper tail.
    """
    from scipy.special import stdtrit

    count, total = len(rates), sum(rates)
    if count < 2:
        return math.inf
    variance = sum((count * rate / total - 1) ** 2 for rate in rates) / (count - 1)
    scatter = float(stdtrit(count - 1, (1 + CONFIDENCE) / 2)) * math.sqrt(variance / count)
    return math.hypot(scatter, _SYSTEMATIC)


def disagreement(rates: Sequence[float]) -> str:
    """Why these rates cannot be trusted yet, or nothing if they can.

    Where a few populations carry the mean, more such are likely to be still unseen.
    """
    if len(rates) < FEWEST_POPULATIONS:
        return f"it has {len(rates)} of the {FEWEST_POPULATIONS} populations that it takes to tell"
    shares = [rate / sum(rates) for rate in rates]
    effective = 1 / sum(share**2 for share in shares)  # the effective sample size
    if effective < max(_FEWEST_EFFECTIVE, len(rates) / 4):
        return f"the populations disagree: {effective:.0f} of {len(rates)} carry the estimate"
    return ""


def needed_growth(relative_width: float, is_in_doubt: bool) -> float:
    """The populations that are needed, as a multiple of those at hand.

    `relative_width` is the interval's width over the wanted one. It shrinks with the square root of
    the populations. While they disagree, their number at least doubles.
    """
    growth = relative_width**2
    return max(growth, 2) if is_in_doubt else growth


def contradicts(count: Point, rates: Sequence[float]) -> bool:
    """Tell whether a plain count has too many errors for the populations' `rates` to be right.

    The count is compared with the upper end of the rates' interval.
    """
    from scipy.special import gammainc

    if not count.block_errors:
        return False
    expected = count.frames * sum(rates) / len(rates) * math.exp(log_half_width(rates))
    chance = gammainc(count.block_errors, expected)  # of at least so many, by Poisson's law
    return bool(chance < _IMPLAUSIBLE)


def _estimate(
    point: Point,
    rates: tuple[float, float, float],
    decodings: int,
    populations: int,
    bound: float,
    doubt: str,
    seconds: float,
) -> Estimate:
    """`point` says what was measured. `rates` are the estimate and the ends of its interval."""
    assert point.ebn0_db is not None
    bler, low, high = rates
    return Estimate(
        length=point.length,
        dimension=point.dimension,
        transmitted=point.transmitted,
        esn0_db=point.parameter,
        ebn0_db=point.ebn0_db,
        bler=bler,
        bler_low=low,
        bler_high=high,
        converged=not doubt,
        doubt=doubt,
        decodings=decodings,
        method=SPLITTING if populations else MONTE_CARLO,
        populations=populations,
        lower_bound=bound,
        precision=point.precision,
        seconds=seconds,
        subject=point.subject,
        fingerprint=point.fingerprint,
        code_digest=point.code_digest,
    )
