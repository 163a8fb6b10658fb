"""The same codes and SNRs on an AFF3CT 3.0.2 binary, turn by turn, on one thread."""

import subprocess
import tempfile
import warnings
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from statistics import median

from common import CASES, Case, in_turns, judged, median_ratio, rate, simulator

import polarlab as pl

_SHARED = (
    "-C POLAR --enc-fb-gen-method FILE -t 1 --sim-noise-type ESN0 --ter-freq 0 --chn-implem "
    "FAST --mdm-implem FAST --dec-implem FAST"
)
_SC = "--dec-simd INTER --src-type AZCW"
_LIST = (
    "-L 8 --dec-simd INTRA --src-type RAND --src-implem FAST --crc-poly 0x621 "
    "--crc-size 11 --dec-polar-nodes {R0,R0L,R1,REP,REPL,SPC_4}"
)
_PRECISIONS = ("-p 32", "-p 16 --qnt-implem FAST")
# The fastest of these counts.
_SETTINGS = {
    "sc": [
        f"{_SC} -p 32",
        f"{_SC} -p 32 -F 32",
        f"{_SC} -p 16 --qnt-implem FAST",
        f"{_SC} -p 16 --qnt-implem FAST -F 64",
    ],
    "scl-8": [f"--dec-type SCL {_LIST} {precision}" for precision in _PRECISIONS],
    "ascl-8": [
        f"--dec-type ASCL {_LIST} {precision} {variant}"
        for precision in _PRECISIONS
        for variant in ("", "--dec-partial-adaptive")
    ],
}
_TARGETS = {"sc": ("sc", 4), "ae-sc-8": ("sc", 1), "scl-8": ("scl-8", 4), "ascl-8": ("ascl-8", 8)}


def _run(binary: str, case: Case, options: str) -> tuple[float, int, int]:
    """Return frames a second, frames and block errors."""
    size = len(case.code.information_set)
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        pl.save(case.code, Path(folder, "code.pc"))
        code = f"-N {case.length} -K {size} --enc-fb-awgn-path code.pc"
        line = f"{_SHARED} {options} {code} -m {case.esn0_db} -M {case.esn0_db}"
        done = subprocess.run(
            [Path(binary).resolve(), *line.split()],
            cwd=folder,
            capture_output=True,
            text=True,
            check=True,
        )
    cells = [row for row in done.stdout.splitlines() if not row.startswith("#")][-1].split("|")
    # SIM_THR is in Mb/s of payload.
    return float(cells[9]) * 1e6 / case.dimension, int(cells[3]), int(cells[5])


def compare(binary: str) -> Iterator[bool]:
    for length in (128, 1024):
        cases = {case.decoder: case for case in CASES if case.length == length}
        cases["ascl-8"] = replace(cases["scl-8"], decoder="ascl-8")
        meters = {name: simulator(case.build(), case.esn0_db) for name, case in cases.items()}
        for name, settings in _SETTINGS.items():
            for options in settings:
                timed = f"{options} -e 1000000000 --sim-stop-time 1"
                meters[options] = lambda case=cases[name], timed=timed: _run(binary, case, timed)[0]
        speeds = in_turns(meters, 5)
        for name, (rival, least) in _TARGETS.items():
            theirs = max((speeds[options] for options in _SETTINGS[rival]), key=median)
            own, other = rate(median(speeds[name])), rate(median(theirs))
            label = f"{cases[name]} at {own} over AFF3CT's {rival} at {other}"
            yield judged(label, median_ratio(speeds[name], theirs), least=least)
        plain = median_ratio(speeds["sc"], speeds[_SETTINGS["sc"][0]])
        print(f"      without AFF3CT's -F and fast quantiser, the ratio for SC is {plain:.3g}")

        _, frames, errors = _run(binary, cases["sc"], f"{_SC} -p 32 -e 1000")
        ours = pl.simulate(cases["sc"].build(), cases["sc"].esn0_db, errors=1000)
        label = f"SC's BLER on our .pc file, {errors / frames:.3g} there and {ours.bler:.3g} here"
        yield judged(f"{label}; relative gap", abs(errors / frames / ours.bler - 1), most=0.13)
