"""What a search for a counterexample covers, and what it finds."""

import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field

from polarlab.codes.polar_code import PolarCode
from polarlab.order.profile import BlockProfile


@dataclass(frozen=True)
class Counterexample:
    """The smallest case for which a claim fails.

    Attributes
    ----------
    text : str
    bits : int
    profile : BlockProfile or None
    information_sets, indices : tuple
        The codes and the channels that `text` speaks of.
    beta : str or None

    Examples
    --------
    >>> pl.verify(2, claims=["slip-2"])[0].counterexample.indices
    (6, 9)
    """

    text: str
    bits: int
    profile: BlockProfile | None = None
    information_sets: tuple[tuple[int, ...], ...] = ()
    indices: tuple[int, ...] = ()
    beta: str | None = None

    @property
    def codes(self) -> tuple[PolarCode, ...]:
        return tuple(PolarCode(1 << self.bits, found) for found in self.information_sets if found)

    def __str__(self) -> str:
        where = f"profile {self.profile}" if self.profile else f"n = {self.bits}"
        return f"{where}: {self.text}"


@dataclass(frozen=True)
class Verdict:
    """The outcome of a search for a counterexample.

    Attributes
    ----------
    name, statement, scope : str
    holds : bool or None
        None if no case could be run.
    expected : bool
        False for the paper's slips.
    complete : bool
        True only if the search covered every case for the chosen n and profiles, and found no
        counterexample.
    cases : int
    counterexample : Counterexample or None
    seconds : float

    Examples
    --------
    >>> pl.verify(3, claims=["lemma-1"])[0].outcome
    'holds'
    """

    name: str
    statement: str
    holds: bool | None
    expected: bool
    cases: int
    scope: str
    complete: bool
    counterexample: Counterexample | None
    seconds: float = field(compare=False)

    @property
    def is_surprise(self) -> bool:
        return self.holds is not None and self.holds != self.expected

    @property
    def outcome(self) -> str:
        if self.holds is None:
            return "not run"
        if not self.holds:
            return "FAILS" if self.is_surprise else "fails, as expected"
        text = "holds" if self.complete else "holds in part"
        if self.is_surprise:
            text += ", UNEXPECTEDLY"
        return text

    @property
    def tally(self) -> str:
        return "1 case" if self.cases == 1 else f"{self.cases:,} cases"

    def __str__(self) -> str:
        found = f"\n  counterexample: {self.counterexample}" if self.counterexample else ""
        return f"{self.name}: {self.outcome} ({self.tally})\n  scope: {self.scope}{found}"


Search = Iterator[Counterexample]


class Coverage:
    """A claim's record of its own search. `tick` is called often, and may raise to stop it."""

    def __init__(self, tick: Callable[[], None]) -> None:
        self.cases = 0
        self.complete = True
        self._parts: dict[str, None] = {}
        self.tick = tick

    def count(self, cases: int = 1) -> None:
        self.cases += int(cases)
        self.tick()

    def covers(self, text: str, complete: bool = True) -> None:
        """Add a sentence to the scope, once however often it is given."""
        self._parts[text] = None
        self.complete &= complete

    def judge(
        self,
        name: str,
        statement: str,
        expected: bool,
        search: Iterable[Counterexample],
    ) -> Verdict:
        """Run a search up to its first counterexample."""
        began = time.perf_counter()
        found = next(iter(search), None)
        parts = list(self._parts)
        holds: bool | None = None
        if found:
            holds = False
            parts.append("stopped at the first counterexample")
        elif self.cases:
            holds = True
        scope = "; ".join(parts)
        complete = self.complete and holds is True
        return Verdict(
            name,
            statement,
            holds,
            expected,
            self.cases,
            scope,
            complete,
            found,
            time.perf_counter() - began,
        )
