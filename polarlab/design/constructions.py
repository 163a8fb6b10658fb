"""Every construction behind one call, for the command line, files and the window."""

import json
import warnings
from typing import Any

from polarlab.codes.matching import RateMatching, mother_length, shortening
from polarlab.codes.sequence import CodeSequence, sequence_of
from polarlab.data import data_path
from polarlab.design.density import METHOD_OF, density_sequence, suitable_snr
from polarlab.design.expansion import beta_sequence
from polarlab.design.nr import nr_sequence
from polarlab.design.presets import preset, presets, usual_beta, usual_profile
from polarlab.design.uplink import UplinkCodes
from polarlab.errors import InputError, PolarlabWarning, brief
from polarlab.order.orbits import orbits
from polarlab.order.profile import (
    MAX_BITS,
    BlockProfile,
    ProfileLike,
    bits_of_length,
    profile_for_length,
)

# The parameters that each construction takes, besides the length.
CONSTRUCTIONS = {
    "beta": ("profile", "beta"),
    "de": ("profile", "design_snr"),
    "ga": ("profile", "design_snr"),
    "rm": (),
    "nr": (),
    "searched": (),
    "sequential": (),
}
SHIPPED = ("searched", "sequential")
SHIPPED_LENGTHS = (64, 128, 256, 512, 1024)


def design_sequence(
    construction: str = "beta",
    *,
    length: int | None = None,
    profile: ProfileLike | None = None,
    beta: Any = None,
    design_snr: float | None = None,
    dimension: int | None = None,
    transmitted: int | None = None,
    pattern: str | None = None,
) -> CodeSequence:
    """Build a sequence by the name of its construction. What is left out comes from `preset`.

    Parameters
    ----------
    construction : {"beta", "de", "ga", "rm", "nr", "searched", "sequential"}
        The last two are shipped for N = 64 to 1024. `sequential` brings its CRCs and its decoder.
    length : int, optional
        N; needed without a profile or E.
    profile : BlockProfile, list of int or str, optional
        The symmetry that every code gets; `"none"` asks for none. By default it is the paper's,
        also for `de` and `ga`, which then warn that they are not the textbook designs.
    beta : optional
        As for `beta_sequence`.
    design_snr : float, optional
        Es/N0 in dB for `de` and `ga`, which design for AWGN.
    dimension : int, optional
        Without a `design_snr`, they take one that suits this K, or rate 1/2.
    transmitted : int, optional
        E, the number of bits to send. The design is shortened to it, by default from the next power
        of two. With `nr`, the codes are those of `nr_code`, which are not nested.
    pattern : {"bit-reversal", "block"}, optional
        What is shortened; by default the first.

    Returns
    -------
    CodeSequence

    Examples
    --------
    >>> pl.design_sequence(length=64)
    <CodeSequence N = 64, profile [1, 1, 1, 3], construction beta, beta 1.1>
    """
    if construction not in CONSTRUCTIONS:
        raise InputError(
            f"construction {brief(construction)} is unknown; choose {', '.join(CONSTRUCTIONS)}"
        )
    for name, value in {"profile": profile, "beta": beta, "design_snr": design_snr}.items():
        if value is not None and name not in CONSTRUCTIONS[construction]:
            what = name.replace("_snr", " SNR")
            raise InputError(f"construction {construction} takes no {what}; leave it out")
    if profile is not None:
        if length is None and transmitted is not None:
            profile = profile_for_length(profile, mother_length(transmitted))
        else:
            profile = profile_for_length(profile, length)
        length = profile.length if length is None else length
        profile.require_length(length)
    if transmitted is None:
        if pattern is not None:
            raise InputError("`pattern` says how to shorten, so it needs `transmitted`")
        if length is None:
            raise InputError(
                "the length is missing; give it as in `length=128`, or give a `profile`"
            )
        if isinstance(length, int) and 2 < length < 1 << MAX_BITS and length.bit_count() > 1:
            above = mother_length(length)
            raise InputError(
                f"N = {length} is not a power of two; try {above // 2} or {above}, or shorten "
                f"with `transmitted={length}`"
            )
        return _unshortened_sequence(
            construction, length, profile, beta, design_snr, dimension, None
        )
    if construction == "nr":
        return _uplink(transmitted, length, dimension, pattern)
    length = mother_length(transmitted) if length is None else length
    matching = shortening(length, transmitted, pattern)
    if construction == "beta":
        profile = profile or usual_profile(matching.length)
        beta = usual_beta(matching.transmitted) if beta is None else beta
    whole = _unshortened_sequence(
        construction, matching.length, profile, beta, design_snr, dimension, matching
    )
    return whole.shortened(transmitted, matching.pattern)


def _uplink(
    transmitted: int, length: int | None, dimension: int | None, pattern: str | None
) -> CodeSequence:
    """Return 5G's uplink codes for this E. Refuse a pattern, or an N other than 5G's."""
    if pattern is not None:
        raise InputError("5G has its own rate matching; leave out `pattern`")
    codes = UplinkCodes(transmitted, dimension)
    if length is not None and (length != codes.length or dimension is None):
        chosen = "by E and K" if dimension is None else f"as {codes.length} here"
        raise InputError(f"5G chooses N {chosen}; leave out `length`")
    return codes


def _unshortened_sequence(
    construction: str,
    length: int,
    profile: BlockProfile | None,
    beta: Any,
    design_snr: float | None,
    dimension: int | None,
    matching: RateMatching | None,
) -> CodeSequence:
    """Return the construction's sequence at the full length N, with defaults for what is None.

    The caller shortens it. `matching` is passed only because density evolution ranks the channels
    differently under shortening.
    """
    match construction:
        case "beta":
            return beta_sequence(
                preset(length).profile if profile is None else profile,
                preset(length).beta if beta is None else beta,
            )
        case "de" | "ga":
            if profile is None:
                profile = usual_profile(length)
                _warn_of_symmetry(construction, profile)
            if design_snr is None:
                half = (matching.transmitted if matching else length) // 2
                design_snr = suitable_snr(
                    profile, half if dimension is None else dimension, matching
                )
            return density_sequence(profile, design_snr, METHOD_OF[construction], matching)
        case "rm":
            return reed_muller_sequence(length)
        case "nr":
            return nr_sequence(length)
    return shipped_sequence(construction, length)


def _warn_of_symmetry(construction: str, profile: BlockProfile) -> None:
    """Warn that density evolution under the default profile is not the textbook design."""
    if max(profile) == 1:
        return
    is_in_table_2 = any(row.length == profile.length for row in presets())
    symmetry = "the paper's symmetry" if is_in_table_2 else "a symmetry like the paper's"
    warnings.warn(
        f"construction {construction} keeps {symmetry}, profile {profile}, which suits ensembles "
        "but can cost SC and lists much SNR; for the textbook design, give `profile='none'`",
        PolarlabWarning,
        stacklevel=4,
    )


def reed_muller_sequence(length: int) -> CodeSequence:
    """The Reed–Muller codes RM(0, n) ⊂ RM(1, n) ⊂ … ⊂ RM(n, n).

    >>> reed_muller_sequence(32).dimensions
    (1, 6, 16, 26, 31, 32)
    """
    profile = BlockProfile([bits_of_length(length)])
    return CodeSequence(
        reversed(orbits(profile)), profile=profile, parameters={"construction": "rm"}
    )


def shipped_sequence(construction: str, length: int) -> CodeSequence:
    """A result of `polarlab search`, with its ensembles."""
    if 1 << bits_of_length(length) not in SHIPPED_LENGTHS:
        raise InputError(
            f"{construction} sequences exist for N = 64 to 1024, not {length}; "
            "run a search of your own"
        )
    text = data_path(f"{construction}-{length}.json").read_text(encoding="utf-8")
    return sequence_of({**json.loads(text), "parameters": {"construction": construction}})
