"""The up-sets of one dimension that no other beats in two sums over their orbits: words and cost.

For a code, the words are its lightest codewords, and the cost is SC's union bound.

It is an integer programme, and all that decides is in integers. For any price of a word,

    cost + price · words = floor + excess,

where the floor is the same for all up-sets, and the excess adds a margin ≥ 0 for each orbit that is
on the wrong side of a threshold. Under the price of the linear relaxation, few up-sets have a small
excess. Listing those proves which is the cheapest under a limit on the words.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from polarlab.order.lattice import Lattice, members

# The words, the cost and the orbits of a partial up-set, and its excess so far. It is a plain tuple
# because millions are made.
_Partial = tuple[int, int, int, int]

_BISECTIONS = 40


class Choice(NamedTuple):
    """An up-set with its two sums."""

    words: int
    cost: int
    up_set: int


@dataclass(frozen=True)
class Programme:
    """The problem of finding the Pareto front among the up-sets of one `dimension`.

    The up-sets must hold the orbits `needed` and lie within `allowed`. `words` and `costs` have
    each orbit's terms of the two sums. `tick` receives the size of each piece of work, and may
    raise to stop it.
    """

    order: Lattice
    dimension: int
    needed: int
    allowed: int
    words: Sequence[int]
    costs: Sequence[int]
    tick: Callable[[int], None]

    @cached_property
    def open_orbits(self) -> list[int]:
        """The numbers of the orbits that are allowed but not needed."""
        return list(members(self.allowed & ~self.needed))

    @cached_property
    def missing(self) -> int:
        """The dimension that the open orbits must supply."""
        return self.dimension - self.order.dimension(self.needed)

    def choice(self, up_set: int) -> Choice:
        words = sum(self.words[k] for k in members(up_set))
        cost = sum(self.costs[k] for k in members(up_set))
        return Choice(words, cost, up_set)

    def front(self) -> Iterator[Choice]:
        """Yield one up-set for each point of the front, from the cheapest to the fewest words."""
        if not 0 <= self.missing <= self.order.dimension(self.allowed & ~self.needed):
            return
        # At a price above all costs together, only the words count.
        fewest_words = _Pricing(self, sum(self.costs) + 1).cheapest(None)
        if fewest_words is None:
            return
        pricing = _Pricing(self, 0)
        limit = None
        while limit is None or limit >= fewest_words.words:
            if limit and not pricing.proven(limit):
                price = self._price(limit)
                if price != pricing.price:
                    pricing = _Pricing(self, price)
            found = pricing.cheapest(limit)
            assert found
            yield found
            limit = found.words - 1

    def _price(self, limit: int) -> int:
        """Return the price of a word at which the cheapest channels have about `limit` words.

        The order is ignored here. Any price gives the right front; this one gives it soonest.
        """
        orbits = self.open_orbits
        unit = sum(self.costs) + 1  # costs are divided by it, since they may overflow a float
        sizes = np.array([self.order.sizes[k] for k in orbits])
        costs = np.repeat([self.costs[k] / unit for k in orbits] / sizes, sizes)
        words = np.repeat([float(self.words[k]) for k in orbits] / sizes, sizes)
        words_left = limit - self.choice(self.needed).words
        low, high = -1000.0, 0.0  # log2 of the price, in units
        for _ in range(_BISECTIONS):
            middle = (low + high) / 2
            best = np.argpartition(costs + 2**middle * words, self.missing - 1)[: self.missing]
            if words[best].sum() > words_left:
                low = middle
            else:
                high = middle
        numerator, denominator = float(2**high).as_integer_ratio()
        return unit * numerator // denominator


class _Pricing:
    """The programme at one price of a word, and the up-sets of small excess that it has listed.

    An orbit's total is its cost plus the price of its words. Ignoring the order, the best code
    would take the channels whose totals lie below a threshold. An orbit's margin is its total
    minus that threshold for each of its channels, and the orbits of negative margin are bargains.
    An up-set's excess adds |margin| for each bargain that it lacks and each other orbit it holds.

    Every up-set whose excess is below `_horizon` is in `_found`, or is beaten by one there.
    """

    def __init__(self, programme: Programme, price: int) -> None:
        self._programme = programme
        self.price = price
        sizes = programme.order.sizes
        totals = {k: programme.costs[k] + price * programme.words[k] for k in programme.open_orbits}
        per_channel = sorted(totals[k] // sizes[k] for k in totals for _ in range(sizes[k]))
        threshold = per_channel[programme.missing - 1] if programme.missing else 0
        self._margins = {k: total - threshold * sizes[k] for k, total in totals.items()}
        self._bargains = sum(1 << k for k, margin in self._margins.items() if margin < 0)
        base = programme.choice(programme.needed)
        self._floor = base.cost + price * base.words + threshold * programme.missing
        self._floor += self._margin(self._bargains)
        self._slack = 0  # the largest excess that the last listing took
        self._found: list[Choice] = []
        self._horizon: float = 0  # a whole number, or infinite

    def cheapest(self, limit: int | None) -> Choice | None:
        """Return the up-set of least cost that has at most `limit` words, or None if none has.

        Without a limit, it is the one of least cost + price · words.
        """
        while not self.proven(limit) and self._horizon != math.inf:
            slack = max(int(self._horizon), 2 * self._slack)
            best = self._best(limit)
            if best is not None:
                slack = min(slack, self._rivals_excess(best, limit))
            self._list(slack)
        return self._best(limit)

    def proven(self, limit: int | None) -> bool:
        """Whether the listing holds an up-set within `limit`, and all that could beat it."""
        best = self._best(limit)
        return best is not None and self._rivals_excess(best, limit) < self._horizon

    def _best(self, limit: int | None) -> Choice | None:
        """As `cheapest`, among those listed so far."""
        if limit is None:
            return min(
                self._found,
                key=lambda each: (each.cost + self.price * each.words, each),
                default=None,
            )
        fitting = (each for each in self._found if each.words <= limit)
        return min(fitting, key=lambda each: (each.cost, each), default=None)

    def _rivals_excess(self, best: Choice, limit: int | None) -> int:
        """The largest excess that an up-set as good as `best` can have."""
        words = best.words if limit is None else limit
        return best.cost + self.price * words - self._floor

    def _margin(self, orbit_set: int) -> int:
        return sum(map(self._margins.__getitem__, members(orbit_set)))

    def _list(self, slack: int) -> None:
        """Set `_found` to the up-sets whose excess is at most `slack`, and update `_horizon`.

        An orbit whose |margin| exceeds the slack is decided beforehand, by its margin's sign.
        """
        programme, order = self._programme, self._programme.order
        self._slack = slack
        self._horizon = math.inf
        self._found = []
        inside, outside = programme.needed, 0
        for k, margin in self._margins.items():
            if abs(margin) > slack:
                self._horizon = min(self._horizon, abs(margin))
                if margin < 0:
                    inside |= order.above[k]
                else:
                    outside |= order.below[k]
        programme.tick(len(self._margins))
        if inside & outside:  # the settled orbits contradict the order
            return
        excess = self._margin(inside & ~programme.needed & ~self._bargains)
        excess -= self._margin(outside & self._bargains)
        self._sweep(programme.allowed & ~inside & ~outside, programme.choice(inside), excess)

    def _sweep(self, undecided: int, start: Choice, start_excess: int) -> None:
        """Complete `start` in every way within the slack, and leave the results in `_found`.

        From the top, each orbit joins, or freezes with all below it. Partial up-sets with the same
        free orbits and missing dimension have the same completions, so only the unbeaten go on.
        """
        programme, order = self._programme, self._programme.order
        # By the highest free orbit's number plus one, and then by (free, missing).
        waiting = defaultdict[int, dict[tuple[int, int], list[_Partial]]](dict)

        def queue(free: int, missing: int, partials: list[_Partial], added: _Partial) -> None:
            if not 0 <= missing <= order.dimension(free):
                return
            more_words, more_cost, more_orbits, more_excess = added
            for words, cost, chosen, excess in partials:
                excess += more_excess
                if excess > self._slack:
                    self._horizon = min(self._horizon, excess)
                else:
                    grown = (words + more_words, cost + more_cost, chosen | more_orbits, excess)
                    waiting[free.bit_length()].setdefault((free, missing), []).append(grown)

        missing = programme.dimension - order.dimension(start.up_set)
        queue(undecided, missing, [(*start, start_excess)], (0, 0, 0, 0))
        while top := max(waiting, default=0):
            k = top - 1
            joining = (programme.words[k], programme.costs[k], 1 << k, max(self._margins[k], 0))
            for (free, missing), rivals in waiting.pop(top).items():
                programme.tick(len(rivals))
                partials = _unbeaten(rivals)
                queue(free ^ (1 << k), missing - order.sizes[k], partials, joining)
                frozen = free & order.below[k]
                freezing = (0, 0, 0, -self._margin(frozen & self._bargains))
                queue(free ^ frozen, missing, partials, freezing)
        complete = waiting[0].get((0, 0), [])
        self._found = [Choice(words, cost, up_set) for words, cost, up_set, _ in complete]


def _unbeaten(partials: list[_Partial]) -> list[_Partial]:
    """Return the partial up-sets that no other beats in both words and cost, by rising words."""
    kept: list[_Partial] = []
    least_cost = 0
    for partial in sorted(partials):
        cost = partial[1]
        if not kept or cost < least_cost:
            kept.append(partial)
            least_cost = cost
    return kept
