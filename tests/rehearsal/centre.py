"""The national server's process, on the rehearsal's clock. It prints its URL."""

import sys
from pathlib import Path

from app.server import Server
from tests.rehearsal.clock import Clock

if __name__ == "__main__":
    database, clock = map(Path, sys.argv[1:])
    with Server(database, clock=Clock(clock)) as server:
        server.run("127.0.0.1", 0, listening=lambda url: print(url, flush=True))
