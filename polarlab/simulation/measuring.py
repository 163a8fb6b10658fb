"""Measuring one decoder: its block error rates, or its threshold."""

from __future__ import annotations

import threading
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from polarlab.channels.base import Channel
from polarlab.channels.family import ChannelFamily, ChannelLike, level_of
from polarlab.decoding.base import Decoder, require_decoder
from polarlab.display import Results
from polarlab.provenance import provenance, records_call
from polarlab.simulation.experiment import Experiment
from polarlab.simulation.grid import Values, channels_of, is_list
from polarlab.simulation.methods import DEFAULT_ERRORS, DEFAULT_MAX_FRAMES, method_named
from polarlab.simulation.runner import Runner
from polarlab.simulation.snr import DEFAULT_BLER, DEFAULT_TOLERANCE
from polarlab.simulation.splitting.estimate import MONTE_CARLO, Rate
from polarlab.simulation.store import PathLike

if TYPE_CHECKING:
    from polarlab.simulation.thresholds import Threshold


@records_call
def simulate(
    decoder: Decoder,
    esn0_db: Values = None,
    *,
    ebn0_db: Values = None,
    probability: Values = None,
    channel: ChannelLike | Sequence[Channel] = None,
    errors: int | None = DEFAULT_ERRORS,
    max_frames: int = DEFAULT_MAX_FRAMES,
    seed: int = 0,
    workers: int | None = None,
    precision: str = "auto",
    store: PathLike | None = None,
    scheduler: str | None = None,
    progress: Callable[[Any], None] | None = None,
    cancel: threading.Event | None = None,
    method: str = MONTE_CARLO,
    tolerance: float | None = None,
) -> Any:
    """Send random messages until `errors` blocks fail or `max_frames` are sent.

    Parameters
    ----------
    decoder : Decoder
    esn0_db, ebn0_db, probability : float or list of float
        The channel's parameter. Give one of them, unless `channel` has its value already.
    channel : Channel, list of Channel, class or str, optional
        Such as `BSC(0.05)`; or `BSC` or `"bsc"`, with a parameter above. By default AWGN.
    errors : int or None
        None runs all `max_frames`.
    max_frames : int
    seed : int
        One seed gives the same counts on any workers, and the same frames to every decoder.
    workers, store, scheduler, cancel : optional
        As for `Runner`. By default it runs on every core and stores nothing.
    precision : {"auto", "float32", "int16"}
        The kernels' lanes. Your own decoders and channels always run in float32.
    progress : callable, optional
        Receives the latest point so far.
    method : {"monte-carlo", "splitting"}
        Splitting estimates rates that are too low to count, on AWGN and up to N = 4096. It goes
        by `tolerance` and not by `errors`, and `max_frames` ends the whole curve's decodings.
    tolerance : float, optional
        For splitting: the half-width of each 95% interval, as a share of its rate; by default 0.2.

    Returns
    -------
    Point, Estimate or Results
        Splitting gives estimates. For a list, there is one for each entry.

    Examples
    --------
    >>> decoder = pl.SCDecoder(pl.PolarCode(4, [3]))
    >>> point = pl.simulate(decoder, esn0_db=-3, errors=500)
    >>> point.block_errors, point.bler_low < 0.0226 < point.bler_high
    (500, True)
    >>> [p.probability for p in pl.simulate(decoder, channel=pl.BEC, probability=[0.5, 0.4])]
    [0.5, 0.4]
    """
    require_decoder(decoder)
    chosen = method_named(method).from_arguments(errors, max_frames, tolerance)
    channels = channels_of(decoder.code, channel, esn0_db, ebn0_db, probability)
    experiments = [Experiment(decoder, each, seed, precision) for each in channels]
    with Runner(workers, store=store, scheduler=scheduler, cancel=cancel) as runner:
        points: Sequence[Rate] = chosen.curve(runner, experiments).run_staged(progress)
    origin = _origin(decoder, seed)
    points = [replace(point, provenance=origin) for point in points]
    is_curve = any(map(is_list, (channel, esn0_db, ebn0_db, probability)))
    return Results(points) if is_curve else points[0]


@records_call
def threshold(
    decoder: Decoder,
    bler: float = DEFAULT_BLER,
    *,
    tolerance: float = DEFAULT_TOLERANCE,
    start: float | None = None,
    seed: int = 0,
    workers: int | None = None,
    precision: str = "auto",
    store: PathLike | None = None,
    channel: ChannelLike = None,
    scheduler: str | None = None,
    cancel: threading.Event | None = None,
    method: str = MONTE_CARLO,
) -> Threshold:
    """Find the Es/N0, or the probability, at which a decoder reaches `bler`.

    Parameters
    ----------
    decoder : Decoder
    bler : float
        The target: from 1e-9 to 0.3, or with splitting from 1e-12 to 1e-3.
    tolerance : float
        The half-width of the 95% interval in dB. For a probability p, that is in dB of ln(P/p),
        with P = 1/2 on the BSC and otherwise 1; the default is 1 to 4% of a usual p. A finer
        tolerance continues the run of a coarser one, so a store saves all of its frames.
    start : float, optional
        A first guess; splitting takes none.
    channel : str, class or callable, optional
        A name such as `"bsc"`, or whatever makes a Channel from its parameter. By default AWGN.
    seed, precision, method : optional
        As for `simulate`.
    workers, store, scheduler, cancel : optional
        As for `Runner`.

    Returns
    -------
    Threshold

    Examples
    --------
    >>> found = pl.threshold(pl.SCDecoder(pl.PolarCode(4, [3])), 1e-3)
    >>> found.low < 0.769 < found.high
    True
    """
    require_decoder(decoder)
    family = ChannelFamily(channel)
    with Runner(workers, store=store, scheduler=scheduler, cancel=cancel) as runner:
        search = method_named(method).threshold(
            runner, decoder, family, bler, tolerance, seed, precision
        )
        found = search.run_staged(None if start is None else level_of(family.at(start)))
    origin = _origin(decoder, seed)
    return replace(found, points=tuple(replace(p, provenance=origin) for p in found.points))


def _origin(decoder: Decoder, seed: int) -> dict[str, object]:
    """Return the provenance for a point: the code, the decoder, the seed and the call.

    Scripts write their own tables, so the results themselves must carry these facts.
    """
    return {**decoder.description(), "seed": seed, **provenance()}
