"""Saving a chart in the format that a file's name gives."""

from polarlab.formats.files import FIGURE_SUFFIXES, PathLike, output_suffix, write_csv, write_text
from polarlab.plots.chart import Chart, Layout
from polarlab.provenance import provenance_comment

CHART_SUFFIXES = (*FIGURE_SUFFIXES, ".tex", ".csv", ".py")
# For a look on the screen, which is what the commands' figures are.
ROOMY = Layout(width=6.0, height=4.2, font="sans-serif", font_size=10)


def save_chart(chart: Chart, path: PathLike, layout: Layout | None = None) -> None:
    """Write the chart as a figure, a pgfplots picture, a table or a script, by the file's suffix.

    Without a `layout`, pgfplots gets one column of a paper, and the others get `ROOMY`.
    """
    from polarlab.plots.drawing import on_paper, paper_figure
    from polarlab.plots.pgf import picture
    from polarlab.plots.style import save_figure

    suffix = output_suffix(path, CHART_SUFFIXES)
    if layout is None:
        layout = Layout() if suffix == ".tex" else ROOMY
    if suffix == ".csv":
        write_csv(path, chart.rows())
    elif suffix == ".py":
        write_text(path, chart_script(chart, layout))
    else:
        with on_paper(layout):
            figure, legend = paper_figure(chart, layout)
            if suffix == ".tex":
                text = picture(chart, layout, figure.axes[0], legend)
                write_text(path, text + provenance_comment("%", chart.settings))
            else:
                save_figure(figure, path, chart.settings)


def chart_script(chart: Chart, layout: Layout) -> str:
    """Return the source of a matplotlib script that draws the chart."""
    from polarlab.plots.drawing import on_paper, paper_figure
    from polarlab.plots.script import script

    with on_paper(layout):
        figure, legend = paper_figure(chart, layout)
        text = script(chart, layout, figure.axes[0], legend)
    return text + provenance_comment("#", chart.settings)
