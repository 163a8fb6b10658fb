"""A kind of channel at every value of its parameter, for thresholds and curves."""

import math
from collections.abc import Callable
from dataclasses import is_dataclass, replace
from functools import cached_property, partial
from typing import Any

from polarlab.channels.base import (
    PROBABILITY,
    SNR,
    SNR_LIMIT_DB,
    Channel,
    as_built_in,
    checked_snr,
    name_of,
    parameter_of,
)
from polarlab.channels.table import CHANNELS, DEFAULT_CHANNEL
from polarlab.errors import InputError, PolarlabError, brief, real_number

ChannelLike = str | Channel | Callable[[float], Channel] | None

_SAMPLE = 0.25  # a sound value of either parameter


class ChannelFamily:
    """One kind of channel, such as the BSC, at every value of its parameter.

    Searches need one scale on which every channel gets better, and that is its *level* in dB. For a
    channel with an SNR, the level is Es/N0. For one with a probability p, it is 10·log10(ln(P/p)),
    where P is the greatest probability that the channel allows.
    """

    def __init__(self, channel: ChannelLike = None) -> None:
        self._make = _maker(DEFAULT_CHANNEL if channel is None else channel)
        sample = self._built(_SAMPLE)
        require_sound(sample)
        self.parameter_name, value = parameter_of(sample)
        self.name = name_of(sample)
        self.bits_per_symbol = sample.bits_per_symbol
        self._least, self._greatest = sample.probabilities
        if value != _SAMPLE:
            raise InputError(
                f"the channel {self.name} must take its {self.parameter_name} as its first argument"
            )

    @property
    def takes_snr(self) -> bool:
        return self.parameter_name == SNR

    @cached_property
    def levels(self) -> tuple[float, float]:
        """The lowest and the highest level that a search may try, in whole thousandths of a dB."""
        if self.takes_snr:
            return -SNR_LIMIT_DB, SNR_LIMIT_DB
        if not 0 < self._least < self._greatest <= 1:
            raise InputError(
                f"the channel {self.name} needs `probabilities` with 0 < least < greatest ≤ 1, "
                f"not ({self._least:g}, {self._greatest:g})"
            )
        return -SNR_LIMIT_DB, math.floor(1000 * level_of(self.at(self._least))) / 1000

    def at(self, value: float) -> Channel:
        """The channel at one value of its own parameter."""
        if self.takes_snr:
            return self._built(checked_snr(value))
        return self._built(real_number("the probability", value, 0, 1))

    def _built(self, value: float) -> Channel:
        try:
            return self._make(value)
        except PolarlabError:
            raise
        except Exception as error:
            raise InputError(
                f"`channel` cannot be called with only {value:g}: {brief(repr(error), 200)}"
            ) from error

    def value_at(self, level: float) -> float:
        """The channel's own parameter at a level in dB."""
        if self.takes_snr:
            return level
        # Rounding gives every machine the same probability. Near the greatest one, it must keep
        # the distance from that, which is all that the level stands for.
        digits = 7 if level >= -20 else 12
        return float(f"{self._greatest * math.exp(-(10 ** (level / 10))):.{digits}g}")

    def require(self, parameter_name: str) -> None:
        """Raise unless this is the kind of parameter that the channel takes."""
        if parameter_name == self.parameter_name:
            return
        if self.takes_snr:
            raise InputError(f"the channel {self.name} takes an SNR, not `{PROBABILITY}`")
        raise InputError(f"the channel {self.name} takes `{PROBABILITY}`, not an SNR")


def level_of(channel: Channel) -> float:
    """A channel's level in dB, as `ChannelFamily` defines it."""
    name, value = parameter_of(channel)
    if name == SNR:
        return value
    least, greatest = channel.probabilities
    return 10 * math.log10(max(math.log(greatest / max(value, least)), 1e-6))


def require_sound(channel: Channel) -> None:
    """Raise unless a channel has a valid parameter, bits a symbol and name."""
    parameter_of(channel)
    real_number("`bits_per_symbol`", channel.bits_per_symbol, 1e-3, 1e3)
    if name_of(channel) in CHANNELS and not as_built_in(channel):
        raise InputError(
            f"the name {name_of(channel)} belongs to a built-in channel; choose another"
        )


def _maker(channel: Any) -> Callable[[float], Channel]:
    """Return a function that makes the channel from its parameter.

    `channel` is a name, a class, such a function, or a dataclass instance to copy.
    """
    if isinstance(channel, str):
        if channel.lower() not in CHANNELS:
            raise InputError(f"channel {brief(channel)} is unknown; choose {', '.join(CHANNELS)}")
        channel = CHANNELS[channel.lower()]
    if isinstance(channel, Channel):
        if not is_dataclass(channel):
            raise InputError(
                f"to vary the channel {name_of(channel)}, give its class as `channel`, or a "
                "function from its parameter to it"
            )
        return partial(_varied, channel)
    if not callable(channel):
        raise InputError(
            f"`channel` must be a Channel, its class or its name, not {brief(channel)}"
        )
    maker: Callable[[float], Channel] = channel
    return maker


def _varied(channel: Any, value: float) -> Any:
    name, _ = parameter_of(channel)
    return replace(channel, **{name: value})


Family = ChannelFamily  # as a campaign that polarlab 0.2 has pickled names it
