"""The map's areas and layers."""

import click

COMMANDS: list[click.Command] = []
