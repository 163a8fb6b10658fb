"""Which design a code came from, for the headings and the keys of results."""

from collections.abc import Iterable, Mapping
from typing import Any

from polarlab.codes.crc import CRC, CRCLike
from polarlab.codes.family import DEFAULT_CRC, CodeFamily
from polarlab.codes.polar_code import PolarCode
from polarlab.codes.pretransformed import PretransformedFamily, plain_family, pretransform_name
from polarlab.codes.sequence import CodeSequence
from polarlab.design.nr import MAX_LENGTH, NRSequence, nr_sequence
from polarlab.design.uplink import (
    LEAST_PAYLOAD,
    LEAST_POLAR_PAYLOAD,
    UplinkFamily,
    nr_code,
    payloads,
)
from polarlab.order.profile import BlockProfile

_NOT_5G = "not the standard's code"
NOT_THE_STANDARD = f"the paper's baseline, {_NOT_5G}"


def design_facts(code: PolarCode, source: CodeFamily | None) -> dict[str, object]:
    """The keys `design` and `profile`. Both are None for a code that comes from no sequence.

    A code with a precoder or dynamic frozen bits has only its information set from the design, and
    not the symmetry.
    """
    if source is None:
        return {"design": None, "profile": None}
    source = plain_family(source)
    if addition := pretransform_name(code):
        design = f"{addition} on the information set of {source}"
        if _is_5g(source):
            design += f": {_NOT_5G}"
        return {"design": design, "profile": None}
    design = str(source)
    if lacks_5gs_crc(source, code.dimension, code.crc):
        design += f": {_with_crc(code.crc)}, {_NOT_5G}"
    elif departs_from_the_standard(source, code.dimension):
        design += f": {NOT_THE_STANDARD}"
    return {"design": design, "profile": list(source.profile) if source.profile else None}


def recorded_design_facts(
    code: PolarCode, parameters: Mapping[str, str], profile: BlockProfile | None
) -> dict[str, object]:
    """Return the keys of `design_facts` from the `parameters` and `profile` in a code's file.

    Only 5G's sequence is checked against the code. Rerunning density evolution would take too long,
    so any other design is marked "as its file records".
    """
    if parameters.get("construction") == "nr" and not code.matching and code.length <= MAX_LENGTH:
        sequence = nr_sequence(code.length)
        if set(sequence.order[: len(code.information_set)]) == set(code.information_set):
            return design_facts(code, sequence)
    parts = [f"profile {profile}"] if profile else []
    parts += [f"{name} {value}" for name, value in parameters.items()]
    design = f"{', '.join(parts)}, as its file records"
    return {"design": design, "profile": list(profile) if profile else None}


def recorded_remark(facts: Mapping[str, Any]) -> str:
    """The caveat that goes with a code's `design` and `profile` from a file, or nothing."""
    design = facts["design"] or ""
    if _NOT_5G in design:
        return f"the file's code is {design}"
    if "design_snr" in design and max(facts["profile"] or [1]) > 1:
        return (
            f"the file's code keeps the symmetry of profile {facts['profile']}, so it is not the "
            "textbook design of density evolution"
        )
    return ""


def is_easily_mistaken(code: PolarCode, source: CodeFamily | None) -> bool:
    """Whether the construction's name suggests a textbook's or a standard's code that this need
    not be: density evolution under a profile, the paper's 5G baseline, or 5G with another CRC,
    a precoder or dynamic frozen bits."""
    if source is None:
        return False
    source = plain_family(source)
    if _is_5g(source) and pretransform_name(code):
        return True
    if not isinstance(source, CodeSequence):
        return False
    if lacks_5gs_crc(source, code.dimension, code.crc):
        return True
    return "design_snr" in source.parameters or departs_from_the_standard(source, code.dimension)


def legend_label(subject: str, code: PolarCode, source: CodeFamily | None) -> str:
    """Return `subject` for a legend, with the design added if a reader might mistake it."""
    if source is None:
        return subject
    source = plain_family(source)
    if _is_5g(source) and pretransform_name(code):
        return f"{subject} (on 5G's sequence)"
    if lacks_5gs_crc(source, code.dimension, code.crc):
        return f"{subject} ({_with_crc(code.crc)})"
    if departs_from_the_standard(source, code.dimension):
        return f"{subject} (the paper's 5G baseline)"
    if is_easily_mistaken(code, source):
        return f"{subject}, {source.name}"
    return subject


def family_label(source: CodeFamily, dimensions: Iterable[int], crc: CRCLike) -> str:
    """The name of a curve over these K. It is "5G" only if all its codes have 5G's CRC, and
    nothing else that 5G lacks."""
    if isinstance(source, PretransformedFamily):
        return _pretransformed_label(source, dimensions, crc)
    for dimension in dimensions:
        if lacks_5gs_crc(source, dimension, crc):
            return _with_crc(source.crc_for(dimension, crc))
    return source.name


def _pretransformed_label(
    source: PretransformedFamily, dimensions: Iterable[int], crc: CRCLike
) -> str:
    """Return `family_label` for a family with a precoder or dynamic frozen bits."""
    dimensions = list(dimensions)
    if source.dynamic and not any(source.code(k, crc).dynamic for k in dimensions):
        return family_label(source.plain, dimensions, crc)  # the constraints have no effect
    if not _is_5g(source.plain):
        return source.name
    for dimension in dimensions:
        if lacks_5gs_crc(source.plain, dimension, crc):
            return f"{_with_crc(source.crc_for(dimension, crc))} and {source.addition}"
    return f"5G's sequence with {source.addition}"


def _is_5g(source: CodeFamily) -> bool:
    return isinstance(source, NRSequence | UplinkFamily)


def lacks_5gs_crc(source: CodeFamily | None, dimension: int, crc: CRCLike) -> bool:
    """Whether this is 5G's sequence with another CRC than 5G gives it at that K, or with none."""
    if not isinstance(source, NRSequence):
        return False
    return source.crc_for(dimension, crc) != source.default_crc(dimension)


def _with_crc(crc: CRC | None) -> str:
    return f"5G's sequence with {crc.name if crc else 'no CRC'}"


def baseline_suffix(rows: Iterable[Mapping[str, object]]) -> str:
    """What a legend adds to a curve if one of its results goes by 5G's name but is not 5G's."""
    if any(NOT_THE_STANDARD in str(row.get("design")) for row in rows):
        return " (the paper's baseline)"
    return ""


def departs_from_the_standard(source: CodeFamily | None, dimension: int) -> bool:
    """Whether this is 5G's sequence at a K for which TS 38.212, at E = N, has another code."""
    if not isinstance(source, NRSequence):
        return False
    if dimension not in payloads(source.length):
        return True
    return nr_code(source.length, dimension).length != source.length


def baseline_remark(
    source: CodeFamily | None, dimensions: Iterable[int], crc: CRCLike = DEFAULT_CRC
) -> str:
    """Say at which of these K a code of 5G's sequence is not 5G's code, and why; or nothing."""
    if source is None:
        return ""
    if isinstance(source, PretransformedFamily) and _is_5g(source.plain):
        return (
            f"5G's sequence with {source.addition} is neither the standard's code nor the "
            "paper's baseline"
        )
    listed = sorted(dimensions)
    altered = [k for k in listed if lacks_5gs_crc(source, k, crc)]
    departing = [k for k in listed if k not in altered and departs_from_the_standard(source, k)]
    remarks = []
    if altered:
        remarks.append(
            f"at {_span(altered)}, {_with_crc(source.crc_for(altered[0], crc))} is neither the "
            f"standard's code nor the paper's baseline, which has CRC-6 below K = {LEAST_PAYLOAD} "
            "and CRC-11 from there on"
        )
    if departing:
        remarks.append(_departure_remark(source, departing))
    return "; ".join(remarks)


def _departure_remark(source: CodeFamily, departing: list[int]) -> str:
    """Return a sentence on how TS 38.212 differs from this sequence at the K in `departing`."""
    standard = payloads(source.length)
    tiny = [k for k in departing if k < LEAST_POLAR_PAYLOAD]
    short = [k for k in departing if LEAST_POLAR_PAYLOAD <= k < LEAST_PAYLOAD]
    repeated = [k for k in departing if k in standard]
    long = [k for k in departing if k >= LEAST_PAYLOAD and k not in standard]
    reasons = []
    if tiny:
        reasons.append(f"at {_span(tiny)}, TS 38.212 uses no polar code")
    if short:
        reasons.append(f"at {_span(short)}, TS 38.212 adds parity-check bits")
    if repeated:
        reasons.append(
            f"at {_span(repeated)}, TS 38.212 repeats a shorter code, which you get by giving E"
        )
    if long:
        reasons.append(f"at {_span(long)}, TS 38.212 has no single code with CRC-11")
    return f"5G at N = {source.length} is {NOT_THE_STANDARD}: {'; '.join(reasons)}"


def _span(dimensions: list[int]) -> str:
    if len(dimensions) == 1:
        return f"K = {dimensions[0]}"
    return f"K = {dimensions[0]} to {dimensions[-1]}"
