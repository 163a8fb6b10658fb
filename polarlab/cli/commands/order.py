"""`polarlab order`."""

from pathlib import Path

import click

from polarlab.cli.output import json_option, output_option, print_json, print_table, write_each
from polarlab.cli.selection import bits_option, no_pretransform, profile_option
from polarlab.formats.files import FIGURE_SUFFIXES
from polarlab.order.graphs import symmetric_order
from polarlab.order.layout import require_drawable
from polarlab.order.orbits import index_set_label
from polarlab.order.profile import profile_of
from polarlab.plots.hasse import DIAGRAM_SUFFIXES, save_diagram

_SHOWN_INDICES = 12


@click.command("order")
@profile_option
@bits_option
@no_pretransform("the order is the same for every code; pl.save_diagram draws a code on it")
@output_option(DIAGRAM_SUFFIXES)
@json_option
def command(
    profile_text: str | None, bits: int | None, outputs: tuple[Path, ...], as_json: bool
) -> None:
    """Print or draw the Hasse diagram of ≼ or ≼_s.

    Example: polarlab order --profile 1,1,3 -o hasse.pdf
    """
    profile = profile_of(bits, profile_text)
    if any(path.suffix.lower() in (*FIGURE_SUFFIXES, ".tex", ".tikz") for path in outputs):
        require_drawable(profile)

    order = symmetric_order(profile)
    write_each(outputs, lambda path: save_diagram(order, path))
    if as_json:
        orbits = [order.nodes[node]["indices"] for node in order]
        print_json({"profile": profile, "orbits": orbits, "edges": list(order.edges)})
        return
    click.echo(f"Profile {profile}: {len(order)} orbits, {order.number_of_edges()} covers")
    if not outputs:
        rows = [
            (
                facts["rank"],
                node,
                facts["label"],
                len(facts["indices"]),
                index_set_label(facts["indices"], _SHOWN_INDICES),
                " ".join(map(str, order[node])),
            )
            for node, facts in order.nodes(data=True)
        ]
        header = ("rank", "node", "label", "size", "indices", "covered by")
        print_table(header, sorted(rows), left=("label", "indices", "covered by"))
