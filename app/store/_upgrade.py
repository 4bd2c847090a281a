"""Bringing a database to this version's schema."""

from pathlib import Path

from sqlalchemy import Connection

from app.domain.errors import Refused
from app.domain.language import _
from app.store import _views
from app.store._schema import REVISION
from app.store._sqlite import damaged

MIGRATIONS = Path(__file__).with_name("_migrations")
_FIRST_REVISION = "0001"


def stored_revision(connection: Connection) -> str | None:
    """None for an empty database. Refuses one from a newer version."""
    if not connection.exec_driver_sql("SELECT 1 FROM sqlite_master").first():
        return None
    found = str(
        connection.exec_driver_sql("SELECT version_num FROM alembic_version").scalar() or ""
    )
    # Revisions are numbered in order, with leading zeros.
    if found < _FIRST_REVISION:
        raise damaged(_("manca il numero di versione"))
    if found > REVISION:
        raise Refused(
            _(
                "Questi dati sono stati scritti da una versione più recente di Campale e non "
                "sono stati toccati. Aggiorna il programma per aprirli."
            )
        )
    return found


def upgrade(connection: Connection) -> None:
    """Migrate, then rebuild the views: a newer version may read events that were placeholders."""
    from alembic import command
    from alembic.config import Config

    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(MIGRATIONS).replace("%", "%%"))
    command.upgrade(config, "head")
    _views.rebuild(connection)
