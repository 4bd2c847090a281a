"""Running the procedures, and keeping their files."""
