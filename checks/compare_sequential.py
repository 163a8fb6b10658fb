"""Measure the sequential designs against 5G.

Usage: python checks/compare_sequential.py sequential.csv sequential.png [--start STEP]

There are three steps. Starting at a later one takes the earlier ones' results from the table.

thresholds  The SNR that each code needs: about 35 minutes on two cores
adaptive    The work and the errors of 5G under ascl-8 at those SNRs: about two minutes on one core
report      The figures of docs/results.md, and the picture
"""

import argparse

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter, ScalarFormatter

import polarlab as pl
from polarlab.design.crc_choice import with_best_polynomial

LENGTHS = (64, 128, 256, 512, 1024)
SEED = 2027  # the searches used 0
SOME = 12  # how many K the side curves have
COLUMNS = (
    "curve length dimension crc decoder seed bler esn0_db low high frames block_errors decodings "
    "populations converged doubt mean_passes mean_operations worst_operations near_errors "
    "undetected"
)
STEPS = ("thresholds", "adaptive", "report")
LIST_SIZE = 8  # of the paper's 5G baseline
# Sent for each code, under the adaptive list and the full one. On the same frames the two differ
# in few errors, so this gives the ratio of their errors over a length's codes to about 0.01.
PAIRED_BITS = 1 << 25


def dimensions(sequence: pl.CodeSequence, count: int | None = None) -> list[int]:
    """The K from N/8 to 7N/8 that 5G has too: a few even ones, or all and the next at each end."""
    low, high = sequence.length // 8, 7 * sequence.length // 8
    known = sorted(set(sequence.reachable()) & set(pl.nr_sequence(sequence.length).reachable()))
    if count is None:
        first = max(k for k in known if k <= low)
        return [k for k in known if first <= k <= sequence.round_up(high)]
    inside = [k for k in known if low <= k <= high]
    return sorted({inside[len(inside) * (2 * part + 1) // (2 * count)] for part in range(count)})


def controls(code: pl.PolarCode) -> list[pl.PolarCode]:
    """The same K with no symmetry, by density evolution, and the best CRC of the same length.
    Where ours has none, a list may still want one, so the better of two counts."""
    found = []
    for crc in [code.crc] if code.crc else [None, pl.CRC(0b10011)]:
        size = code.dimension + (crc.degree if crc else 0)
        sequence = pl.design_sequence("de", profile=[1] * code.bits, dimension=size)
        found.append(with_best_polynomial(sequence.code(code.dimension, crc)))
    return found


def rows_of(results: list[pl.Result]) -> list[dict[str, object]]:
    """Undetected errors are counted on the points near the threshold."""
    rows = []
    for result in results:
        near = [point for point in result.threshold.points if point.bler < 3e-3]
        missed = (
            p.block_errors if p.undetected_errors is None else p.undetected_errors for p in near
        )
        counts = {"near_errors": sum(p.block_errors for p in near), "undetected": sum(missed)}
        counts = {} if result.threshold.estimates else counts
        rows.append({**result.rows()[0], "curve": result.label.split()[0], **counts})
    return rows


def measure(length: int, runner: pl.Runner) -> list[dict[str, object]]:
    ours, nr = pl.design_sequence("sequential", length=length), pl.nr_sequence(length)
    every, some = dimensions(ours), dimensions(ours, SOME)
    few = dimensions(ours, 5 if length <= 256 else 3)  # for BLER 1e-6
    # 5G's threshold jumps at K = 20, where its CRC grows, so it cannot be interpolated there.
    theirs = range(every[0], every[-1] + 1) if every[0] < 20 else every
    series = [
        pl.Series("sequential", ours, dimensions=every),
        pl.Series("5g", nr, "scl-8", theirs),
        pl.Series("scal-8", ours, "scal-8", some),
        *(pl.Series(f"control {c}", c, "scl-8") for k in some for c in controls(ours.code(k))),
    ]
    deep = [pl.Series("sequential", ours, dimensions=few), pl.Series("5g", nr, "scl-8", few)]
    rows = rows_of(pl.Campaign(series, seed=SEED, tolerance=0.03).run(runner))
    # Passes change by about 3% for each 0.01 dB, so near their limit a threshold must be finer.
    limit = 4 if length <= 256 else 8
    for row in rows[: len(every)]:
        if row["mean_passes"] > 0.95 * limit:
            close = pl.Series("sequential", ours, dimensions=[row["dimension"]])
            row |= rows_of(pl.Campaign([close], seed=SEED, tolerance=0.01).run(runner))[0]
    deep_run = pl.Campaign(deep, 1e-6, seed=SEED, method="splitting", tolerance=0.1).run(runner)
    return rows + rows_of(deep_run)


def measure_adaptive(code: pl.PolarCode, esn0_db: float) -> dict[str, float]:
    """The work of the adaptive list, and its errors beside the full list's on the same frames."""
    frames = PAIRED_BITS // code.length
    adaptive, full = (
        pl.simulate(decoder, esn0_db, seed=SEED, errors=None, max_frames=frames)
        for decoder in (pl.AdaptiveSCLDecoder(code, LIST_SIZE), pl.SCLDecoder(code, LIST_SIZE))
    )
    frames_by_attempts = adaptive.work.counts
    share_of_sc_alone = frames_by_attempts[0] / sum(frames_by_attempts)
    return {
        "ascl_mean_operations": round(adaptive.mean_operations),
        "ascl_worst_operations": adaptive.worst_operations,
        "list_share": round(1 - share_of_sc_alone, 5),
        "paired_frames": frames,
        "list_errors": full.block_errors,
        "ascl_errors": adaptive.block_errors,
        "ascl_undetected": adaptive.undetected_errors,
    }


def with_adaptive(table: pd.DataFrame) -> pd.DataFrame:
    """Fill in the columns of `measure_adaptive` for each 5G code, at its threshold for 1e-3."""
    baseline = table[(table["curve"] == "5g") & (table["bler"] == 1e-3)]
    measured = []
    for row in baseline.itertuples():
        code = pl.nr_sequence(row.length).code(row.dimension)
        columns = measure_adaptive(code, row.esn0_db)
        # Only CRC-6 passes enough wrong words to move a threshold by more than its tolerance.
        if code.crc.degree == 6:
            own = pl.threshold(pl.AdaptiveSCLDecoder(code, LIST_SIZE), seed=SEED, tolerance=0.03)
            columns["ascl_esn0_db"] = round(own.esn0_db, 4)
        measured.append(columns)
    return table[COLUMNS.split()].join(pd.DataFrame(measured, baseline.index))


def curve(rows: pd.DataFrame, name: str, bler: float = 1e-3) -> pd.DataFrame:
    rows = rows[(rows["curve"] == name) & (rows["bler"] == bler) & rows["doubt"].isna()]
    best = rows.sort_values(["dimension", "esn0_db"]).drop_duplicates("dimension")
    return best.set_index("dimension", drop=False)


def gaps(rows: pd.DataFrame, name: str, bler: float = 1e-3) -> pd.Series:
    return (curve(rows, name, bler)["esn0_db"] - curve(rows, "5g", bler)["esn0_db"]).dropna()


def report(rows: pd.DataFrame, length: int) -> None:
    ours, nr = curve(rows, "sequential"), curve(rows, "5g")
    low, high = length // 8, min(7 * length // 8, ours.index[-1])
    gap = pl.mean_gain(nr.to_dict("records"), ours.to_dict("records"), low, high)
    print(f"N = {length}, K = {low} to {high}: behind 5G by {gap}")
    for name, bler in (
        ("sequential", 1e-3),
        ("control", 1e-3),
        ("scal-8", 1e-3),
        ("sequential", 1e-6),
    ):
        own = gaps(rows, name, bler).loc[low:high]
        print(f"  {name} at {bler:g}, {len(own)} K: {own.mean():+.2f}, at worst {own.max():+.2f}")
    own = gaps(rows, "sequential").loc[curve(rows, "control").index]
    print(f"  sequential at the controls' K: {own.mean():+.2f}, at worst {own.max():+.2f}")
    # A K between two codes takes the larger one, while 5G has every K.
    wanted = np.arange(low, high + 1)
    serving = ours["esn0_db"].to_numpy()[np.searchsorted(ours.index, wanted)]
    rounded = serving - np.interp(wanted, nr.index, nr["esn0_db"])
    print(f"  rounding K up: {rounded.mean():+.2f}, at worst {rounded.max():+.2f}")
    compared = ours.loc[low:high]
    report_work(compared, nr.loc[compared.index])


def report_work(ours: pd.DataFrame, nr: pd.DataFrame) -> None:
    """The work and the undetected errors of our codes, and of 5G's of the same K."""
    passes = ours["mean_passes"]
    print(f"  passes: mean {passes.mean():.1f}, at the worst K {passes.max():.2f}")
    print(f"  {(ours['crc'] == 'none').sum()} of {len(ours)} codes have no CRC")
    for name, each in (("sequential", ours), ("5G, scl-8", nr)):
        mean, worst = each["mean_operations"].mean(), each["worst_operations"].max()
        rate = 1e-3 * (each["undetected"] / each["near_errors"]).mean()
        print(f"  {name}: {mean:,.0f} operations, at worst {worst:,.0f}; undetected {rate:.1e}")
    mean, worst = nr["ascl_mean_operations"].mean(), nr["ascl_worst_operations"].max()
    rate = (nr["ascl_undetected"] / nr["paired_frames"]).mean()
    print(f"  5G, ascl-8: {mean:,.0f} operations, at worst {worst:,.0f}; undetected {rate:.1e}")
    print(f"  it needs a list on {nr['list_share'].mean():.1%} of the frames")
    for name, prefix in (("ascl-8", "ascl_"), ("scl-8", "")):
        their_means = nr[f"{prefix}mean_operations"]
        ratios = ours["mean_operations"] / their_means
        of_means = ours["mean_operations"].mean() / their_means.mean()
        of_worst = ours["worst_operations"].max() / nr[f"{prefix}worst_operations"].max()
        print(
            f"  ours over {name}: {of_means:.2f} ({ratios.min():.2f} to {ratios.max():.2f}), "
            f"at worst {of_worst:.1f}; cheaper at {(ratios < 1).sum()} of {len(ratios)} codes"
        )


def report_adaptive_errors(table: pd.DataFrame) -> None:
    """What the adaptive list costs in errors, over all 5G codes of a length and a CRC."""
    measured = table.dropna(subset="ascl_errors")
    for (length, crc), codes in measured.groupby(["length", "crc"]):
        adaptive, full = codes["ascl_errors"].sum(), codes["list_errors"].sum()
        undetected = codes["ascl_undetected"].sum() / codes["paired_frames"].sum()
        print(
            f"N = {length}, CRC {crc}, {len(codes)} codes: ascl-8 makes {adaptive:,.0f} errors, "
            f"{adaptive / full:.3f} times scl-8's; undetected {undetected:.1e}"
        )
        losses = (codes["ascl_esn0_db"] - codes["esn0_db"]).dropna()
        if len(losses):
            print(f"  it loses {losses.mean():.2f} dB, and at worst {losses.max():.2f}")


def draw(table: pd.DataFrame, path: str) -> None:
    figure = Figure(figsize=(10, 5.2), layout="constrained")
    grid = figure.subplots(2, len(LENGTHS), sharex="col", sharey="row", height_ratios=(3, 2))
    for length, (upper, lower) in zip(LENGTHS, grid.T, strict=True):
        rows = table[table["length"] == length]
        inside = slice(length // 8, 7 * length // 8)
        upper.plot(
            gaps(rows, "sequential").loc[inside],
            ".-",
            c="#009E73",
            lw=1,
            ms=2,
            label="Sequential, at BLER 1e-3",
        )
        upper.plot(
            gaps(rows, "sequential", 1e-6), "v", c="#009E73", mfc="none", label="The same at 1e-6"
        )
        upper.plot(
            gaps(rows, "control"), "x", c="#0072B2", ms=5, label="No symmetry, same CRC, SCL-8"
        )
        upper.axhline(0, color="#D55E00", lw=1, label="5G, CA-SCL-8")
        upper.set_title(f"$N$ = {length}")
        ours, nr = curve(rows, "sequential").loc[inside], curve(rows, "5g").loc[inside]
        sc_operations = length * np.log2(length)
        lower.plot(
            ours["mean_operations"] / sc_operations,
            ".-",
            c="#009E73",
            lw=1,
            ms=2,
            label="Sequential",
        )
        lower.plot(
            nr["ascl_mean_operations"] / sc_operations,
            c="#D55E00",
            lw=1,
            label="5G, adaptive list of up to 8",
        )
        lower.plot(
            nr["mean_operations"] / sc_operations,
            ":",
            c="#D55E00",
            lw=1,
            label="5G, list of 8 on every frame",
        )
        lower.set_xlabel("$K$")
        for axes in (upper, lower):
            axes.grid(alpha=0.35)
    grid[0, 0].set_ylabel("Gap to 5G (dB)")
    grid[1, 0].set(ylabel="Mean work / SC's", yscale="log", ylim=(1, 20), yticks=(1, 2, 4, 8, 16))
    grid[1, 0].yaxis.set(major_formatter=ScalarFormatter(), minor_formatter=NullFormatter())
    for axes, place in ((upper, "outside upper center"), (lower, "outside lower center")):
        figure.legend(*axes.get_legend_handles_labels(), loc=place, ncols=4, frameon=False)
    figure.savefig(path, dpi=200)


def measure_thresholds() -> pd.DataFrame:
    with pl.Runner(store="comparison.sqlite") as runner:
        table = pd.DataFrame([row for length in LENGTHS for row in measure(length, runner)])
    return table[COLUMNS.split()].round({"mean_passes": 3, "mean_operations": 0})


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("table")
    parser.add_argument("picture")
    parser.add_argument("--start", choices=STEPS, default=STEPS[0])
    arguments = parser.parse_args()
    steps = STEPS[STEPS.index(arguments.start) :]
    if "thresholds" in steps:
        measure_thresholds().convert_dtypes().to_csv(arguments.table, index=False)
    table = pd.read_csv(arguments.table)
    if "adaptive" in steps:
        table = with_adaptive(table)
        table.convert_dtypes().to_csv(arguments.table, index=False)
    for length in LENGTHS:
        report(table[table["length"] == length], length)
    report_adaptive_errors(table)
    draw(table, arguments.picture)


if __name__ == "__main__":
    main()
