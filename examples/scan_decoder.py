"""Soft cancellation (SCAN; Fayyaz and Barry, 2014) as a plug-in decoder, alone and in an ensemble.

Usage: python examples/scan_decoder.py
"""

import numpy as np

import polarlab as pl


def box_plus(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """By the min-sum rule."""
    return np.maximum(np.minimum(a, b), -np.maximum(a, b))


def scan(code: pl.PolarCode, iterations: int = 2) -> pl.Decoder:
    """SC's schedule, but what a subtree hands back is a belief and not a decision."""
    free = code.information_mask

    def decode(llrs: np.ndarray) -> np.ndarray:
        inputs = np.zeros((code.length, len(llrs)), dtype=llrs.dtype)
        remembered: dict[tuple[int, int], np.ndarray] = {}

        def descend(values: np.ndarray, start: int) -> np.ndarray:
            half = len(values) // 2
            if not free[start : start + len(values)].any():
                return np.full_like(values, np.inf)
            if half == 0:
                inputs[start] = values[0]
                return np.zeros_like(values)
            upper, lower = values[:half], values[half:]
            left = descend(box_plus(upper, lower + remembered.get((start, half), 0)), start)
            through = box_plus(upper, left)
            right = remembered[start, half] = descend(lower + through, start + half)
            return np.concatenate([box_plus(left, right + lower), right + through])

        for _ in range(iterations):
            descend(np.ascontiguousarray(llrs.T), 0)
        return inputs[list(code.payload_inputs)].T < 0

    return pl.CustomDecoder(code, decode, f"scan-{iterations}", version="1")


if __name__ == "__main__":
    code = pl.preset(128).sequence().code(60)
    for decoder in (pl.SCDecoder(code), scan(code), pl.AEDecoder(code, 4, constituent=scan(code))):
        print(pl.simulate(decoder, [-1, 0]))
