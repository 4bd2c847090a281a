"""Sync by USB stick."""

import click

COMMANDS: list[click.Command] = []
