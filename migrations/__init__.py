"""Alembic migrations. Only they create or change a vault's tables."""
