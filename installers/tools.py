"""What every build needs: the checkout, outside programs, and a way to fail."""

import shutil
import subprocess
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]


class BuildFailed(Exception):
    """The message says what went wrong and what to do."""


def require(**packages: str) -> None:
    """Fail at once unless each program is there: `require(readelf="binutils")`."""
    missing = sorted({name for program, name in packages.items() if not shutil.which(program)})
    if missing:
        raise BuildFailed(f"Tools are missing. On Debian: sudo apt-get install {' '.join(missing)}")


def run(*command: str | Path, cwd: Path | None = None) -> str:
    """What the command prints on its standard output."""
    done = subprocess.run(
        command, cwd=cwd, stdin=subprocess.DEVNULL, capture_output=True, text=True, errors="replace"
    )
    if done.returncode:
        words = " ".join(map(str, command))
        raise BuildFailed(f"This failed: {words}\n{(done.stdout + done.stderr)[-3000:]}")
    return done.stdout


def remove(*paths: Path) -> None:
    for path in paths:
        if path.is_dir() and not path.is_symlink():
            shutil.rmtree(path)
        else:
            path.unlink(missing_ok=True)
