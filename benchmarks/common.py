"""The cases, and measuring them turn by turn so that a machine's drift hits all alike."""

import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from statistics import median

import polarlab as pl
from polarlab.simulation.experiment import Experiment

TURNS = 15
TURN_SECONDS = 0.2

Meter = Callable[[], float]


@dataclass(frozen=True)
class Case:
    """A code and decoder at an SNR where the block error rate is near 1e-3."""

    decoder: str
    length: int
    dimension: int
    esn0_db: float

    @property
    def code(self) -> pl.PolarCode:
        construction = "nr" if "scl" in self.decoder else "beta"
        return pl.design_sequence(construction, length=self.length).code(self.dimension)

    def build(self) -> pl.Decoder:
        return pl.DecoderSettings(self.decoder).build(self.code)

    def __str__(self) -> str:
        return f"{self.decoder} ({self.length}, {self.dimension})"


CASES = [
    Case("sc", 128, 60, 1.34),
    Case("sc", 1024, 506, 0.96),
    Case("ae-sc-8", 128, 60, -0.128),
    Case("ae-sc-8", 1024, 506, -0.212),
    Case("scl-8", 128, 64, 0.555),
    Case("scl-8", 1024, 517, -0.9),
]


def simulator(
    decoder: pl.Decoder, channel: pl.Channel | float, precision: str = "auto", workers: int = 1
) -> Meter:
    """Return a function that times `pl.simulate`, the whole chain, in frames a second.

    A number stands for AWGN at that Es/N0.
    """
    channel = channel if isinstance(channel, pl.Channel) else pl.AWGN(channel)
    trial = Experiment(decoder, channel, precision=precision).run(
        0, (1 << 19) // decoder.code.length
    )
    frames = int(workers * TURN_SECONDS * trial.stop / trial.seconds) + 1

    def measure() -> float:
        began = time.perf_counter()
        pl.simulate(
            decoder,
            channel=channel,
            errors=None,
            max_frames=frames,
            workers=workers,
            precision=precision,
        )
        return frames / (time.perf_counter() - began)

    return measure


def timed(work: Callable[[], object], frames: int) -> Meter:
    def measure() -> float:
        began = time.perf_counter()
        work()
        return frames / (time.perf_counter() - began)

    return measure


def in_turns(meters: Mapping[str, Meter], turns: int = TURNS) -> dict[str, list[float]]:
    readings = [[meter() for meter in meters.values()] for _ in range(turns)]
    return dict(zip(meters, map(list, zip(*readings, strict=True)), strict=True))


def median_ratio(ours: list[float], theirs: list[float]) -> float:
    return median(a / b for a, b in zip(ours, theirs, strict=True))


def rate(frames_a_second: float) -> str:
    return (
        f"{frames_a_second / 1e6:.2f} M"
        if frames_a_second >= 1e6
        else f"{frames_a_second / 1e3:.1f} k"
    )


def judged(
    name: str, value: float, *, least: float | None = None, most: float | None = None
) -> bool:
    """Print a figure beside its target, and tell whether it meets it."""
    met = (least is None or value >= least) and (most is None or value <= most)
    target = f"at least {least:g}" if most is None else f"at most {most:g}"
    print(f"{'ok  ' if met else 'MISS'}  {name}: {value:.3g} (target {target})")
    return met
