"""A nested sequence as a shortest path through the lattice of a profile's codes.

A code of the profile is an *up-set* of orbits, held as an integer with one bit for each orbit. Its
*size* is that of its information set: K plus the CRC's bits. A path starts at the empty set and
adds one orbit at each step. A step costs the new code's rating, once for each wanted size that it
adds. *Layer* j holds the codes of j orbits, and each keeps only the cheapest path that leads to it.
A beam search keeps only the best few codes of each layer.

The *wanted* sizes are those of the K that the user asked for. A code's *rating* is its threshold
minus the one expected at its K, in dB. The *guide* is the sequence that the search sets out to
improve.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise
from operator import or_
from statistics import median

from polarlab.codes.crc import CRC, degree_of
from polarlab.codes.polar_code import PolarCode
from polarlab.codes.sequence import CodeSequence, with_one_crc
from polarlab.order.lattice import lattice
from polarlab.search.judge import ROUND_EFFORTS, Judge
from polarlab.search.racing import race_codes

# A difference counts as real from this many standard errors on, which is about 95% confidence.
_SIGNIFICANT_ERRORS = 2.0
# The best length of CRC changes slowly with K, so it is raced only once in this many layers.
_LAYERS_PER_CRC_RACE = 8
# A code's lead or lag carries over to its supercodes for about this many K.
_LOOKAHEAD = 20
# How many times its width the beam may hold after each round. The early ratings are rough.
_BEAM_FACTORS = (4, 2, 1)


@dataclass(frozen=True)
class _Path:
    up_sets: tuple[int, ...]
    cost: float

    @property
    def end(self) -> int:
        return self.up_sets[-1]


@dataclass(frozen=True)
class _Layer:
    """The codes that lie one orbit beyond the current paths, while they compete for the beam.

    `arrivals` holds for each of them the paths that can step to it. Those in `rated` serve a
    wanted size, and are simulated; the others cost nothing. `horizon` is the size up to which
    all of them are projected, to compare them.
    """

    arrivals: dict[int, list[_Path]]
    rated: set[int]
    horizon: int


class PathSearch:
    """The search for the best path for K from `low` to `high`.

    `guide` is a good sequence with one CRC or none, which the result gets too. It leads into the
    range of K and out of it, and never leaves the beam, so the result is never rated worse.
    `width` is that of the beam; None searches exactly. Every few layers, the leading code picks
    among `crcs` the one that the next layers are rated with.
    """

    def __init__(
        self,
        judge: Judge,
        guide: CodeSequence,
        low: int,
        high: int,
        width: int | None,
        crcs: Sequence[CRC | None] = (),
    ) -> None:
        assert guide.profile
        self._judge = judge
        self._lattice = lattice(guide.profile)
        self._width = width
        self._crcs = crcs
        self._guide_crc = guide.default_crc(low)
        self._current_crc = self._guide_crc
        # The wanted sizes. The highest leaves room for whichever CRC is chosen in the end.
        self._low_size = low + degree_of(self._guide_crc)
        self._high_size = high + max(degree_of(crc) for crc in (self._guide_crc, *crcs))
        # One index stands for each orbit, to list the orbits' bits in the order of the guide.
        bit_of = {orbit[-1]: 1 << number for number, orbit in enumerate(self._lattice.orbits)}
        self._guide_orbits = [bit_of[index] for index in guide.order if index in bit_of]
        self._guide_up_sets = list(accumulate(self._guide_orbits, or_, initial=0))
        self._codes: dict[int, PolarCode] = {}

    def run(self, max_step: int, on_layer: Callable[[CodeSequence, float], None]) -> CodeSequence:
        """Search layer by layer, until every path has passed the wanted sizes.

        After each layer, `on_layer` gets the best sequence so far and the share that is done.
        """
        paths = [self._lead_in(max_step)]
        layers_done = 0
        while self._smallest_end(paths) < self._high_size:
            if len(self._crcs) > 1 and layers_done % _LAYERS_PER_CRC_RACE == 1:
                self._choose_crc(paths)
            paths = self._extended(paths)
            layers_done += 1
            leader = paths[0]
            on_layer(self._sequence(self._completed(leader)), self._share_done(leader))
        up_sets = self._completed(paths[0])
        return self._sequence(self._without_dominated(up_sets, max_step))

    def _lead_in(self, max_step: int) -> _Path:
        """Return the path that the search starts from: the guide's codes below the wanted sizes.

        It stops more than `max_step` below them, so that the search can choose the first wanted
        code too.
        """
        limit = self._low_size - max_step
        followed = [up_set for up_set in self._guide_up_sets[1:] if self._size(up_set) < limit]
        return _Path((0, *followed), cost=0.0)

    def _choose_crc(self, paths: list[_Path]) -> None:
        """Race the CRCs on the leading path's code, and rate the coming layers with the winner."""
        # A CRC must leave room for a payload in the codes of all paths.
        fitting = [crc for crc in self._crcs if degree_of(crc) < self._smallest_end(paths)]
        if fitting:
            mask = self._lattice.mask(paths[0].end)
            codes = [PolarCode.from_mask(mask, crc) for crc in fitting]
            self._current_crc = race_codes(self._judge, codes)[0].crc

    def _extended(self, paths: list[_Path]) -> list[_Path]:
        """Return the paths of the next layer, best first, each one orbit longer than `paths`.

        The new codes are simulated in rounds of rising effort. In a beam search, the worst drop out
        after each round, but the guide's code always stays.
        """
        guide_up_set = self._guide_up_sets[paths[0].end.bit_count() + 1]
        layer = self._next_layer(paths, guide_up_set)
        survivors = list(layer.arrivals)
        for effort, beam_factor in zip(ROUND_EFFORTS, _BEAM_FACTORS, strict=True):
            codes = [self._code(up_set) for up_set in survivors if up_set in layer.rated]
            self._judge.measure(codes, effort)
            if self._width and len(survivors) > self._width:
                contenders = self._contenders(layer, survivors, self._width)
                survivors = contenders[: beam_factor * self._width]
                if guide_up_set not in survivors:
                    survivors.append(guide_up_set)
        survivors.sort(key=lambda up_set: self._projected_cost(layer, up_set))
        return [self._cheapest_path(layer, up_set) for up_set in survivors]

    def _next_layer(self, paths: list[_Path], guide_up_set: int) -> _Layer:
        """Collect the codes that have one orbit more than the end of one of the paths.

        A beam search leaves out those that the judge finds not worth simulating, except for
        `guide_up_set`, which is the guide's code in that layer.
        """
        arrivals: dict[int, list[_Path]] = {}
        rated = set()
        for path in paths:
            for orbit in self._lattice.addable(path.end):
                up_set = path.end | (1 << orbit)
                arrivals.setdefault(up_set, []).append(path)
                if self._sizes_served(path.end, up_set) > 0:
                    rated.add(up_set)
        largest = max(self._size(up_set) for up_set in arrivals)
        horizon = min(largest + _LOOKAHEAD, self._high_size)

        if self._width and rated:
            promising = set(self._judge.promising([self._code(each) for each in sorted(rated)]))
            for up_set in sorted(rated):
                if up_set != guide_up_set and self._code(up_set) not in promising:
                    rated.remove(up_set)
                    del arrivals[up_set]
        return _Layer(arrivals, rated, horizon)

    def _contenders(self, layer: _Layer, up_sets: list[int], width: int) -> list[int]:
        """Return those of `up_sets` that may be among the best `width`, best first.

        A code stays if, at the favourable end of its rating's interval, it costs no more than the
        code in place `width` does.
        """
        # The up-set itself only breaks ties.
        ranked = sorted(up_sets, key=lambda up_set: (self._projected_cost(layer, up_set), -up_set))
        cost_to_beat = self._projected_cost(layer, ranked[width - 1])
        return [
            up_set
            for up_set in ranked
            if self._projected_cost(layer, up_set, optimistic=True) <= cost_to_beat
        ]

    def _projected_cost(self, layer: _Layer, up_set: int, optimistic: bool = False) -> float:
        """The cost of the best path to a code, if it went on at that code's rating to the horizon.

        The codes of a layer differ in size, so their paths' plain costs sum different numbers of
        ratings, and do not compare. A code that has no rating goes on at the layer's median.
        """
        if up_set in layer.rated:
            offset_db = self._offset_db(layer, up_set, optimistic)
        elif layer.rated:
            offset_db = median(self._offset_db(layer, each, optimistic) for each in layer.rated)
        else:
            offset_db = 0
        covered_up_to = max(self._size(up_set), self._low_size - 1)
        sizes_ahead = max(layer.horizon - covered_up_to, 0)
        return self._cheapest_path(layer, up_set, optimistic).cost + offset_db * sizes_ahead

    def _cheapest_path(self, layer: _Layer, up_set: int, optimistic: bool = False) -> _Path:
        """Extend each path that can step to a code of the layer, and return the cheapest."""
        offset_db = self._offset_db(layer, up_set, optimistic)
        options = []
        for path in layer.arrivals[up_set]:
            step_cost = offset_db * self._sizes_served(path.end, up_set)
            options.append(_Path((*path.up_sets, up_set), path.cost + step_cost))
        return min(options, key=lambda path: path.cost)

    def _offset_db(self, layer: _Layer, up_set: int, optimistic: bool) -> float:
        """A code's rating, or 0 if it has none. `optimistic` takes the low end of its interval."""
        if up_set not in layer.rated:
            return 0
        rating = self._judge.rating(self._code(up_set))
        if optimistic:
            return rating.offset_db - _SIGNIFICANT_ERRORS * rating.standard_error
        return rating.offset_db

    def _sizes_served(self, before: int, after: int) -> int:
        """Count the wanted sizes above that of the up-set `before`, up to that of `after`."""
        first = max(self._size(before) + 1, self._low_size)
        last = min(self._size(after), self._high_size)
        return max(last - first + 1, 0)

    def _completed(self, path: _Path) -> list[int]:
        """A path's up-sets, carried on by adding all other orbits in the guide's order."""
        up_sets = list(path.up_sets)
        for orbit_bit in self._guide_orbits:
            if not orbit_bit & path.end:
                up_sets.append(up_sets[-1] | orbit_bit)
        return up_sets

    def _without_dominated(self, up_sets: list[int], max_step: int) -> list[int]:
        """Return the nested `up_sets` without those whose next larger code is clearly better.

        Leaving a code out merges two steps, so it is done only if the merged step is at most
        `max_step`.
        """
        kept = [up_sets[0]]
        for up_set, following in pairwise(up_sets[1:]):
            merged_step = self._size(following) - self._size(kept[-1])
            if merged_step > max_step or not self._is_dominated(up_set, following):
                kept.append(up_set)
        return [*kept, up_sets[-1]]

    def _is_dominated(self, up_set: int, following: int) -> bool:
        """Tell whether the following code, though larger, clearly has the lower threshold."""
        if self._size(up_set) < self._low_size or self._size(following) > self._high_size:
            return False  # only wanted sizes are sure to have a rating
        small, large = self._code(up_set), self._code(following)
        if small.crc != large.crc:
            return False  # the difference might be the CRC's
        judge = self._judge
        saving_db = judge.threshold(small) - judge.threshold(large)
        standard_error = math.hypot(
            judge.rating(small).standard_error, judge.rating(large).standard_error
        )
        return saving_db > _SIGNIFICANT_ERRORS * standard_error

    def _sequence(self, up_sets: list[int]) -> CodeSequence:
        """The sequence whose codes are these nested up-sets, with the guide's CRC."""
        steps = []
        for small, large in pairwise(up_sets):
            added = self._lattice.mask(large & ~small)
            steps.append(added.nonzero()[0].tolist())
        sequence = CodeSequence(
            steps, profile=self._lattice.profile, parameters={"construction": "search"}
        )
        return with_one_crc(sequence, self._guide_crc)

    def _code(self, up_set: int) -> PolarCode:
        """An up-set's code. It keeps the CRC that was current when it was first asked for."""
        if up_set not in self._codes:
            mask = self._lattice.mask(up_set)
            self._codes[up_set] = PolarCode.from_mask(mask, self._current_crc)
        return self._codes[up_set]

    def _size(self, up_set: int) -> int:
        return self._lattice.dimension(up_set)

    def _smallest_end(self, paths: list[_Path]) -> int:
        """The size of the smallest code in which one of the paths ends."""
        return min(self._size(path.end) for path in paths)

    def _share_done(self, path: _Path) -> float:
        """How far a path has come through the wanted sizes, from 0 to 1."""
        share = (self._size(path.end) - self._low_size) / max(self._high_size - self._low_size, 1)
        return min(max(share, 0), 1)
