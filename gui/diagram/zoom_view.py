"""Zoom and pan, and the mapping between the diagram's nodes and the viewport's pixels."""

import math

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QResizeEvent, QTransform
from PySide6.QtWidgets import QGraphicsView

from polarlab.gui.diagram.geometry import Geometry
from polarlab.gui.diagram.scale import Scale, ScreenNodes, largest_magnification, scale_of

_POINTER_TOLERANCE = 4  # pixels around a node that still count as on it


class ZoomView(QGraphicsView):
    """The scene is in the units of `Geometry.points`. A zoom moves the nodes apart, and the
    subclass that draws them learns their new sizes through `take_scale`."""

    def __init__(self) -> None:
        super().__init__()
        # Scroll bars that come and go would change the size that the diagram fits itself to.
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setTransformationAnchor(QGraphicsView.ViewportAnchor.NoAnchor)
        self.shape: Geometry | None = None
        self.magnification = 1.0
        self._radii: NDArray[np.float64] = np.empty(0)

    def take_scale(self, shape: Geometry, scale: Scale) -> None:
        """Called whenever the zoom or the viewport's size changes."""
        raise NotImplementedError

    def fit(self) -> None:
        """Show the whole diagram."""
        self.magnification = 1.0
        self._rescale()

    def zoom_about(self, anchor: QPointF, factor: float) -> None:
        """Zoom, so that what lies at the viewport's point `anchor` stays there."""
        if self.shape is None:
            return
        anchor_in_scene = self._scene_point(anchor)
        largest = largest_magnification(self.shape, self.viewport().size())
        self.magnification = min(max(self.magnification * factor, 1.0), largest)
        self._rescale()
        self.pan(anchor - self.viewportTransform().map(anchor_in_scene))

    def pan(self, shift: QPointF) -> None:
        """Move the diagram by so many pixels."""
        self.horizontalScrollBar().setValue(self.horizontalScrollBar().value() - round(shift.x()))
        self.verticalScrollBar().setValue(self.verticalScrollBar().value() - round(shift.y()))

    def reveal(self, place: int) -> None:
        """Bring a node to the middle, unless it is well in view already."""
        if self.shape is None or not self.shape.shown[place]:
            return
        well_in_view = self.viewport().rect().adjusted(8, 4, -8, -4)
        if not well_in_view.contains(self.position_of(place).toPoint()):
            self.centerOn(QPointF(*self.shape.points[place]))

    def position_of(self, place: int) -> QPointF:
        """The centre of a node in the viewport."""
        assert self.shape
        return self.viewportTransform().map(QPointF(*self.shape.points[place]))

    def place_at(self, position: QPointF) -> int | None:
        """The node at a point of the viewport, if there is one."""
        if self.shape is None:
            return None
        offsets = self._centres(self.shape) - (position.x(), position.y())
        distances = np.hypot(offsets[:, 0], offsets[:, 1])
        nearest = int(np.where(self.shape.shown, distances, np.inf).argmin())
        if distances[nearest] > self._radii[nearest] + _POINTER_TOLERANCE:
            return None
        return nearest

    def screen_nodes(self) -> ScreenNodes:
        assert self.shape
        centres = self._centres(self.shape)
        return ScreenNodes(self.shape, centres, self._radii, self.viewport().rect())

    def saved_value(self) -> list[float]:
        """The magnification, and x and y of the scene's point in the middle. Empty without zoom."""
        if self.magnification <= 1:
            return []
        middle = self._scene_point(QRectF(self.viewport().rect()).center())
        return [self.magnification, middle.x(), middle.y()]

    def restore(self, value: list[float]) -> None:
        self.fit()
        if value and all(math.isfinite(number) for number in value):
            self.zoom_about(QPointF(self.viewport().rect().center()), factor=value[0])
            self.centerOn(value[1], value[2])

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._rescale()

    def _rescale(self) -> None:
        if self.shape is None:
            return
        scale = scale_of(self.shape, self.viewport().size(), self.magnification)
        self._radii = scale.radii
        self.take_scale(self.shape, scale)
        self.setSceneRect(scale.scene_rect)
        self.setTransform(QTransform.fromScale(scale.slot_width, scale.rank_height))

    def _scene_point(self, pixel: QPointF) -> QPointF:
        """As `mapToScene`, which takes only whole pixels."""
        to_scene, _ = self.viewportTransform().inverted()
        return to_scene.map(pixel)

    def _centres(self, shape: Geometry) -> NDArray[np.float64]:
        """As `position_of`, for all nodes at once."""
        transform = self.viewportTransform()
        stretch = (transform.m11(), transform.m22())
        shift = (transform.dx(), transform.dy())
        return shape.points * stretch + shift
