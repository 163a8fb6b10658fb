"""Placing a Hasse diagram: one layer a rank, each ordered for few crossings."""

from __future__ import annotations

from collections.abc import Iterable
from math import prod
from typing import TYPE_CHECKING

import numpy as np

from polarlab.errors import InputError
from polarlab.order.profile import BlockProfile

if TYPE_CHECKING:
    import networkx as nx

MAX_DRAWN_NODES = 4096

Layers = list[list[int]]

_SWEEP_BUDGET = 6000  # nodes times sweeps


def node_count(profile: BlockProfile) -> int:
    """The number of orbits."""
    return prod(size + 1 for size in profile)


def require_drawable(profile: BlockProfile) -> None:
    if node_count(profile) > MAX_DRAWN_NODES:
        raise InputError(
            f"the diagram has {node_count(profile):,} nodes, past the limit of "
            f"{MAX_DRAWN_NODES:,} for drawing; export it as .dot or .graphml"
        )


def layers(order: nx.DiGraph[int]) -> Layers:
    """Group the nodes by rank. Every cover joins two neighbouring layers.

    Up to MAX_DRAWN_NODES, each layer is ordered by barycentre sweeps and neighbour swaps
    (Sugiyama's method).
    """
    current: Layers = [[] for _ in range(order.nodes[max(order)]["rank"] + 1)]
    for node in order:
        current[order.nodes[node]["rank"]].append(node)
    if len(order) > MAX_DRAWN_NODES:
        return current
    below = {node: list(order.predecessors(node)) for node in order}
    above = {node: list(order.successors(node)) for node in order}
    place = {node: slot for layer in current for slot, node in enumerate(layer)}
    best = [list(layer) for layer in current]
    fewest = crossings(order, current)
    sweeps = min(max(_SWEEP_BUDGET // len(order), 2), 12)
    for sweep in range(sweeps):
        # Going up, a node moves to the mean place of its neighbours below; going down, above.
        if sweep % 2 == 0:
            fixed, moving = below, current[1:]
        else:
            fixed, moving = above, current[-2::-1]
        for layer in moving:
            layer.sort(key=lambda node: sum(place[n] for n in fixed[node]) / len(fixed[node]))
            place.update((node, slot) for slot, node in enumerate(layer))
        for layer in moving:
            _swap_neighbours(layer, place, (below, above))
        count = crossings(order, current)
        if count < fewest:
            best = [list(layer) for layer in current]
            fewest = count
    return best


def positions(order: nx.DiGraph[int]) -> dict[int, tuple[int, float]]:
    """Give each node its rank, and its offset from the middle of its layer in units of a slot."""
    return {
        node: (rank, slot - (len(layer) - 1) / 2)
        for rank, layer in enumerate(layers(order))
        for slot, node in enumerate(layer)
    }


def crossings(order: nx.DiGraph[int], arrangement: Layers) -> int:
    """Count the pairs of straight edges that cross."""
    place = {node: slot for layer in arrangement for slot, node in enumerate(layer)}
    total = 0
    for layer in arrangement[:-1]:
        tails, heads = np.array([(place[a], place[b]) for a in layer for b in order[a]]).T
        total += int(((tails[:, None] < tails) & (heads[:, None] > heads)).sum())
    return total


def _swap_neighbours(
    layer: list[int], place: dict[int, int], sides: Iterable[dict[int, list[int]]]
) -> None:
    """Swap each two adjacent nodes whose edges then cross less often, and keep `place` current.

    `sides` gives each node's neighbours in the layer below and in the layer above.
    """
    for slot in range(len(layer) - 1):
        left, right = layer[slot : slot + 2]
        ends = [(place[a], place[b]) for side in sides for a in side[left] for b in side[right]]
        crossing_now = sum(a > b for a, b in ends)
        crossing_if_swapped = sum(a < b for a, b in ends)
        if crossing_if_swapped < crossing_now:
            layer[slot : slot + 2] = right, left
            place[left], place[right] = slot + 1, slot
