"""An experiment: everything that determines which frames fail."""

import json
import time
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from polarlab.channels.base import (
    SNR,
    Channel,
    as_built_in,
    identity_of,
    name_of,
    own_attribute,
    parameter_of,
)
from polarlab.channels.noise import Law, Noise
from polarlab.channels.table import DEFAULT_CHANNEL, channel_suffix
from polarlab.codes.family import size_label
from polarlab.codes.own_encoder import require_usual_encoder
from polarlab.decoding.base import Decoder
from polarlab.decoding.engine import Engine, engine_of
from polarlab.decoding.kernel import PRECISIONS, BlockErrors
from polarlab.decoding.plain import Steps
from polarlab.errors import InputError, brief, whole_number
from polarlab.identity import digest
from polarlab.simulation.batches import BatchChain, Frames
from polarlab.simulation.point import Point

# Raise it with any change to which frames fail, so that stored counts are not reused.
CHAIN_VERSION = 1
# Passes and iterations are counted on so many first frames, which a store can keep one by one.
COUNTED_FRAMES = 1 << 16
PRECISION_CHOICES = ("auto", *PRECISIONS)


@dataclass(frozen=True)
class Segment:
    """The block errors among the frames from `start` up to `stop`. `steps` has the passes or
    iterations of those that are counted, if the decoder's work varies."""

    start: int
    stop: int
    errors: BlockErrors
    seconds: float
    steps: Steps = field(default_factory=lambda: np.empty(0, np.uint16))

    def cut(self, start: int, stop: int, max_errors: int | None = None) -> "Segment":
        """Keep the frames from `start` up to `stop`, and none past error number `max_errors`."""
        start = max(start, self.start)
        stop = min(stop, self.stop)
        errors = self.errors[self.errors["frame"] >= start]
        if max_errors is not None and len(errors) >= max_errors:
            stop = min(stop, int(errors["frame"][max_errors - 1]) + 1)
        steps = self.steps[start - self.start : stop - self.start]
        return Segment(start, stop, errors[errors["frame"] < stop], self.seconds, steps)


class Experiment:
    """A decoder behind a channel, on the endless series of frames that `seed` selects.

    Frame i has the same message and noise however the series is cut up, and on every machine.
    Each value of the channel's parameter has a series of its own, so that the points of a curve
    are independent, unless `common_noise` asks for one series at all of them. It runs in the fused
    kernel if decoder and channel have one, and otherwise in batches.
    """

    def __init__(
        self,
        decoder: Decoder,
        channel: Channel,
        seed: int = 0,
        precision: str = "auto",
        *,
        common_noise: bool = False,
    ) -> None:
        if precision not in PRECISION_CHOICES:
            raise InputError(
                f"precision {brief(precision)} is unknown; choose {', '.join(PRECISION_CHOICES)}"
            )
        if as_built_in(channel):
            advice = "; only a channel of your own is handed your words"
            require_usual_encoder(decoder.code, "a simulation on a built-in channel", advice)
        self.decoder = decoder
        self.engine = engine_of(decoder)
        self.channel = channel
        self.parameter_name, self.parameter = parameter_of(channel)
        self.seed = whole_number("seed", seed, 0, 2**63 - 1)
        self.key = self._noise_key(common_noise)
        self.wanted_precision = precision
        self.precision, self.noise = _precision_and_noise(self.engine, channel, precision)
        self._batches = None if self.noise else BatchChain(self.engine, channel, self.key)

    def _noise_key(self, common_noise: bool) -> bytes:
        """The key of the random streams, which selects the series of frames."""
        words = [str(self.seed), "common" if common_noise else repr(self.parameter)]
        if name_of(self.channel) != DEFAULT_CHANNEL:
            words.append(name_of(self.channel))
        return bytes.fromhex(digest(" ".join(words).encode()))

    @property
    def is_fused(self) -> bool:
        """Whether encoder, channel and decoder all run in one kernel."""
        return self._batches is None

    @property
    def counts_undetected(self) -> bool:
        """Whether errors that pass the CRC are counted. Only the fused kernel reports them."""
        return self.is_fused and self.decoder.code.crc is not None

    @property
    def counts_ml_errors(self) -> bool:
        """Whether errors that ML decoding would make too are counted, which takes exact LLRs."""
        return self.is_fused or bool(own_attribute(self.channel, "has_exact_llrs", False))

    @property
    def is_cacheable(self) -> bool:
        """Whether a store may keep the counts.

        A user's decoder or channel may be edited between runs, so it must declare a version.
        """
        version = own_attribute(self.channel, "version", None)
        is_channel_known = as_built_in(self.channel) or version is not None
        return self.engine.is_cacheable and bool(is_channel_known)

    @property
    def cost(self) -> float:
        return frame_cost(self.decoder.code.length, self.engine.passes)

    @cached_property
    def description(self) -> dict[str, object]:
        """All that determines the counts: the identities of the stages."""
        return {
            "chain": CHAIN_VERSION,
            **self.decoder.code.code_identity.store_key(),
            **self.engine.identity(),
            "precision": self.precision,
            **identity_of(self.channel),
            self.parameter_name: self.parameter,
            "seed": self.seed,
            "noise": self.key.hex(),
        }

    def empty_point(self) -> Point:
        """Return a point that describes this experiment and has no frames counted yet."""
        code = self.decoder.code
        takes_snr = self.parameter_name == SNR
        varying = ("seed", "noise", "precision", self.parameter_name)
        facts = {name: fact for name, fact in self.description.items() if name not in varying}
        return Point(
            code.length,
            code.dimension,
            self.parameter if takes_snr else None,
            self.precision,
            channel=name_of(self.channel),
            probability=None if takes_snr else self.parameter,
            bits_per_symbol=self.channel.bits_per_symbol,
            subject=str(self),
            fingerprint=digest(json.dumps(facts).encode()),
            code_digest=code.code_identity.digest,
            noises=(self.key.hex(),),
            transmitted=code.transmitted,
            work=self.engine.work,
            ml_errors=0 if self.counts_ml_errors else None,
            undetected_errors=0 if self.counts_undetected else None,
        )

    def errors_among(self, frames: Frames) -> BlockErrors:
        found = self._simulate(frames, 0, None)
        assert found
        return found[0]

    def run(self, start: int, stop: int, abandon: bytearray | None = None) -> Segment | None:
        """Simulate these frames. Setting `abandon[0]` ends the call, which then gives None."""
        began = time.perf_counter()
        frames = np.arange(start, stop, dtype=np.uint64)
        found = self._simulate(frames, max(COUNTED_FRAMES - start, 0), abandon)
        if found is None:
            return None
        errors, steps = found
        return Segment(start, stop, errors, time.perf_counter() - began, steps)

    def _simulate(
        self, frames: Frames, counted: int, abandon: bytearray | None
    ) -> tuple[BlockErrors, Steps] | None:
        if self._batches:
            return self._batches.simulate(frames, counted, abandon)
        assert self.noise
        kernel = self.engine.kernel(self.precision)
        return kernel.simulate(self.key, self.noise, frames, counted, abandon)

    def __str__(self) -> str:
        return f"{self.decoder}{channel_suffix(name_of(self.channel))}"


def frame_cost(length: int, passes: float) -> float:
    """Roughly the relative time for one frame. Encoder and channel take about two passes of SC."""
    return length * (2 + passes)


def _precision_and_noise(engine: Engine, channel: Channel, wanted: str) -> tuple[str, Noise | None]:
    """The precision to run in, and the noise for the fused kernel if that can run."""
    fused = as_built_in(channel) if engine.has_kernel else None
    integers = fused.integer_noise(engine.decoder.code.transmitted) if fused else None
    obstacle = _obstacle_to_int16(engine, fused is not None, integers)
    if obstacle and wanted == "int16":
        raise InputError(f"int16 cannot be used: {obstacle}; use `precision='float32'`")
    if fused is None:
        return "float32", None
    if obstacle or wanted == "float32":
        return "float32", fused.noise()
    assert integers
    return "int16", replace(integers, unit=fused.noise().deviation / integers.deviation)


def _obstacle_to_int16(engine: Engine, is_fused: bool, integers: Noise | None) -> str:
    """Return the reason why int16 cannot be used, or "" if it can.

    `integers` is the channel's noise scaled to int16, or None if it does not fit that range.
    """
    if not is_fused:
        return "it exists only in the kernels, which this decoder or channel does not run in"
    if engine.decoder.rule == "exact":
        return "the exact rule needs floats"
    if integers is None:
        size = size_label(engine.decoder.code)
        return f"at {size} and this noise its range would force coarse steps"
    if integers.law is Law.TWO_LEVEL and engine.has_allowance:
        return "the stopping rule needs finer steps than this channel's ±1"
    return ""
