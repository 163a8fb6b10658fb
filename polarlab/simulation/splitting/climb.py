"""One population's estimates up the SNR: the piece of work that a worker does and a store keeps."""

import json
import math
import time
from dataclasses import dataclass

import numpy as np

from polarlab.errors import CancelledError
from polarlab.simulation.experiment import Experiment
from polarlab.simulation.splitting.population import Population

# Raise it with any change to the climbs, so that stored ones are not reused.
SPLITTING_VERSION = 1


def _is_last_rung(esn0_db: float, log_rate: float, top: float, floor: float) -> bool:
    """Whether a rung reaches the SNR `top` or the error rate `floor`. A floor of 0 is none."""
    return esn0_db >= top or (floor > 0 and log_rate <= math.log(floor))


@dataclass(frozen=True)
class Climb:
    """One population's estimates at rising SNRs, which are called rungs.

    Each rung holds Es/N0 in dB, the natural log of the error rate, and the decodings so far.
    """

    rungs: list[tuple[float, float, int]]
    seconds: float

    @property
    def top(self) -> float:
        return self.rungs[-1][0]

    @property
    def decodings(self) -> int:
        return self.rungs[-1][2]

    def cut(self, top: float, floor: float) -> "Climb | None":
        """Return the climb up to its first rung that reaches the SNR `top` or the rate `floor`.

        The result is None if the climb ends before that.
        """
        for place, (esn0_db, log_rate, decodings) in enumerate(self.rungs):
            if _is_last_rung(esn0_db, log_rate, top, floor):
                return Climb(self.rungs[: place + 1], self.seconds * decodings / self.decodings)
        return None

    def rate_at(self, esn0_db: float) -> float:
        """Interpolate between the rungs. The log of an error rate is nearly linear in Es/N0."""
        levels, log_rates, _ = np.array(self.rungs).T
        return math.exp(np.interp(10 ** (esn0_db / 10), 10 ** (levels / 10), log_rates))

    def as_text(self) -> str:
        return json.dumps(vars(self))

    @classmethod
    def from_text(cls, text: str) -> "Climb":
        record = json.loads(text)
        return cls([tuple(rung) for rung in record["rungs"]], record["seconds"])


@dataclass(frozen=True)
class Ascent:
    """Populations that start from `experiment`, and end at the SNR `top` or the rate `floor`.

    A population's rungs depend on its number, and not on where it ends.
    """

    experiment: Experiment
    top: float
    floor: float = 0

    @property
    def description(self) -> dict[str, object]:
        return {**self.experiment.description, "splitting": SPLITTING_VERSION}

    def run(self, start: int, stop: int, abandon: bytearray | None = None) -> Climb | None:
        """Return the climb of population number `start`, or None once `abandon[0]` is set.

        `stop` is ignored. It is there because the pools pass a range to every job.
        """
        began = time.perf_counter()
        rungs = []
        try:
            population = Population(self.experiment, start, abandon)
            while True:
                rungs.append((population.esn0_db, population.log_rate, population.mover.decodings))
                if _is_last_rung(population.esn0_db, population.log_rate, self.top, self.floor):
                    return Climb(rungs, time.perf_counter() - began)
                population.step()
        except CancelledError:
            return None

    def __str__(self) -> str:
        return str(self.experiment)
