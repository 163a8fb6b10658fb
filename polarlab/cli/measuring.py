"""The options that the simulating commands share."""

from dataclasses import dataclass
from decimal import Decimal, InvalidOperation
from typing import Any

import click

from polarlab.cli.bundles import bundle
from polarlab.codes.ensemble import DRAWS
from polarlab.decoding.decoders import RULES, Decoder, DecoderSettings
from polarlab.simulation.experiment import PRECISION_CHOICES
from polarlab.simulation.runner import Runner


class Count(click.ParamType[int]):
    """A positive whole number, which may be written as 1e6."""

    name = "count"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> int:
        try:
            number = Decimal(value)
            if 1 <= number <= 10**18 and number == int(number):
                return int(number)
        except InvalidOperation:
            pass
        raise click.BadParameter(f"{value!r} is not a whole number from 1 to 1e18", ctx, param)


@dataclass(frozen=True)
class Measuring:
    """The values of those options."""

    rule: str
    draw: str
    seed: int
    ensemble_seed: int | None
    workers: int | None
    precision: str

    def decoder(self, name: str | None) -> DecoderSettings:
        ensemble_seed = self.seed if self.ensemble_seed is None else self.ensemble_seed
        return DecoderSettings(name, self.rule, ensemble_seed, self.draw)

    def runner(self) -> Runner:
        return Runner(self.workers)

    def describe(self, decoder: Decoder) -> dict[str, object]:
        """The keys that say what was measured, in JSON and in every CSV row."""
        code = decoder.code
        return {
            "length": code.length,
            "dimension": code.dimension,
            "crc": str(code.crc or "none"),
            "decoder": decoder.name,
            "rule": decoder.rule,
            "seed": self.seed,
            "ensemble_seed": self.decoder(None).ensemble_seed,
            "draw": self.draw,
        }


decoder_option = click.option(
    "--decoder",
    "decoder_name",
    metavar="D",
    help="sc, ae-sc-M or scl-L.  [default: ae-sc-8; scl-8 with a CRC]",
)
_OPTIONS = [
    click.option(
        "--rule", type=click.Choice(RULES), default=RULES[0], show_default=True, help="Check nodes."
    ),
    click.option(
        "--draw",
        type=click.Choice(DRAWS),
        default=DRAWS[0],
        show_default=True,
        help="How an ensemble is drawn: unlike members, or plain chance.",
    ),
    click.option("--seed", default=0, show_default=True, help="Selects frames and ensemble."),
    click.option("--ensemble-seed", type=int, help="Selects the ensemble.  [default: --seed]"),
    click.option("--workers", type=int, help="Threads.  [default: one a core]"),
    click.option(
        "--precision",
        type=click.Choice(PRECISION_CHOICES),
        default="auto",
        show_default=True,
        help="auto takes int16 wherever its range allows fine steps.",
    ),
]
measuring_options = bundle("measuring", Measuring, _OPTIONS)
