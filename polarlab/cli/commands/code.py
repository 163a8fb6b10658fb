"""`polarlab code`."""

from collections.abc import Iterable
from pathlib import Path

import click

from polarlab.cli import note
from polarlab.cli.output import (
    json_option,
    output_option,
    print_json,
    print_pairs,
    write_each,
    write_from_option,
)
from polarlab.cli.selection import code_options, selected_code, tell_of_symmetry
from polarlab.cli.unused import note_unused
from polarlab.codes.facts import Fact, code_facts
from polarlab.codes.matched_code import idle_bits
from polarlab.codes.matching import matching_facts
from polarlab.codes.polar_code import PolarCode
from polarlab.codes.precoder import parse_precoder
from polarlab.codes.sequence import CodeSequence
from polarlab.design.density import METHOD_OF, predicted_sc_bler
from polarlab.design.origin import design_facts, is_easily_mistaken
from polarlab.formats.selection import Selection
from polarlab.formats.writing import CODE_SUFFIXES, FORMS, save


@click.command("code")
@code_options
@click.option(
    "--write",
    "form",
    type=click.Choice(list(FORMS)),
    help="What a file lists.  [default: indices; mask in .csv]",
)
@write_from_option
@output_option(CODE_SUFFIXES)
@json_option
def command(
    selection: Selection,
    form: str | None,
    write_from: int | None,
    outputs: tuple[Path, ...],
    as_json: bool,
) -> None:
    """Print a code's facts, or export it.

    Example: polarlab code -N 128 --generators 27
    """
    code, source = selected_code(selection), selection.source
    if not outputs:
        note_unused("without -o", "form", "write_from")
    write_each(
        outputs, lambda path: save(code, path, form=form, first_index=write_from, source=source)
    )
    facts = code_facts(code)
    origin = design_facts(code, source) if is_easily_mistaken(code, source) else {}
    if origin:
        facts.append(Fact("design", "Design", str(origin["design"]), str(origin["design"])))
    facts += _design_snr_facts(code, source)
    if code.matching and code.follows_partial_order:
        group = str(code.with_crc(None).automorphism_group)
        facts.append(Fact("surviving_group", "Surviving group", group, group))
    if not code.dynamic:
        tell_of_symmetry(source)
    if idle := idle_bits(code):
        note(f"{idle} of the {code.transmitted} sent bits are 0 in every word, and so are wasted")
    if as_json:
        values = {fact.key: fact.value for fact in facts} | matching_facts(code.matching) | origin
        values.setdefault("precoder", None)
        values.setdefault("dynamic", {})
        print_json(
            {**values, "information_set": code.information_set, "violations": code.violations}
        )
    else:
        _print_facts(code, facts)


def _print_facts(code: PolarCode, facts: list[Fact]) -> None:
    """Print the facts and the information set.

    The sum that sets each dynamic frozen bit follows, unless a precoder defines those sums.
    """
    texts = {fact.key: fact.text for fact in facts}
    if precoder := parse_precoder(code.precoder):
        texts["precoder"] = f"{precoder}, with the taps {_spaced(precoder.taps)}"
    if code.dynamic:
        texts["dynamic"] = f"{len(code.dynamic)}, at {_spaced(code.dynamic)}"
    pairs = [(fact.label, texts[fact.key]) for fact in facts]
    print_pairs([*pairs, ("Information set", _spaced(code.information_set))])
    if code.dynamic and not code.precoder:
        click.echo()
        for index, terms in code.dynamic.items():
            print_pairs([(f"u{index} =", " + ".join(f"u{term}" for term in terms))], gap=1)


def _spaced(numbers: Iterable[int]) -> str:
    return " ".join(map(str, numbers))


def _design_snr_facts(code: PolarCode, source: CodeSequence | None) -> list[Fact]:
    """The SNR that the sequence was designed for, if there is one, and how SC does there."""
    parameters = source.parameters if source else {}
    design_snr = parameters.get("design_snr")
    if not design_snr:
        return []
    method = METHOD_OF.get(parameters.get("construction", ""), "quantised")
    rate = predicted_sc_bler(code, float(design_snr), method)
    return [
        Fact("design_snr", "Design Es/N0", float(design_snr), f"{design_snr} dB"),
        Fact("predicted_sc_bler", "SC BLER there", rate, f"{rate:.2e}, estimated from above"),
    ]
