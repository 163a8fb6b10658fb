"""Every construction behind one call, for the command line, files and the window."""

from typing import Any

from polarlab.codes.sequence import CodeSequence
from polarlab.design.expansion import beta_sequence
from polarlab.design.nr import nr_sequence
from polarlab.design.presets import preset
from polarlab.errors import InputError, brief
from polarlab.order.profile import BlockProfile, ProfileLike

# The parameters that each construction takes, besides the length.
CONSTRUCTIONS = {"beta": ("profile", "beta"), "nr": ()}


def design_sequence(
    construction: str = "beta",
    *,
    length: int | None = None,
    profile: ProfileLike | None = None,
    beta: Any = None,
) -> CodeSequence:
    """Build a sequence by the name of its construction. Table II supplies what is left out.

    >>> design_sequence(length=64)
    <CodeSequence N = 64, profile [1, 1, 1, 3], construction beta, beta 1.1>
    """
    if construction not in CONSTRUCTIONS:
        raise InputError(
            f"construction {brief(construction)} is unknown; choose {', '.join(CONSTRUCTIONS)}"
        )
    for name, value in {"profile": profile, "beta": beta}.items():
        if value is not None and name not in CONSTRUCTIONS[construction]:
            raise InputError(f"construction {construction} takes no {name}; leave it out")
    if profile is not None:
        profile = BlockProfile(profile)
        length = profile.length if length is None else length
        profile.require_length(length)
    if length is None:
        raise InputError("the length is missing; give it as in -N 128, or give a --profile")
    if construction == "nr":
        return nr_sequence(length)
    return beta_sequence(
        preset(length).profile if profile is None else profile,
        preset(length).beta if beta is None else beta,
    )
