"""Markov moves that keep a law of noise, and are taken only where the frame still fails.

A move is a row of mean, memory, spread and floor. Each value goes to
mean + memory · (value − mean) + spread · noise, if it lies above the floor before and after.

The words that are sent are random, so that ties cannot flatter a decoder. In a kernel, whose
decoders treat all words alike but for ties, every try sends a new one. A user's decoder may fail
because of the word, so in batches a frame keeps it through most moves.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from polarlab.codes.encoder import Bits
from polarlab.errors import CancelledError
from polarlab.identity import digest
from polarlab.simulation.experiment import Experiment
from polarlab.simulation.splitting.path import Frames, Gaussian, Values

Moves = NDArray[np.float32]

_NO_FLOOR = -1e30
_STAY: Moves = np.array([[0, 1, 0, _NO_FLOOR]], np.float32)
_NEW_WORD = 3  # every so many moves
_AIM = 0.3  # the share of moves that should be taken


@dataclass
class Strides:
    """Two kinds of move take turns. One shakes all values a little. The other draws the reliable
    values anew, and leaves the weak ones that an error rests on. `floor` is in deviations."""

    shake: float = 0.3
    floor: float = -0.5

    def moves(self, law: Gaussian, count: int) -> Moves:
        """`count` moves that keep `law`. The even ones shake, and the odd ones draw anew."""
        rows = []
        for number in range(count):
            is_bold = number % 4 >= 2  # kinds of error differ in the strides that they bear
            if number % 2:
                floor = law.mean + law.deviation * (self.floor + (-0.3 if is_bold else 0.3))
                rows.append((law.mean, 0.0, law.deviation, floor))
            else:
                shake = min(self.shake * (1.4 if is_bold else 0.7), 1)
                rows.append((law.mean, math.sqrt(1 - shake**2), shake * law.deviation, _NO_FLOOR))
        return np.array(rows, np.float32)

    def adapt(self, taken: NDArray[np.float64]) -> None:
        """Adjust the strides so that about the share `_AIM` of the moves is accepted.

        `taken` holds, for each of the latest moves, the share of frames that accepted it.
        """
        self.shake = min(self.shake * math.exp(2 * (taken[::2].mean() - _AIM)), 1)
        self.floor = max(self.floor - 1.5 * (taken[1::2].mean() - _AIM), -3)


class Mover:
    """Runs moves in the experiment's kernel or, without one, in batches. It counts the decodings,
    and raises CancelledError once `abandon[0]` is set."""

    def __init__(self, experiment: Experiment, number: int, abandon: bytearray | None) -> None:
        self.decodings = 0
        self._experiment = experiment
        self._abandon = abandon
        self._key = bytes.fromhex(digest(experiment.key + f"population {number}".encode()))
        self.rng = np.random.default_rng(list(self._key))

    def fresh(self, values: Values, messages: Bits | None = None) -> Frames:
        """Wrap received values as frames that have not been decoded yet, with all errors 0.

        Missing messages are drawn at random. A fused kernel draws its own, so it gets none.
        """
        shape = (len(values), self._experiment.decoder.code.dimension)
        if self._experiment.is_fused:
            messages = np.empty((len(values), 0), np.uint8)
        elif messages is None:
            messages = self.rng.integers(2, size=shape, dtype=np.uint8)
        error_bytes = max(math.ceil(values.shape[1] / 8), 2)
        errors = np.zeros((len(values), error_bytes), np.uint8)
        return Frames(values, errors, messages)

    def decide(self, values: Values, messages: Bits | None = None) -> Frames:
        """Decode frames without moving them. Their errors are all 0 where the payload is right."""
        frames, _ = self.wander(self.fresh(values, messages), _STAY)
        return frames

    def wander(self, frames: Frames, moves: Moves) -> tuple[Frames, NDArray[np.float64]]:
        """Try each move on each frame, and keep it where the frame still fails afterwards.

        Return the resulting frames and, for each move, the share of frames that accepted it.
        """
        experiment = self._experiment
        values, errors, messages = frames
        if experiment.noise:
            kernel, unit = experiment.engine.kernel(experiment.precision), experiment.noise.unit
            found = kernel.wander(
                self._key, self.decodings, moves, unit, values, errors, self._abandon
            )
            if found is None:
                raise CancelledError("cancelled")
            moved_values, moved_errors, taken = found
            frames = Frames(moved_values, moved_errors, messages)
        else:
            frames = Frames(values.copy(), errors.copy(), messages.copy())
            taken = np.array([self._try(frames, number, move) for number, move in enumerate(moves)])
        self.decodings += len(values) * len(moves)
        return frames, taken / len(values)

    def _try(self, frames: Frames, number: int, move: Moves) -> int:
        """Make one move, in place, in the frames that still fail after it. Return their number."""
        if self._abandon and self._abandon[0]:
            raise CancelledError("cancelled")
        decoder = self._experiment.decoder
        values, errors, messages = frames
        mean, memory, spread, floor = move
        noise = self.rng.standard_normal(values.shape, np.float32)
        moved = mean + memory * (values - mean) + spread * noise
        moved = np.where(np.minimum(values, moved) < floor, values, moved)
        sent = self.fresh(values).messages if number % _NEW_WORD == _NEW_WORD - 1 else messages
        flips = (
            sent
            ^ self._experiment.engine.decode(np.where(decoder.code.encode(sent), -moved, moved))[0]
        )
        fails = flips.any(axis=1)
        packed = np.packbits(decoder.code.encode(flips[fails]), axis=1, bitorder="little")
        values[fails] = moved[fails]
        errors[fails, : packed.shape[1]] = packed
        messages[fails] = sent[fails]
        return int(fails.sum())
