"""Runs migrations inside the caller's transaction, which holds the database's one write lock."""

from alembic import context

context.configure(**context.config.attributes, transactional_ddl=True)
context.run_migrations()
