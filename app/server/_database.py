"""What the server asks of a database, whichever it is, and bringing one to this version."""

import threading
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, ExitStack, closing, contextmanager
from pathlib import Path
from typing import TypeVar

import sqlalchemy as sa
from sqlalchemy import Connection, exc

from app.domain.errors import Refused, StorageFailed
from app.domain.language import _
from app.server._schema import REVISION, VERSION_TABLE

Row = tuple[int | bytes | None, ...]

_T = TypeVar("_T")
_MIGRATIONS = Path(__file__).with_name("_migrations")
# Alembic keeps the running migration in module globals.
_MIGRATING = threading.Lock()


class Database(ABC):
    """Failures raise `StorageFailed`. A thread must not open one transaction inside another."""

    engine: sa.Engine
    folder: Path | None = None
    """Where it is, if it is a file."""

    @abstractmethod
    def reading(self) -> AbstractContextManager[Connection]:
        """One unchanging snapshot."""

    @abstractmethod
    def writing(self, post: int | None = None) -> AbstractContextManager[Connection]:
        """As the only writer of that post's rows or, with no post, as the only writer of all."""

    @abstractmethod
    def announce(self, connection: Connection, payload: str) -> None:
        """Tell every process's `listen`, if and when the transaction commits."""

    @abstractmethod
    def listen(self, heard: Callable[[str], None], stop: threading.Event) -> None:
        """Until stopped or failed. An empty payload says that some may have been missed."""

    @abstractmethod
    def scrub(self, connection: Connection) -> None:
        """After this transaction, leave no trace of what it overwrote, as far as can be done."""

    @abstractmethod
    def load(self, connection: Connection, table: sa.Table, rows: Sequence[Row]) -> None:
        """Insert whole rows of integers and bytes, by the driver's quickest way."""

    def write(self, post: int | None, work: Callable[[Connection], _T]) -> _T:
        """Two posts may claim one id at once. The loser's second try finds it taken."""
        try:
            with self.writing(post) as connection:
                return work(connection)
        except StorageFailed as failure:
            if not isinstance(failure.__cause__, exc.IntegrityError):
                raise
        with self.writing(post) as connection:
            return work(connection)

    def upgrade(self) -> None:
        with self.reading() as connection:
            if stored_revision(connection) == REVISION:
                return
        with self.writing() as connection:
            stored_revision(connection)  # Another process may have come first.
            migrate(connection, "head")

    def close(self) -> None:
        self.engine.dispose()


def migrate(connection: Connection, revision: str) -> None:
    from alembic import command
    from alembic.config import Config

    config = Config(attributes={"connection": connection, "version_table": VERSION_TABLE})
    config.set_main_option("script_location", str(_MIGRATIONS).replace("%", "%%"))
    with _MIGRATING:
        command.upgrade(config, revision)


def stored_revision(connection: Connection) -> str | None:
    """None for a new database. Refuses a newer one, and one that some other program migrates."""
    tables = sa.inspect(connection).get_table_names()
    if VERSION_TABLE not in tables:
        if "alembic_version" in tables:
            raise Refused(_("Questo database non è di un server Campale, e non è stato toccato."))
        return None
    found = str(connection.exec_driver_sql(f"SELECT version_num FROM {VERSION_TABLE}").scalar())
    # Revisions are numbered in order, with leading zeros.
    if found > REVISION:
        raise Refused(
            _(
                "Il database è stato scritto da una versione più recente di Campale e non è "
                "stato toccato. Aggiorna il server."
            )
        )
    return found


@contextmanager
def translated(of_the_driver: type[Exception]) -> Iterator[None]:
    try:
        yield
    except (exc.DBAPIError, exc.TimeoutError, OSError, of_the_driver) as error:
        # Further lines may quote the rows.
        cause = str(getattr(error, "orig", error)).partition("\n")[0]
        message = _("Il database del server non risponde come dovrebbe ({cause}).")
        raise StorageFailed(message.format(cause=cause)) from error


def open_database(location: str | Path, *, create: bool = True) -> Database:
    database = unopened(location) if create else existing(location)
    try:
        database.upgrade()
    except BaseException:
        database.close()
        raise
    return database


def existing(location: str | Path) -> Database:
    """At whatever revision it is. A mistyped place is refused, and nothing is made there."""
    place = _place(location)
    name = place.parent if isinstance(place, Path) else place.database
    message = _(
        "In {path} non c'è un server. Indica la sua cartella con --data, o --database. "
        "Un server nuovo nasce con «server run»."
    )
    absent = Refused(message.format(path=name))
    with translated(OSError):
        if isinstance(place, Path) and not place.exists():
            raise absent
    with ExitStack() as unless_found:
        database = unless_found.enter_context(closing(unopened(location)))
        with database.reading() as connection:
            if stored_revision(connection) is None:
                raise absent
        unless_found.pop_all()
    return database


def unopened(location: str | Path) -> Database:
    """With its tables neither made nor migrated."""
    place = _place(location)
    if isinstance(place, Path):
        from app.server._sqlite import Sqlite

        return Sqlite(place)
    try:
        from app.server._postgresql import Postgresql
    except ImportError:
        raise Refused(
            _("Per PostgreSQL serve psycopg: installa Campale con l'extra «postgresql».")
        ) from None
    return Postgresql(place)


def _place(location: str | Path) -> Path | sa.URL:
    if isinstance(location, Path):
        return location
    try:
        url = sa.make_url(location)
    except (exc.ArgumentError, ValueError):
        url = sa.URL.create("")
    if url.drivername == "sqlite" and url.database not in (None, "", ":memory:"):
        return Path(str(url.database))
    if url.drivername not in ("postgresql", "postgres", "postgresql+psycopg"):
        # Not quoted back: it may hold a password.
        raise Refused(
            _("Indica il database come postgresql://utente@host/nome oppure sqlite:///percorso.")
        )
    return url
