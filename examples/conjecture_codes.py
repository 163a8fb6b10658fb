"""Two conjectures about single codes: one holds, and one has a small counterexample."""

import polarlab as pl


def dual_has_the_same_symmetry(code: pl.PolarCode) -> bool:
    """The dual of a code that follows ≼ has the same block profile."""
    dual = [code.length - 1 - index for index in code.frozen_set]
    return not dual or pl.PolarCode(code.length, dual).block_profile == code.block_profile


def a_last_block_helps(code: pl.PolarCode) -> bool:
    """Unless the rate is extreme, a last block of two bits or more gives AED a second decoder."""
    is_extreme = not 0.25 <= code.rate <= 0.75
    return is_extreme or code.block_profile[-1] < 2 or code.sc_classes > 1


print(pl.check_conjecture(dual_has_the_same_symmetry, over="codes", bits=6))
print(pl.check_conjecture(a_last_block_helps, over="codes", bits=6))
