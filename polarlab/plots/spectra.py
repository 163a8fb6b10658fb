"""A weight spectrum beside the binomial one, and its bounds among error rates."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from polarlab.channels.awgn import AWGN
from polarlab.channels.base import SNR_LIMIT_DB
from polarlab.errors import InputError, brief
from polarlab.plots.chart import Chart, Role, Trace
from polarlab.simulation.bounds import beats_converse
from polarlab.simulation.snr import rate_loss_db
from polarlab.simulation.splitting.estimate import Rate
from polarlab.spectra.spectrum import Spectrum, bound_names, log_binomial_spectrum, reach

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_SAMPLES = 25
_DIGITS_IN_A_TIP = 24


def plot_spectrum(spectrum: Spectrum, *, ax: Axes | None = None) -> Axes:
    """Draw the words of each weight, and the mean of a random code of the same size.

    Further calls on the same axes take further colours.

    Parameters
    ----------
    spectrum : Spectrum
    ax : matplotlib.axes.Axes, optional
        By default a new pyplot figure.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> spectrum = pl.weight_spectrum(pl.PolarCode(8, [3, 5, 6, 7]))
    >>> pl.plot_spectrum(spectrum, ax=Figure().add_subplot()).get_xlabel()
    'Weight $w$'
    """
    from polarlab.plots.drawing import add_chart
    from polarlab.plots.style import axes_or_new, curves_on

    chart = spectrum_chart(checked_spectrum(spectrum), curves_on(ax))
    ax = axes_or_new(ax)
    add_chart(ax, chart)
    return ax


def checked_spectrum(value: object) -> Spectrum:
    if not isinstance(value, Spectrum):
        raise InputError(f"expected what weight_spectrum gives, not {brief(value)}")
    return value


def spectrum_chart(spectrum: Spectrum, style: int = 0) -> Chart:
    """Return the chart of a spectrum, beside the mean spectrum of a random code of its size.

    The counts can outgrow floats, so the chart holds their log10 on a linear axis.
    """
    code = spectrum.code
    weights = [weight for weight in spectrum.counts if weight]
    name = str(code) if spectrum.is_complete else f"{code}, {reach(spectrum)}"
    logs = [math.log10(spectrum.counts[weight]) for weight in weights]
    tips = [f"{code}\nweight {w}: {_count_text(spectrum.counts[w])}" for w in weights]
    binomial = log_binomial_spectrum(code) / math.log(10)
    # Its far tails would only stretch the axis. Beside light weights, it goes about as high.
    shown = np.flatnonzero(binomial >= min(binomial.max() - 1, -1))
    if not spectrum.is_complete:
        top = min(max(logs, default=0) + 1, binomial.max())
        shown = shown[shown <= max(int(np.argmax(binomial >= top)), spectrum.exact_up_to)]
    shown = shown[:: len(shown) // 400 + 1]
    reference = f"binomial for ({code.transmitted}, {code.dimension})"
    traces = [
        Trace(name, Role.COUNTS, weights, logs, style, name, tips=tips),
        Trace(reference, Role.REFERENCE, shown.tolist(), binomial[shown].tolist(), label=reference),
    ]
    if not spectrum.is_complete:
        traces.append(Trace("exact up to", Role.RULE, [spectrum.exact_up_to]))
    return Chart("Weight $w$", "$\\log_{10} A_w$", traces, ("weight", "log10_count"), whole_x=True)


def _count_text(count: int) -> str:
    log = math.log10(count)
    return f"{count:,}" if log < _DIGITS_IN_A_TIP else f"10^{log:.4f}"


def upper_bound_traces(
    spectra: Sequence[Spectrum], curves: Sequence[tuple[str, int, Sequence[Rate]]], per_bit: bool
) -> list[Trace]:
    """Return traces of each spectrum's union and tangential-sphere bounds.

    They take the colour of the code's first curve, and span the SNRs of its points on AWGN. A code
    without a curve gets grey, and the span of all points.
    """
    on_awgn = [(style, p) for _, style, points in curves for p in points if p.channel == AWGN.name]
    floor = min(point.bler or point.bler_high for _, point in on_awgn) / 30
    traces: list[Trace] = []
    labels: dict[Role, list[str]] = {Role.UNION: [], Role.SPHERE: []}
    for spectrum in dict.fromkeys(each for each in spectra if each.minimum_distance):
        code, digest = spectrum.code, spectrum.code.code_identity.digest
        own = [(style, point) for style, point in on_awgn if point.code_digest == digest]
        places = [point.parameter for _, point in own or on_awgn]
        snrs = _snrs_spanning(places)
        snrs = snrs[_first_plausible(spectrum, snrs) :]
        style = own[0][0] if own else None
        shift = rate_loss_db(code.transmitted, code.dimension) if per_bit else 0
        bounds = {Role.UNION: spectrum.union_bound, Role.SPHERE: spectrum.tangential_sphere_bound}
        for (role, bound), kind in zip(bounds.items(), bound_names(spectrum), strict=True):
            samples = [(snr + shift, bound(snr)) for snr in snrs]
            rates = [(place, rate) for place, rate in samples if floor <= rate < 1]
            if not rates:
                continue
            name = f"{kind} for {code}"
            tips = [f"{name}\n{reach(spectrum)}\n{y:.2e} at {x:.2f} dB" for x, y in rates]
            x = [place for place, _ in rates]
            y = [rate for _, rate in rates]
            traces.append(Trace(name, role, x, y, style, tips=tips))
            labels[role].append(
                kind if spectrum.is_complete else f"{kind} to weight {spectrum.exact_up_to}"
            )
    return _with_legend(traces, labels)


def _snrs_spanning(places: list[float]) -> list[float]:
    """An even grid over the points' SNRs, or over 1 dB around a single one."""
    padding = 0.5 if min(places) == max(places) else 0
    snrs = np.linspace(min(places) - padding, max(places) + padding, _SAMPLES)
    return list(snrs.clip(-SNR_LIMIT_DB, SNR_LIMIT_DB).tolist())


def _with_legend(traces: list[Trace], labels: dict[Role, list[str]]) -> list[Trace]:
    """Give each kind of bound one entry. `labels` has its traces' names, as in "union bound"."""
    for role, texts in labels.items():
        if len(texts) == 1:
            traces = [replace(t, label=texts[0]) if t.role is role else t for t in traces]
        elif texts:  # each has its curve's colour, so one entry does for all
            kinds = " or ".join(sorted({text.split()[1] for text in texts}))
            traces.append(Trace("", role, label=f"{texts[0].split()[0]} {kinds}"))
    return traces


def _first_plausible(spectrum: Spectrum, snrs: list[float]) -> int:
    """The place in `snrs` from which on a spectrum's estimates may be drawn.

    At a low SNR, an estimate without the heavy words falls below the meta-converse.
    """
    code, estimate = spectrum.code, spectrum.tangential_sphere_bound
    if spectrum.is_complete:
        return 0
    first = 0
    for place, snr in enumerate(snrs):
        if beats_converse(code.transmitted, code.dimension, snr, estimate(snr)):
            first = place + 1
    return first
