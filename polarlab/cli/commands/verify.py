"""`polarlab verify`."""

from pathlib import Path

import click

from polarlab.cli.output import (
    json_option,
    output_option,
    print_json,
    print_pairs,
    write_each,
)
from polarlab.cli.selection import bits_option, profile_option
from polarlab.cli.unused import note_unused
from polarlab.formats.reports import REPORT_SUFFIXES, report_document, save_report, text_report


@click.command("verify")
@bits_option
@profile_option
@click.option(
    "--claim", "claims", metavar="NAME", multiple=True, help="Only this; may be repeated."
)
@click.option("--list", "list_only", is_flag=True, help="List the claims and check none.")
@output_option(REPORT_SUFFIXES)
@json_option
def command(
    bits: int | None,
    profile_text: str | None,
    claims: tuple[str, ...],
    list_only: bool,
    outputs: tuple[Path, ...],
    as_json: bool,
) -> int:
    """Check the paper's claims by exhaustive search.

    The exit status is 1 if a claim does not come out as expected.

    Example: polarlab verify -n 5 -o report.md
    """
    from polarlab.proofs.verification import CLAIMS, verify

    if list_only:
        note_unused("beside --list", "bits", "profile_text", "claims", "outputs", "as_json")
        print_pairs((name, claim.statement) for name, claim in CLAIMS.items())
        return 0
    verdicts = verify(bits, profile_text, claims)
    if as_json:
        print_json(report_document(verdicts))
    else:
        click.echo(text_report(verdicts), nl=False)
    write_each(outputs, lambda path: save_report(verdicts, path))
    return 1 if any(verdict.is_surprise for verdict in verdicts) else 0
