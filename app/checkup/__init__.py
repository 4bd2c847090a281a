"""The weekly check, which tries every other part, and the diagnostics file for support."""
