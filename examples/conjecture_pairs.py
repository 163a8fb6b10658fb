"""Two conjectures about nested codes with the symmetry of Table II's N = 128 design."""

import polarlab as pl

PROFILE = [1, 1, 1, 4]


def lightest_words_accumulate(small: pl.PolarCode, large: pl.PolarCode) -> bool:
    """At equal distance, the larger code has at least as many words of that weight."""
    return (
        small.minimum_distance != large.minimum_distance
        or small.minimum_weight_count <= large.minimum_weight_count
    )


def classes_accumulate(small: pl.PolarCode, large: pl.PolarCode) -> bool:
    """Up to rate 1/2, the larger code has at least as many SC classes."""
    return large.rate > 0.5 or small.sc_classes <= large.sc_classes


for conjecture in (lightest_words_accumulate, classes_accumulate):
    verdict = pl.check_conjecture(conjecture, over="pairs", profile=PROFILE)
    print(verdict)
    if verdict.counterexample:
        print("  their classes:", [code.sc_classes for code in verdict.counterexample.codes])
