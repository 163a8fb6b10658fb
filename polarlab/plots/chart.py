"""A plot as plain data. matplotlib, pgfplots, tables, scripts and the window all start from it."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import Enum

Limits = tuple[float, float]

# Inches, just within IEEEtran's 21 and 43 picas.
ONE_COLUMN, TWO_COLUMNS = 3.48, 7.13
FONTS = ("serif", "sans-serif")
CORNERS = ("lower left", "upper right", "upper left", "lower right")
LEGEND_PLACES = ("auto", "above", *CORNERS, "none")


class Role(Enum):
    CURVE = "measured"
    ESTIMATE = "estimated"
    UNCONVERGED = "not converged"
    LINK = "link"  # from counted points to estimated ones
    BOUND = "ML lower bound"
    LIMIT = "upper limit"
    UNION = "union"
    SPHERE = "tangential sphere"
    COUNTS = "exact"
    CURRENT = "current code"
    REFERENCE = "meta-converse"
    PUBLISHED = "published"
    WORST = "worst case"
    THIN = "line"
    BOLD = "selected"
    DOTS = "points"
    RULE = "mark"  # a vertical line at x


@dataclass(frozen=True)
class Trace:
    """`style` numbers the colour and the marker, and None is grey. A NaN lifts the pen.

    `name` says what it belongs to, and `label` what the legend says, if anything. `low` and `high`
    are the points' intervals, `tips` their descriptions, and `tags` short texts beside them.
    """

    name: str
    role: Role
    x: Sequence[float] = ()
    y: Sequence[float] = ()
    style: int | None = None
    label: str = ""
    low: Sequence[float] = ()
    high: Sequence[float] = ()
    tips: Sequence[str] = ()
    tags: Sequence[str] = ()

    @property
    def has_tags_above(self) -> bool:
        """Curves differ in this, so that their tags keep clear of each other."""
        return (self.style or 0) % 2 == 1

    @property
    def is_dense(self) -> bool:
        return len(self.x) > 40


@dataclass(frozen=True)
class Chart:
    """The axes' labels may hold mathematics, while those of traces are text. `columns` names x and
    y in a table. `limits` are what the axes show unless told otherwise. `settings` describe the
    codes and decoders that it shows, and go into every file that is made from it."""

    xlabel: str
    ylabel: str
    traces: Sequence[Trace]
    columns: tuple[str, str] = ("x", "y")
    log_x: bool = False
    log_y: bool = False
    whole_x: bool = False
    is_full: bool = False  # no corner is free for a legend
    limits: tuple[Limits | None, Limits | None] = (None, None)
    notes: Sequence[tuple[float, str]] = ()  # texts along the top edge
    settings: Sequence[Mapping[str, object]] = ()

    def rows(self) -> list[dict[str, object]]:
        """Return a table with one row for each point that is drawn."""
        across, up = self.columns
        return [
            {
                "curve": trace.name,
                "kind": trace.role.value,
                across: x,
                up: y,
                "low": trace.low[place] if trace.low else None,
                "high": trace.high[place] if trace.high else None,
            }
            for trace in self.traces
            for place, (x, y) in enumerate(zip(trace.x, trace.y, strict=False))
            if not math.isnan(y) and trace.role is not Role.LINK
        ]


@dataclass(frozen=True)
class Layout:
    """How a chart goes on paper, in inches and points. What is None is left to the chart. Labels
    that are given here are text."""

    width: float = ONE_COLUMN
    height: float = 2.9
    font: str = FONTS[0]
    font_size: float = 8
    xlim: Limits | None = None
    ylim: Limits | None = None
    xlabel: str | None = None
    ylabel: str | None = None
    legend: str = LEGEND_PLACES[0]
