"""The national server."""

import click

COMMANDS: list[click.Command] = []
