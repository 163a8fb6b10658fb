"""`polarlab gui`."""

from pathlib import Path

import click

from polarlab.errors import RunError
from polarlab.gui import system


@click.command("gui")
@click.argument(
    "file", required=False, type=click.Path(exists=True, dir_okay=False, path_type=Path)
)
def command(file: Path | None) -> int:
    """Open the window, with a design or a workspace if FILE is given."""
    if not system.has_display():
        raise RunError("there is no display for the window; set DISPLAY, or use the other commands")
    system.require_libraries()

    from polarlab.gui.application import main

    return main(file)
