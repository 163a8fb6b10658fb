"""What a kernel is told to run."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray


class KernelMethod(IntEnum):
    SC = 0
    LIST = 1
    PERMUTED_LIST = 2
    PROPAGATION = 3
    SEQUENTIAL = 4
    ADAPTIVE_LIST = 5


@dataclass(frozen=True)
class Algorithm:
    """`size` counts a list's paths, or the most iterations. With `permutations`, SC, a list and
    propagation run once for each. `stopping` is None for a decoder that never stops early."""

    method: KernelMethod = KernelMethod.SC
    size: int = 0
    stopping: float | None = None
    permutations: NDArray[np.int64] | None = None

    @property
    def has_allowance(self) -> bool:
        """Whether a stopping rule reads the size of the LLRs."""
        return self.method is KernelMethod.SEQUENTIAL and bool(self.stopping)
