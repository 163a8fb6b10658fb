"""Guessing how many frames a measurement will take. No result depends on it."""

import math
from collections.abc import Mapping
from typing import Protocol

from polarlab.simulation.crossing import margin

# A series' place in its campaign, and a K.
Key = tuple[int, int]

# Rough figures for a threshold's search: the errors that it spends on finding the region, the
# fewest that it then counts at the crossing, and the factor that its anchor adds to those.
_PROBING_ERRORS = 50
_FEWEST_ERRORS = 60
_WITH_ANCHOR = 1.3


class Measurement(Protocol):
    """A threshold or a curve under way. Another thread may ask."""

    def frames_done(self) -> int: ...

    def frames_left(self) -> float: ...


def typical_slope(length: int, dimension: int, at_margin: float) -> float:
    """Guess the rise of Q⁻¹(BLER) for each dB, at the place where Q⁻¹(BLER) is `at_margin`.

    The guess is a repetition code's slope, plus a term that grows with the code's strength.
    """
    strength = 0.6 * math.sqrt(2 * dimension * (1 - dimension / length)) + math.log(dimension) / 3
    return math.log(10) / 20 * (max(at_margin, 1) + strength)


def threshold_frames(length: int, dimension: int, bler: float, tolerance: float) -> float:
    """Guess the frames that it takes to find the SNR for `bler` to within `tolerance` dB.

    It rests on the rule that n errors fix ln BLER to within 1.96 / √n.
    """
    goal = margin(bler)
    # ln BLER falls by about `goal + 0.3` for each unit of Q⁻¹(BLER).
    log_fall_per_db = typical_slope(length, dimension, goal) * (goal + 0.3)
    errors = max((1.96 / (tolerance * log_fall_per_db)) ** 2, _FEWEST_ERRORS)
    return (_WITH_ANCHOR * errors + _PROBING_ERRORS) / bler


class Workload:
    """The cost that many measurements have left. `guesses` has, for each, the cost of a frame and
    a guess of its frames. Another thread may ask while they run."""

    def __init__(self, guesses: Mapping[Key, tuple[float, float]]) -> None:
        self.started: dict[Key, Measurement] = {}
        self._frame_costs = {key: cost for key, (cost, _) in guesses.items()}
        self._guessed_costs = {key: cost * frames for key, (cost, frames) in guesses.items()}
        self._guessed_total = sum(self._guessed_costs.values())
        self._finished_as_guessed = 0.0
        self._finished_as_spent = 0.0

    def finish(self, key: Key) -> None:
        """Let go of a measurement, whose decoder may be large."""
        frames = self.started.pop(key).frames_done()
        self._finished_as_guessed += self._guessed_costs[key]
        self._finished_as_spent += self._frame_costs[key] * frames

    def share_finished(self) -> float:
        return self._finished_as_guessed / self._guessed_total

    def cost_left(self) -> float:
        """Guess the cost that is left, in the unit of `Experiment.cost`.

        The first guesses for measurements that have not started are scaled by how far off the
        guesses for the others have proved.
        """
        guessed = self._finished_as_guessed
        spent = self._finished_as_spent
        left = 0.0
        for key, measurement in list(self.started.items()):
            guessed += self._guessed_costs[key]
            spent += self._frame_costs[key] * measurement.frames_done()
            left += self._frame_costs[key] * measurement.frames_left()
        waiting = self._guessed_total - guessed
        correction = (spent + left) / guessed if guessed else 1
        return left + waiting * correction
