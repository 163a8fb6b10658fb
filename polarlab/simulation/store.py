"""An SQLite file that remembers which frames of an experiment failed, and populations' climbs.

It is a pure cache: a result is the same whether its frames come from here or are simulated.
"""

import json
import logging
import os
import re
import sqlite3
import tempfile
import threading
import time
import zlib
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any

import numpy as np
import platformdirs

from polarlab.decoding.kernel import BLOCK_ERROR, BlockErrors
from polarlab.errors import InputError, RunError, brief
from polarlab.progress import stage
from polarlab.simulation.experiment import Experiment, Segment
from polarlab.waiting import POLL_SECONDS, holding

PathLike = str | os.PathLike[str]

APPLICATION_ID = int.from_bytes(b"PLAB")

# Step k takes a store from version k to k + 1, and a new store starts at 0. Only ever append.
#
# A store may be migrated under a running process. This polarlab then notices the version and goes
# on without the store, but 059d432 reads the version only at the start, and its INSERTs name no
# columns. So a later step must not add, drop or reorder columns of `segments` and `climbs`, nor
# change what they or their checksums mean: 059d432 would call the store damaged. Put new data in a
# new table, and expect rows that have no entry there.
MIGRATIONS = [
    (
        "CREATE TABLE experiments (id INTEGER PRIMARY KEY, description TEXT NOT NULL UNIQUE)",
        """CREATE TABLE segments (
            experiment INTEGER NOT NULL REFERENCES experiments,
            start INTEGER NOT NULL,
            stop INTEGER NOT NULL,
            errors BLOB NOT NULL,
            seconds REAL NOT NULL,
            checksum INTEGER NOT NULL,
            PRIMARY KEY (experiment, start))""",
        f"PRAGMA application_id = {APPLICATION_ID}",
    ),
    (
        "ALTER TABLE segments ADD COLUMN steps BLOB NOT NULL DEFAULT x''",
        """CREATE TABLE climbs (
            description TEXT NOT NULL,
            population INTEGER NOT NULL,
            climb TEXT NOT NULL,
            checksum INTEGER NOT NULL,
            PRIMARY KEY (description, population))""",
    ),
    ("ALTER TABLE segments ADD COLUMN undetected BLOB NOT NULL DEFAULT x''",),
]
_STORED_ERROR = np.dtype([("frame", "<u8"), ("bit_errors", "<u4"), ("likelier", "?")])
_STORED_FIELDS = list(_STORED_ERROR.names or ())
_WAYS_OUT = "name another file with `store`, or keep no counts with `store=None`"
_COMMIT_SECONDS = 0.5
_LOCK_SECONDS = 60


def default_store() -> Path:
    return platformdirs.user_data_path("polarlab") / "results.sqlite"


class Store:
    """Threads and processes may share one. An experiment's segments never overlap."""

    def __init__(self, path: PathLike) -> None:
        self.path = Path(path)
        self._lock = threading.RLock()
        self._waiting: dict[str, list[Segment]] = {}
        self._committed = time.monotonic()
        self._has_written = False
        self._is_set_aside = False  # once it is damaged, or a newer polarlab has migrated it
        with self._reporting():
            if self.path == default_store():
                self.path.parent.mkdir(parents=True, exist_ok=True)
            self._require_locks()
            self._database = sqlite3.connect(
                self.path.absolute(),
                timeout=POLL_SECONDS,
                isolation_level=None,
                check_same_thread=False,
            )
        try:
            with stage(f"opening the store {self.path}, which another process may hold") as work:
                work.expect(_LOCK_SECONDS)
                work.is_limit = True
                self._prepare()
        except BaseException:
            self._database.close()
            raise

    def segments(self, experiment: Experiment, start: int) -> Iterator[Segment]:
        """Yield the stored segments that reach past frame `start`, in order."""
        key = _key(experiment.description)
        if key in self._waiting:
            self.commit()
        while True:
            found = self._read(
                "SELECT start, stop, errors, seconds, checksum, steps, undetected FROM segments "
                "JOIN experiments ON id = experiment WHERE description = ? AND start <= ? "
                "ORDER BY start DESC LIMIT 1",
                (key, start),
            )
            if found is None:
                return
            first, stop, errors, seconds, checksum, steps, undetected = found
            self._require_checksum(checksum, key.encode(), first, stop, errors, steps, undetected)
            if stop <= start:
                return
            if steps:
                steps = zlib.decompress(steps)
            taken = np.frombuffer(steps, "<u2")
            segment = Segment(first, stop, _errors(experiment, errors, undetected), seconds, taken)
            yield segment.cut(start, stop)
            start = stop

    def add(self, experiment: Experiment, segment: Segment) -> None:
        with holding(self._lock):
            self._waiting.setdefault(_key(experiment.description), []).append(segment)
            if time.monotonic() - self._committed > _COMMIT_SECONDS:
                self.commit()

    def climb(self, description: Mapping[str, object], population: int) -> str | None:
        """Return the stored climb of that population as text, or None if there is none."""
        key = _key(description)
        found = self._read(
            "SELECT CAST(climb AS BLOB), checksum FROM climbs "
            "WHERE description = ? AND population = ?",
            (key, population),
        )
        if found is None:
            return None
        climb, checksum = found
        self._require_checksum(checksum, key.encode(), population, 0, climb)
        return str(climb, "utf-8")

    def add_climb(self, description: Mapping[str, object], population: int, climb: str) -> None:
        """Store a population's climb. It replaces a shorter one, which is its beginning."""
        key = _key(description)
        checksum = _checksum(key.encode(), population, 0, climb.encode())
        self._write(
            lambda: self._execute(
                "INSERT INTO climbs (description, population, climb, checksum) "
                "VALUES (?, ?, ?, ?) ON CONFLICT (description, population) DO "
                "UPDATE SET climb = excluded.climb, checksum = excluded.checksum "
                "WHERE length(excluded.climb) > length(climb)",
                (key, population, climb, checksum),
            )
        )

    def commit(self) -> None:
        """Write the segments that `add` has held back, in one transaction."""
        with holding(self._lock):
            waiting, self._waiting = self._waiting, {}

            def append_all() -> None:
                for key, segments in waiting.items():
                    self._append(key, segments)

            if waiting:
                self._write(append_all)
            self._committed = time.monotonic()

    def close(self) -> None:
        try:
            self.commit()
        finally:
            self._database.close()

    def _append(self, key: str, segments: list[Segment]) -> None:
        """Store the segments of the experiment `key` as one row.

        Frames that are stored already, perhaps by another process, are left out.
        """
        execute = self._execute
        execute("INSERT OR IGNORE INTO experiments (description) VALUES (?)", (key,))
        experiment_id, start = execute(
            "SELECT id, (SELECT COALESCE(MAX(stop), 0) FROM segments WHERE experiment = id) "
            "FROM experiments WHERE description = ?",
            (key,),
        ).fetchone()
        start = stop = max(start, segments[0].start)
        errors, steps, undetected, seconds = b"", b"", b"", 0.0
        for segment in segments:
            if segment.start <= stop < segment.stop:
                rest = segment.cut(stop, segment.stop)
                errors += rest.errors[_STORED_FIELDS].astype(_STORED_ERROR).tobytes()
                undetected += rest.errors["undetected"].tobytes()
                steps += rest.steps.astype("<u2").tobytes()
                stop = segment.stop
                seconds += segment.seconds
        if stop > start:
            if steps:
                steps = zlib.compress(steps)
            checksum = _checksum(key.encode(), start, stop, errors + steps + undetected)
            row = (experiment_id, start, stop, errors, seconds, checksum, steps, undetected)
            execute(
                "INSERT INTO segments "
                "(experiment, start, stop, errors, seconds, checksum, steps, undetected) "
                "VALUES (?, ?, ?, ?, ?, ?, ?, ?)",
                row,
            )

    def _read(self, query: str, parameters: Sequence[object]) -> Any:
        """The first row of a query, if there is one and the store is still in use."""
        with self._transaction("DEFERRED"):
            if not self._is_in_use():
                return None
            return self._execute(query, parameters).fetchone()

    def _write(self, change: Callable[[], object]) -> None:
        """Call `change` in a write transaction, unless the store is no longer in use."""
        if self._is_set_aside:
            return
        with self._transaction("IMMEDIATE"):
            if self._is_in_use():
                change()
                self._has_written = True

    def _is_in_use(self) -> bool:
        """False once the store is damaged, or a newer polarlab has migrated it.

        A newer schema may mean anything. No count depends on the store, so the run goes on.
        """
        if self._is_set_aside:
            return False
        version = self._pragma("user_version")
        if version > len(MIGRATIONS):
            self._is_set_aside = True
            logging.getLogger("polarlab").warning(
                "a newer polarlab has migrated the store %s to schema version %d; this run goes "
                "on without it, and stores no more counts",
                self.path,
                version,
            )
        return not self._is_set_aside

    def _prepare(self) -> None:
        """Check, and then create or migrate, in one transaction: a failure changes nothing."""
        with self._transaction("IMMEDIATE"):
            application, version = self._pragma("application_id"), self._pragma("user_version")
            is_new = (application, version, self._pragma("schema_version")) == (0, 0, 0)
            if not is_new:
                self._require_readable(application, version)
                self._require_sound(version)
            for reached, statements in enumerate(MIGRATIONS[version:], start=version + 1):
                for statement in (*statements, f"PRAGMA user_version = {reached}"):
                    self._execute(statement)
                self._has_written = True

    def _require_sound(self, version: int) -> None:
        """Refuse a damaged store. All rows are checked now, before anything is written to it."""
        if self._pragma("integrity_check(1)") != "ok":
            raise self._damaged("its pages are inconsistent")
        blobs = ["errors"]
        if version >= 2:
            blobs.append("steps")
            for climb in self._execute(
                "SELECT checksum, CAST(description AS BLOB), population, 0, CAST(climb AS BLOB) "
                "FROM climbs"
            ):
                self._require_checksum(*climb)
        if version >= 3:
            blobs.append("undetected")
        for segment in self._execute(
            f"SELECT checksum, CAST(description AS BLOB), start, stop, {', '.join(blobs)} "
            "FROM segments LEFT JOIN experiments ON id = experiment"
        ):
            self._require_checksum(*segment)

    def _require_checksum(
        self, checksum: int, key: bytes, start: int, stop: int, *blobs: bytes
    ) -> None:
        is_binary = all(isinstance(each, bytes) for each in (key, *blobs))
        if not is_binary or checksum != _checksum(key, start, stop, b"".join(blobs)):
            raise self._damaged("a checksum is wrong")

    def _require_readable(self, application: int, version: int) -> None:
        """Refuse a database that is no polarlab store, or whose schema version is unknown."""
        if application != APPLICATION_ID:
            raise InputError(f"{self.path} is another program's database; {_WAYS_OUT}")
        if version < 1:
            raise self._damaged(f"no polarlab has written schema version {version}")
        if version > len(MIGRATIONS):
            raise InputError(
                f"the store {self.path} has schema version {version}, newer than this "
                f"polarlab's {len(MIGRATIONS)}; upgrade, {_WAYS_OUT}"
            )

    def _require_locks(self) -> None:
        """Refuse a file system that has no file locks.

        SQLite reports that as a busy file. So this locks a new file beside the store, which no
        other process can be holding.
        """
        with (
            suppress(OSError),
            tempfile.TemporaryDirectory(prefix=".polarlab-", dir=self.path.parent) as folder,
            closing(sqlite3.connect(Path(folder, "probe"), timeout=0)) as probe,
        ):
            try:
                probe.execute("BEGIN IMMEDIATE")
            except sqlite3.OperationalError as error:
                if re.fullmatch("SQLITE_(BUSY|PERM|IOERR_.*LOCK)", error.sqlite_errorname):
                    raise RunError(
                        f"the store {self.path} is on a file system without file locks, which it "
                        "needs; name a file on a local disk with `store`, or keep no counts "
                        "with `store=None`"
                    ) from None

    def _pragma(self, name: str) -> Any:
        return self._execute(f"PRAGMA {name}").fetchone()[0]

    def _execute(self, statement: str, parameters: Sequence[object] = ()) -> sqlite3.Cursor:
        """Run a statement, and retry for up to `_LOCK_SECONDS` while the store is locked.

        The waiting is done here because Ctrl-C cannot end a wait within SQLite.
        """
        deadline = time.monotonic() + _LOCK_SECONDS
        while True:
            try:
                return self._database.execute(statement, parameters)
            except sqlite3.OperationalError as error:
                if not _name_of(error).startswith("SQLITE_BUSY") or time.monotonic() > deadline:
                    raise

    @contextmanager
    def _transaction(self, kind: str) -> Iterator[None]:
        with self._reporting(), self._database:  # which rolls back after an error
            self._execute(f"BEGIN {kind}")
            yield
            self._execute("COMMIT")

    @contextmanager
    def _reporting(self) -> Iterator[None]:
        """Hold the lock, and turn the errors of SQLite and the system into ours."""
        with holding(self._lock):
            try:
                yield
            except UnicodeDecodeError:  # SQLite's own message quotes the bytes
                raise self._damaged("its schema is no text") from None
            except (sqlite3.Error, OSError) as error:
                raise self._explained(error) from None

    def _explained(self, error: sqlite3.Error | OSError) -> InputError | RunError:
        """Return the error to show the user for a failure of SQLite or the file system."""
        name = _name_of(error)
        if name.startswith(("SQLITE_CORRUPT", "SQLITE_NOTADB")):
            return self._damaged(str(error))
        if name.startswith("SQLITE_ERROR") or (not name and isinstance(error, sqlite3.Error)):
            return InputError(
                f"cannot use the store {self.path}: SQLite {sqlite3.sqlite_version} says "
                f"{brief(str(error), 200)}; {_WAYS_OUT}"
            )
        if name.startswith("SQLITE_CANTOPEN"):
            return InputError(f"cannot open the store {self.path}: check its folder, {_WAYS_OUT}")
        cause = "another process keeps it locked" if name.startswith("SQLITE_BUSY") else error
        return RunError(
            f"cannot write to the store {self.path}: {cause}; the counts in it are intact. "
            f"Mend that and run again, {_WAYS_OUT}"
        )

    def _damaged(self, reason: str) -> InputError:
        """Stop using the store, and return the error that says so."""
        self._is_set_aside = True
        if self._has_written:
            state = "; this run wrote to it before that showed, and not since"
        else:
            state = " and was left as it is"
        return InputError(
            f"the store {self.path} is damaged ({reason}){state}; move it away, {_WAYS_OUT}"
        )


def _name_of(error: Exception) -> str:
    return getattr(error, "sqlite_errorname", "")


def _errors(experiment: Experiment, stored: bytes, undetected: bytes) -> BlockErrors:
    """A segment's failing frames, from its two stored columns.

    Before schema 3, a store did not say which errors pass the CRC. Those frames run again.
    """
    known = np.frombuffer(stored, _STORED_ERROR)
    if stored and not undetected and experiment.counts_undetected:
        return experiment.errors_among(known["frame"])
    errors = np.zeros(len(known), BLOCK_ERROR)
    errors[_STORED_FIELDS] = known
    if undetected:
        errors["undetected"] = np.frombuffer(undetected, np.bool_)
    return errors


def _key(description: Mapping[str, object]) -> str:
    return json.dumps(description, separators=(",", ":"))


def _checksum(key: bytes, start: int, stop: int, content: bytes) -> int:
    return zlib.crc32(key + f" {start} {stop}".encode() + content)
