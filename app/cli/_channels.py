"""`channel`: the radio channels."""

import click

COMMANDS: list[click.Command] = []
