"""The weekly check's page."""
