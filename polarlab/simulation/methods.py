"""The two ways to measure: counting errors, and splitting. Each gives curves and thresholds."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from polarlab.channels.family import ChannelFamily
from polarlab.channels.table import require_awgn
from polarlab.decoding.base import Decoder
from polarlab.errors import InputError, brief, real_number
from polarlab.simulation.curves import Curve
from polarlab.simulation.experiment import Experiment
from polarlab.simulation.runner import Runner
from polarlab.simulation.splitting.estimate import METHODS, SPLITTING

# These load scipy, which a plain curve can do without at first.
if TYPE_CHECKING:
    from polarlab.simulation.splitting.curve import SplitCurve
    from polarlab.simulation.splitting.threshold import SplitSearch
    from polarlab.simulation.thresholds import ThresholdSearch

DEFAULT_SHARE = 0.2
SHARES = (0.02, 1)


def is_splitting(method: object) -> bool:
    if not isinstance(method, str) or method not in METHODS:
        raise InputError(f"method {brief(method)} is unknown; choose {' or '.join(METHODS)}")
    return method == SPLITTING


def checked_share(tolerance: object) -> float:
    value = DEFAULT_SHARE if tolerance is None else tolerance
    return real_number("the tolerance as a share of the error rate", value, *SHARES)


def curve_by(
    method: str,
    runner: Runner,
    experiments: Sequence[Experiment],
    errors: int | None,
    max_frames: int,
    tolerance: float | None,
    floor: float | None = None,
) -> Curve | SplitCurve:
    """Counting goes by `errors`, and splitting by `tolerance`."""
    if is_splitting(method):
        from polarlab.simulation.splitting.curve import SplitCurve

        return SplitCurve(runner, experiments, checked_share(tolerance), max_frames, floor)
    if tolerance is not None:
        raise InputError("`tolerance` is for `method='splitting'`; counting goes by `errors`")
    return Curve(runner, experiments, errors, max_frames, floor)


def search_by(
    method: str,
    runner: Runner,
    decoder: Decoder,
    family: ChannelFamily,
    bler: float,
    tolerance: float,
    seed: int,
    precision: str,
) -> ThresholdSearch | SplitSearch:
    from polarlab.simulation.splitting.threshold import SplitSearch
    from polarlab.simulation.thresholds import ThresholdSearch

    if is_splitting(method):
        require_awgn(family.name, "splitting")
        return SplitSearch(runner, decoder, bler, tolerance, seed, precision)
    return ThresholdSearch(runner, decoder, family, bler, tolerance, seed, precision)
