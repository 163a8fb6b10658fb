"""The simulator's speed, scaling and memory."""

import math
import os
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from statistics import median
from unittest.mock import patch

import numpy as np
from commands import measure_command
from common import CASES, in_turns, judged, median_ratio, rate, simulator

import polarlab as pl
from polarlab import _kernels
from polarlab.cli.output import print_table

sys.path.append(str(Path(__file__).parents[1] / "tests"))
import reference


def speed() -> Iterator[bool]:
    """Frames a second on one core: message, encoder, noise, decoder and counting."""
    columns = [(isa, lane) for isa in _kernels.instruction_sets() for lane in ("int16", "float32")]
    rows = []
    for case in CASES:
        meters = {}
        for isa, lane in columns:
            with patch.dict(os.environ, {_kernels.OVERRIDE: isa}):
                meters[f"{isa} {lane}"] = simulator(case.build(), case.esn0_db, lane)
        rows.append([case, *(rate(median(each)) for each in in_turns(meters, 3).values())])
    print_table(["case", *meters], rows, left=["case"])
    yield from ()


def numpy() -> Iterator[bool]:
    """AE-SC-8 at (128, 60) against plain numpy on batches, both with noise."""
    case = CASES[2]
    decoder = case.build()
    mask = decoder.code.information_mask

    def plain(frames: int = 2048) -> float:
        began = time.perf_counter()
        _, llrs = reference.noisy_frames(decoder.code, frames, case.esn0_db)
        llrs = np.asfortranarray(llrs)
        candidates = np.empty((8, *llrs.shape), dtype=np.uint8)
        for candidate, permutation in zip(candidates, decoder.permutations, strict=True):
            candidate[:, permutation] = _numpy_sc(llrs.T[permutation], mask).T
        (candidates * llrs).sum(axis=2).argmin(axis=0)
        return frames / (time.perf_counter() - began)

    ours, theirs = in_turns({"ours": simulator(decoder, case.esn0_db), "numpy": plain}).values()
    print(f"polarlab {rate(median(ours))}, numpy {rate(median(theirs))} frames a second")
    yield judged("speed over numpy", median_ratio(ours, theirs), least=12)


def _numpy_sc(llrs: np.ndarray, information: np.ndarray) -> np.ndarray:
    """Positions along the first axis, with frozen and free subtrees pruned, to be fair to numpy."""
    if information.all() or not information.any():
        return (llrs < 0) & information[0]
    half = len(llrs) // 2
    upper, lower = llrs[:half], llrs[half:]
    first = _numpy_sc(
        np.maximum(np.minimum(upper, lower), -np.maximum(upper, lower)), information[:half]
    )
    second = _numpy_sc(lower + upper * (1 - 2 * first.view(np.int8)), information[half:])
    return np.concatenate([first ^ second, second])


def threads() -> Iterator[bool]:
    """Two threads against one."""
    for case in CASES:
        one, two = in_turns(
            {str(n): simulator(case.build(), case.esn0_db, workers=n) for n in (1, 2)}
        ).values()
        yield judged(f"{case}, two threads over one", median_ratio(two, one), least=1.8)


def lengths() -> Iterator[bool]:
    """Nanoseconds a frame, divided by N·log2 N, at rate 1/2."""
    rows, growths = [], {}
    for name in ("sc", "ae-sc-8", "scl-8"):
        meters = {}
        for bits in (7, 10, 12, 14):
            sequence = pl.beta_sequence([1] * (bits - 4) + [4], 1.18)
            code = sequence.code(sequence.round_up(1 << (bits - 1)))
            meters[bits] = simulator(pl.DecoderSettings(name).build(code), 1.0)
        costs = [1e9 / median(each) / (bits << bits) for bits, each in in_turns(meters, 3).items()]
        rows.append([name, *(f"{cost:.3f}" for cost in costs)])
        growths[name] = costs[-1] / costs[0]
    print_table(["decoder", *(f"N = {1 << bits}" for bits in meters)], rows, left=["decoder"])
    for name, growth in growths.items():
        yield judged(f"{name}, that cost at 16384 over 128", growth, most=2)


def memory() -> Iterator[bool]:
    """Peak memory of the whole process."""
    for length, dimension, esn0_db in ((128, 60, 1.34), (1024, 506, 0.96)):
        line = f"simulate -N {length} -K {dimension} --decoder sc --esn0 {esn0_db} --errors 1e9"
        few, many = (
            measure_command(f"{line} --max-frames {frames}")[1] for frames in ("1e6", "1e8")
        )
        print(f"N = {length}: {few:.0f} MB for 1e6 frames, {many:.0f} MB for 1e8")
        yield judged("their ratio", many / few, most=1.2)


def precision() -> Iterator[bool]:
    """What int16 loses against float32 on the same frames, in dB."""
    cases = [(str(case), case.build(), case.esn0_db) for case in CASES]
    for length, dimension, name in (
        (1024, 1, "sc"),
        (1024, 22, "ae-sc-8"),
        (1024, 1002, "ae-sc-8"),
        (64, 1, "sc"),
    ):
        sequence = pl.preset(length).sequence()
        decoder = pl.DecoderSettings(name).build(
            sequence.code(sequence.round_up(dimension)), quiet=True
        )
        cases.append((f"{name} {decoder.code}", decoder, None))
    for label, decoder, esn0_db in cases:
        crossing = pl.threshold(decoder, tolerance=0.1)
        esn0_db = crossing.esn0_db if esn0_db is None else esn0_db
        floats = pl.simulate(decoder, esn0_db, errors=300, precision="float32")
        integers = pl.simulate(
            decoder, esn0_db, errors=None, max_frames=floats.frames, precision="int16"
        )
        # Near 1e-3, ln(BLER) falls by 3.37 for each unit of Q⁻¹(BLER).
        loss = math.log(integers.bler / floats.bler) / (3.37 * crossing.slope)
        yield judged(f"{label}, {integers.block_errors} errors against 300", loss, most=0.02)
