"""The counts behind one channel, and the rates and intervals that follow from them."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from polarlab.channels.table import DEFAULT_CHANNEL
from polarlab.decoding.kernel import BlockErrors
from polarlab.decoding.plain import Steps
from polarlab.decoding.work import ATTEMPTS, ITERATIONS, PASSES, Work, with_counts, with_steps
from polarlab.display import probability_text, rows_as_html
from polarlab.errors import InputError, PolarlabWarning
from polarlab.simulation.snr import rate_loss_db

CONFIDENCE = 0.95
FEWEST_ML_ERRORS = 10  # fewer are only noise

_NEAR_ML_SHARE = 0.9  # with this share of ML errors, no decoder can do much better
_COUNTS = ("frames", "block_errors", "bit_errors", "squared_bit_errors", "seconds")
_OPTIONAL_COUNTS = ("ml_errors", "undetected_errors")  # None where they were not measured
_SETTINGS = (
    "length",
    "dimension",
    "transmitted",
    "esn0_db",
    "precision",
    "channel",
    "probability",
    "bits_per_symbol",
)
_COLUMNS = (
    "frames block_errors bler bler_low bler_high bit_errors ber ber_low ber_high "
    "ml_errors ml_bound precision seconds channel ml_low near_ml"
)


def _derived(compute: Callable[["Point"], object]) -> Any:
    """A property that counts as a field, because pandas gives a dataclass only those columns."""

    def ignore(point: "Point", value: object) -> None:
        """The dataclass's `__init__` assigns to every field, so the property needs a setter."""

    return field(default=property(compute, ignore), compare=False, kw_only=True)


def _ebn0_db(point: "Point") -> float | None:
    if point.esn0_db is None:
        return None
    loss = rate_loss_db(point.transmitted / point.bits_per_symbol, point.dimension)
    return round(point.esn0_db + loss, 8) + 0.0  # adding 0 turns −0 into 0


def _share(events: int, trials: int) -> float:
    return events / trials if trials else float("nan")


def _ml_bound(point: "Point") -> float | None:
    return None if point.ml_errors is None else _share(point.ml_errors, point.frames)


def _ml_low(point: "Point") -> float | None:
    return None if point.ml_errors is None else binomial_interval(point.ml_errors, point.frames)[0]


def _is_near_ml(point: "Point") -> bool:
    """Whether nearly all errors are ones that ML decoding would make too.

    That says nothing where most frames fail, since any decoder's word is then likelier than the
    sent one.
    """
    if point.ml_errors is None:
        return False
    needed = max(FEWEST_ML_ERRORS, _NEAR_ML_SHARE * point.block_errors)
    return point.ml_errors >= needed and point.bler < 0.5


def _mean_steps(point: "Point", step: str) -> float | None:
    return point.work.mean_steps if point.work and point.work.step == step else None


def _provenance_of_sum(first: "Point", second: "Point") -> dict[str, object] | None:
    if not (first.provenance and second.provenance):
        return None
    calls = f"{first.provenance['command']} + {second.provenance['command']}"
    return {**first.provenance, "seed": None, "command": calls}


def _ber_interval(point: "Point") -> tuple[float, float]:
    """The interval of the bit error rate.

    Bit errors come in bursts, so the bits are not independent trials. The interval is that of as
    many independent trials as would give the variance that is seen from frame to frame.
    """
    bits = point.frames * point.dimension
    squared_deviations = point.squared_bit_errors - point.bit_errors**2 / max(point.frames, 1)
    if squared_deviations <= 0:
        trials = float(point.frames)
    else:
        trials = min(bits, bits**2 * point.ber * (1 - point.ber) / squared_deviations)
    return binomial_interval(trials * point.bit_errors / max(bits, 1), trials)


@dataclass(frozen=True, repr=False)
class Point:
    """Counts for one code, decoder and channel. Points of different seeds add up with `+`.

    `pandas.DataFrame` takes a list of them. Equality ignores `seconds` and what was measured.

    Attributes
    ----------
    length, dimension, transmitted : int
        N, K and E.
    channel : str
        The channel's name.
    esn0_db, ebn0_db, probability : float or None
        The channel's parameter; the others are None.
    frames, block_errors, bit_errors : int
        Errors are those of the payload.
    bler, bler_low, bler_high, ber, ber_low, ber_high : float
        The rates, with their 95% intervals.
    ml_errors : int or None
        The errors whose decision is a codeword at least as likely as the sent one. None where
        they were not counted, as on a channel without `has_exact_llrs`.
    ml_bound : float or None
        Their rate, which estimates a lower bound on the block error rate of any decoder.
    ml_low : float or None
        The lower end of its interval. ML decoding's rate lies between this and `bler_high`.
    near_ml : bool
        Whether nine in ten errors, and at least ten, are ML errors, below BLER 0.5.
    undetected_errors : int or None
        The errors whose decision passes the CRC. None without a CRC, or outside the kernels.
    work : Work or None
        The decoder's operations, and the distribution of its passes, iterations or attempts.
    mean_operations, worst_operations, mean_passes, mean_iterations, mean_attempts : float or None
        From `work`.
    subject, fingerprint, code_digest : str or None
        The code, decoder and channel in words and as a digest; and a digest of the code alone.
    noises : tuple of str
        The series of frames that were counted.
    provenance : dict or None
        From `simulate` and `threshold`: the version, the call, the code and the decoder. `rows`
        includes them.

    Examples
    --------
    >>> pl.Point(128, 60, 0.0, "int16", frames=100_000, block_errors=70)
    <Point 0.00 dB, BLER 7.00e-04 (5.5e-04 to 8.8e-04), 70 errors in 100,000 frames>
    """

    length: int
    dimension: int
    esn0_db: float | None
    precision: str
    frames: int = 0
    block_errors: int = 0
    bit_errors: int = 0
    squared_bit_errors: int = 0
    ml_errors: int | None = None
    seconds: float = field(default=0.0, compare=False)
    channel: str = DEFAULT_CHANNEL
    probability: float | None = None
    bits_per_symbol: float = 1
    subject: str | None = field(default=None, compare=False)
    fingerprint: str | None = field(default=None, compare=False)
    code_digest: str | None = field(default=None, compare=False)
    noises: tuple[str, ...] = field(default=(), compare=False)
    work: Work | None = field(default=None, compare=False)
    transmitted: int = 0
    undetected_errors: int | None = field(default=None, compare=False)
    provenance: dict[str, object] | None = field(default=None, compare=False)

    ebn0_db: float | None = _derived(_ebn0_db)
    bler: float = _derived(lambda p: _share(p.block_errors, p.frames))
    bler_low: float = _derived(lambda p: binomial_interval(p.block_errors, p.frames)[0])
    bler_high: float = _derived(lambda p: binomial_interval(p.block_errors, p.frames)[1])
    ber: float = _derived(lambda p: _share(p.bit_errors, p.frames * p.dimension))
    ber_low: float = _derived(lambda p: _ber_interval(p)[0])
    ber_high: float = _derived(lambda p: _ber_interval(p)[1])
    ml_bound: float | None = _derived(_ml_bound)
    ml_low: float | None = _derived(_ml_low)
    near_ml: bool = _derived(_is_near_ml)
    mean_operations: float | None = _derived(lambda p: p.work.mean_operations if p.work else None)
    worst_operations: int | None = _derived(lambda p: p.work.worst_operations if p.work else None)
    mean_passes: float | None = _derived(lambda p: _mean_steps(p, PASSES))
    mean_iterations: float | None = _derived(lambda p: _mean_steps(p, ITERATIONS))
    mean_attempts: float | None = _derived(lambda p: _mean_steps(p, ATTEMPTS))

    def __post_init__(self) -> None:
        object.__setattr__(self, "transmitted", self.transmitted or self.length)

    @property
    def parameter(self) -> float:
        """Es/N0 in dB, or the probability."""
        value = self.esn0_db if self.probability is None else self.probability
        assert value is not None
        return value

    @property
    def decodings(self) -> int:
        return self.frames

    def __add__(self, other: "Point") -> "Point":
        if not isinstance(other, Point):
            return NotImplemented
        self._require_same_subject(other)
        if not (self.frames and other.frames):
            return self if self.frames else other
        self._require_independent(other)
        sums = {key: getattr(self, key) + getattr(other, key) for key in _COUNTS}
        for key in _OPTIONAL_COUNTS:
            ours, theirs = getattr(self, key), getattr(other, key)
            sums[key] = None if ours is None or theirs is None else ours + theirs
        if self.work and other.work:
            sums["work"] = with_counts(self.work, other.work.counts)
        sums["provenance"] = _provenance_of_sum(self, other)
        known = self if self.fingerprint else other
        return known._with(noises=(*self.noises, *other.noises), **sums)

    def __radd__(self, start: int) -> "Point":
        """For `sum`, which starts at 0."""
        return self if start == 0 else NotImplemented

    def extended(
        self, frames: int, errors: BlockErrors, seconds: float, steps: Steps | None = None
    ) -> "Point":
        """Add the next `frames` frames, among which `errors` occurred."""
        wrong_bits = errors["bit_errors"].astype(np.int64)
        undetected = self.undetected_errors
        if undetected is not None:
            undetected += int(errors["undetected"].sum())
        ml_errors = self.ml_errors
        if ml_errors is not None:
            ml_errors += int(errors["likelier"].sum())
        return self._with(
            undetected_errors=undetected,
            frames=self.frames + frames,
            block_errors=self.block_errors + len(errors),
            bit_errors=self.bit_errors + int(wrong_bits.sum()),
            squared_bit_errors=self.squared_bit_errors + int((wrong_bits**2).sum()),
            ml_errors=ml_errors,
            seconds=self.seconds + seconds,
            work=with_steps(self.work, steps) if self.work and steps is not None else self.work,
        )

    def as_dict(self) -> dict[str, object]:
        """The columns of JSON and CSV output."""
        names = ["esn0_db", "ebn0_db"] if self.probability is None else ["probability"]
        row = {name: getattr(self, name) for name in names + _COLUMNS.split()}
        if self.work:
            row |= self.work.as_dict()
        if self.undetected_errors is not None:
            row["undetected_errors"] = self.undetected_errors
        return row

    def rows(self) -> list[dict[str, object]]:
        """Return a table of one row: `as_dict`, with the code's size and the provenance."""
        code = {"length": self.length, "dimension": self.dimension}
        row = {"subject": self.subject, **code, **self.as_dict(), "transmitted": self.transmitted}
        return [row | (self.provenance or {})]

    def _with(self, **changes: Any) -> "Point":
        """Like dataclasses.replace, which would compute every interval."""
        return Point(**{**vars(self), **changes})

    def _require_same_subject(self, other: "Point") -> None:
        if self.fingerprint and other.fingerprint and self.fingerprint != other.fingerprint:
            another = "of another" if self.subject == other.subject else "of"
            raise InputError(
                "only points of the same code, decoder, ensemble and channel add up, but one is "
                f"of {self.subject}, and the other {another} {other.subject}"
            )
        if any(getattr(self, name) != getattr(other, name) for name in _SETTINGS):
            raise InputError("only points of the same code, channel, SNR and precision add up")

    def _require_independent(self, other: "Point") -> None:
        """Refuse to add a point that counts the same frames, and warn if that cannot be told."""
        # Two runs may well give equal counts, but not in exactly the same time.
        is_copy = self == other and self.seconds > 0 and self.seconds == other.seconds
        share_frames = bool(set(self.noises) & set(other.noises))
        if self is other or is_copy or share_frames:
            raise InputError(
                "both points count the same frames, so their sum would overstate what is known; "
                "measure one with another seed"
            )
        if not (self.fingerprint and other.fingerprint):
            warnings.warn(
                "a point does not say what it measured, so its code and seed are unchecked",
                PolarlabWarning,
                stacklevel=3,
            )

    def _where(self) -> str:
        if self.probability is None:
            return f"{self.esn0_db:.2f} dB"
        return f"p = {probability_text(self.probability)}"

    def _tally(self) -> str:
        return f"{self.block_errors} errors in {self.frames:,} frames"

    def __str__(self) -> str:
        return f"{self._where()}, {self._tally()}"

    def __repr__(self) -> str:
        rate = f"BLER {self.bler:.2e} ({self.bler_low:.1e} to {self.bler_high:.1e})"
        return f"<Point {self._where()}, {rate}, {self._tally()}>"

    def _repr_html_(self) -> str:
        return rows_as_html(self.rows())


def binomial_interval(
    events: float, trials: float, confidence: float = CONFIDENCE
) -> tuple[float, float]:
    """The Clopper–Pearson interval, which also holds when a run stops on its last event.

    >>> [round(end, 4) for end in binomial_interval(0, 100)]
    [0.0, 0.0362]
    """
    from scipy.special import betaincinv

    tail = (1 - confidence) / 2
    low = betaincinv(events, trials - events + 1, tail) if events > 0 else 0
    high = betaincinv(events + 1, trials - events, 1 - tail) if events < trials else 1
    return float(low), float(high)
