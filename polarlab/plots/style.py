"""What all figures share: colours, plain-text labels and saving."""

from collections.abc import Sequence
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure

from polarlab.formats.files import FIGURE_SUFFIXES, PathLike, atomic_writer, output_suffix
from polarlab.formats.palette import MARKS, NEUTRAL, colour_of
from polarlab.provenance import Setting, provenance_json

GRIDS: dict[Any, dict[str, Any]] = {
    "major": {"color": NEUTRAL, "alpha": 0.35, "linewidth": 0.6},
    "minor": {"color": NEUTRAL, "alpha": 0.12, "linewidth": 0.5},
}

_OWN_COLOUR = ("CURVE", "LIMIT", "ESTIMATE", "UNCONVERGED")
_DPI = 300
_MAX_PIXELS = 10_000


def colour(number: int) -> str:
    """The palette's colour for a style, to suit the present background of the axes."""
    background = to_rgb(matplotlib.rcParams["axes.facecolor"])
    return colour_of(number, is_dark=sum(background) < 1.5)


def marker(number: int) -> str:
    return list(MARKS)[number % len(MARKS)]


def plain(text: str) -> str:
    """Keep matplotlib from reading a label as mathematics, or from hiding it for its `_`."""
    escaped = " ".join(text.split()).replace("$", r"\$")
    return f" {escaped}" if escaped.startswith("_") else escaped


def curves_on(axes: Axes | None) -> int:
    """How many colours earlier calls have used."""
    lines = axes.lines if axes else ()
    return len({line.get_color() for line in lines if line.get_gid() in _OWN_COLOUR} - {NEUTRAL})


def axes_or_new(axes: Axes | None) -> Axes:
    """A pyplot figure shows up in a notebook by itself."""
    if axes is not None:
        return axes
    from matplotlib import pyplot

    return pyplot.figure(layout="constrained").add_subplot()


def save_figure(figure: Figure, path: PathLike, settings: Sequence[Setting] = ()) -> None:
    """Write PDF, SVG or PNG. Text stays text, in fonts that publishers accept.

    `settings`, the codes and the decoders that it shows, go into the file's metadata.
    """
    suffix = output_suffix(path, FIGURE_SUFFIXES)
    metadata = {"Subject" if suffix == ".pdf" else "Description": provenance_json(settings)}
    dpi = min(_DPI, _MAX_PIXELS / max(figure.get_size_inches()))
    with (
        matplotlib.rc_context({"pdf.fonttype": 42, "svg.fonttype": "none"}),
        atomic_writer(path) as file,
    ):
        figure.savefig(file, format=suffix[1:], dpi=dpi, metadata=metadata)
