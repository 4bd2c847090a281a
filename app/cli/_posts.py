"""Other posts."""

import click

COMMANDS: list[click.Command] = []
