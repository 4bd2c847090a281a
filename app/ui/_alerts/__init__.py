"""CAP messages."""
