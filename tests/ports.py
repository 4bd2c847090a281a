"""Ports that stay free while a test is not using them.

They lie below those that systems give to outgoing connections, and each worker has its own.
"""

import itertools
import os
import socket
from contextlib import suppress

_EACH = 200
_FIRST = 20_000 + _EACH * int(os.environ.get("PYTEST_XDIST_WORKER", "gw0").removeprefix("gw"))
FOR_SEATS = _FIRST
"""In place of the product's default, with room for its spare ones."""
_OTHERS = itertools.cycle(range(_FIRST + 20, _FIRST + _EACH))


def free_port(kind=socket.SOCK_STREAM):
    for port in itertools.islice(_OTHERS, _EACH):
        with socket.socket(type=kind) as free, suppress(OSError):
            free.bind(("127.0.0.1", port))
            return port
    raise AssertionError(f"no port is free from {_FIRST} on")
