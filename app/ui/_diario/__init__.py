"""The logbook screen."""
