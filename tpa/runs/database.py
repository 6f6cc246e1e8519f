"""The SQLite file: opening it safely, upgrading it, and transactions from any thread."""

import sqlite3
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, closing, contextmanager
from pathlib import Path

from tpa.runs.packing import ChecksumError
from tpa.runs.records import StoreError
from tpa.runs.schema import APPLICATION_ID, MIGRATIONS
from tpa.system.errors import InputError

_BUSY_SECONDS = 30.0
_MAX_IDLE_CONNECTIONS = 8
_MAX_LOG_BYTES = 8 * 2**20
# Checking every page of a larger store would delay each command; its blobs carry checksums.
_FULL_CHECK_BYTES = 128 * 2**20
_CATALOGUE = ("runs", "problems", "studies", "pins", "reference_fronts")


class Database:
    """Thread-safe: each transaction borrows a connection of its own."""

    def __init__(self, path: Path, *, verify: bool = True) -> None:
        self.path = path
        self._idle: list[sqlite3.Connection] = []
        with self._explained():
            path.parent.mkdir(parents=True, exist_ok=True)
            if verify and (not path.exists() or self._inspect() < len(MIGRATIONS)):
                self._upgrade()

    def read(self) -> AbstractContextManager[sqlite3.Connection]:
        """One consistent view, which neither waits for writers nor delays them."""
        return self._transaction("BEGIN")

    def write(self) -> AbstractContextManager[sqlite3.Connection]:
        """All of the block's changes or none of them."""
        return self._transaction("BEGIN IMMEDIATE")

    def close(self) -> None:
        while self._idle:
            self._idle.pop().close()

    @contextmanager
    def _transaction(self, begin: str) -> Iterator[sqlite3.Connection]:
        with self._explained():
            try:
                db = self._idle.pop()
            except IndexError:
                db = self._connect()
            try:
                with db:
                    db.execute(begin)
                    # A newer release may upgrade the store under a server that is still up.
                    self._version(db)
                    yield db
            finally:
                if db.in_transaction or len(self._idle) >= _MAX_IDLE_CONNECTIONS:
                    db.close()
                else:
                    self._idle.append(db)

    def _connect(self) -> sqlite3.Connection:
        db = sqlite3.connect(
            self.path, timeout=_BUSY_SECONDS, isolation_level=None, check_same_thread=False
        )
        db.row_factory = sqlite3.Row
        db.execute("PRAGMA foreign_keys = ON")
        db.execute("PRAGMA synchronous = NORMAL")
        db.execute(f"PRAGMA journal_size_limit = {_MAX_LOG_BYTES}")
        return db

    def _inspect(self) -> int:
        """The version of an existing store, found without changing a byte of it."""
        size = self.path.stat().st_size
        if size == 1:  # which SQLite would take for an empty file, and overwrite
            raise self._damaged("it is cut short")
        # Closing a writable connection would fold a leftover log into the file, while a
        # read-only one would leave a new, empty log behind.
        mode = "ro" if Path(f"{self.path}-wal").exists() else "rw"
        address = f"{self.path.absolute().as_uri()}?mode={mode}"
        with closing(sqlite3.connect(address, uri=True, timeout=_BUSY_SECONDS)) as db:
            db.execute("BEGIN")
            version = self._version(db)
            if version == 0 and not db.execute("SELECT 1 FROM sqlite_master").fetchone():
                return 0
            if version < 1 or db.execute("PRAGMA application_id").fetchone()[0] != APPLICATION_ID:
                raise self._damaged("it is another program's database")
            small = size <= _FULL_CHECK_BYTES
            for scope in ("1",) if small or version < len(MIGRATIONS) else _CATALOGUE:
                if db.execute(f"PRAGMA quick_check({scope})").fetchone()[0] != "ok":
                    raise self._damaged("it fails SQLite's integrity check")
            return version

    def _version(self, db: sqlite3.Connection) -> int:
        version: int = db.execute("PRAGMA user_version").fetchone()[0]
        if version > len(MIGRATIONS):
            raise StoreError(
                f"the run store {self.path} is from a newer release of TPA (format {version}; "
                f"this one reads up to {len(MIGRATIONS)}) and was left untouched; upgrade TPA, "
                "or set TPA_HOME to another folder"
            )
        return version

    def _upgrade(self) -> None:
        with closing(self._connect()) as db:
            db.execute("PRAGMA auto_vacuum = FULL")  # deleting a run gives its space back
            _use_write_ahead_log(db)
            with db:
                db.execute("BEGIN IMMEDIATE")
                # Read again under the lock: another process may have got here first.
                for statements in MIGRATIONS[self._version(db) :]:
                    for statement in statements:
                        db.execute(statement)
                db.execute(f"PRAGMA application_id = {APPLICATION_ID}")
                db.execute(f"PRAGMA user_version = {len(MIGRATIONS)}")

    def _damaged(self, cause: object) -> StoreError:
        return StoreError(
            f"the run store {self.path} is damaged ({cause}) and was left untouched; restore "
            "it from a backup, move it away, or set TPA_HOME to another folder"
        )

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except ChecksumError as error:
            raise self._damaged(error) from error
        except UnicodeEncodeError as error:  # a command line may hold any bytes; SQLite may not
            raise InputError(f"{error.object[-60:]!r} is not valid UTF-8") from error
        except OSError as error:
            raise StoreError(f"cannot use the run store {self.path}: {error.strerror}") from error
        except sqlite3.DatabaseError as error:
            code = _code(error)
            if code in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB, sqlite3.SQLITE_ERROR):
                raise self._damaged(error) from error
            hint = "; the disk may be full" if code == sqlite3.SQLITE_IOERR else ""
            raise StoreError(f"cannot use the run store {self.path}: {error}{hint}") from error


def _code(error: sqlite3.Error) -> int:
    return getattr(error, "sqlite_errorcode", 0) & 0xFF


def _use_write_ahead_log(db: sqlite3.Connection) -> None:
    # SQLite does not wait for this lock as it does for others.
    deadline = time.monotonic() + _BUSY_SECONDS
    while True:
        try:
            db.execute("PRAGMA journal_mode = WAL")
            return
        except sqlite3.OperationalError as error:
            if _code(error) != sqlite3.SQLITE_BUSY or time.monotonic() > deadline:
                raise
            time.sleep(0.02)
