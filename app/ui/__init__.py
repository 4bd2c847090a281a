"""The window. Only this part imports Qt."""

from app.ui._launch import run

__all__ = ["run"]
