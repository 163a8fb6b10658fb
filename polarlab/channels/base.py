"""What every channel is, and the contract for users' own."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from polarlab.errors import InputError, brief, real_number
from polarlab.identity import author, settings_of, stated, token

if TYPE_CHECKING:
    from polarlab.channels.noise import Noise

SNR_LIMIT_DB = 60
SNR, PROBABILITY = "esn0_db", "probability"


class Channel:
    """A channel from bits to LLRs. Subclass it to bring your own.

    A subclass defines `transmit`, and has either the attribute `esn0_db` or, if it gets worse as
    its parameter rises, `probability`. Thresholds and sweeps call the class with that one value.

    Attributes
    ----------
    name : str
        What results and plots call it; by default the name of the class.
    version : str or None
        The store keeps counts only under a version. Change it whenever you edit the channel.
    bits_per_symbol : float
        Code bits in a symbol of energy Es, for Eb/N0. By default 1.
    has_exact_llrs : bool
        Whether the LLRs add up to a word's log-likelihood, as on a memoryless binary-input
        channel. Only then are ML errors counted. By default false.
    probabilities : (float, float)
        The least and the greatest `probability` that a threshold may try. By default 1e-12 and 1.

    Examples
    --------
    >>> from dataclasses import dataclass
    >>> @dataclass(frozen=True)
    ... class Laplace(pl.Channel):
    ...     esn0_db: float
    ...
    ...     def transmit(self, codewords, rng):
    ...         scale = 0.5 * 10 ** (-self.esn0_db / 20)
    ...         received = 1.0 - 2.0 * codewords + rng.laplace(0, scale, codewords.shape)
    ...         return 2 * received.clip(-1, 1) / scale
    >>> pl.simulate(pl.SCDecoder(pl.PolarCode(4, [3])), channel=Laplace(-6), errors=9).channel
    'Laplace'
    """

    name: ClassVar[str]
    version: str | None = None
    bits_per_symbol: float = 1
    has_exact_llrs: bool = False
    probabilities: ClassVar[tuple[float, float]] = (1e-12, 1)

    def transmit(self, codewords: NDArray[Any], rng: np.random.Generator) -> NDArray[Any]:
        """Map codewords of shape (B, N) to LLRs log P(0)/P(1). Threads call this at the same time.

        Parameters
        ----------
        codewords : ndarray of 0 and 1 in int8, shape (B, N)
        rng : numpy.random.Generator
            The only source of randomness, so that a seed always gives the same counts.

        Returns
        -------
        ndarray, shape (B, N)
            The LLRs log P(0)/P(1).
        """
        raise InputError(f"the channel {type(self).__name__} must define transmit(codewords, rng)")


class BuiltInChannel(Channel):
    """A channel that the kernels know. Its `transmit` is the plain form of its `noise`."""

    parameter_name: ClassVar[str]
    key: ClassVar[str]  # in the store
    label: ClassVar[str]
    quantity: ClassVar[str] = "Probability"

    def noise(self) -> Noise:
        """The law of the true LLRs."""
        raise NotImplementedError

    def integer_noise(self, length: int) -> Noise | None:
        """Return the LLRs' law, scaled so that int16 holds the path metrics of `length` bits.

        The result is None if such a scale would make the steps too coarse.
        """
        raise NotImplementedError


def as_built_in(channel: Channel) -> BuiltInChannel | None:
    """The channel if the kernels know it, and otherwise None.

    A subclass of a built-in channel that overrides `transmit` is the user's own.
    """
    is_ours = BuiltInChannel in author(channel, "transmit").__bases__
    if is_ours and isinstance(channel, BuiltInChannel):
        return channel
    return None


def own_attribute(channel: Channel, name: str, default: Any) -> Any:
    """Return the channel's attribute, unless it is inherited from before `transmit` was overridden.

    In that case it describes another channel, and `default` is returned.
    """
    return stated(channel, "transmit", name, default)


def name_of(channel: Channel) -> str:
    return str(own_attribute(channel, "name", type(channel).__name__))


def parameter_of(channel: Channel) -> tuple[str, float]:
    """The name of the channel's parameter, and its checked value."""
    if not isinstance(channel, Channel):
        raise InputError(f"`channel` must be a Channel, not {brief(repr(channel))}")
    if hasattr(channel, SNR):
        return SNR, checked_snr(getattr(channel, SNR))
    if hasattr(channel, PROBABILITY):
        return PROBABILITY, real_number("the probability", getattr(channel, PROBABILITY), 0, 1)
    raise InputError(f"the channel {name_of(channel)} needs the attribute {SNR} or {PROBABILITY}")


def identity_of(channel: Channel) -> dict[str, object]:
    """What tells this channel from others, apart from its parameter."""
    if known := as_built_in(channel):
        return {"channel": known.key}
    kind = type(channel)
    version = own_attribute(channel, "version", None)
    parameter_name, _ = parameter_of(channel)
    return {
        "channel": name_of(channel),
        "channel_class": kind.__qualname__,
        # Without a version, only the very same class is known to be the same channel.
        "channel_version": token(kind) if version is None else str(version),
        "channel_settings": settings_of(channel, [parameter_name]),
    }


def checked_snr(value: object, name: str = "Es/N0") -> float:
    """Return an SNR in dB, rounded so that equal settings give equal numbers."""
    return round(real_number(f"{name} in dB", value, -SNR_LIMIT_DB, SNR_LIMIT_DB), 9) + 0.0


def checked_probability(value: object, name: str, limits: tuple[float, float]) -> float:
    """Return a probability that is 0 or within `limits`, rounded as `checked_snr` rounds."""
    least, greatest = limits
    probability = real_number(name, value, 0, greatest)
    if 0 < probability < least:
        raise InputError(f"{name} = {probability:g} is below the limit of {least:g}, and not 0")
    return round(probability, 15) + 0.0


def noise_deviation(esn0_db: float) -> float:
    """σ for symbols of ±1."""
    return math.sqrt(0.5 * 10 ** (-esn0_db / 10))
