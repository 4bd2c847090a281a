"""Measurements for docs/performance.md. Run them with `python3 run.py bench`."""
