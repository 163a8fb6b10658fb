"""Published tables and shipped results. README.md in this folder names their sources."""

import csv
from pathlib import Path


def data_path(name: str) -> Path:
    return Path(__file__).with_name(name)


def read_table(name: str) -> list[dict[str, str]]:
    """Read one of the CSV files in this folder."""
    with data_path(name).open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))
