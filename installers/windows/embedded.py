"""Python's embeddable package, which the builder supplies."""

import re
import zipfile
import zlib
from pathlib import Path

from installers.tools import BuildFailed
from installers.windows import libraries

SITE = "site-packages"

# Those for which requirements/constraints.txt is checked.
_VERSIONS = ("3.11", "3.12", "3.13")
_ADVICE = (
    "Download a «Windows embeddable package (64-bit)» of Python {} from Python's own site: "
    "a file named like python-3.13.7-embed-amd64.zip."
).format(", ".join(_VERSIONS))


def unpack(archive: Path, folder: Path) -> str:
    """Returns Python's version."""
    try:
        with zipfile.ZipFile(archive) as opened:
            names = opened.namelist()
            found = [m for name in names if (m := re.fullmatch(r"python3(\d+)\._pth", name))]
            if len(found) != 1:
                raise _refusal(archive, "is not an embeddable Python: it has no ._pth file")
            minor = found[0][1]
            stem = f"python3{minor}"
            needed = {"python.exe", "pythonw.exe", "python3.dll", f"{stem}.dll", f"{stem}.zip"}
            if f"3.{minor}" not in _VERSIONS:
                raise _refusal(archive, f"holds Python 3.{minor}")
            if missing := sorted({*needed, "LICENSE.txt"} - set(names)):
                raise _refusal(archive, f"lacks {', '.join(missing)}")
            opened.extractall(folder)
    except (zipfile.BadZipFile, zlib.error, EOFError):
        raise _refusal(archive, "is not a zip file, or is incomplete") from None
    except (FileNotFoundError, IsADirectoryError):
        raise _refusal(archive, "is not a file") from None
    if (processor := libraries.processor(folder / f"{stem}.dll")) != "AMD64":
        raise _refusal(archive, f"is for the processor {processor}, not AMD64")
    # With this file Python looks nowhere else: not at PYTHONPATH, the registry or another Python.
    (folder / f"{stem}._pth").write_text(f"{stem}.zip\n.\n{SITE}\n", "ascii")
    # The third number is the patch level times 1000, plus the kind of release.
    return f"3.{minor}.{libraries.version(folder / f'{stem}.dll')[2] // 1000}"


def _refusal(archive: Path, cause: str) -> BuildFailed:
    return BuildFailed(f"{archive} {cause}.\n{_ADVICE}")
