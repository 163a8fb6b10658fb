"""The polar transform x = u · G_N."""

from collections.abc import Sequence
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

T = TypeVar("T", bound=np.integer[Any])


def polar_transform(words: NDArray[np.uint8]) -> NDArray[np.uint8]:
    """Multiply by G_N over GF(2) along the last axis. The transform is its own inverse.

    >>> polar_transform(np.array([0, 1, 0, 0], dtype=np.uint8)).tolist()
    [1, 1, 0, 0]
    """
    result = np.array(words, dtype=np.uint8, order="C")
    for bit in range(result.shape[-1].bit_length() - 1):
        halves = result.reshape(-1, 2, 1 << bit)
        halves[:, 0] ^= halves[:, 1]
    return result


def transform_rows(indices: Sequence[int], length: int) -> NDArray[np.uint8]:
    """Those rows of G_N. Entry (i, j) is 1 where the ones of j are among those of i.

    >>> transform_rows([1, 3], 4).tolist()
    [[1, 1, 0, 0], [1, 1, 1, 1]]
    """
    zeros = ~np.array(indices, dtype=np.uint16)[:, None]
    stray_ones = zeros & np.arange(length, dtype=np.uint16)
    return np.asarray(stray_ones == 0).view(np.uint8)


def transposed_transform(rows: NDArray[T]) -> NDArray[T]:
    """Multiply by G_N transposed along the last axis, which turns checks on u into checks on x.
    Wide integers hold one check in each bit.

    >>> transposed_transform(np.array([0, 5, 0, 0])).tolist()
    [0, 5, 0, 5]
    """
    result = np.array(rows, order="C")
    for bit in range(result.shape[-1].bit_length() - 1):
        halves = result.reshape(-1, 2, 1 << bit)
        halves[:, 1] ^= halves[:, 0]
    return result
