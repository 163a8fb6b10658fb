"""What the diagram shows of an order and a code, before any painting."""

from dataclasses import dataclass, replace
from enum import Enum, auto
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from polarlab.codes.polar_code import PolarCode
from polarlab.order.graphs import symmetric_order
from polarlab.order.layout import positions
from polarlab.order.orbits import index_set_label, orbit_nodes
from polarlab.order.profile import BlockProfile
from polarlab.order.relations import downward_closure, upward_closure

Mask = NDArray[np.bool_]

_INDICES_IN_A_LABEL = 6


class State(Enum):
    """A node's part in a code."""

    UNSENT = auto()  # shortened or punctured
    FROZEN = auto()
    ADDABLE = auto()  # frozen, with only information above it
    SPLIT = auto()  # an orbit that the code holds in part
    GENERATOR = auto()  # information, with only frozen channels below it
    INFORMATION = auto()


@dataclass(frozen=True, eq=False)
class Geometry:
    """The nodes and edges of a diagram, and where they lie.

    A node is an orbit of channels. Its *place* is its position in `nodes`, and in every other field
    that has one entry for each node. The nodes stand in rows, called ranks. In `points`, ranks are
    one unit apart, and so are neighbours within a rank.
    """

    profile: BlockProfile
    nodes: list[int]  # the channel index that stands for each orbit
    members: list[tuple[int, ...]]  # all channel indices of each orbit
    labels: list[str]  # each orbit's pattern of bits
    index_labels: list[str]  # its channel indices, as text
    points: NDArray[np.float64]  # x and y, where y grows downwards
    edges: NDArray[np.int64]  # a row for each edge: the worse node's place, then the better one's
    place_of_index: NDArray[np.int64]  # for each channel, the place of its orbit
    shown: Mask  # the nodes that are drawn

    def states(self, code: PolarCode) -> list[State]:
        """Each node's part in the code."""
        information = code.information_mask
        if code.matching:
            sent = code.matching.copies > 0
            # The order runs on through the channels that are not sent. Such a channel passes
            # on "there is information below me", and "there is a frozen channel above me".
            information_below = information | (upward_closure(information) & ~sent)
            frozen_above = ~information & (downward_closure(sent & ~information) | sent)
        else:
            sent = np.ones_like(information)
            information_below = information
            frozen_above = ~information

        worse, better = self.edges.T
        is_below_frozen = np.zeros(len(self.nodes), dtype=bool)
        is_below_frozen[worse[self._has_any(frozen_above)[better]]] = True
        is_above_information = np.zeros(len(self.nodes), dtype=bool)
        is_above_information[better[self._has_any(information_below)[worse]]] = True
        has_information = self._has_any(information)
        has_frozen = self._has_any(sent & ~information)

        # A node takes the first state whose condition it meets.
        conditions = {
            State.UNSENT: ~self._has_any(sent),
            State.FROZEN: ~has_information & is_below_frozen,
            State.ADDABLE: ~has_information,
            State.SPLIT: has_frozen,
            State.GENERATOR: ~is_above_information,
            State.INFORMATION: is_above_information,
        }
        states = list(conditions)
        first_met = np.argmax(list(conditions.values()), axis=0)
        return [states[number] for number in first_met.tolist()]

    def _has_any(self, channels: Mask) -> Mask:
        """For each node, whether any of its channels is among these."""
        return np.asarray(np.bincount(self.place_of_index, weights=channels) > 0)

    def boundary(self, code: PolarCode) -> "Geometry":
        """Show only the nodes that may next change between frozen and information, and their
        neighbours on the other side."""
        states = self.states(code)
        is_information = np.array(
            [state in (State.GENERATOR, State.INFORMATION) for state in states]
        )
        may_change = np.array(
            [state in (State.ADDABLE, State.SPLIT, State.GENERATOR) for state in states]
        )
        worse, better = self.edges.T
        joins_the_sides = is_information[worse] != is_information[better]
        leads_to_neighbour = joins_the_sides & (may_change[worse] | may_change[better])
        shown = may_change.copy()
        shown[self.edges[leads_to_neighbour]] = True
        return replace(self, points=self._packed_points(shown), shown=shown)

    def _packed_points(self, shown: Mask) -> NDArray[np.float64]:
        """Close the gaps that the hidden nodes leave, and centre each rank."""
        points = self.points.copy()
        for new_y, old_y in enumerate(np.unique(self.points[shown, 1])):
            places = np.flatnonzero(shown & (self.points[:, 1] == old_y))
            left_to_right = places[self.points[places, 0].argsort()]
            points[left_to_right, 0] = np.arange(len(places)) - (len(places) - 1) / 2
            points[left_to_right, 1] = new_y
        # Hidden nodes lie on a shown one, so that they do not add to the diagram's extent.
        points[~shown] = points[shown][0]
        return points

    def neighbours(self, place: int, upwards: bool) -> list[int]:
        """The nodes that an edge joins to this one, above or below it, from left to right."""
        worse, better = self.edges.T
        joined = better[worse == place] if upwards else worse[better == place]
        return sorted(joined.tolist(), key=lambda other: self.points[other, 0])


@lru_cache(maxsize=16)
def geometry_of(profile: BlockProfile) -> Geometry:
    """Lay the profile's order out, with the best channel on top."""
    order = symmetric_order(profile)
    nodes = list(order)
    rank_and_slot = positions(order)
    points = [(slot, -rank) for rank, slot in (rank_and_slot[node] for node in nodes)]
    members = [order.nodes[node]["indices"] for node in nodes]
    return Geometry(
        profile=profile,
        nodes=nodes,
        members=members,
        labels=[order.nodes[node]["label"] for node in nodes],
        index_labels=[index_set_label(indices, _INDICES_IN_A_LABEL) for indices in members],
        points=np.array(points, dtype=float),
        edges=np.searchsorted(nodes, list(order.edges)),
        place_of_index=np.searchsorted(nodes, orbit_nodes(profile)),
        shown=np.ones(len(nodes), dtype=bool),
    )


def unsent_name(code: PolarCode) -> str:
    """The word for the channels that the code does not send."""
    if code.matching and code.matching.shortened.any():
        return "shortened"
    return "punctured"
