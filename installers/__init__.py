"""Builds the installers: `python3 run.py build TARGET`. docs/installing.md is the manual.

A target is in `__main__`, with `build(options, work)` and maybe `add_arguments(parser)`.
It fills a folder with `wheels.install`, then calls `slimming.slim` and `notices.write`.
"""
