"""Record what a release promises: its files, its seeded counts and its interface.

Usage, with that release installed: python tests/released/record.py tests/released/COMMIT
tests/test_releases.py holds today's polarlab to every folder that this has written.
"""

import contextlib
import dataclasses
import inspect
import io
import json
import os
import shutil
import sys
from pathlib import Path

import polarlab as pl
from polarlab import cli

PLAN = """\
version = 1
bler = 1e-2
tolerance = 0.1
with_5g = true

[[series]]
label = "mine"
file = "sequence.csv"
K = "10:13"
decoder = ["sc", "ae-sc-2"]
"""
CODE = "--profile 1,1,3 --beta 1.1 -K 16"
WRITERS = [
    f"code {CODE} -o code.csv -o code.json -o code.mat -o code.npy -o code.pc",
    "code -N 32 -K 8 --construction nr --write frozen -o 5g-code.csv -o 5g-code.json",
    "design --profile 1,1,3 --beta 1.1 -o sequence.csv -o sequence.json -o sequence.mat",
    "design -N 64 --construction searched -o searched.json",
    f"ensemble {CODE} -M 3 -o ensemble.json -o ensemble.npy -o ensemble.csv -o ensemble.mat",
    "code -E 48 -K 22 -o shortened-code.csv -o shortened-code.json -o shortened-code.tex",
    "code -E 60 -K 24 --construction nr -o uplink-code.csv -o uplink-code.json",
    "design -E 48 -o shortened-sequence.csv -o shortened-sequence.json -o shortened-sequence.mat",
    "design -N 64 --construction sequential -o sequential.csv -o sequential.json",
]
# One line for each part of the store's key: the code, its CRC and rate matching, the decoder, its
# members, the channel and the method.
STORED = [
    f"simulate {options} --store store.sqlite"
    for options in (
        f"{CODE} --esn0 0,1 --errors 20",
        f"{CODE} --esn0 0 --errors 10 --decoder sc --rule exact",
        f"{CODE} --esn0 0 --errors 10 --decoder scl-4 --crc 6 --precision float32",
        f"{CODE} --esn0 0 --errors 10 --decoder bp-5",
        f"{CODE} --esn0 0 --errors 10 --decoder ae-2-bp-5:off",
        f"{CODE} --esn0 0 --errors 10 --decoder ae-2-scl-2",
        f"{CODE} --esn0 0 --errors 10 --decoder scal-4",
        f"{CODE} --esn0 0 --errors 10 --decoder seq-sc-4:2 --seed 3",
        f"{CODE} --esn0 3 --errors 10 --channel rayleigh",
        f"{CODE} --probability 0.1 --errors 10 --channel bsc",
        f"{CODE} --probability 0.4 --errors 10 --channel bec",
        f"{CODE} --esn0 6 --decoder sc --method splitting --tolerance 1",
        "-E 48 -K 22 --esn0 0 --errors 10",
        "-E 60 -K 24 --construction nr --esn0 0 --errors 10",
        "-N 64 -K 16 --construction sequential --esn0 -3 --errors 10",
        "-N 64 -K 32 --construction searched --esn0 -1 --errors 10 --seed 3",
    )
]
COMMANDS = [
    "order --profile 1,2",
    "design --profile 1,2 --beta 1.1",
    "code -N 128 -K 60",
    "code -N 32 -K 16 --construction de --design-snr 1",
    f"ensemble {CODE} -M 2",
    "diagnose -N 32 -K 8 --construction nr --crc none --symmetry 1,1,3",
    "diagnose -N 8 --construction nr",
    "weights --profile 1,1,1",
    "weights --profile 1,1,1 --sequences",
    "weights --profile 1,1,1 --beta 1.1",
    "catalogue --profile 1,2",
    "catalogue --profile 1,2 --count",
    "verify -n 2 --claim equality --claim slip-1",
    "bound -N 128 -K 60",
    "predict -N 128 -K 60 --esn0 1",
    *STORED,
    "code -E 96 -K 48",
    "code -E 100 -K 20 --construction nr",
    "design -N 64 --construction sequential",
    "ensemble -N 64 -K 16 --construction sequential -M 12",
    "spectrum -N 32 -K 16 --generators 7 --esn0 1",
    "spectrum -N 64 -K 32 --construction nr",
    "catalogue --profile 1,1,3 --best -K 16",
    *(
        f"simulate -N 128 -K 60 --esn0 -1 --errors 50 --seed 3 {options}"
        for options in (
            "--decoder sc",
            "--decoder sc --precision float32",
            "--decoder ae-sc-8",
            "--decoder ae-sc-4 --draw uniform --rule exact",
            "--decoder ae-sc-4 --crc 6",
            "--construction nr",
            "--construction nr --decoder scl-4 --precision float32",
            "--construction searched",
        )
    ),
    "simulate -N 1024 -K 506 --ebn0 2 --errors 20",
    "threshold -N 128 -K 60 --bler 1e-2",
    "threshold -N 64 -K 63 --decoder sc",
    "threshold -N 64 -K 16 --construction sequential --bler 1e-2 --tolerance 0.2 --seed 3",
    f"threshold {CODE} --decoder sc --bler 1e-6 --tolerance 0.3 --method splitting",
    "sweep -E 48 -K 22 --bler 1e-2 --tolerance 0.3 --with-5g --no-store",
    "sweep -N 64 -K 22 --bler 1e-2 --tolerance 0.3 --cost --decoder seq-sc-8 --no-store",
    "sweep -N 64 -K 1:7 --bler 1e-2 --no-store",
    "sweep -N 64 -K 57:64 --bler 1e-2 --no-store",
    "sweep -N 64 -K 19 --bler 1e-2 --match-5g --no-store",
    "sweep -N 64 -K 19 --esn0 -4,-3 --no-store",
    "sweep plan.toml --no-store",
    "reproduce --quick -N 64 --tolerance 0.2 --no-store --folder scratch",
    "search code --profile 1,1,3 -K 16 --bler 1e-2 --errors 32 --tolerance 0.2 --no-store",
    *(
        f"search {options} --bler 1e-2 --errors 32 --tolerance 0.3 --check-points 3 --no-store"
        for options in (
            "beta --profile 1,1,3 --profile 1,2,2 -K 8:24",
            "sequence --profile 1,1,3 -K 8:24 --decoder ae-sc-2",
            "sequence --profile 1,1,3 -K 8:20 --decoder seq-sc-8 --crc-bits 0,3 --max-passes 2",
            "ensemble -N 64 -K 22 --decoder ae-sc-4",
        )
    ),
]


def printed(line):
    """What a command prints with --json."""
    with contextlib.redirect_stdout(io.StringIO()) as out:
        assert cli.run([*line.split(), "--json"]) == 0, line
    return json.loads(out.getvalue())


def parameters(function):
    """Each parameter's name, whether it may be given by position, and whether it is optional."""
    try:
        found = inspect.signature(function).parameters.values()
    except ValueError:  # a built-in
        return []
    return [[p.name, p.kind is not p.KEYWORD_ONLY, p.default is not p.empty] for p in found]


def python_names():
    """The public functions, classes and attributes, with the parameters of what can be called."""
    names = {}
    for name in pl.__all__:
        value = getattr(pl, name)
        names[name] = parameters(value)
        if not inspect.isclass(value):
            continue
        if dataclasses.is_dataclass(value):
            names |= {f"{name}.{field.name}": [] for field in dataclasses.fields(value)}
        own = [kind for kind in value.__mro__ if kind.__module__.startswith("polarlab")]
        for member in {member for kind in own for member in vars(kind)}:
            if not member.startswith("_"):
                found = getattr(value, member)
                names[f"{name}.{member}"] = parameters(found) if callable(found) else []
    return dict(sorted(names.items()))


def flags():
    """Each command's flags, alone and with each of their choices."""
    found = {}
    for name in cli.polarlab.list_commands(None):
        found[name] = [
            f"{flag} {choice}".strip()
            for option in cli.polarlab.get_command(None, name).params
            for flag in option.opts
            for choice in ("", *getattr(option.type, "choices", ()))
        ]
    return found


def write_workspace():
    from polarlab.gui.curves import Costs, Curve, CurveKey, Thresholds
    from polarlab.gui.design import Design
    from polarlab.gui.storage.workspace import Workspace, save_workspace

    searched = pl.design_sequence("searched", length=64)
    design = Design.default().with_sequence(searched)
    key = CurveKey(design.code, "ae-sc-8", ensemble=searched.ensembles[design.code.dimension])
    curve = Curve(key, key.name(), 0, tuple(pl.simulate(key.build(), [-2, -1], errors=20)))
    results = pl.Campaign([pl.Series("own", searched, "sc", [32])], bler=0.1, tolerance=0.3).run()
    sweep = Thresholds(searched, "sc", 0.1, "own", 3, tuple(results.rows()))
    finding = pl.Search("code", [[1, 1, 3]], (16, 16), bler=0.1, errors=16, tolerance=0.3).run()
    uplink = CurveKey(pl.nr_code(60, 24), "scl-8", "bsc", seed=3)
    flips = pl.simulate(uplink.build(), channel="bsc", probability=[0.1], errors=20, seed=3)
    deep = CurveKey(design.code, "sc", method="splitting")
    estimates = pl.simulate(deep.build(), [5], method="splitting", tolerance=1)
    curves = (
        curve,
        Curve(uplink, uplink.name("5G"), 1, tuple(flips), is_reference=True),
        Curve(deep, deep.name(), 2, tuple(estimates), shown=False),
    )
    costs = (Costs(design.code, "own", tuple(results)),)
    whole = Workspace(design, curves, (sweep,), tuple(pl.verify(2)), (finding,), costs=costs)
    save_workspace(whole, Path("workspace.polarlab"))


def write_lines(name, document):
    entries = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in document.items())
    Path(name).write_text("{\n" + ",\n".join(entries) + "\n}\n")


def main(folder):
    Path(folder).mkdir()
    os.chdir(folder)
    Path("plan.toml").write_text(PLAN)
    for line in WRITERS:
        printed(line)
    write_workspace()
    write_lines("printed.json", {line: printed(line) for line in COMMANDS})
    write_lines("names.json", python_names())
    write_lines("flags.json", flags())
    shutil.rmtree("scratch")


if __name__ == "__main__":
    main(sys.argv[1])
