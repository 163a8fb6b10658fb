"""Verdicts as text, Markdown and JSON."""

import re
import textwrap
from collections.abc import Sequence
from dataclasses import asdict

from polarlab.formats.files import PathLike, output_suffix, write_csv, write_json, write_text
from polarlab.proofs.results import Verdict
from polarlab.provenance import provenance

REPORT_SUFFIXES = (".md", ".txt", ".json", ".csv")


def summary(verdicts: Sequence[Verdict]) -> str:
    surprises = [verdict.name for verdict in verdicts if verdict.is_surprise]
    partial = [v.name for v in verdicts if v.holds is not False and not v.complete]
    text = f"Surprises: {', '.join(surprises)}." if surprises else "No surprises."
    if partial:
        text += f" Not covered in full: {', '.join(partial)}."
    return text


def text_report(verdicts: Sequence[Verdict]) -> str:
    """Return the verdicts as plain text: a paragraph for each claim, and then a summary."""
    lines = []
    for verdict in verdicts:
        lines.append(f"{verdict.name:<20}{verdict.outcome} ({verdict.tally})")
        details = [verdict.statement, f"Scope: {verdict.scope}."]
        if verdict.counterexample:
            details.append(f"Counterexample for {verdict.counterexample}.")
        for detail in details:
            lines += textwrap.wrap(detail, 100, initial_indent="    ", subsequent_indent="      ")
    return "\n".join([*lines, "", summary(verdicts), ""])


def markdown_report(verdicts: Sequence[Verdict]) -> str:
    header = list(_row(verdicts[0]))
    rows = [header, ["---"] * len(header)]
    rows += [[_escaped(str(cell)) for cell in _row(verdict).values()] for verdict in verdicts]
    table = ["| " + " | ".join(row) + " |" for row in rows]
    return "\n".join([*table, "", _escaped(summary(verdicts)), ""])


def report_document(verdicts: Sequence[Verdict]) -> dict[str, object]:
    return {"claims": [asdict(verdict) for verdict in verdicts]}


def save_report(verdicts: Sequence[Verdict], path: PathLike) -> None:
    """Write the verdicts in the format of the file's extension, one of REPORT_SUFFIXES."""
    match output_suffix(path, REPORT_SUFFIXES):
        case ".json":
            write_json(path, report_document(verdicts))
        case ".csv":
            write_csv(path, map(_row, verdicts))
        case ".md":
            write_text(path, f"{markdown_report(verdicts)}\n{_escaped(_signature())}\n")
        case _:
            write_text(path, f"{text_report(verdicts)}{_signature()}\n")


def _signature() -> str:
    facts = provenance()
    command = f", by: {facts['command']}" if "command" in facts else ""
    return f"Checked with polarlab {facts['polarlab']}{command}"


def _row(verdict: Verdict) -> dict[str, object]:
    return {
        "Claim": verdict.name,
        "Statement": verdict.statement,
        "Outcome": verdict.outcome,
        "Cases": verdict.cases,
        "Scope": verdict.scope,
        "Counterexample": str(verdict.counterexample or ""),
    }


def _escaped(text: str) -> str:
    """On one line, with a backslash before each character that Markdown would interpret."""
    return re.sub(r"([\\`*_\[\]<>|$&~])", r"\\\1", " ".join(text.split()))
