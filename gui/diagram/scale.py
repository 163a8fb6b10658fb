"""The diagram's sizes in pixels, at a given zoom.

A *slot* is the distance between neighbours in a row of nodes, and a *rank* that between two rows.
The two stretch independently, so that the diagram fills the viewport.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QRect, QRectF, QSize

from polarlab.gui.diagram.geometry import Geometry

# All in pixels. Zooming ends once both slot and rank are at their largest.
WIDEST_SLOT = 260
LABEL_GAP = 4  # between a node and its label
_TALLEST_RANK = 90
_LARGEST_RADIUS = 15
_NARROW_SLOT = 30  # up to here no label fits between two nodes, so they may take up the slot
_SPARE_WIDTH = 4
_SPARE_HEIGHT = 12


@dataclass(frozen=True, eq=False)
class Scale:
    """All in pixels, except for `scene_rect`, which is in the units of `Geometry.points`."""

    slot_width: float
    rank_height: float
    radii: NDArray[np.float64]  # of each node
    label_width: float  # the room for a label beside a node
    scene_rect: QRectF  # the diagram with its margins


@dataclass(frozen=True, eq=False)
class ScreenNodes:
    """Where the nodes are in the viewport at this moment, in pixels."""

    shape: Geometry
    centres: NDArray[np.float64]
    radii: NDArray[np.float64]
    viewport: QRect


def scale_of(shape: Geometry, viewport: QSize, magnification: float) -> Scale:
    """At a magnification of 1, the whole diagram fits the viewport."""
    fitted_slot, fitted_rank = _fitted_slot_and_rank(shape, viewport)
    slot_width = min(fitted_slot * magnification, WIDEST_SLOT)
    rank_height = min(fitted_rank * magnification, _TALLEST_RANK)
    slots_across, ranks_down = np.ptp(shape.points, axis=0)
    if slots_across > 1:
        margin = slot_width
        nodes_beside_a_label = 2
    else:
        # No label lies between two nodes, so the margins may have most of the width.
        margin = 1.25 * slot_width
        slot_width /= 2
        nodes_beside_a_label = 1
    radii = _radii(shape, slot_width, rank_height)
    label_width = margin - nodes_beside_a_label * (radii.max() + LABEL_GAP)

    left, top = shape.points.min(axis=0)
    margin_in_slots = margin / slot_width
    scene_rect = QRectF(
        left - margin_in_slots, top - 0.5, slots_across + 2 * margin_in_slots, ranks_down + 1
    )
    return Scale(slot_width, rank_height, radii, label_width, scene_rect)


def largest_magnification(shape: Geometry, viewport: QSize) -> float:
    fitted_slot, fitted_rank = _fitted_slot_and_rank(shape, viewport)
    return max(WIDEST_SLOT / fitted_slot, _TALLEST_RANK / fitted_rank)


def _fitted_slot_and_rank(shape: Geometry, viewport: QSize) -> tuple[float, float]:
    """The sizes that fill the viewport, with a margin of one slot left and right, and of half a
    rank above and below."""
    slots_across, ranks_down = np.ptp(shape.points, axis=0)
    slot_width = (viewport.width() - _SPARE_WIDTH) / (slots_across + 2)
    rank_height = (viewport.height() - _SPARE_HEIGHT) / (ranks_down + 1)
    return slot_width, rank_height


def _radii(shape: Geometry, slot_width: float, rank_height: float) -> NDArray[np.float64]:
    """A node grows with the number of its channels, from 45% of the largest radius up."""
    share_of_slot = 0.2 if slot_width > _NARROW_SLOT else 0.42
    largest = min(0.4 * rank_height, share_of_slot * slot_width, _LARGEST_RADIUS)
    channel_counts = np.array([len(members) for members in shape.members])
    if channel_counts.max() == 1:
        largest *= 0.8  # every node would be of the largest size
    return np.asarray(largest * (0.45 + 0.55 * np.sqrt(channel_counts / channel_counts.max())))
