import csv
import errno
import os

import pytest

import polarlab as pl
from polarlab.formats.files import write_csv, write_text


def test_a_failed_write_keeps_the_old_file(tmp_path, monkeypatch):
    def full_disk(_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    path = tmp_path / "code.csv"
    path.write_text("old")
    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(pl.RunError, match="No space left"):
        pl.save(pl.PolarCode(4, [3]), path)
    assert path.read_text() == "old" and list(tmp_path.iterdir()) == [path]


def test_writing_keeps_links_and_modes(tmp_path):
    real, link = tmp_path / "real", tmp_path / "link"
    real.touch(mode=0o600)
    link.symlink_to(real)
    write_text(link, "new")
    assert link.is_symlink() and real.read_text() == "new" and real.stat().st_mode & 0o777 == 0o600


def test_text_never_becomes_a_formula(tmp_path):
    write_csv(tmp_path / "t.csv", [{"label": '=HYPERLINK("a","b")', "snr": -1.5}])
    with (tmp_path / "t.csv").open() as file:
        assert list(csv.reader(file))[1][:2] == ['\'=HYPERLINK("a","b")', "-1.5"]
