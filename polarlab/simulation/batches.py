"""The chain in numpy batches, for a decoder or a channel that has no kernel."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from polarlab.channels.base import Channel, as_built_in, name_of, own_attribute
from polarlab.channels.streams import Streams
from polarlab.codes.encoder import Bits
from polarlab.codes.matching import by_position
from polarlab.codes.polar_code import PolarCode, messages_of_inputs
from polarlab.decoding.engine import Engine, engine_of
from polarlab.decoding.kernel import BLOCK_ERROR, BlockErrors, has_kernels
from polarlab.decoding.llrs import Floats, finite_llrs
from polarlab.decoding.plain import Steps
from polarlab.decoding.sc import SCDecoder
from polarlab.errors import InputError, blaming, brief

Frames = NDArray[np.uint64]

_BATCH_VALUES = 1 << 18
# A user's channel gets one generator for each block of so many values. It selects the noise.
_BLOCK_VALUES = 1 << 15


class BatchChain:
    """Encodes, sends and decodes numbered frames.

    A frame has the message that it has in the kernels, and on a built-in channel the same noise.
    """

    def __init__(self, engine: Engine, channel: Channel, key: bytes) -> None:
        self._engine = engine
        self._code = engine.decoder.code
        self._channel = channel
        self._key = key
        self._sender = engine_of(SCDecoder(self._code))  # only its kernel's channel is used
        built_in = as_built_in(channel)
        self._noise = built_in.noise() if built_in else None
        self._uses_kernels = has_kernels()

    def simulate(
        self, frames: Frames, counted: int, abandon: bytearray | None
    ) -> tuple[BlockErrors, Steps] | None:
        """The block errors among the frames, and the steps that the first `counted` of them took.

        Setting `abandon[0]` ends the call, which then gives None.
        """
        found = [np.empty(0, dtype=BLOCK_ERROR)]
        steps = [np.empty(0, np.uint16)]
        size = max(_BATCH_VALUES // self._code.transmitted, 16)
        for start in range(0, len(frames), size):
            if abandon and abandon[0]:
                return None
            batch = frames[start : start + size]
            sent, llrs = self.transmit(batch)
            decided, taken = self._engine.decode(llrs)
            found.append(self._errors(batch, sent, llrs, decided))
            if taken is not None:
                steps.append(taken)
        return np.concatenate(found), np.concatenate(steps)[:counted]

    def transmit(self, frames: Frames) -> tuple[Bits, Floats]:
        """Return the sent messages and the received LLRs of the numbered frames, one a row."""
        if self._noise is None:
            return self._through_users_channel(frames)
        code = self._code
        # With rate matching, the kernels give the mother code's LLRs, and not the sent bits'.
        if self._uses_kernels and not code.matching:
            return self._sender.kernel("float32").transmit(self._key, self._noise, frames)
        streams = Streams(self._key, frames)
        messages = _messages(code, streams)
        values = streams.values(self._noise, code.transmitted).T  # the LLRs of the all-zero word
        if code.matching:
            values = values.take(np.argsort(by_position(code.matching)), axis=1)
        # Adding 0 clears the sign of an erasure, which would betray its bit.
        return messages, np.where(code.encode(messages), -values, values) + np.float32(0)

    def _errors(self, frames: Frames, sent: Bits, llrs: Floats, decided: Bits) -> BlockErrors:
        """A record for each frame whose decided message is not the sent one."""
        code = self._code
        flips = sent != decided
        wrong = np.unique(np.flatnonzero(flips) // code.dimension)
        errors = np.zeros(len(wrong), dtype=BLOCK_ERROR)
        errors["frame"] = frames[wrong]
        errors["bit_errors"] = flips[wrong].sum(axis=1)
        if len(wrong) and own_attribute(self._channel, "has_exact_llrs", False):
            decided_words = code.encode(decided[wrong]).view(np.int8)
            sent_words = code.encode(sent[wrong]).view(np.int8)
            # ln P(y | sent word) − ln P(y | decided word)
            log_likelihood_ratio = ((decided_words - sent_words) * llrs[wrong]).sum(
                axis=1, dtype=np.float64
            )
            errors["likelier"] = log_likelihood_ratio <= 0
        return errors

    def _through_users_channel(self, frames: Frames) -> tuple[Bits, Floats]:
        """Send the whole blocks that hold these frames, and pick the frames out of them.

        Each block has a generator of its own, so a frame's noise does not depend on which other
        frames are asked for.
        """
        code = self._code
        size = max(_BLOCK_VALUES // code.transmitted, 1)
        blocks, block_of_frame = np.unique(frames // size, return_inverse=True)
        all_frames = np.add.outer(blocks * size, np.arange(size, dtype=np.uint64)).ravel()
        messages = _messages(code, Streams(self._key, all_frames))
        codewords = code.encode(messages).reshape(len(blocks), size, code.transmitted)
        seed = int.from_bytes(self._key, "little")
        llrs = [
            self._received(words, np.random.default_rng([seed, block]))
            for words, block in zip(codewords, blocks.tolist(), strict=True)
        ]
        rows = block_of_frame * size + (frames % size).astype(np.int64)
        return messages[rows], np.concatenate(llrs)[rows]

    def _received(self, codewords: Bits, rng: np.random.Generator) -> Floats:
        """Call the user's channel, and check what it returns."""
        blamed = f"the channel {brief(name_of(self._channel))}"
        with blaming(blamed):  # signed, or 1 - 2 * codewords would wrap around
            llrs: Any = np.asarray(self._channel.transmit(codewords.view(np.int8), rng))
        if llrs.dtype.kind not in "if":
            raise InputError(f"{blamed} returned {llrs.dtype} values, not signed real LLRs")
        if llrs.shape != codewords.shape:
            raise InputError(f"{blamed} returned the shape {llrs.shape}, not {codewords.shape}")
        if llrs.dtype.kind == "i" and (llrs.min(), llrs.max()) == (0, 1):
            raise InputError(f"{blamed} returned bits, not signed LLRs")
        if np.isnan(llrs.min()):
            raise InputError(f"{blamed} returned NaN; use 0 for an erased bit")
        return finite_llrs(llrs)


def _messages(code: PolarCode, streams: Streams) -> Bits:
    return messages_of_inputs(code, streams.bits(code.length).T)
