"""Campale: the logbook of a fire service command post."""

__version__ = "0.1.0"
