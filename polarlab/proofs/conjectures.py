"""Users' own conjectures, searched from the smallest case upwards."""

from collections.abc import Callable, Iterator
from typing import Any

from polarlab.codes.catalogue import catalogue
from polarlab.codes.polar_code import PolarCode
from polarlab.errors import InputError, brief, whole_number
from polarlab.order.orbits import index_set_label
from polarlab.order.profile import BlockProfile, ProfileLike, all_profiles, profile_of
from polarlab.proofs.results import Counterexample, Coverage, Search, Verdict

_SUBJECTS = {"codes": "codes", "pairs": "pairs of a code and a larger one", "profiles": "profiles"}


def check_conjecture(
    conjecture: Callable[..., object],
    over: str = "codes",
    bits: int | None = None,
    profile: ProfileLike | None = None,
    max_cases: int = 1_000_000,
) -> Verdict:
    """Find the smallest case, by rising n and then K, for which a function returns False.

    Parameters
    ----------
    conjecture : callable
    over : {"codes", "pairs", "profiles"}
        Whether it takes a PolarCode, a code and a larger one that holds it, or a BlockProfile.
    bits : int, optional
        Cover the codes that follow ≼ for n = 1 up to this.
    profile : BlockProfile, list of int or str, optional
        Cover only those that follow ≼_s.
    max_cases : int

    Returns
    -------
    Verdict

    Examples
    --------
    >>> print(pl.check_conjecture(lambda code: code.sc_classes == 1, bits=6).counterexample)
    n = 3: the (8, 4) code with generators {3}
    """
    if over not in _SUBJECTS:
        raise InputError(f"over = {brief(over)} is unknown; choose {', '.join(_SUBJECTS)}")
    if not callable(conjecture):
        raise InputError(f"a conjecture is a function, not {brief(conjecture)}")
    largest = profile_of(bits, profile)
    whole_number("max cases", max_cases, 1)
    coverage = Coverage(lambda: None)
    if profile is None:
        orders = [BlockProfile.all_ones(n) for n in range(1, largest.bits + 1)]
        coverage.covers(f"{_SUBJECTS[over]} for n = 1 to {largest.bits}")
    else:
        orders = [largest]
        coverage.covers(f"{_SUBJECTS[over]} with at least the symmetry of {largest}")

    def search() -> Search:
        for order in orders:
            for case in _cases(over, order):
                if coverage.cases == max_cases:
                    coverage.covers(f"cut off within n = {order.bits} by max_cases", complete=False)
                    return
                coverage.count()
                answer = conjecture(*case)
                if answer is None:
                    raise InputError("the conjecture returned None; it must return True or False")
                if not answer:
                    yield _counterexample(case, order.bits, None if profile is None else order)

    statement = (conjecture.__doc__ or "").strip()
    return coverage.judge(getattr(conjecture, "__name__", "conjecture"), statement, True, search())


def _cases(over: str, order: BlockProfile) -> Iterator[tuple[Any, ...]]:
    """Yield the arguments of each call of the conjecture, smallest first."""
    if over == "profiles":
        for profile in all_profiles(order.bits):
            if order.refines(profile):
                yield (profile,)
    elif over == "codes":
        for code in catalogue(order):
            yield (code,)
    else:
        yield from _nested_pairs(order)


def _nested_pairs(order: BlockProfile) -> Iterator[tuple[PolarCode, PolarCode]]:
    """Yield each pair of codes that follow ≼_s of which the first is a subcode of the second."""
    earlier: list[tuple[int, PolarCode]] = []  # each with its information set as a bit mask
    for code in catalogue(order):
        own = sum(1 << index for index in code.information_set)
        for held, smaller in earlier:
            if held & own == held:
                yield smaller, code
        earlier.append((own, code))


def _counterexample(
    case: tuple[Any, ...], bits: int, profile: BlockProfile | None
) -> Counterexample:
    """Describe the arguments, a profile or some codes, for which the conjecture was false."""
    if isinstance(case[0], BlockProfile):
        return Counterexample("the conjecture is false for it", bits, case[0])
    names = (f"the {code} code with generators {index_set_label(code.generators)}" for code in case)
    return Counterexample(
        " within ".join(names), bits, profile, tuple(code.information_set for code in case)
    )
