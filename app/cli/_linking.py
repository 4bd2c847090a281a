"""Joining the server, and syncing with it and with other seats."""

import click

COMMANDS: list[click.Command] = []
