"""The radio at the desk, and its set-up."""
