"""A sweep's plan, as a TOML file or as the same keys from the command line."""

import re
import tomllib
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from polarlab.codes.crc import CRCLike, spelt_out
from polarlab.codes.family import DEFAULT_CRC, CodeFamily, family_of
from polarlab.codes.polar_code import PolarCode
from polarlab.codes.precoder import PrecoderLike
from polarlab.codes.pretransformed import PretransformedFamily
from polarlab.codes.sequence import warn_of_rounding
from polarlab.decoding.settings import DecoderSettings
from polarlab.design.origin import family_label
from polarlab.errors import InputError, brief
from polarlab.formats.files import PathLike, read_text
from polarlab.formats.ranges import chosen_dimensions
from polarlab.formats.selection import Selection
from polarlab.simulation.campaign import Campaign
from polarlab.simulation.series import Series, baseline_series, schemes_of, warn_of_missing_baseline
from polarlab.simulation.snr import parse_probabilities, parse_snrs

PLAN_VERSION = 1

_NUMBER = (int, float)
_PLAN_KEYS: dict[str, tuple[type, ...]] = {
    "version": (int,),
    "series": (list,),
    "bler": _NUMBER,
    "tolerance": _NUMBER,
    "esn0": (str, list, *_NUMBER),
    "channel": (str,),
    "probability": (str, list, *_NUMBER),
    "errors": _NUMBER,
    "max_frames": _NUMBER,
    "seed": (int,),
    "precision": (str,),
    "method": (str,),
    "with_5g": (bool,),
    "match_5g": (bool,),
}
_DESIGN_KEYS = ("construction", "profile", "beta", "design_snr", "generators", "pattern")
# How to read a series' file, where the file alone does not say.
_READING_KEYS: dict[str, tuple[type, ...]] = {
    "layout": (str,),
    "role": (str,),
    "first_index": (int,),
    "bit_order": (str,),
    "rank_order": (str,),
    "mask_order": (str,),
    "column": (str,),
    "row": (int,),
}
_KEY_NAMES = {"length": "N", "dimension": "K", "transmitted": "E", "esn0_db": "esn0"}
_SERIES_KEYS: dict[str, tuple[type, ...]] = {
    "label": (str,),
    "N": (int,),
    "E": (int,),
    "pattern": (str,),
    "K": (str, int, list),
    "construction": (str,),
    "profile": (str, list),
    "beta": (str, *_NUMBER),
    "design_snr": _NUMBER,
    "generators": (list,),
    "file": (str,),
    **_READING_KEYS,
    "crc": (str, int),
    "precoder": (str, int, list),
    "dynamic": (str, dict),
    "decoder": (str, list),
    "rule": (str,),
    "draw": (str,),
    "ensemble_seed": (int,),
}


def read_plan(path: PathLike, overrides: Mapping[str, Any]) -> Campaign:
    """Read a plan. `overrides` replace its top-level keys."""
    text = read_text(path)
    try:
        plan = _checked(_parsed(text), _PLAN_KEYS) | dict(overrides)
        if plan.pop("version", PLAN_VERSION) != PLAN_VERSION:
            raise InputError(f"this polarlab reads plans of version {PLAN_VERSION}; upgrade")
        tables = plan.pop("series", None)
        if not tables:
            raise InputError("the plan has no [[series]]")
        series = [
            each for table in tables for each in _table_series(table, Path(path).parent, plan)
        ]
        return campaign_of(series, plan)
    except (InputError, tomllib.TOMLDecodeError) as error:
        # What Python calls arguments are keys here, not flags.
        message = re.sub(r"`(\w+)`", lambda found: _KEY_NAMES.get(found[1], found[1]), str(error))
        raise InputError(f"{path}: {message.replace('`length=', '`N = ')}") from None


def files_named_in(path: PathLike) -> list[Path]:
    """The design files of a plan that `read_plan` has accepted."""
    tables = _parsed(read_text(path))["series"]
    return [Path(path).parent / table["file"] for table in tables if "file" in table]


def _parsed(text: str) -> dict[str, Any]:
    """The plan, in which a CRC that is an integer in hex has become text.

    TOML gives 0xB and 11 as the same number, but one is x^3+x+1 and the other CRC-11. So the plan
    is parsed again with a 1 after each 0x, which changes only the numbers that are in hex.
    """
    plan = tomllib.loads(text)
    marked = tomllib.loads(re.sub("0x(?=[0-9a-fA-F])", "0x1", text))
    if not isinstance(plan.get("series"), list):
        return plan
    for table, marked_table in zip(plan["series"], marked["series"], strict=True):
        crc = table.get("crc") if isinstance(table, dict) else None
        if isinstance(crc, int) and crc != marked_table["crc"]:
            table["crc"] = hex(marked_table["crc"]).replace("0x1", "0x", 1)
    return plan


def campaign_of(series: list[Series], plan: Mapping[str, Any]) -> Campaign:
    """Build a campaign from its series and a plan's top-level keys."""
    settings = dict(plan)
    if settings.pop("with_5g", False):
        series = [*series, *_baselines_for(series)]
    if (grid := settings.pop("esn0", None)) is not None:
        settings["esn0_db"] = parse_snrs(_listed(grid))
    if (grid := settings.pop("probability", None)) is not None:
        settings["probability"] = parse_probabilities(_listed(grid))
    for name in ("errors", "max_frames"):
        if isinstance(settings.get(name), float) and settings[name].is_integer():
            settings[name] = int(settings[name])
    return Campaign(series, **settings)


def _baselines_for(series: list[Series]) -> list[Series]:
    """One 5G series for each size among them, at all their K, unless it is there already."""
    by_size: dict[tuple[int, bool], list[Series]] = {}
    for each in series:
        codes = family_of(each.design)
        by_size.setdefault((codes.transmitted, codes.has_rate_matching), []).append(each)
    baselines = []
    for alike in by_size.values():
        measured = [k for each in alike for k in each.payloads()]
        rule = series[0].settings(1).rule
        baseline = baseline_series(alike[0].design, measured, rule)
        warn_of_missing_baseline(baseline, measured, "it is left out")
        if not any(_are_the_same(each, baseline) for each in alike):
            baselines.append(baseline)
    return baselines


def _are_the_same(series: Series, other: Series) -> bool:
    if (series.label, series.payloads()) != (other.label, other.payloads()):
        return False
    return all(series.code(k) == other.code(k) for k in series.payloads())


def series_of(
    design: PolarCode | CodeFamily,
    decoders: list[DecoderSettings],
    dimensions: str | None,
    crc: CRCLike,
    label: str | None = None,
) -> list[Series]:
    """One series for each decoder."""
    template = Series("", design, crc=DEFAULT_CRC if crc is None else spelt_out(crc))
    if dimensions is not None:
        if isinstance(design, PolarCode):
            raise InputError("a single code has only one K; leave K out")
        template = replace(template, dimensions=chosen_dimensions(dimensions, template.payloads()))
        for dimension in template.dimensions or ():
            warn_of_rounding(design, dimension, template.crc)
    if not template.payloads():
        raise InputError("the design has no code in that range of K")
    if isinstance(design, PretransformedFamily) and design.dynamic and len(template.payloads()) > 1:
        raise InputError(
            "`dynamic` names the frozen bits of one code, so give one `dimension`; "
            "a `precoder` applies to every K"
        )
    if label:
        name = label
    elif isinstance(design, CodeFamily):
        name = family_label(design, template.payloads(), template.crc)
    else:
        name = str(template.code(0))
    series = []
    for decoder in decoders:
        chosen = schemes_of(replace(template, decoder=decoder)).decoder_name
        is_label_enough = label and len(decoders) == 1
        full_label = name if is_label_enough else f"{name}, {chosen}"
        # A design's own decoder stays unnamed, since a name would drop each code's stopping rule.
        is_own = decoder.name is None and template.source and template.source.decoder
        settings = decoder if is_own else replace(decoder, name=chosen)
        series.append(replace(template, label=full_label, decoder=settings))
    return series


def _table_series(table: object, folder: Path, plan: Mapping[str, Any]) -> list[Series]:
    """The series of one [[series]] table. A file that it names lies relative to `folder`."""
    keys = _checked(table, _SERIES_KEYS)
    choices = {name: keys[name] for name in (*_DESIGN_KEYS, *_READING_KEYS) if name in keys}
    file = folder / keys["file"] if "file" in keys else None
    choices |= {"precoder": _precoder_of(keys), "dynamic": keys.get("dynamic")}
    selection = Selection(keys.get("N"), file=file, transmitted=keys.get("E"), **choices)
    shared = DecoderSettings(
        rule=keys.get("rule", "min-sum"), ensemble_seed=plan.get("seed", 0), draw=keys.get("draw")
    ).seeded(keys.get("ensemble_seed"))
    names = keys.get("decoder")
    if not names:
        decoders = [shared]
    elif isinstance(names, str):
        decoders = [replace(shared, name=names)]
    else:
        decoders = [replace(shared, name=str(name)) for name in names]
    dimensions = _listed(keys["K"]) if "K" in keys else None
    series = series_of(selection.codes(), decoders, dimensions, keys.get("crc"), keys.get("label"))
    warn_of_idle_choices(selection, series[0])
    return series


def warn_of_idle_choices(selection: Selection, series: Series) -> None:
    """For a series of one code. Over many K, a precoder may well leave some without effect."""
    payloads = series.payloads()
    if len(payloads) == 1:
        selection.warn_of_idle_choices(series.code(payloads[0]))


def _precoder_of(keys: Mapping[str, Any]) -> PrecoderLike:
    """Octal digits in quotes, or a list of taps."""
    precoder: PrecoderLike | int = keys.get("precoder")
    if isinstance(precoder, int):  # TOML gives 0o171 and 121 as the same number
        raise InputError('write the precoder\'s octal digits in quotes, as in precoder = "133"')
    return precoder


def _checked(table: object, allowed: Mapping[str, tuple[type, ...]]) -> dict[str, Any]:
    """Refuse a table with an unknown key, or with a value of the wrong type."""
    if not isinstance(table, dict):
        raise InputError("each series must be a [[series]] table")
    for key, value in table.items():
        if key not in allowed:
            raise InputError(f"key {brief(key)} is unknown here; choose from {', '.join(allowed)}")
        if type(value) not in allowed[key]:
            kinds = " or ".join(kind.__name__ for kind in allowed[key])
            raise InputError(f"{key} = {brief(value)} must be {kinds}")
    return table


def _listed(value: object) -> str:
    return ",".join(map(str, value)) if isinstance(value, list) else str(value)
