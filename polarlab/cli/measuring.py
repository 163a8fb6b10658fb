"""The options that the simulating commands share."""

import os
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal, InvalidOperation
from pathlib import Path

import click
import numpy as np

from polarlab.channels.table import CHANNELS, DEFAULT_CHANNEL, require_awgn
from polarlab.cli.bundles import Decorator, bundle
from polarlab.cli.selection import selected_code
from polarlab.cli.unused import is_given, note_unused
from polarlab.codes.ensemble import DRAWS
from polarlab.codes.family import CodeFamily
from polarlab.codes.polar_code import PolarCode
from polarlab.decoding.base import RULES, Decoder
from polarlab.decoding.settings import DecoderSettings, usual_ensemble
from polarlab.decoding.table import DEFAULT_ENSEMBLE, DEFAULT_LIST, NAME_FORMS, parse_decoder
from polarlab.errors import InputError
from polarlab.formats.ensemble_reading import load_ensemble
from polarlab.formats.selection import Selection
from polarlab.simulation.experiment import PRECISION_CHOICES
from polarlab.simulation.methods import DEFAULT_ERRORS, DEFAULT_MAX_FRAMES, METHODS, method_named
from polarlab.simulation.runner import Runner
from polarlab.simulation.splitting.estimate import MONTE_CARLO
from polarlab.simulation.store import default_store


def count(value: str | int) -> int:
    """Read a positive whole number, which may be written as 1e6."""
    with suppress(InvalidOperation):
        number = Decimal(value)
        if 1 <= number <= 10**18 and number == int(number):
            return int(number)
    raise click.BadParameter(f"{value!r} is not a whole number from 1 to 1e18")


@dataclass(frozen=True)
class Measuring:
    """The values of the options that the simulating commands share."""

    rule: str
    draw: str | None
    seed: int
    ensemble_seed: int | None
    workers: int | None
    precision: str
    store: str | None
    ensemble: Path | None = None
    no_store: bool = False
    scheduler: str | None = None

    def decoder(self, name: str | None) -> DecoderSettings:
        return DecoderSettings(name, self.rule, self.seed, self.draw).seeded(self.ensemble_seed)

    def build(self, selection: Selection, name: str | None) -> Decoder:
        """The decoder for the selected code. Without a `name`, it is the design's default."""
        code, source = selected_code(selection), selection.family
        if self.ensemble is None:
            settings = self.decoder(name)
            check_ensemble_options([settings.name_for(code, source)])
            return settings.build(code, source)
        return self._build_from_file(self.ensemble, code, source, name)

    def _build_from_file(
        self, path: Path, code: PolarCode, source: CodeFamily | None, name: str | None
    ) -> Decoder:
        """Return the decoder `name` with the ensemble in the file `path` as its members.

        A size in `name` takes that many of the file's first members. Without a name, all are taken.
        """
        wanted = parse_decoder(name) if name else usual_ensemble(code, source)
        if self.draw or self.ensemble_seed is not None or wanted.permutations is None:
            raise InputError(
                "--ensemble gives the members of an ensemble decoder; drop --draw, "
                "--ensemble-seed, or a --decoder that has no ensemble"
            )
        members = load_ensemble(path, code)
        size = wanted.permutations if name else None  # without --decoder, the file sets it
        if size and members.ndim == 2 and size > len(members):
            raise InputError(f"{path} holds {len(members)} members, not {size}")
        table = np.atleast_1d(members)[:size]
        return self.decoder(str(wanted)).build(code, permutations=table)

    def store_path(self) -> Path | None:
        """Return the store's file, or None if no counts are kept.

        An empty `store` stands for the default file in the user's data folder.
        """
        if self.no_store or self.store is None:
            return None
        return Path(self.store) if self.store else default_store()

    def refuse_store_among(self, outputs: Iterable[Path]) -> None:
        """Refuse an output file that is the store, since writing it would destroy the counts.

        Call this before any long work.
        """
        if (store := self.store_path()) is None:
            return
        for path in outputs:
            if os.path.realpath(path) == os.path.realpath(store):
                raise InputError(f"{path} is the store too; give the output another name")

    def runner(self) -> Runner:
        if self.no_store:
            note_unused("beside --no-store", "store")
        return Runner(self.workers, store=self.store_path(), scheduler=self.scheduler)


def check_ensemble_options(decoder_names: Iterable[str]) -> None:
    if not any(parse_decoder(name).permutations for name in decoder_names):
        note_unused("on a decoder without an ensemble", "draw", "ensemble_seed")


def refuse_errors_with(method: str) -> None:
    if not method_named(method).counts_errors and is_given("errors"):
        raise InputError("splitting counts no errors; --tolerance sets how far it goes")


def awgn_only(what: str) -> Decorator:
    """Return a hidden --channel option that refuses all but AWGN, which `what` needs."""
    return click.option(
        "--channel",
        default=DEFAULT_CHANNEL,
        hidden=True,
        expose_value=False,
        callback=lambda _, __, name: require_awgn(name.lower(), what),
    )


decoder_option = click.option(
    "--decoder",
    "decoder_name",
    metavar="D",
    help=f"{NAME_FORMS}. A suffix such as :0.5 or :off sets early stopping.  "
    f"[default: the design's own, or {DEFAULT_ENSEMBLE}; {DEFAULT_LIST} with a CRC]",
)
channel_option = click.option(
    "--channel",
    type=click.Choice(list(CHANNELS), case_sensitive=False),
    default=DEFAULT_CHANNEL,
    show_default=True,
    help="What the code is sent over.",
)
probability_option = click.option(
    "--probability",
    metavar="P",
    multiple=True,
    help="Of a flip or an erasure: 0.1, or 0.1,0.2, or 0.3:0.4:0.02.",
)
draw_option = click.option(
    "--draw",
    type=click.Choice(DRAWS),
    help="spread takes unlike members, balanced suits over 32 of them, uniform takes any.  "
    "[default: the design's own, or spread]",
)
_OPTIONS = [
    click.option(
        "--rule",
        type=click.Choice(RULES),
        default=RULES[0],
        show_default=True,
        help="The check-node update.",
    ),
    draw_option,
    click.option("--seed", default=0, show_default=True, help="Selects frames and ensemble."),
    click.option(
        "--ensemble-seed",
        type=int,
        help="Selects a drawn ensemble, spread unless --draw is given.  [default: --seed]",
    ),
    click.option("--workers", type=int, help="Threads.  [default: one a core]"),
    click.option(
        "--precision",
        type=click.Choice(PRECISION_CHOICES),
        default="auto",
        show_default=True,
        help="auto takes int16 wherever its range allows fine steps.",
    ),
]
_SCHEDULER = click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask scheduler.")
measuring_options = bundle(
    "measuring",
    Measuring,
    [
        *_OPTIONS,
        click.option(
            "--ensemble",
            type=click.Path(path_type=Path),
            help="Take the members from a file of polarlab ensemble.",
        ),
        click.option(
            "--store",
            is_flag=False,
            flag_value="",
            metavar="[FILE]",
            help="Reuse and keep counts in FILE, or in the user's data folder.",
        ),
        click.option("--no-store", is_flag=True, help="Keep no counts, which is the default."),
        _SCHEDULER,
    ],
)
campaign_options = bundle(
    "measuring",
    Measuring,
    [
        *_OPTIONS,
        click.option(
            "--store",
            default="",
            metavar="FILE",
            help="Keep counts here.  [default: the user's data folder]",
        ),
        click.option("--no-store", is_flag=True, help="Keep no counts."),
        _SCHEDULER,
    ],
)
bler_option = click.option(
    "--bler", default=1e-3, show_default=True, help="Target block error rate."
)
tolerance_option = click.option(
    "--tolerance", default=0.05, show_default=True, help="Half-width of the 95% interval, in dB."
)
method_option = click.option(
    "--method",
    type=click.Choice(list(METHODS)),
    default=MONTE_CARLO,
    show_default=True,
    help="Count errors or, on AWGN, estimate rates that are too low for that.",
)
errors_option = click.option(
    "--errors",
    type=count,
    default=DEFAULT_ERRORS,
    show_default=True,
    help="End a point at this many block errors.",
)
max_frames_option = click.option(
    "--max-frames",
    type=count,
    default=DEFAULT_MAX_FRAMES,
    show_default="1e8",
    help="End a point at this many frames; with splitting, a curve.",
)
