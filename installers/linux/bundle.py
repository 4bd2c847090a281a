"""A folder that runs Campale wherever it is put: Debian's Python, the wheels, their libraries.

It has no symbolic links, so that it can be kept on any memory stick.
"""

import shutil
from pathlib import Path

from installers import notices, slimming, wheels
from installers.linux import libraries
from installers.linux.debian import PYTHON, Archive, common_licences, package_of
from installers.tools import remove, require, run

FILES = Path(__file__).parent
LICENCES = "LICENCES.txt"

_PYTHON_PACKAGES = (
    f"python{PYTHON}-minimal",
    f"libpython{PYTHON}-minimal",
    f"libpython{PYTHON}-stdlib",
)
# Each of these modules would bring in a system library, or serves Python's own tests.
_UNUSED_MODULES = ("_crypt", "_curses", "_dbm", "_test", "_xx", "nis", "oss", "readline", "xx")


def assemble(folder: Path, work: Path, *, window: bool = True) -> None:
    """Without the window it is the server's: no Qt, and PostgreSQL's driver."""
    require(readelf="binutils", patchelf="patchelf")
    archive = Archive(work)
    python, brought = _add_python(archive, folder)
    # Debian's Python looks here, under the folder that it finds itself in.
    site = folder / "lib" / "python3" / "dist-packages"
    if window:
        wheels.install(wheels.linux(PYTHON), site, work)
    else:
        without = wheels.WINDOW_PACKAGES
        wheels.install(wheels.linux(PYTHON), site, work, extra="postgresql", without=without)
    slimming.slim(site)
    if window:
        libraries.prune_qt(site / "PySide6")
    users = libraries.binaries(site)
    held = {*brought, *(file.name for file in users)}
    # app/cli/_display.py loads these, in this order, where the system lacks its own.
    spare = folder / "lib" / "spare"
    if spares := libraries.bring(archive, users, held, spare):
        (spare / "order.txt").write_text("\n".join(spares) + "\n", "ascii")

    packages = [_PYTHON_PACKAGES[0], *sorted(map(package_of, brought + spares))]
    credits = list({credit.name: credit for credit in map(archive.credit, packages)}.values())
    credits += libraries.credits_within_wheels(site, archive)
    notices.write(site, credits + common_licences(credits), folder / LICENCES)

    # By hash and unchecked, because copying a folder may change the files' times.
    options = ["-q", "-f", "--invalidation-mode=unchecked-hash", "-s", str(folder)]
    run(python, "-I", "-B", "-m", "compileall", *options, folder / "lib")
    copy(FILES / "campale", folder / "campale")
    set_modes(folder)
    run(folder / "campale", "--version")


def copy(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    shutil.copyfile(source, target)


def set_modes(folder: Path) -> None:
    """Readable by all whatever the builder's umask, and only programs executable."""
    for path in (folder, *folder.rglob("*")):
        if not path.is_symlink():
            path.chmod(0o755 if path.is_dir() or _is_program(path) else 0o644)


def _is_program(file: Path) -> bool:
    with file.open("rb") as opened:
        return file.parent.name == "bin" or opened.read(9) == b"#!/bin/sh"


def _add_python(archive: Archive, folder: Path) -> tuple[Path, list[str]]:
    """Returns the interpreter, and the libraries that came with it."""
    archive.fetch(*_PYTHON_PACKAGES)
    python, standard = folder / "bin" / f"python{PYTHON}", folder / "lib" / f"python{PYTHON}"
    copy(archive.root / "usr" / "bin" / python.name, python)
    python.chmod(0o755)
    ignored = shutil.ignore_patterns("sitecustomize.py", "test", "pydoc_data")
    shutil.copytree(archive.root / "usr" / "lib" / standard.name, standard, ignore=ignored)
    remove(*(file for name in _UNUSED_MODULES for file in standard.glob(f"lib-dynload/{name}*")))
    # Unlike LD_LIBRARY_PATH, this does not reach the programs that Campale starts.
    run("patchelf", "--force-rpath", "--set-rpath", "$ORIGIN/../lib", python)
    return python, libraries.bring(archive, libraries.binaries(folder), set(), folder / "lib")
