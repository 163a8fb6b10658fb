"""Run the recipes of docs/formats.md as they are printed, and compare the results with ours.

Usage: python checks/recipes.py [AFF3CT BINARY]
It needs komm, Sionna and Octave. A recipe whose tool is missing fails, except AFF3CT's.
"""

import os
import re
import runpy
import subprocess
import sys
import tempfile
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from scipy.io import loadmat, savemat

import polarlab as pl

ROOT = Path(__file__).parents[1].resolve()
PAGE = (ROOT / "docs/formats.md").read_text()
TABLE_II = pl.preset(128).sequence()
CODES = [
    TABLE_II.code(60),
    TABLE_II.code(128),
    TABLE_II.code(1),
    TABLE_II.code(60).with_crc("x^4+x+1"),
    pl.nr_sequence(64).code(12),
    pl.nr_sequence(256).code(100),
]

Outcomes = Iterator[tuple[str, bool]]


def recipes(heading: str) -> list[str]:
    section = PAGE.split(f"### {heading}\n")[1].split("\n##")[0]
    return re.findall(r"^```\w+\n(.*?)^```", section, re.DOTALL | re.MULTILINE)


def messages_for(code: pl.PolarCode) -> Any:
    return np.random.default_rng(0).integers(2, size=(50, code.dimension))


def encoders() -> Outcomes:
    for tool in ("komm", "Sionna"):
        for code in CODES:
            names = {"pl": pl, "np": np, "code": code, "messages": messages_for(code)}
            exec(recipes(tool)[0], names)
            yield (
                f"{tool} encodes {code}",
                np.array_equal(names["codewords"], code.encode(names["messages"])),
            )
            if tool == "Sionna":
                yield (
                    "and we decode its logits",
                    np.array_equal(names["decoded"], names["messages"]),
                )


def uplink() -> Outcomes:
    """Sionna's 5G encoder, at random sizes. Low rates are drawn more often, for repetition."""
    import torch
    from sionna.phy.fec.polar import Polar5GEncoder

    random, modes = np.random.default_rng(0), defaultdict(list)
    for _ in range(200):
        sent = int(random.integers(31, 1088))
        code = pl.nr_code(sent, 20 + int((min(sent - 11, 1012) - 19) * random.random() ** 1.5))
        messages = messages_for(code)
        words = Polar5GEncoder(code.dimension, sent)(torch.tensor(messages, dtype=torch.float32))
        modes[code.matching.pattern].append(np.array_equal(words, code.encode(messages)))
    for mode in ("5g-puncturing", "5g-shortening", "5g-repetition"):
        agree = modes[mode]
        yield f"Sionna's {mode}: {sum(agree)} of {len(agree)} agree", bool(agree) and all(agree)


def octave() -> Outcomes:
    pac = pl.PolarCode.from_generators(128, [15]).with_precoder("133")
    merged = pac.with_dynamic({48: [23, 27]})
    for code in (*CODES, pac, pac.with_crc("6"), merged):
        pl.save(code, "code.mat")
        message = messages_for(code)[0]
        savemat("message.mat", {"message": message.astype(float)})
        _octave(f"load message.mat\n{recipes('MATLAB')[0]}\nsave -v7 x.mat x")
        yield (
            f"Octave encodes {code}",
            np.array_equal(loadmat("x.mat")["x"][0], code.encode(message)),
        )
    shell, python, matlab = recipes("Large numbers")
    _shell(shell)
    exact, names = pl.preset(1024).sequence().code(506).automorphism_count, {}
    exec(python, names)
    yield "pandas keeps a group's order", names["table"]["automorphism_count"][0] == exact
    yield "so does Octave", _octave(f"{matlab}\ndisp(digits)").strip() == str(exact)


def aff3ct(binary: str) -> Outcomes:
    """The ratios of the rates scatter by about 3% at 2,000 errors, which its -e asks for."""
    Path("aff3ct").symlink_to(binary)
    decoders = [pl.SCDecoder(TABLE_II.code(60)), pl.SCLDecoder(pl.nr_sequence(128).code(64), 8)]
    for recipe, decoder in zip(recipes("AFF3CT"), decoders, strict=True):
        printed = _shell(f"{recipe.strip()} -e 2000 -t 1 --ter-freq 0")
        cells = next(row for row in printed.splitlines() if _is_result(row)).split("|")
        ours = pl.simulate(decoder, float(cells[0]), errors=2000)
        for name, rate, theirs in (("BER", ours.ber, cells[6]), ("BLER", ours.bler, cells[7])):
            text = f"{decoder}: {name} {rate:.3g} here, {float(theirs):.3g} in AFF3CT"
            yield text, abs(float(theirs) / rate - 1) < 0.12
        yield "and the same Eb/N0", abs(float(cells[1]) - ours.ebn0_db) < 0.006


def aff3ct_agrees() -> Outcomes:
    """On the BEC, with AFF3CT's own design for each ε; and the SCAN example."""
    plain = "aff3ct -C POLAR --enc-no-sys --dec-implem NAIVE -e 2000 -t 1 --ter-freq 0"
    cases = {}
    for erasure in (0.3, 0.35, 0.4):
        lost = np.array([erasure])
        for _ in range(10):
            lost = np.column_stack([2 * lost - lost**2, lost**2]).ravel()
        options = "-N 1024 -K 512 --enc-fb-gen-method BEC --chn-type BEC --mdm-type OOK"
        decoder = pl.SCDecoder(pl.PolarCode(1024, np.argsort(lost)[:512]))
        cases[f"{options} --sim-noise-type EP -R {erasure}"] = decoder, pl.BEC(erasure)
    scan = runpy.run_path(ROOT / "examples/scan_decoder.py")["scan"]
    for iterations, esn0_db in ((1, 0), (2, 0), (4, 1)):
        options = "-N 128 -K 60 --enc-fb-gen-method FILE --enc-fb-awgn-path code.pc --dec-type SCAN"
        line = f"{options} -i {iterations} --sim-noise-type ESN0 -R {esn0_db}"
        cases[line] = scan(TABLE_II.code(60), iterations), pl.AWGN(esn0_db)
    for options, (decoder, channel) in cases.items():
        row = next(row for row in _shell(f"{plain} {options}").splitlines() if _is_result(row))
        theirs = float(row.split("||")[1].split("|")[-1])
        ours = pl.simulate(decoder, channel=channel, errors=2000).bler
        text = f"{decoder} on {channel}: BLER {ours:.3g} here, {theirs:.3g} in AFF3CT"
        yield text, abs(theirs / ours - 1) < 0.1


def _is_result(row: str) -> bool:
    return "||" in row and not row.startswith("#")


def _octave(script: str) -> str:
    return subprocess.check_output(["octave-cli", "--quiet", "--eval", script], text=True)


def _shell(script: str) -> str:
    path = os.pathsep.join([str(Path.cwd()), str(Path(sys.executable).parent), os.environ["PATH"]])
    return subprocess.check_output(
        ["sh", "-ec", script], text=True, env={**os.environ, "PATH": path}
    )


def main(*binary: str) -> int:
    checks = [
        encoders(),
        uplink(),
        octave(),
    ]
    if binary:
        checks += [aff3ct(str(Path(binary[0]).resolve())), aff3ct_agrees()]
    failures = 0
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        for text, holds in (outcome for check in checks for outcome in check):
            print("ok  " if holds else "FAIL", text)
            failures += not holds
    if not binary:
        print("AFF3CT's recipes were not run; name its binary with AFF3CT=")
    return int(failures > 0)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
