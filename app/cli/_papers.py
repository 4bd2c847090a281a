"""The agenda, the activities and the telephone list."""

import click

COMMANDS: list[click.Command] = []
