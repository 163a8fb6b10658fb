"""From the ways in which a user names channels to the channels themselves."""

from collections.abc import Iterable, Sequence
from typing import Any

from polarlab.channels.base import PROBABILITY, SNR, Channel, checked_snr
from polarlab.channels.family import ChannelFamily, ChannelLike, require_sound
from polarlab.codes.polar_code import PolarCode
from polarlab.errors import InputError
from polarlab.simulation.snr import rate_loss_db

Values = float | Iterable[float] | None


def is_list(value: object) -> bool:
    """Whether it holds several values. Text does not, nor does a numpy array of no dimensions."""
    if isinstance(value, str) or not isinstance(value, Iterable):
        return False
    return getattr(value, "ndim", 1) > 0


def channels_of(
    code: PolarCode,
    channel: ChannelLike | Sequence[Channel],
    esn0_db: Values = None,
    ebn0_db: Values = None,
    probability: Values = None,
) -> list[Channel]:
    """The channels to simulate.

    `channel` is either one or more channels with their parameters set, or a kind of channel. A
    kind is taken at each value of the one parameter that is given.
    """
    named = {SNR: esn0_db, "ebn0_db": ebn0_db, PROBABILITY: probability}
    given = {name: _listed(values) for name, values in named.items() if values is not None}
    if isinstance(channel, Channel) or is_list(channel):
        if given:
            raise InputError(
                f"the channel has its parameter already; leave out `{next(iter(given))}`, or give "
                "its class as `channel`"
            )
        channels = _listed(channel)
        for each in channels:
            require_sound(each)
        return channels
    family = ChannelFamily(channel)  # type: ignore[arg-type]
    if len(given) != 1:
        wanted = "either `esn0_db` or `ebn0_db`" if family.takes_snr else f"`{PROBABILITY}`"
        raise InputError(f"give the noise of the channel {family.name} as {wanted}")
    ((name, values),) = given.items()
    family.require(PROBABILITY if name == PROBABILITY else SNR)
    if name == "ebn0_db":
        loss = rate_loss_db(code.transmitted / family.bits_per_symbol, code.dimension)
        values = [checked_snr(value, "Eb/N0") - loss for value in values]
    return [family.at(value) for value in values]


def _listed(value: Any) -> list[Any]:
    values = list(value) if is_list(value) else [value]
    if not values:
        raise InputError("the list of channels, SNRs or probabilities is empty")
    return values
