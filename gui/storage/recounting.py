"""Workspaces before version 3 charged a list for a sort at each fork, and not for a selection.

Their operations are counted anew, so that they compare with today's. Nothing measured changes.
"""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING

from polarlab.codes.polar_code import PolarCode
from polarlab.decoding.settings import DecoderSettings
from polarlab.decoding.table import parse_decoder
from polarlab.decoding.work import Work
from polarlab.design.uplink import baseline
from polarlab.errors import InputError
from polarlab.gui.curves import Costs, Curve, Thresholds
from polarlab.simulation.point import Point

if TYPE_CHECKING:
    from polarlab.simulation.campaign import Result


def recounted_curve(curve: Curve) -> Curve:
    work = _list_work(curve.key.code, curve.key.decoder)
    if work is None:
        return curve
    points = [replace(p, work=work) if isinstance(p, Point) else p for p in curve.points]
    return replace(curve, points=tuple(points))


def recounted_thresholds(found: Thresholds) -> Thresholds:
    rows = []
    for row in found.rows:
        work = None
        if row["dimension"] in found.sequence.reachable():
            code = found.sequence.code(int(str(row["dimension"])))
            work = _list_work(code, str(row.get("decoder")))
        rows.append(row | work.as_dict() if work else row)
    return replace(found, rows=tuple(rows))


def recounted_costs(costs: Costs) -> Costs:
    return replace(costs, results=tuple(_recounted_result(costs, each) for each in costs.results))


def _recounted_result(costs: Costs, result: Result) -> Result:
    """A comparison holds its own code and 5G's of that size, which the digest tells apart."""
    if result.threshold is None:
        return result
    codes = [costs.code]
    if (rivals := baseline(costs.code)) and costs.code.dimension in rivals.reachable():
        codes.append(rivals.code(costs.code.dimension))
    points = result.threshold.points
    for code in codes:
        if code.code_identity.digest != points[0].code_digest:
            continue
        if work := _list_work(code, str(result.setting.get("decoder"))):
            recounted = tuple(replace(point, work=work) for point in points)
            return replace(result, threshold=replace(result.threshold, points=recounted))
    return result


def _list_work(code: PolarCode, decoder: str) -> Work | None:
    """Today's count, if the decoder keeps a list. Such a decoder's work never varied."""
    with suppress(InputError):
        if parse_decoder(decoder).row.keeps_list:
            return DecoderSettings(decoder).build(code, quiet=True).work()
    return None
