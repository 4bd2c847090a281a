"""Real processes that use a data folder."""

import os
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

_OPENING = """
import gc, sys
gc.disable()
from pathlib import Path
from app.domain.entries import NewEntry
from app.domain.posts import Signer
from app.post import Post
post = Post(Path(sys.argv[1]))
"""


@contextmanager
def child(script, folder, *arguments, **environment):
    """Runs `script` with `post` at hand, and is killed on leaving if it still runs."""
    with subprocess.Popen(
        [sys.executable, "-u", "-c", _OPENING + script, str(folder), *arguments],
        cwd=Path(__file__).parents[2],
        env=os.environ | {"PYTHONUTF8": "1"} | environment,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        encoding="utf-8",
    ) as process:
        try:
            yield process
        finally:
            process.kill()


def run(script, folder, *arguments):
    with child(script, folder, *arguments) as process:
        output = process.communicate(timeout=120)[0]
    assert process.returncode == 0
    return output.splitlines()
