"""`polarlab code`."""

from pathlib import Path

import click

from polarlab.cli.output import json_option, output_option, print_json, print_pairs, wrote
from polarlab.cli.selection import Selection, code_options
from polarlab.codes.facts import code_facts
from polarlab.formats.designs import DESIGN_SUFFIXES, save


@click.command("code")
@code_options
@output_option(DESIGN_SUFFIXES)
@json_option
def command(selection: Selection, outputs: tuple[Path, ...], as_json: bool) -> None:
    """Print a code's facts, or export it.

    Example: polarlab code -N 128 --generators 27
    """
    code = selection.code()
    for path in outputs:
        save(code, path, source=selection.source)
        wrote(path)
    facts = code_facts(code)
    if as_json:
        values = {fact.key: fact.value for fact in facts}
        print_json(
            {**values, "information_set": code.information_set, "violations": code.violations}
        )
    else:
        indices = " ".join(map(str, code.information_set))
        print_pairs([*((fact.label, fact.text) for fact in facts), ("Information set", indices)])
