"""A workspace file: the design, every result and the views' settings, as versioned JSON."""

from __future__ import annotations

import json
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from polarlab.channels.base import checked_snr
from polarlab.channels.family import ChannelFamily
from polarlab.codes.dynamic import require_short
from polarlab.codes.matching import shortening
from polarlab.codes.precoder import parse_precoder
from polarlab.decoding.table import parse_decoder
from polarlab.design.beta import exact_beta
from polarlab.design.constructions import CONSTRUCTIONS
from polarlab.errors import InputError, brief, real_number, whole_number
from polarlab.formats.files import read_bytes, write_text
from polarlab.gui.curves import Costs, Curve, Thresholds
from polarlab.gui.design import FROM_FILE, Design
from polarlab.gui.storage.migrations import FORMAT, FORMATS_THAT_SORTED, migrated
from polarlab.gui.storage.records import from_record, record_of
from polarlab.gui.storage.recounting import recounted_costs, recounted_curve, recounted_thresholds
from polarlab.order.profile import MAX_BITS
from polarlab.provenance import provenance
from polarlab.simulation.methods import method_named
from polarlab.simulation.snr import checked_bler
from polarlab.simulation.splitting.estimate import Estimate, Rate

if TYPE_CHECKING:
    from polarlab.proofs.results import Verdict
    from polarlab.search.finding import Finding

SUFFIX = ".polarlab"


@dataclass(frozen=True)
class Workspace:
    """`views` holds each view's controls by name. `recovers` is set in a file that was written for
    recovery, and names the user's own file, if there is one."""

    design: Design
    curves: tuple[Curve, ...] = ()
    thresholds: tuple[Thresholds, ...] = ()
    verdicts: tuple[Verdict, ...] = ()
    findings: tuple[Finding, ...] = ()
    views: dict[str, dict[str, Any]] = field(default_factory=dict)
    selected: int | None = None
    marked: tuple[int, ...] = ()
    recovers: str | None = None
    costs: tuple[Costs, ...] = ()


def is_workspace(path: Path) -> bool:
    """By its name, or by how it begins."""
    if path.suffix.lower() == SUFFIX:
        return True
    with suppress(OSError):
        if path.is_file():
            with path.open("rb") as file:
                return b'"polarlab-workspace-' in file.read(64)
    return False


def save_workspace(workspace: Workspace, path: Path) -> None:
    write_text(path, json.dumps({"format": FORMAT, **provenance(), **record_of(workspace)}) + "\n")


def load_workspace(path: Path) -> Workspace:
    # The search takes long to import, so the window starts without it.
    from polarlab.proofs.results import Verdict
    from polarlab.search.finding import Finding
    from polarlab.simulation.campaign import Result

    content = read_bytes(path)
    try:
        stored = _parsed(content)
        document = migrated(stored)
    except InputError as error:
        raise InputError(f"{path.name}: {error}") from None
    try:
        workspace: Workspace = from_record(
            Workspace, document, "", {"Verdict": Verdict, "Finding": Finding, "Result": Result}
        )
        _require_sound(workspace)
    except InputError as error:
        raise InputError(f"{path.name} is a damaged workspace: {error}") from None
    return _recounted(workspace) if stored["format"] in FORMATS_THAT_SORTED else workspace


def _recounted(workspace: Workspace) -> Workspace:
    return replace(
        workspace,
        curves=tuple(map(recounted_curve, workspace.curves)),
        thresholds=tuple(map(recounted_thresholds, workspace.thresholds)),
        costs=tuple(map(recounted_costs, workspace.costs)),
    )


def _parsed(content: bytes) -> Any:
    try:
        return json.loads(content)
    except json.JSONDecodeError as error:
        raise InputError(
            f"it is damaged or no workspace: its JSON breaks off in line {error.lineno}, "
            f"column {error.colno}"
        ) from None
    except (ValueError, RecursionError):
        raise InputError("it is damaged or no workspace, since it is not JSON") from None


def _require_sound(workspace: Workspace) -> None:
    """Refuse values that have the right types, but that the views could not show."""
    _require_sound_design(workspace.design)
    last_channel = workspace.design.code.length - 1
    for index in (workspace.selected or 0, *workspace.marked):
        whole_number("a selected channel", index, 0, last_channel)
    for curve in workspace.curves:
        _require_sound_curve(curve)
    for costs in workspace.costs:
        from polarlab.plots.costs import cost_chart

        cost_chart(costs.results)  # it raises if they do not make a chart
    for thresholds in workspace.thresholds:
        _require_sound_thresholds(thresholds)


def _require_sound_design(design: Design) -> None:
    settings = design.settings
    length = design.code.length
    if settings.construction not in (*CONSTRUCTIONS, FROM_FILE):
        raise InputError(f"construction {brief(settings.construction)} is unknown")
    exact_beta(settings.beta)
    checked_snr(settings.design_snr)
    if settings.precoder != design.code.precoder:
        raise InputError("design.settings.precoder is not the precoder of design.code")
    settings.profile.require_length(length)
    settings.profile.require_length(design.sequence.length)
    whole_number("K", design.wanted, 1, max(length, design.code.transmitted))
    whole_number("E", settings.transmitted or length, 2, 1 << MAX_BITS)
    shortening(length, length, settings.pattern)  # it raises for an unknown pattern


def _require_sound_thresholds(thresholds: Thresholds) -> None:
    checked_bler(thresholds.bler)
    if thresholds.precoder is not None:
        parse_precoder(thresholds.precoder)
        require_short(thresholds.sequence.length)
    for row in thresholds.rows:
        if method_named(thresholds.method).counts_errors:
            effort = ("frames", "block_errors")
        else:
            effort = ("decodings", "populations")
        for name in ("dimension", "esn0_db", "low", "high", *effort):
            from_record(float, row.get(name), f"{name} of a threshold")


def _require_sound_curve(curve: Curve) -> None:
    code = curve.key.code
    family = ChannelFamily(curve.key.channel)
    parse_decoder(curve.key.decoder)
    kind = method_named(curve.key.method).point_type
    for point in curve.points:
        if (point.esn0_db is None) == (point.probability is None):
            raise InputError("a point needs either an SNR or a probability")
        is_of_the_code = point.length == code.length and point.dimension == code.dimension
        if not (is_of_the_code and point.channel == curve.key.channel and isinstance(point, kind)):
            raise InputError(
                f"a point of {brief(curve.name)} is of another code, channel or method"
            )
        family.require("esn0_db" if point.probability is None else "probability")
        family.at(point.parameter)
        _require_sound_numbers(point)


def _require_sound_numbers(point: Rate) -> None:
    if isinstance(point, Estimate):
        real_number("bler_high", point.bler_high, 0, 1)
        real_number("bler", point.bler, max(point.bler_low, 0), point.bler_high)
    else:
        whole_number("frames", point.frames, 1)
        whole_number("block_errors", point.block_errors, 0, point.frames)
        whole_number("ml_errors", point.ml_errors, 0, point.block_errors)
        whole_number("bit_errors", point.bit_errors, 0, point.frames * point.dimension)
