"""Run benchmarks, and exit with status 1 if one misses its target. Keep the machine quiet."""

import argparse
import sys

import accuracy
import aff3ct
import chain
import commands
import family
import kernels
import lists
import spectra
import splitting
import window

USUAL = [kernels.speed, kernels.numpy, kernels.threads, kernels.lengths, kernels.memory]
USUAL += [chain.channels, chain.batches, chain.encoding, family.family, family.sionna]
USUAL += [lists.pac]
FURTHER = [
    kernels.precision,
    family.stopping,
    family.near_ml,
    lists.pac_curves,
    splitting.split_speed,
    splitting.split_saving,
    splitting.split_coverage,
    splitting.split_prediction,
    splitting.split_counts,
    splitting.split_floors,
    chain.matching,
    spectra.spectra,
    spectra.sphere_bound,
    accuracy.tails,
    accuracy.repetition,
    accuracy.coverage,
    accuracy.ensembles,
    accuracy.large_ensembles,
    accuracy.predictions,
    commands.commands,
    commands.long_commands,
    window.window,
]


def main() -> int:
    sections = {section.__name__: section for section in USUAL + FURTHER}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "names",
        nargs="*",
        help=f"any of {', '.join(sections)}, all or none; by default the first eleven",
    )
    parser.add_argument("--aff3ct", metavar="BINARY", help="also compare with this AFF3CT")
    arguments = parser.parse_args()
    if unknown := set(arguments.names) - {*sections, "all", "none"}:
        parser.error(f"there is no benchmark {unknown.pop()}")
    names = list(sections) if "all" in arguments.names else arguments.names
    sys.stdout.reconfigure(line_buffering=True)
    outcomes = []
    for section in [sections[name] for name in names if name != "none"] if names else USUAL:
        print(f"\n{section.__name__}: {section.__doc__}")
        outcomes += section()
    if arguments.aff3ct:
        print(f"\naff3ct: {aff3ct.__doc__}")
        outcomes += aff3ct.compare(arguments.aff3ct)
    return int(not all(outcomes))


if __name__ == "__main__":
    sys.exit(main())
