"""The parameters of the paper's Table II."""

import math
from dataclasses import dataclass
from functools import cache

from polarlab.codes.sequence import CodeSequence
from polarlab.data import read_table
from polarlab.design.expansion import beta_sequence
from polarlab.errors import InputError
from polarlab.order.profile import BlockProfile, bits_of_length

# What the window and `make run` show first: the paper's best-known short code.
DEFAULT_LENGTH = 128
DEFAULT_DIMENSION = 60


@dataclass(frozen=True)
class Preset:
    """A row of the paper's Table II.

    Attributes
    ----------
    profile : BlockProfile
    beta : str

    Examples
    --------
    >>> pl.preset(64).sequence().dimensions[:4]
    (1, 2, 3, 4)
    """

    profile: BlockProfile
    beta: str

    @property
    def length(self) -> int:
        return self.profile.length

    def sequence(self) -> CodeSequence:
        return beta_sequence(self.profile, self.beta)


@cache
def presets() -> tuple[Preset, ...]:
    """The rows of Table II, shortest length first."""
    rows = read_table("presets.csv")
    return tuple(Preset(BlockProfile(row["profile"]), row["beta"]) for row in rows)


def preset(length: int) -> Preset:
    """Look up Table II's parameters for N = `length`.

    Parameters
    ----------
    length : int
        From 64 to 1024.

    Returns
    -------
    Preset

    References
    ----------
    Table II of Geiselhart, Clausius and ten Brink (2023).

    Examples
    --------
    >>> pl.preset(128)
    Preset(profile=BlockProfile([1, 1, 1, 4]), beta='1.1')
    """
    for candidate in presets():
        if candidate.length == length:
            return candidate
    profile = ",".join(map(str, usual_profile(length)))
    raise InputError(
        f"Table II has no parameters for N = {length}; "
        f"give a profile and β, such as `profile='{profile}', beta=1.1`"
    )


def usual_profile(length: int) -> BlockProfile:
    """Single bits and a last block, as in Table II: of 4 bits from N = 128 on, and 3 below."""
    bits = bits_of_length(length)
    last_block = 4 if bits >= 7 else 3
    return BlockProfile([last_block]).resized(bits)


def usual_beta(length: int) -> str:
    """Table II's β for the nearest length."""
    return min(presets(), key=lambda row: abs(math.log(row.length / length))).beta
