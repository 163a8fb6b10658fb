"""Compile every kind of .tex export with pdfLaTeX, and check what the pages say.

Usage: python checks/latex.py FOLDER. The pages stay there, to be looked at.
It needs pdflatex with pgfplots and IEEEtran, and pdftotext.
"""

import os
import subprocess
import sys
import warnings
from pathlib import Path

import polarlab as pl
from polarlab.formats import latex, snippets
from polarlab.plots.chart import ONE_COLUMN, TWO_COLUMNS, Layout
from polarlab.plots.error_rates import error_rate_chart, with_size_on_axis
from polarlab.plots.export import save_chart

PLAN = """
[[series]]
label = 'σ² ≼ₛ β_s, 50% of $x^2$ & {#"é"} \\a 中'
N = 64
K = "19:26"
"""
CURVES = "sweep -N 64 -K 7,26,42 --esn0 0:2:1 --max-frames 1e6 --no-store"
# A command that writes NAME.tex, and texts that its pages must hold.
EXPORTS = {
    "curves": (CURVES, ["(64, 7)", "(64, 26)", "(64, 42)", "upper limit"]),
    "no-errors": ("sweep -N 64 -K 7 --esn0 9 --max-frames 1e3 --no-store", ["(64, 7)"]),
    "many-curves": ("sweep -N 64 -K 19:41 --esn0 -3:-1:1 --no-store", ["(64, 41)"]),
    "thresholds": ("sweep -N 64 -K 19:29 --with-5g --bler 1e-2 --no-store", ["5G", "0.01"]),
    "erasures": ("sweep -N 64 -K 19:29 --channel bec --bler 0.1 --no-store", ["Erasure", "BEC"]),
    "flips": (
        "sweep -N 64 -K 19,35 --channel bsc --probability 0:0.1:0.02 --max-frames 1e5 --no-store",
        ["BSC"],
    ),
    "cost": ("sweep -N 64 -K 35 --cost --bler 0.05 --no-store", ["worst case", "5G, CA-SCL"]),
    "deep": (
        "sweep -N 32 --generators 7 --method splitting --esn0 -2:6:1 --no-store",
        ["estimated by splitting", "lightest words"],
    ),
    "labels": ("sweep plan.toml --bler 0.1 --no-store", ["50% of $x", "[U+4E2D]"]),
    "reproduction": (
        "reproduce --quick -N 64 --tolerance 0.2 --no-store",
        ["5G, CA-SCL-8", "published"],
    ),
    "code": ("code -N 128 -K 60", ["(128, 60)", "127"]),
    "mask": ("code -N 128 -K 64 --construction nr --write mask", ["CRC-11"]),
    "pac": ("code -N 128 -K 64 --construction rm --precoder 133", ["precoder 133"]),
    "merged": ("code -N 32 --generators 7 --dynamic 24=7+11", ["dynamic frozen bit"]),
    "no-frozen": ("code -N 64 -K 64 --write frozen", ["(64, 64)"]),
    "sequence": ("design -N 1024", ["1023", "512"]),
    "long-sequence": (f"design --profile {','.join('1' * 16)} --beta 1.19", ["65535"]),
    "diagram": ("order --profile 1,1,3", ["{5, 9, 17}"]),
    "large-diagram": ("order --profile 1,1,1,1,1,1,4", ["1111111111"]),
    "largest-diagram": ("order -n 12", []),
    "weights": ("weights --profile 1,1,1,4", ["Equality"]),
    "long-weights": ("weights --profile 4,12 --latex", ["Equality"]),
}
CHARACTERS = [
    chr(point)
    for start, stop in ((0x21, 0x250), (0x370, 0x400), (0x2010, 0x2300), (0x2AAF, 0x2AB1))
    for point in range(start, stop)
]
TABLE = r"""\begin{tikzpicture}\begin{axis}[ymode=log, width=8cm]
\addplot table[x=esn0_db, y=bler_high] {curves.dat};
\end{axis}\end{tikzpicture}"""


def compile_page(name: str, expected: list[str]) -> bool:
    """A diagram gets both columns of an IEEE page, and all else one."""
    body = rf"\input{{{name}.tex}}"
    if name.endswith("diagram"):
        body = rf"\onecolumn\noindent{body}"
    Path(f"page-{name}.tex").write_text(
        r"\documentclass[journal]{IEEEtran}\usepackage{pgfplots}\pgfplotsset{compat=1.16}"
        rf"\begin{{document}}\noindent{body}\end{{document}}"
    )
    line = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", f"page-{name}.tex"]
    log = subprocess.run(line, capture_output=True, text=True, errors="replace").stdout
    faults = [row for row in log.splitlines() if row.startswith(("!", "Overfull"))]
    if not any(fault.startswith("!") for fault in faults):
        text = subprocess.check_output(["pdftotext", f"page-{name}.pdf", "-"], text=True)
        faults += [f"no {part!r}" for part in expected if part not in " ".join(text.split())]
    print(f"{'FAIL' if faults else 'ok  '}  page-{name}.pdf", *faults[:3])
    return not faults


def write_paper() -> None:
    """The window's export of a comparison, as pgfplots and as PDF, at both widths, among text."""
    code, grid = pl.preset(128).sequence().code(60), [x / 2 for x in range(-4, 3)]
    decoders = {
        name.upper(): pl.DecoderSettings(name).build(code) for name in ("sc", "ae-sc-2", "ae-sc-8")
    }
    decoders["5G, CA-SCL-8"] = pl.SCLDecoder(pl.nr_sequence(128).code(60))
    curves = [
        (name, style, pl.simulate(decoder, grid, max_frames=10**6))
        for style, (name, decoder) in enumerate(decoders.items())
    ]
    chart = with_size_on_axis(error_rate_chart(curves, True, True, True), curves[0][2])
    parts = []
    for name, width in (("figure*", TWO_COLUMNS), ("figure", ONE_COLUMN)):
        for suffix, command in ((".tex", "input"), (".pdf", "includegraphics")):
            save_chart(chart, path := f"paper-{width:.0f}{suffix}", Layout(width))
            parts.append(
                rf"\begin{{{name}}}[t]\centering\{command}{{{path}}}\caption{{{path}}}\end{{{name}}}"
            )
    Path("paper.tex").write_text("%\n".join([*parts, "Some text fills the two columns. " * 450]))


def main(folder: str) -> int:
    Path(folder).mkdir(parents=True, exist_ok=True)
    os.chdir(folder)
    Path("plan.toml").write_text(PLAN)
    pages = {name: expected for name, (_, expected) in EXPORTS.items()}
    lines = [f"{line} -o {name}.tex" for name, (line, _) in EXPORTS.items()]
    lines += [f"{CURVES} -o curves.dat"]
    lines += ["search code --profile 1,1,3 -K 16 --bler 0.1 --no-store --check-output search.tex"]
    for line in lines:
        subprocess.run(
            [sys.executable, "-m", "polarlab", *line.split()], check=True, capture_output=True
        )
    codes = (pl.preset(128).sequence().code(60), pl.nr_sequence(256).code(100))
    Path("snippets.tex").write_text(
        r"\raggedright " + "; ".join(map(snippets.latex_snippet, codes))
    )
    Path("table.tex").write_text(TABLE)
    with warnings.catch_warnings(action="ignore"):
        known = [text for text in map(latex.latex_text, CHARACTERS) if "[U+" not in text]
    Path("characters.tex").write_text(r"\raggedright " + " ".join(known))
    write_paper()
    pages["paper"] = ["ML bound from AE-SC-8", "meta-converse"]
    pages |= {"search": ["reference"], "snippets": ["(128, 60)"], "table": [], "characters": ["σ"]}
    return int(False in [compile_page(name, expected) for name, expected in pages.items()])


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]))
