"""`radio`: links, codes and traffic."""

import click

COMMANDS: list[click.Command] = []
