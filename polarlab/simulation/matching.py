"""The smallest ensemble with which a code does as well as the 5G baseline."""

from dataclasses import dataclass

from polarlab.codes.polar_code import PolarCode
from polarlab.codes.sequence import CodeSequence
from polarlab.decoding.decoders import DecoderSettings
from polarlab.simulation.experiment import Experiment
from polarlab.simulation.point import Point, binomial_interval
from polarlab.simulation.runner import Runner
from polarlab.simulation.thresholds import Threshold

LARGEST_ENSEMBLE = 128

_ERRORS = 200


@dataclass(frozen=True)
class Match:
    """`ensemble_size` is None where no ensemble matches; `verdict` then tells why."""

    baseline_esn0_db: float
    ensemble_size: int | None
    verdict: str


def smallest_matching_ensemble(
    runner: Runner,
    code: PolarCode,
    source: CodeSequence | None,
    settings: DecoderSettings,
    baseline: Threshold,
    seed: int,
    precision: str,
) -> Match:
    """Double M, then bisect, on common noise at the baseline's SNR."""

    def measure(size: int, esn0_db: float = baseline.esn0_db) -> Point:
        decoder = DecoderSettings(
            f"ae-sc-{size}", settings.rule, settings.ensemble_seed, settings.draw
        )
        experiment = Experiment(decoder.build(code, source), round(esn0_db, 3), seed, precision)
        return runner.measure(experiment, _ERRORS, round(_ERRORS / baseline.bler))

    def no_match(verdict: str) -> Match:
        return Match(round(baseline.esn0_db, 4), None, verdict)

    largest = min(code.sc_classes, LARGEST_ENSEMBLE)
    failing, size = 0, 1
    while (point := measure(size)).bler > baseline.bler:
        if point.ml_bound > baseline.bler:
            # Give the code the benefit of the doubt in both measurements.
            generous = measure(size, baseline.high)
            if binomial_interval(generous.ml_errors, generous.frames)[0] > baseline.bler:
                return no_match("the ML bound rules it out")
        if size == largest:
            is_all = size == code.sc_classes
            return no_match(
                f"not with all {size} SC classes" if is_all else f"not up to M = {size}"
            )
        failing, size = size, min(2 * size, largest)
    while size - failing > 1:
        middle = (failing + size) // 2
        failing, size = (
            (middle, size) if measure(middle).bler > baseline.bler else (failing, middle)
        )
    return Match(round(baseline.esn0_db, 4), size, f"M = {size}")
