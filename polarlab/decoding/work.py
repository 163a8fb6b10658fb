"""What a decoder's work comes to, in operations a frame.

An operation is a check-node update, an addition, or a comparison of two metrics, in the bit-by-bit
algorithm on the whole graph. Pruning, copying, permuting and work on bits do not enter.
"""

from dataclasses import dataclass, replace
from itertools import zip_longest
from typing import Any

import numpy as np
from numpy.typing import NDArray

from polarlab.codes.polar_code import PolarCode

PASSES = "passes"
ITERATIONS = "iterations"
ATTEMPTS = "attempts"


@dataclass(frozen=True)
class Work:
    """A decoder's operations a frame: a fixed part, and a part for each step that it takes.

    Attributes
    ----------
    fixed, per_step : int
    most_steps : int
    step : {"passes", "iterations", "attempts"} or None
        None where the work never varies.
    counts : tuple of int
        How many frames took 1, 2, … steps. A point counts them on its first 65,536 frames.
    after_steps : tuple of int
        The operations of 1, 2, … steps, where the steps differ; in place of `per_step`.
    mean_steps, mean_operations : float or None
        None before any frame is counted.
    worst_operations : int

    Examples
    --------
    >>> pl.SCDecoder(pl.PolarCode(8, [3, 5, 6, 7])).work().worst_operations
    24
    """

    fixed: int
    per_step: int = 0
    most_steps: int = 0
    step: str | None = None
    counts: tuple[int, ...] = ()
    after_steps: tuple[int, ...] = ()

    @property
    def mean_steps(self) -> float | None:
        total = sum(steps * frames for steps, frames in enumerate(self.counts, start=1))
        return total / sum(self.counts) if total else None

    @property
    def mean_operations(self) -> float | None:
        if not self.step:
            return self.fixed
        if self.mean_steps is None:
            return None
        if not self.after_steps:
            return self.fixed + self.per_step * self.mean_steps
        pairs = zip(self.after_steps, self.counts, strict=False)
        return self.fixed + sum(cost * frames for cost, frames in pairs) / sum(self.counts)

    @property
    def worst_operations(self) -> int:
        if self.after_steps:
            return self.fixed + self.after_steps[-1]
        return self.fixed + self.per_step * self.most_steps

    def as_dict(self) -> dict[str, object]:
        """The columns of JSON and CSV output."""
        mean = self.mean_operations
        row: dict[str, object] = {
            "mean_operations": mean and round(mean, 1),
            "worst_operations": self.worst_operations,
        }
        if self.step:
            row[f"mean_{self.step}"] = self.mean_steps and round(self.mean_steps, 4)
            row[f"frames_by_{self.step}"] = list(self.counts)
        return row

    def __str__(self) -> str:
        worst = f"{self.worst_operations:,}"
        if not self.mean_steps:
            return f"{'at most ' if self.step else ''}{worst} operations a frame"
        mean = (
            f"{self.mean_operations:,.0f} operations a frame in {self.mean_steps:.2f} {self.step}"
        )
        return f"{mean} on average, and {worst} at worst"


def with_counts(work: Work, counts: tuple[int, ...]) -> Work:
    """Add further frames, given as in `Work.counts`."""
    pairs = zip_longest(work.counts, counts, fillvalue=0)
    return replace(work, counts=tuple(map(sum, pairs)))


def with_steps(work: Work, steps: NDArray[Any]) -> Work:
    """Add further frames, given by the steps that each took."""
    return with_counts(work, tuple(np.bincount(steps)[1:].tolist()))


def sc_operations(code: PolarCode) -> int:
    return code.length * code.bits


def list_operations(code: PolarCode, list_size: int, first_paths: int = 1) -> int:
    """Each path pays for the updates that a bit needs and for its metric. Where the forks outgrow
    the list, the best are selected."""
    if list_size == 1:
        return sc_operations(code)
    paths = first_paths
    total = 0
    for index, is_free in enumerate(code.information_mask.tolist()):
        # A bit needs new LLRs in the largest subtree that starts at it.
        subtree = index & -index
        updates = 2 * subtree - 1 if index else code.length - 1
        total += paths * (updates + 1)
        if is_free and 2 * paths > list_size:
            total += selection_comparisons(2 * paths, list_size)
        if is_free:
            paths = min(2 * paths, list_size)
    return total


def selection_comparisons(count: int, kept: int) -> int:
    """What finding the best `kept` of `count` values needs on average, to first order (Floyd and
    Rivest, 1975). Sorting them would take more, but a list has no use for their order."""
    return count + min(kept, count - kept)


def ensemble_work(code: PolarCode, member: Work, members: int, has_metric: bool) -> Work:
    """A member without a path metric pays N to rate its word."""
    fixed = member.fixed + (0 if has_metric else code.length)
    return replace(member, fixed=members * fixed, most_steps=members * member.most_steps)
