"""Our own CSV: one row a channel, each with all the parameters, so that rows may be sorted."""

from collections.abc import Iterator, Sequence

from polarlab.codes.facts import dynamic_text
from polarlab.codes.polar_code import PolarCode
from polarlab.codes.sequence import CodeSequence, listed_steps
from polarlab.codes.stated_dynamic import shifted
from polarlab.formats.design_json import format_facts
from polarlab.order.orbits import bit_string, orbit_nodes
from polarlab.order.profile import bits_of_length

Row = dict[str, object]


def sequence_rows(sequence: CodeSequence, first_index: int) -> Iterator[Row]:
    """Yield one row a channel, best first. Rank 0 is the most reliable."""
    bits = bits_of_length(sequence.length)
    shared = sequence_facts(sequence, first_index)
    sizes: list[int] = []  # for each rank, the size of the first code that holds it
    for step in listed_steps(sequence):
        sizes += [len(sizes) + len(step)] * len(step)
    for rank, (index, size) in enumerate(zip(sequence.order, sizes, strict=True)):
        orbit = int(orbit_nodes(sequence.profile)[index]) if sequence.profile else index
        row: Row = {
            "rank": rank,
            "index": index + first_index,
            "bits": bit_string(index, bits),
            "orbit": orbit + first_index,
            "weight": sequence.weights[index] if sequence.weights else None,
            "dimension": size,
        }
        if sequence.crcs:
            row["step_crc"] = str(sequence.crcs.get(size, "none"))
        if sequence.stopping:
            row["step_stopping"] = sequence.stopping.get(size)
        yield row | shared


def sequence_facts(sequence: CodeSequence, first_index: int) -> Row:
    """The columns that all rows of a sequence share."""
    facts: Row = {"length": sequence.length, **_parameters(sequence)}
    if sequence.decoder:
        facts["decoder"] = sequence.decoder
    return {**facts, "first_index": first_index, **format_facts(sequence)}


def code_columns(code: PolarCode, source: CodeSequence | None, first_index: int) -> Row:
    """The columns that all rows of a code share. `source` is the sequence that it came from."""
    facts: Row = {
        "length": code.length,
        "dimension": code.dimension,
        "crc": str(code.crc or "none"),
    }
    if code.precoder:
        facts["precoder"] = code.precoder
    if source:
        facts |= _parameters(source)
    return {**facts, "first_index": first_index, **format_facts(code)}


def dynamic_columns(code: PolarCode, channels: Sequence[int], first_index: int) -> list[Row]:
    """Return the cells `dynamic` and `dynamic_count` for the row of each of `channels`.

    All the constraints together may overflow a cell, so they are spread over the rows. Each stands
    in the row of its own frozen channel; if that has no row, the rows take turns. `dynamic_count`
    is their total, which shows if a cell was lost. A plain code gets no cells.
    """
    if not (code.dynamic or code.precoder):
        return [{} for _ in channels]
    shares: dict[int, dict[int, tuple[int, ...]]] = {channel: {} for channel in channels}
    for turn, (index, terms) in enumerate(code.dynamic.items()):
        channel = index if index in shares else channels[turn % len(channels)]
        shares[channel][index] = terms
    return [
        {"dynamic_count": len(code.dynamic), "dynamic": dynamic_text(shifted(share, first_index))}
        for share in shares.values()
    ]


def _parameters(sequence: CodeSequence) -> Row:
    profile = {"profile": str(sequence.profile).replace(" ", "")} if sequence.profile else {}
    return {**profile, **sequence.parameters}
