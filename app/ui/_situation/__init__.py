"""The situation report and the wall display."""
