"""`report`: the situation report."""

import click

COMMANDS: list[click.Command] = []
