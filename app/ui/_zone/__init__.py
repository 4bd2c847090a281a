"""Red zone entry control."""
