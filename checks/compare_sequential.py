"""Measure the sequential designs against 5G.

Usage: python checks/compare_sequential.py sequential.csv sequential.png [--start STEP]

There are three steps. Starting at a later one takes the earlier ones' results from the table.

thresholds  The SNR that each code needs: about 35 minutes on two cores
sc-first    The work and the errors of 5G's usual receiver at those SNRs: about two minutes
report      The figures of docs/results.md, and the picture
"""

import argparse

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter, ScalarFormatter

import polarlab as pl
from polarlab.design.crc_choice import with_best_polynomial
from polarlab.simulation.experiment import Experiment

LENGTHS = (64, 128, 256, 512, 1024)
SEED = 2027  # the searches used 0
SOME = 12  # how many K the side curves have
COLUMNS = (
    "curve length dimension crc decoder seed bler esn0_db low high frames block_errors decodings "
    "populations converged doubt mean_passes mean_operations worst_operations near_errors "
    "undetected"
)
STEPS = ("thresholds", "sc-first", "report")
SHARE_FRAMES = 20_000  # for the share of frames that need the list
PAIRED_BITS = 1 << 25  # sent for each code, to compare the two 5G receivers' errors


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


def fails_crc(code: pl.PolarCode, words: np.ndarray) -> np.ndarray:
    """For each row of payload and check bits, whether they disagree."""
    return (code.append_crc(words[:, : code.dimension]) != words).any(axis=1)


def sc_first(code: pl.PolarCode) -> pl.Decoder:
    """5G's usual receiver, which runs SC, and CA-SCL-8 only if SC's word fails the CRC."""
    sc, lists = pl.SCDecoder(code.with_crc(None)), pl.SCLDecoder(code, 8)

    def decode(llrs: np.ndarray) -> np.ndarray:
        words = sc.decode(llrs)
        payloads, fails = words[:, : code.dimension].copy(), fails_crc(code, words)
        if fails.any():
            payloads[fails] = lists.decode(llrs[fails])
        return payloads

    return pl.CustomDecoder(code, decode, "SC first")


def measure_sc_first(code: pl.PolarCode, esn0_db: float) -> dict[str, float]:
    """The mean work of `sc_first`, and its errors beside the list's own on the same frames."""
    sc, lists = pl.SCDecoder(code), pl.SCLDecoder(code, 8)
    sc_run = Experiment(sc, pl.AWGN(esn0_db), SEED)
    list_run = Experiment(lists, pl.AWGN(esn0_db), SEED)

    def transmit(frames: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return sc._kernel(sc_run.precision).transmit(sc_run.key, sc_run.noise, frames)

    _, llrs = transmit(np.arange(SHARE_FRAMES))
    list_share = fails_crc(code, pl.SCDecoder(code.with_crc(None)).decode(llrs)).mean()
    operations = sc.work().mean_operations + list_share * lists.work().mean_operations

    # The receiver errs only where a wrong SC word passes the CRC, or where the list errs. The
    # kernels find those few frames, and both receivers then decode them.
    frames = np.arange(PAIRED_BITS // code.length, dtype=np.uint64)
    sc_errors, list_errors = sc_run.errors_among(frames), list_run.errors_among(frames)
    undetected = sc_errors[sc_errors["undetected"]]
    sent, llrs = transmit(np.union1d(undetected["frame"], list_errors["frame"]))
    by_list, by_sc_first = lists.decode(llrs), sc_first(code).decode(llrs)
    return {
        "list_share": round(list_share, 5),
        "sc_first_operations": round(operations),
        "paired_frames": len(frames),
        "list_errors": int((by_list != sent).any(axis=1).sum()),
        "sc_first_errors": int((by_sc_first != sent).any(axis=1).sum()),
        "sc_undetected": len(undetected),
    }


def with_sc_first(table: pd.DataFrame) -> pd.DataFrame:
    """Fill in the columns of `measure_sc_first` for each 5G code, at its threshold for 1e-3."""
    baseline = table[(table["curve"] == "5g") & (table["bler"] == 1e-3)]
    measured = []
    for row in baseline.itertuples():
        code = pl.nr_sequence(row.length).code(row.dimension)
        columns = measure_sc_first(code, row.esn0_db)
        # Only CRC-6 passes enough wrong words to move a threshold by more than its tolerance.
        if code.crc.degree == 6:
            own = pl.threshold(sc_first(code), seed=SEED, tolerance=0.03)
            columns["sc_first_esn0_db"] = round(own.esn0_db, 4)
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
    ours = ours.loc[low:high]
    passes = ours["mean_passes"]
    print(f"  passes: mean {passes.mean():.1f}, at the worst K {passes.max():.2f}")
    nr = nr.loc[ours.index]
    for name, each in (("sequential", ours), ("5G, the list alone", nr)):
        mean, worst = each["mean_operations"].mean(), each["worst_operations"].max()
        rate = 1e-3 * (each["undetected"] / each["near_errors"]).mean()
        print(f"  {name}: {mean:,.0f} operations, at worst {worst:,.0f}; undetected {rate:.1e}")
    print(f"  {(ours['crc'] == 'none').sum()} of {len(ours)} codes have no CRC")
    mean = nr["sc_first_operations"].mean()
    worst = length * np.log2(length) + nr["worst_operations"].max()
    print(f"  5G, SC first: {mean:,.0f} operations, at worst {worst:,.0f}")
    print(f"  it needs the list on {nr['list_share'].mean():.1%} of the frames")
    ratios = ours["mean_operations"] / nr["sc_first_operations"]
    print(f"  ours over it: {ratios.min():.2f} to {ratios.max():.2f}", end="; ")
    print(f"cheaper at {(ratios < 1).sum()} of {len(ratios)} codes")


def report_sc_first_errors(table: pd.DataFrame) -> None:
    """What running SC first costs in errors, over all 5G codes of a length and a CRC."""
    measured = table.dropna(subset="sc_first_errors")
    for (length, crc), codes in measured.groupby(["length", "crc"]):
        errors, alone = codes["sc_first_errors"].sum(), codes["list_errors"].sum()
        undetected = codes["sc_undetected"].sum() / codes["paired_frames"].sum()
        wrong = codes["list_share"].mean() + undetected
        print(
            f"N = {length}, CRC {crc}, {len(codes)} codes: SC first makes {errors:,.0f} errors, "
            f"{errors / alone:.3f} times the list's; a wrong SC word passes on {undetected:.1e} "
            f"of the frames, 1 in {wrong / undetected:,.0f} of such words"
        )
        losses = (codes["sc_first_esn0_db"] - codes["esn0_db"]).dropna()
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
            nr["sc_first_operations"] / sc_operations,
            c="#D55E00",
            lw=1,
            label="5G, SC first and the list if the CRC fails",
        )
        lower.plot(
            nr["mean_operations"] / sc_operations,
            ":",
            c="#D55E00",
            lw=1,
            label="5G, the list on every frame",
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
    if "sc-first" in steps:
        table = with_sc_first(table)
        table.convert_dtypes().to_csv(arguments.table, index=False)
    for length in LENGTHS:
        report(table[table["length"] == length], length)
    report_sc_first_errors(table)
    draw(table, arguments.picture)


if __name__ == "__main__":
    main()
