"""A drawn chart that can be redrawn at other limits between two frames of the screen."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QRegion

from polarlab.gui.plots.picture import Picture, Surface, image_of
from polarlab.gui.plots.ticks import Tick, grid_lines, minor_rates, round_rates, visible_ticks
from polarlab.plots.chart import Chart, Limits, Role, Trace

# The part of a chart that is in view: x and y of its lower left corner, then of its upper right.
# On a logarithmic axis these are logarithms, so that zoom and pan work alike on every axis.
Frame = NDArray[np.float64]

_LABEL_ROOM = 11  # points, for the longer numbers of a zoomed axis
_TALLEST_LEGEND = 1 / 5  # of the figure, for a legend above the axes
_SMALLEST_POSITIVE = 1e-300  # stands in for 0 on a logarithmic axis


@dataclass(frozen=True)
class Spot:
    """One point of a trace."""

    trace: Trace
    place: int

    @property
    def tip(self) -> str:
        return self.trace.tips[self.place]


class LivePicture(Picture):
    """`home` is the frame that shows everything. Hold `MATPLOTLIB` to make or to move one.

    matplotlib would spend two thirds of a redraw on its ticks. So the image has none, and the view
    paints `x_ticks` and `y_ticks` itself.
    """

    def __init__(self, chart: Chart, surface: Surface, frame: Frame | None) -> None:
        from matplotlib.backends.backend_agg import FigureCanvasAgg

        from polarlab.plots.drawing import draw_chart, fit_ylabel

        self.chart = chart
        self.x_ticks: list[Tick] = []
        self.y_ticks: list[Tick] = []
        self._ratio = surface.ratio
        self._is_log = np.array([chart.log_x, chart.log_y])
        with surface.style():
            figure = surface.figure()
            canvas: Any = FigureCanvasAgg(figure)  # matplotlib gives its methods no types
            self._canvas = canvas
            self._axes: Any = figure.add_subplot()
            draw_chart(self._axes, chart)
            self.home = self.scaled(np.transpose([self._axes.get_xlim(), self._axes.get_ylim()]))
            self._use_plain_ticks()
            fit_ylabel(self._axes)
            self._set_frame(self.home if frame is None else frame)
            self._lay_out()
            self._canvas.draw()
            self._keep_what_stands_still()
            self._collect_what_moves()
            self.move(self.frame)
        self.box = self._in_widget(self._axes.bbox, figure.bbox.height / surface.ratio)
        self.uncovered = QRegion(self.box.toRect())  # by the legend
        if legend := self._axes.get_legend():
            self.uncovered -= self._in_widget(legend.get_window_extent(), surface.height).toRect()
        self._traces_with_tips = [
            (trace, self.scaled(np.transpose([trace.x, trace.y])))
            for trace in chart.traces
            if trace.tips
        ]

    def _lay_out(self) -> None:
        """Place the axes and the legend, once and for all."""
        from polarlab.plots.drawing import place_legend

        axes = self._axes
        figure = axes.figure
        engine = figure.get_layout_engine()
        engine.execute(figure)
        place_legend(axes, is_full=self.chart.is_full)
        if _is_legend_too_tall(axes):
            # The list beside the plot names the curves too, so the legend can do without them.
            for line in axes.lines:
                if line.get_gid() in (Role.CURVE.name, Role.ESTIMATE.name):
                    line.set_label("_listed")  # matplotlib skips labels with an underscore first
            axes.get_legend().remove()
            place_legend(axes, is_full=self.chart.is_full)
        if _is_legend_above(axes):
            engine.execute(figure)  # to make room for it
        figure.set_layout_engine("none")

    def _in_widget(self, box: Any, widget_height: float) -> QRectF:
        """matplotlib counts the screen's pixels from the bottom, and Qt its own from the top."""
        left, bottom, width, height = (side / self._ratio for side in box.bounds)
        return QRectF(left, widget_height - bottom - height, width, height)

    def move(self, frame: Frame) -> None:
        """Redraw `image` for another frame: the kept background, what moves, and the legend."""
        self._set_frame(frame)
        self.x_ticks = visible_ticks(self._axes.xaxis)
        self.y_ticks = visible_ticks(self._axes.yaxis)
        shares, xs = grid_lines([value for value, _ in self.x_ticks])
        self._vertical_grid.set_data(xs, shares)
        shares, ys = grid_lines([value for value, _ in self.y_ticks])
        self._horizontal_grid.set_data(shares, ys)
        self._canvas.restore_region(self._background_pixels)
        for artist in self._moving:
            self._axes.draw_artist(artist)
        if self._legend_pixels:
            self._canvas.restore_region(self._legend_pixels)
        self.image = image_of(self._canvas, self._ratio)

    def scaled(self, points: ArrayLike) -> NDArray[np.float64]:
        """Pairs of x and y in a frame's units: as logarithms, on a logarithmic axis."""
        values = np.array(points, dtype=float)
        positive = np.maximum(values[..., self._is_log], _SMALLEST_POSITIVE)
        values[..., self._is_log] = np.log10(positive)
        return values

    def unscaled(self, points: ArrayLike) -> NDArray[np.float64]:
        values = np.array(points, dtype=float)
        values[..., self._is_log] = 10 ** values[..., self._is_log]
        return values

    def limits(self) -> tuple[Limits, Limits]:
        """Those of x and of y."""
        (left, bottom), (right, top) = self.unscaled(self.frame).tolist()
        return (left, right), (bottom, top)

    def share_at(self, position: QPointF) -> NDArray[np.float64]:
        """Where a pixel lies in the axes, from 0 to 1 in each direction."""
        box = self.box
        across, up = position.x() - box.left(), box.bottom() - position.y()
        return np.array([across / box.width(), up / box.height()])

    def data_at(self, position: QPointF) -> tuple[float, float]:
        """The chart's x and y at a pixel."""
        low, high = self.frame
        x, y = self.unscaled(low + self.share_at(position) * (high - low)).tolist()
        return x, y

    def position_of(self, x: float, y: float) -> QPointF:
        """The pixel at the chart's x and y."""
        return QPointF(*self._pixels(self.scaled([x, y])))

    def spot_at(self, position: QPointF, reach: float) -> Spot | None:
        """The nearest point that has a tip, within `reach` pixels."""
        if not self.box.contains(position):
            return None
        nearest = None
        least_distance = reach
        for trace, points in self._traces_with_tips:
            offsets = self._pixels(points) - (position.x(), position.y())
            distances = np.hypot(offsets[:, 0], offsets[:, 1])
            place = int(np.nan_to_num(distances, nan=np.inf).argmin())
            if distances[place] < least_distance:
                nearest = Spot(trace, place)
                least_distance = distances[place]
        return nearest

    def _pixels(self, scaled: NDArray[np.float64]) -> NDArray[np.float64]:
        low, high = self.frame
        box = self.box
        shares = (scaled - low) / (high - low)
        return np.asarray(shares * (box.width(), -box.height()) + (box.left(), box.bottom()))

    def _set_frame(self, frame: Frame) -> None:
        from matplotlib.ticker import FixedLocator

        self.frame = frame
        x_limits, y_limits = self.limits()
        self._axes.set_xlim(x_limits)
        self._axes.set_ylim(y_limits)
        if self.chart.log_y:
            self._axes.yaxis.set_major_locator(FixedLocator(round_rates(*y_limits)))

    def _use_plain_ticks(self) -> None:
        axes = self._axes
        axes.yaxis.labelpad = _LABEL_ROOM
        axes.minorticks_off()
        if self.chart.log_y:
            axes.yaxis.set_major_formatter(lambda value, _: rate_text(value))

    def _keep_what_stands_still(self) -> None:
        """Keep the pixels that no zoom changes. A legend within the axes is kept apart from the
        background, since it lies over the curves."""
        axes, canvas = self._axes, self._canvas
        background = [axes.figure.patch, axes.xaxis.label, axes.yaxis.label]
        legend = axes.get_legend()
        self._legend_pixels = None
        if _is_legend_above(axes):
            background.append(legend)
        elif legend:
            self._legend_pixels = canvas.copy_from_bbox(legend.get_window_extent().padded(3))
        canvas.get_renderer().clear()
        for artist in background:
            axes.draw_artist(artist)
        self._background_pixels = canvas.copy_from_bbox(axes.figure.bbox)

    def _collect_what_moves(self) -> None:
        """List what each redraw paints, from back to front."""
        from polarlab.plots.style import GRIDS

        axes = self._axes
        curves = [*axes.lines, *axes.texts, *axes.spines.values()]  # before further lines are added
        # These take a value on their own axis, and a share from edge to edge on the other.
        at_x, at_y = axes.get_xaxis_transform(), axes.get_yaxis_transform()
        self._vertical_grid = self._line([], [], transform=at_x, **GRIDS["major"])
        self._horizontal_grid = self._line([], [], transform=at_y, **GRIDS["major"])
        shares, ys = grid_lines(minor_rates() if self.chart.log_y else [])
        minor_grid = self._line(shares, ys, transform=at_y, **GRIDS["minor"])
        error_bars = [self._as_one_line(bars) for bars in axes.collections]
        self._moving = [
            minor_grid,
            self._vertical_grid,
            self._horizontal_grid,
            *error_bars,
            *curves,
        ]

    def _as_one_line(self, bars: Any) -> Any:
        """One line with NaN for the gaps draws far faster than a collection of segments."""
        segments = np.array(bars.get_segments()).reshape(-1, 2, 2)
        gaps = np.full((len(segments), 1, 2), np.nan)
        xs, ys = np.concatenate([segments, gaps], axis=1).reshape(-1, 2).T
        return self._line(xs, ys, color=bars.get_edgecolor()[0], linewidth=0.7)

    def _line(self, xs: ArrayLike, ys: ArrayLike, **style: Any) -> Any:
        """Add a line that leaves the axes' limits as they are."""
        (line,) = self._axes.plot(xs, ys, scalex=False, scaley=False, **style)
        return line


def _is_legend_above(axes: Any) -> bool:
    """Only a legend above the axes takes part in the layout. One within them covers a corner."""
    legend = axes.get_legend()
    return legend is not None and bool(legend.get_in_layout())


def _is_legend_too_tall(axes: Any) -> bool:
    if not _is_legend_above(axes):
        return False
    height = axes.get_legend().get_window_extent().height
    return bool(height > _TALLEST_LEGEND * axes.figure.bbox.height)


def rate_text(rate: float) -> str:
    """An error rate, to three digits at most.

    >>> [rate_text(rate) for rate in (1, 0.25, 0.001, 0.0000123456)]
    ['1', '0.25', '1e-3', '1.23e-5']
    """
    if rate >= 0.1 or not math.isfinite(rate):
        return f"{rate:.3g}"
    digits, exponent = f"{rate:.2e}".split("e")
    return f"{float(digits):g}e{int(exponent)}"
