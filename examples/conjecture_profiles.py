"""Does the β-expansion reach every symmetric code? And a rerun of the paper's Theorem 3."""

import polarlab as pl


def beta_reaches_every_code(profile: pl.BlockProfile) -> bool:
    """Every s-symmetric code comes out of Algorithm 1 for some β."""
    return all(pl.beta_intervals(code, profile) for code in pl.catalogue(profile))


verdict = pl.check_conjecture(beta_reaches_every_code, over="profiles", bits=6)
print(verdict)
if verdict.counterexample and (profile := verdict.counterexample.profile):
    for code in pl.catalogue(profile):
        if not pl.beta_intervals(code, profile):
            print(f"  no β gives the {code} code with generators {code.generators}")

print(*pl.verify(profile=[1, 1, 1, 4], claims=["theorem-3"]))
