"""Measuring a search's result again, on noise that the search never saw.

The winner was picked by its measured result, so the search's own figures flatter it. The check
measures up to three things:

- *found*: the result, with the ensembles that were chosen for it;
- *reference*: the design to beat, with uniformly drawn ensembles;
- *control*: the result with such drawn ensembles too. It tells the gain of the code from that of
  its chosen ensemble.
"""

import warnings
from dataclasses import replace

from polarlab.channels.family import ChannelFamily, level_of
from polarlab.codes.blta import AffineMap
from polarlab.codes.polar_code import PolarCode
from polarlab.codes.sequence import CodeSequence
from polarlab.decoding.settings import DecoderSettings
from polarlab.display import Results
from polarlab.errors import PolarlabWarning
from polarlab.search.candidates import ranked_candidates
from polarlab.search.comparison import Gain, sampled_gain
from polarlab.search.description import CHECK_SEED_OFFSET, Design, SearchDescription
from polarlab.search.dimensions import covering_dimensions, even_sample
from polarlab.search.finding import NO_GAIN, Finding
from polarlab.search.state import SearchState
from polarlab.simulation.bounds import meta_converse
from polarlab.simulation.campaign import Result
from polarlab.simulation.experiment import frame_cost
from polarlab.simulation.forecast import threshold_frames
from polarlab.simulation.series import Series

# One drawn ensemble may be far from the mean of all. So a design is measured under about this many,
# counted over all its K,
_DRAWS_IN_ALL = 12
# and at each K under enough of them to show their scatter.
_FEWEST_DRAWS = 2
# Each code adds its K to a draw's seed. No K reaches this stride, so no two draws share a seed.
_DRAW_SEED_STRIDE = 1 << 17


def check_on_fresh_noise(state: SearchState, reference: Design, finished: bool) -> Finding:
    """Measure the search's best design and the `reference`, and return the `Finding`.

    `finished` says whether the search ran all its steps, and is only passed on to the result.
    """
    description = state.description
    design = state.final_design()
    has_ensemble = description.ensemble_size > 1

    control_series = []
    if has_ensemble and state.best != reference:
        control_series = _drawn_series(description, design, "control")
    found_results, reference_results, control_results = _measure_groups(
        state,
        [_found_series(state, design)],
        _drawn_series(description, reference, "reference"),
        control_series,
    )
    reference_results = [replace(result, label="reference") for result in reference_results]

    _warn_of_too_many_passes(found_results, description.max_passes)
    share = _share_checked(description, [design, reference])
    if share < 1 and description.check_points == 1:
        message = "with `check_points` of 1, the gain and its interval are for one code of each"
        warnings.warn(f"{message} design, whose K may differ", PolarlabWarning, stacklevel=2)

    gain = _gain(description, found_results, reference_results, share)
    if control_results:
        code_gain = _gain(description, control_results, reference_results, share)
        ensemble_gain = _gain(description, found_results, control_results, share)
    elif has_ensemble:  # the design is the reference itself
        code_gain, ensemble_gain = NO_GAIN, gain
    else:
        code_gain, ensemble_gain = gain, NO_GAIN

    return Finding(
        design=design,
        ensemble=_members_of_single_code(state, design),
        reference=_reference_name(reference, has_ensemble),
        gain=gain,
        results=Results([*found_results, *reference_results]),
        finished=finished,
        codes_tried=sum(judge.codes_tried for judge in state.judges),
        code_gain=code_gain,
        ensemble_gain=ensemble_gain,
        candidates=ranked_candidates(description, state.judges),
    )


def expected_check_seconds(state: SearchState) -> float:
    """Guess how long the check will take, or return 0 while the machine's speed is unknown."""
    description = state.description
    low, high = description.span
    if isinstance(state.best, PolarCode):
        codes = 1
    else:
        codes = min(description.check_points, high - low + 1)
    # Each code is measured once as found, and under each draw as reference and as control.
    thresholds = max(codes * (1 + 2 * _FEWEST_DRAWS), 2 * _DRAWS_IN_ALL)
    frames_each = threshold_frames(
        description.length, (low + high) // 2, description.bler, description.tolerance
    )
    passes = description.decoder_name.passes if description.decoder_name else 1
    cost = thresholds * frames_each * frame_cost(description.length, passes)
    return state.runner.seconds_for(cost) or 0


def _members_of_single_code(state: SearchState, design: Design) -> tuple[AffineMap, ...]:
    """The ensemble that was chosen for a code. A sequence gets none, since it holds its own."""
    if isinstance(design, CodeSequence):
        return ()
    return tuple(state.ensembles.get(len(design.information_set), ()))


def _found_series(state: SearchState, design: Design) -> Series:
    """Return the series that measures `design` with its chosen ensembles and stopping rules."""
    description = state.description
    if isinstance(design, PolarCode):
        members = _members_of_single_code(state, design)
        if not members:
            return Series("found", design, description.decoder)
        scheme = replace(description.settings.scheme(design, quiet=True), members=members)
        return Series("found", design, scheme.build())
    dimensions = _dimensions_to_check(description, design)
    if description.decoder_name is None:
        return Series("found", design, description.decoder, dimensions)
    return Series("found", design, _settings_for(description, design), dimensions)


def _drawn_series(description: SearchDescription, design: Design, label: str) -> list[Series]:
    """Return series that measure `design` with random ensembles, one series for each draw.

    If the decoder has no ensemble, there is nothing to draw, and a single series is returned.
    """
    dimensions = _dimensions_to_check(description, design)
    if description.ensemble_size < 2:
        return [Series(label, design, description.decoder, dimensions)]
    codes = len(dimensions) if dimensions else 1
    draws = max(_FEWEST_DRAWS, _DRAWS_IN_ALL // codes)
    settings = _settings_for(description, design)
    series = []
    for draw in range(draws):
        seed = settings.ensemble_seed + draw * _DRAW_SEED_STRIDE
        drawn = replace(settings, draw="uniform", ensemble_seed=seed)
        series.append(Series(f"{label} {seed}", design, drawn, dimensions, ensemble_per_code=True))
    return series


def _settings_for(description: SearchDescription, design: Design) -> DecoderSettings:
    """The search's built-in decoder, as it is to run on a design."""
    if isinstance(design, CodeSequence) and design.decoder:
        # Settings without a name take the sequence's decoder, with each code's stopping rule.
        return replace(description.settings, name=None)
    return description.settings


def _dimensions_to_check(description: SearchDescription, design: Design) -> list[int] | None:
    """Up to `check_points` evenly spaced K of a sequence, or None for a single code."""
    if isinstance(design, PolarCode):
        return None
    return even_sample(covering_dimensions(design, *description.span), description.check_points)


def _share_checked(description: SearchDescription, designs: list[Design]) -> float:
    """Return the share, up to 1, of the codes in the range of K that the check measures.

    It is taken for whichever of the designs has the most codes in that range.
    """
    most_codes = 1
    for design in designs:
        if isinstance(design, CodeSequence):
            most_codes = max(most_codes, len(covering_dimensions(design, *description.span)))
    return min(description.check_points / most_codes, 1)


def _measure_groups(state: SearchState, *groups: list[Series]) -> list[list[Result]]:
    """Measure groups of series in one campaign, and return the results of each group."""
    description = state.description
    all_series = [series for group in groups for series in group]
    seed = description.seed + CHECK_SEED_OFFSET
    results = state.measure_thresholds(all_series, description, seed, "checking on fresh noise")
    # A campaign gives one result for each K of each series, in order.
    results_of_groups = []
    start = 0
    for group in groups:
        count = sum(len(series.payloads()) for series in group)
        results_of_groups.append(results[start : start + count])
        start += count
    return results_of_groups


def _warn_of_too_many_passes(results: list[Result], max_passes: float | None) -> None:
    """Name each K at whose threshold the decoder takes more passes than the limit, on average."""
    if max_passes is None:
        return
    breaches = []
    for result in results:
        threshold = result.threshold
        if threshold is None or threshold.work is None:
            continue
        passes = threshold.work.mean_steps or 0
        if passes > max_passes:
            breaches.append(f"{passes:.2f} at K = {threshold.points[0].dimension}")
    if breaches:
        message = f"the result takes more than `max_passes`: {', '.join(breaches)}"
        warnings.warn(message, PolarlabWarning, stacklevel=2)


def _gain(
    description: SearchDescription, ours: list[Result], theirs: list[Result], share_checked: float
) -> Gain:
    """Return by how many dB `ours` lie nearer to the meta-converse than `theirs`.

    The gain is a mean over the search's range of K. `share_checked` is the share of that range's
    codes that was measured; the smaller it is, the wider the gain's interval.
    """
    our_rows = [_gap_row(result, description.channel_family) for result in ours]
    their_rows = [_gap_row(result, description.channel_family) for result in theirs]
    low, high = description.span
    return sampled_gain(our_rows, their_rows, low, high, share_checked, key="gap_db")


def _gap_row(result: Result, family: ChannelFamily) -> dict[str, float]:
    """Return a result's K, and how many dB its threshold lies above the meta-converse.

    That distance is `gap_db`, and `low` and `high` are the ends of its interval. Unlike thresholds,
    gaps can be compared between codes of different K. On any channel, the threshold is first
    converted to dB by `level_of`, and the converse is that of AWGN.
    """
    threshold = result.threshold
    assert threshold
    point = threshold.points[0]
    converse = meta_converse(point.transmitted, point.dimension, threshold.bler)
    parameters = (threshold.low, threshold.parameter, threshold.high)
    # Where the parameter is a probability, its highest value is the lowest level.
    low, gap, high = sorted(level_of(family.at(value)) - converse for value in parameters)
    return {"dimension": point.dimension, "gap_db": gap, "low": low, "high": high}


def _reference_name(reference: Design, has_ensemble: bool) -> str:
    name = reference.name if isinstance(reference, CodeSequence) else f"the {reference} code"
    if has_ensemble:
        name += " with uniformly drawn ensembles"
    return name
