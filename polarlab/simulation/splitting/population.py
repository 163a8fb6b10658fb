"""A population of failing frames, and its steps up the SNR."""

import math

import numpy as np

from polarlab.channels.awgn import AWGN
from polarlab.errors import CancelledError
from polarlab.simulation.batches import BatchChain
from polarlab.simulation.experiment import Experiment
from polarlab.simulation.splitting.events import known_events
from polarlab.simulation.splitting.moves import Mover, Strides
from polarlab.simulation.splitting.path import Floats, Frames, Path, moments

# A rung's moves. SC gets more, since its errors are of the most kinds and cost the least.
_MOVES, _SC_MOVES = 28, 64
_FRAMES_APART = 1 << 44  # between the plain frames of two populations


class Population:
    """Failing frames, whose weights add up to an estimate of the error rate at `esn0_db`.

    It starts from the frames that fail in `experiment`. Setting `abandon[0]` raises CancelledError.
    """

    frames: Frames
    log_weights: Floats

    def __init__(self, experiment: Experiment, number: int, abandon: bytearray | None) -> None:
        engine = experiment.engine
        self.esn0_db = experiment.parameter
        noise = experiment.noise or AWGN(self.esn0_db).noise()
        self._code = engine.decoder.code
        self._strides = Strides()
        self._steps = 0
        self._path = Path(
            self._code.transmitted, self.esn0_db, noise.deviation, engine.ignores_scale
        )
        self._moves = _SC_MOVES if engine.has_kernel and engine.passes == 1 else _MOVES
        self._size = 1024 if self._code.length >= 1024 else 512
        self.mover = Mover(experiment, number, abandon)
        self.law = self._path.law(self.esn0_db)
        self._collect(experiment, (number + 1) * _FRAMES_APART, abandon)

    @property
    def log_rate(self) -> float:
        """The natural log of the estimated error rate."""
        top = self.log_weights.max()
        return float(top + np.log(np.exp(self.log_weights - top).sum()))

    def step(self) -> None:
        """Go up one rung: weigh the frames by the new law, resample them, and move them apart."""
        self.esn0_db = self._path.rung_after(self.esn0_db)
        before, self.law = self.law, self._path.law(self.esn0_db)
        summary = (self._path.length, *moments(self.frames.values))
        self.log_weights += self.law.log_density(*summary) - before.log_density(*summary)
        self._resample()
        count = self._moves
        if not self._path.ignores_scale:  # its rungs are closer
            self._rescale()
            count //= 2
        moves = self._strides.moves(self.law, count)
        self.frames, taken = self.mover.wander(self.frames, moves)
        self._strides.adapt(taken)
        steps_between_newcomers = 2 if self._path.ignores_scale else 4
        if self._steps % steps_between_newcomers == 0:
            self._admit_newcomers()
        self._steps += 1

    def _collect(self, experiment: Experiment, first: int, abandon: bytearray | None) -> None:
        """Simulate from frame number `first` until enough fail, and make those the population."""
        size = self._size
        end = first
        failing = np.empty(0, np.uint64)
        while len(failing) < size:
            # The frames that are still needed, at the error rate so far.
            guess = (size - len(failing)) * (end - first + 50) // (len(failing) + 1)
            segment = experiment.run(end, end + min(guess + 256, 1 << 17), abandon)
            if not segment:
                raise CancelledError("cancelled")
            failing = np.concatenate([failing, segment.errors["frame"]])
            end = segment.stop
        channel = AWGN(self.esn0_db)
        sent, llrs = BatchChain(experiment.engine, channel, experiment.key).transmit(failing[:size])
        gain = np.float32(self.law.deviation / channel.noise().deviation)
        self.frames = self.mover.fresh(np.where(self._code.encode(sent), -gain, gain) * llrs, sent)
        # For a run that ends on its last error, this estimate has no bias.
        rate = (size - 1) / (int(failing[size - 1]) - first)
        self.log_weights = np.full(size, math.log(rate / size))
        self.mover.decodings += end - first

    def _resample(self) -> None:
        """Draw frames in proportion to their weights, systematically, and weigh those equally."""
        size, log_rate = self._size, self.log_rate
        ends = np.cumsum(np.exp(self.log_weights - log_rate))
        marks = (np.arange(size) + self.mover.rng.random()) / size
        chosen = np.searchsorted(ends, marks * ends[-1])
        self.frames = self.frames.taken(chosen)
        self.log_weights = np.full(size, log_rate - math.log(size))

    def _rescale(self) -> None:
        """Try to multiply each frame's values by a random factor, as a Markov move.

        With true LLRs a frame's weight depends on its overall size alone, while its failing hardly
        does. So this move renews the weights and is rarely refused.
        """
        length, law, rng = self._path.length, self.law, self.mover.rng
        values, errors, messages = self.frames
        sums, squares = moments(values)
        # Metropolis–Hastings for the log of the factor, from the normal law that fits at its peak.
        pull = law.mean * sums
        variance = law.deviation**2
        peak = (pull + np.sqrt(pull**2 + 4 * length * variance * squares)) / (2 * squares)
        width = (length + squares * peak**2 / variance) ** -0.5
        draws = rng.standard_normal(self._size)
        factors = peak * np.exp(width * draws)
        log_acceptance = law.log_density(length, factors * sums, factors**2 * squares)
        log_acceptance += length * np.log(factors) - law.log_density(length, sums, squares)
        log_acceptance += (draws**2 - (np.log(peak) / width) ** 2) / 2
        scaled = self.mover.decide(values * factors.astype(np.float32)[:, None], messages)
        taken = scaled.errors.any(axis=1) & (log_acceptance > -rng.exponential(size=self._size))
        values[taken], errors[taken] = scaled.values[taken], scaled.errors[taken]

    def _admit_newcomers(self) -> None:
        """Draw frames from the known ways to fail, and add those that do fail.

        Every frame, old or new, then gets the weight 1 / `cover`. That is the density with which
        the population and all those sources together produce the frame, relative to the channel's.
        So a kind of error that is too rare for the population still gets its due weight.
        """
        sources = known_events(self._code)
        law = self.law
        count = self._size // 4
        parts = [self.frames]
        for source in sources:
            noise = self.mover.rng.standard_normal((count, self._path.length), np.float32)
            fresh = noise * np.float32(law.deviation) + np.float32(law.mean)
            parts.append(source.draw(fresh, law, self.mover.rng, self.mover.decide))
        self.frames = Frames(*map(np.concatenate, zip(*parts, strict=True)))
        values, errors, _ = self.frames
        cover = np.full(len(values), math.exp(-self.log_weights[0]))
        for source in sources:
            cover += count * source.density(values, errors, law)
        self.log_weights = -np.log(cover)
