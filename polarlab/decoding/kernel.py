"""The bridge between numpy arrays and a compiled kernel."""

import os
import warnings
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from polarlab import _kernels
from polarlab.channels.noise import Noise
from polarlab.codes.matched_code import MatchedCode
from polarlab.codes.matching import RateMatching, by_position
from polarlab.codes.member import Member
from polarlab.codes.polar_code import PolarCode, message_equations, messages_of_inputs
from polarlab.decoding.algorithm import Algorithm, KernelMethod
from polarlab.decoding.plain import Outcome, Steps
from polarlab.decoding.segments import segment_tables
from polarlab.errors import InputError, PolarlabWarning, RunError

PRECISIONS = ("float32", "int16")
NO_KERNELS_NOTE = (
    "polarlab was installed without its compiled kernels, so it decodes in numpy, which is far "
    "slower; to get them, install GCC or Clang, and then polarlab again"
)

# One row for each frame that was decoded wrongly. `likelier` marks decisions as good as ML's,
# and `undetected` those that pass the CRC, which only the kernels tell.
BLOCK_ERROR = np.dtype(
    [("frame", "<u8"), ("bit_errors", "<u4"), ("likelier", "?"), ("undetected", "?")]
)
_RAW_ERROR = np.dtype([(name, "u4") for name in ("place", "bit_errors", "likelier", "undetected")])
_CHUNK_BITS = 16
_KNOWN = 0xFFFF
_VARYING_WORK = (KernelMethod.PROPAGATION, KernelMethod.SEQUENTIAL, KernelMethod.ADAPTIVE_LIST)

BlockErrors = NDArray[np.void]
Wandered = tuple[NDArray[np.float32], NDArray[np.uint8], NDArray[np.uint32]]


def has_kernels() -> bool:
    """Whether compiled kernels are in use. If they are missing, say so once."""
    try:
        is_compiled = _kernels.instruction_set() is not None
    except LookupError as error:
        raise InputError(str(error)) from None
    if not is_compiled and not os.environ.get(_kernels.OVERRIDE):
        _warn_once()
    return is_compiled


@cache
def _warn_once() -> None:
    warnings.warn(NO_KERNELS_NOTE, PolarlabWarning, stacklevel=2)


class Kernel:
    """A code and a decoder, compiled for one precision. Threads may share it."""

    def __init__(self, code: PolarCode, precision: str, algorithm: Algorithm, exact: bool) -> None:
        try:
            module = _kernels.load(precision)
        except ImportError as error:
            raise RunError(f"cannot load the kernels ({error}); run pip install .") from None
        self._length = code.length
        self._matching = code.matching
        self._lane = np.dtype(precision)
        self._code = code
        method = algorithm.method
        self._varies = method in _VARYING_WORK
        payload_mask = np.zeros((1, code.length), dtype=np.uint8)
        payload_mask[0, list(code.payload_inputs)] = 1
        equations = message_equations(code)
        table = algorithm.permutations
        permutations = np.empty((0, code.length), np.int64) if table is None else table
        self._compiled = module.Kernel(
            _tree(code, algorithm).tobytes(),
            _packed(payload_mask),
            _packed(code.check_constraints.equations()),
            np.array(code.check_constraints.positions, dtype=np.uint16).tobytes(),
            permutations.astype(np.uint16).tobytes(),
            _member_checks(code, method, permutations),
            _copies(code.matching) if code.matching else b"",
            method,
            algorithm.size,
            -1 if algorithm.stopping is None else algorithm.stopping,
            exact,
            b"" if equations is None else _packed(equations),
            _dynamic_tables(code),
        )

    def decode(self, llrs: NDArray[Any], unit: float = 1) -> Outcome:
        """Decode LLRs of shape (frames, N), which must fit the lane type, to (frames, K).

        `unit` is the true LLR for which a value of 1 stands.
        """
        inputs, steps = self._compiled.decode(llrs.astype(self._lane, copy=False).tobytes(), unit)
        return self._messages(inputs), np.frombuffer(steps, np.uint16) if self._varies else None

    def simulate(
        self,
        key: bytes,
        noise: Noise,
        frames: NDArray[np.uint64],
        counted: int = 0,
        stop: bytearray | None = None,
    ) -> tuple[BlockErrors, Steps] | None:
        """The errors among the numbered frames and, if they vary, the steps of the first `counted`.

        Setting `stop[0]` ends the call, which then gives None.
        """
        counted = counted if self._varies else 0
        found = self._compiled.simulate(key, _numbers(frames), noise.packed(), counted, stop)
        if found is None:
            return None
        raw = np.frombuffer(found[0], dtype=_RAW_ERROR)
        raw = raw[np.argsort(raw["place"], kind="stable")]
        errors = np.empty(len(raw), dtype=BLOCK_ERROR)
        errors["frame"] = frames[raw["place"]]
        for name in ("bit_errors", "likelier", "undetected"):
            errors[name] = raw[name]
        return errors, np.frombuffer(found[1], np.uint16)

    def wander(
        self,
        key: bytes,
        first: int,
        moves: NDArray[np.float32],
        unit: float,
        values: NDArray[np.float32],
        errors: NDArray[np.uint8],
        stop: bytearray | None,
    ) -> Wandered | None:
        """Try Markov moves on frames of shape (B, E), as `simulation.splitting.moves` describes."""
        if self._matching is None:
            return self._wander(key, first, moves, unit, values, errors, stop)
        order, width = by_position(self._matching), max(self._length, _CHUNK_BITS) // 8
        blank = np.zeros((len(values), width), np.uint8)
        if not (found := self._wander(key, first, moves, unit, values.take(order, 1), blank, stop)):
            return None
        changed, errors = found[1].any(axis=1), errors.copy()
        bits = np.unpackbits(found[1][changed], axis=1, bitorder="little")
        packed = np.packbits(bits.take(self._matching.positions, 1), axis=1, bitorder="little")
        errors[changed, : packed.shape[1]] = packed
        return found[0].take(np.argsort(order), axis=1), errors, found[2]

    def _wander(
        self,
        key: bytes,
        first: int,
        moves: NDArray[np.float32],
        unit: float,
        values: NDArray[np.float32],
        errors: NDArray[np.uint8],
        stop: bytearray | None,
    ) -> Wandered | None:
        moved, marked = bytearray(values.data), bytearray(errors.data)
        kept = self._compiled.wander(key, first, moves.tobytes(), unit, moved, marked, stop)
        if kept is None:
            return None
        return (
            np.frombuffer(moved, np.float32).reshape(values.shape),
            np.frombuffer(marked, np.uint8).reshape(errors.shape),
            np.frombuffer(kept, np.uint32),
        )

    def transmit(
        self, key: bytes, noise: Noise, frames: NDArray[np.uint64]
    ) -> tuple[NDArray[np.uint8], NDArray[Any]]:
        """Return the messages and the N LLRs that `simulate` uses for the numbered frames."""
        sent, received = self._compiled.transmit(key, _numbers(frames), noise.packed())
        return self._messages(sent), np.frombuffer(received, self._lane).reshape(-1, self._length)

    def _messages(self, packed: bytearray) -> NDArray[np.uint8]:
        inputs = np.unpackbits(np.frombuffer(packed, dtype=np.uint8), bitorder="little")
        return messages_of_inputs(self._code, inputs.reshape(-1, max(self._length, _CHUNK_BITS)))


def _tree(code: PolarCode, algorithm: Algorithm) -> NDArray[np.bool_]:
    """SC decides a shortened bit for 0 even if it is free, and free bits leave larger nodes."""
    is_sc = algorithm.method in (KernelMethod.SC, KernelMethod.SEQUENTIAL)
    if is_sc and isinstance(code, MatchedCode) and not code.dynamic_constraints:
        return code.unshortened.information_mask
    return code.information_mask


def _dynamic_tables(code: PolarCode) -> tuple[bytes, ...] | None:
    if not code.dynamic_constraints:
        return None
    tables = segment_tables(code.information_mask, code.dynamic_constraints)
    return tuple(table.tobytes() for table in tables)


def _copies(matching: RateMatching) -> bytes:
    return np.where(matching.shortened, _KNOWN, matching.copies).astype(np.uint16).tobytes()


def _numbers(frames: NDArray[np.uint64]) -> bytes:
    return frames.astype(np.uint64, copy=False).tobytes()


def _member_checks(code: PolarCode, method: KernelMethod, permutations: NDArray[np.int64]) -> bytes:
    """Each member's own equations. SC needs none: its word is checked once it is turned back."""
    if not code.check_constraints or method in (KernelMethod.SC, KernelMethod.SEQUENTIAL):
        return b""
    return b"".join(_packed(Member(code, row).check_equations()) for row in permutations)


def _packed(rows: NDArray[np.uint8]) -> bytes:
    padded = np.pad(rows, [(0, 0), (0, -rows.shape[1] % _CHUNK_BITS)])
    return np.packbits(padded, axis=1, bitorder="little").tobytes()
