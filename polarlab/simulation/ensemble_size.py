"""The smallest ensemble with which a code does as well as the 5G baseline."""

from dataclasses import dataclass, replace

from polarlab.channels.awgn import AWGN
from polarlab.codes.family import CodeFamily
from polarlab.codes.polar_code import PolarCode
from polarlab.decoding.settings import DecoderSettings
from polarlab.decoding.table import ae_sc
from polarlab.simulation.experiment import Experiment
from polarlab.simulation.point import Point
from polarlab.simulation.runner import Runner
from polarlab.simulation.thresholds import Threshold

LARGEST_ENSEMBLE = 128

_ERRORS = 200


@dataclass(frozen=True)
class Match:
    """The smallest ensemble with which a code does as well as 5G, from `Campaign(match_5g=True)`.

    Attributes
    ----------
    baseline_esn0_db : float
        The 5G code's threshold.
    ensemble_size : int or None
        None where no ensemble matches.
    verdict : str
        The outcome in words.

    Examples
    --------
    >>> series = pl.Series("Table II", pl.preset(64).sequence().code(19))
    >>> pl.Campaign([series], bler=0.1, tolerance=0.3, match_5g=True).run()[0].match.verdict
    'M = 3'
    """

    baseline_esn0_db: float
    ensemble_size: int | None
    verdict: str


def smallest_matching_ensemble(
    runner: Runner,
    code: PolarCode,
    source: CodeFamily | None,
    settings: DecoderSettings,
    baseline: Threshold,
    seed: int,
    precision: str,
) -> Match:
    """Find the smallest M with which AE-SC-M reaches the baseline's BLER at the baseline's SNR.

    M is doubled until it suffices, and then bisected. Every M is measured on the same frames.
    `source` is what the code was taken from, which may have ensembles of its own.
    """

    def measure(size: int, esn0_db: float = baseline.parameter) -> Point:
        decoder = replace(settings, name=ae_sc(size)).build(code, source)
        experiment = Experiment(decoder, AWGN(round(esn0_db, 3)), seed, precision)
        return runner.measure(experiment, _ERRORS, round(_ERRORS / baseline.bler))

    def no_match(verdict: str) -> Match:
        return Match(round(baseline.parameter, 4), None, verdict)

    largest = min(code.sc_classes, LARGEST_ENSEMBLE)
    failing, size = 0, 1
    while (point := measure(size)).bler > baseline.bler:
        if point.ml_bound is not None and point.ml_bound > baseline.bler:
            # Give the code the benefit of the doubt in both measurements.
            generous = measure(size, baseline.high)
            if generous.ml_low is not None and generous.ml_low > baseline.bler:
                return no_match("the ML bound rules it out")
        if size == largest:
            if size == code.sc_classes:
                return no_match(f"not with all {size} SC classes")
            return no_match(f"not up to M = {size}")
        failing, size = size, min(2 * size, largest)
    while size - failing > 1:
        middle = (failing + size) // 2
        if measure(middle).bler > baseline.bler:
            failing = middle
        else:
            size = middle
    return Match(round(baseline.parameter, 4), size, f"M = {size}")
