"""`polarlab bound`."""

from pathlib import Path

import click

from polarlab.cli.measuring import awgn_only, bler_option
from polarlab.cli.output import json_option, output_option, print_json, print_pairs, save_record
from polarlab.cli.selection import no_pretransform
from polarlab.errors import InputError, NotApplicableError
from polarlab.simulation.snr import rate_loss_db


@click.command("bound")
@click.option("-N", "--length", type=int, help="Block length; any whole number.")
@click.option("-E", "--transmitted", type=int, help="Bits sent, if they are not N.")
@click.option("-K", "--dimension", type=int, required=True, help="Payload bits.")
@bler_option
@no_pretransform("the bound holds for every code of this size")
@awgn_only("the meta-converse")
@output_option((".csv", ".json"))
@json_option
def command(
    length: int | None,
    transmitted: int | None,
    dimension: int,
    bler: float,
    outputs: tuple[Path, ...],
    as_json: bool,
) -> None:
    """Print the least SNR that any code needs on AWGN.

    Example: polarlab bound -N 128 -K 60 --bler 1e-3
    """
    from polarlab.simulation.bounds import meta_converse, normal_approximation

    if transmitted is not None:
        length = transmitted  # the bound knows no mother code
    if length is None:
        raise InputError("the length is missing; give it as in `length=128`")
    converse = meta_converse(length, dimension, bler)
    loss = rate_loss_db(length, dimension)
    try:
        normal = normal_approximation(length, dimension, bler)
    except NotApplicableError:
        normal = None
    record = {
        "length": length,
        "transmitted": length,
        "dimension": dimension,
        "bler": bler,
        "esn0_db": round(converse, 4),
        "ebn0_db": round(converse + loss, 4),
        "normal_approximation_esn0_db": None if normal is None else round(normal, 4),
    }

    def both(esn0_db: float | None) -> str:
        if esn0_db is None:
            return "not applicable"
        return f"Es/N0 {esn0_db:.2f} dB, Eb/N0 {esn0_db + loss:.2f} dB"

    if as_json:
        print_json(record)
    else:
        click.echo(f"Any ({length}, {dimension}) code at BLER {bler:g}, over BPSK and AWGN")
        print_pairs([("Meta-converse", both(converse)), ("Normal approximation", both(normal))])
    save_record(outputs, record, [record])
