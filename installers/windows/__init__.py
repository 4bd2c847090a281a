"""The Windows installer, built on Linux with NSIS."""

import io
import shutil
import zipfile
from argparse import ArgumentParser, Namespace
from importlib.metadata import distribution
from pathlib import Path, PureWindowsPath

from PIL import Image

from app import __version__
from installers import icon, notices, slimming, wheels
from installers.tools import BuildFailed, require, run
from installers.windows import embedded, libraries

_FILES = Path(__file__).parent
# Windows' limit on a path, less room for the name that a compiled module is given.
_LONGEST_PATH = 259 - len("__pycache__\\.cpython-313c.1234567890123")
_COMMAND = "import sys\nfrom app.cli import main\nsys.exit(main())\n"


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--python",
        type=Path,
        required=True,
        metavar="ZIP",
        help="Python's «Windows embeddable package (64-bit)», as downloaded",
    )


def build(options: Namespace, work: Path) -> Path:
    require(makensis="nsis")
    folder = work / "Campale"
    _assemble(options.python, folder, work)
    installer: Path = options.out / f"campale-{__version__}-windows-x64.exe"
    pack(folder, installer, work)
    return installer


def _assemble(python_zip: Path, folder: Path, work: Path) -> None:
    runtime = folder / "runtime"
    version = embedded.unpack(python_zip, runtime)
    site = runtime / embedded.SITE
    wheels.install(wheels.windows(version.rpartition(".")[0]), site, work)
    slimming.slim(site)
    libraries.prune_qt(site / "PySide6")
    libraries.share_cpp_runtime(runtime)
    libraries.check(runtime, site)
    _write_command(folder / "bin" / "campale.exe")
    icon.write_ico(folder / "campale.ico")
    shutil.copyfile(_FILES / "search_path.py", runtime / "search_path.py")
    notices.write(site, _credits(runtime, version), folder / "LICENCES.txt")


def _write_command(file: Path) -> None:
    """The launcher that pip gives a script. A batch file would act on `&` and `%` in an entry."""
    script = io.BytesIO()
    with zipfile.ZipFile(script, "w") as archive:
        archive.writestr(zipfile.ZipInfo("__main__.py"), _COMMAND)
    launcher = Path(str(distribution("distlib").locate_file("distlib/t64.exe"))).read_bytes()
    file.parent.mkdir()
    file.write_bytes(launcher + b"#!<launcher_dir>\\..\\runtime\\python.exe\n" + script.getvalue())


def _credits(runtime: Path, version: str) -> list[notices.Credit]:
    distlib = distribution("distlib")
    [licence] = (file for file in distlib.files or () if file.name == "LICENSE.txt")
    python = (runtime / "LICENSE.txt").read_text("utf-8", errors="replace")
    microsoft = (
        "The files vcruntime140*.dll and msvcp140*.dll are copyright Microsoft Corporation. They "
        "are Distributable Code of Visual Studio, unmodified, as Python and Qt for Python ship "
        "them, and may be used only on Windows."
    )
    nsis = (
        "The installer and the uninstaller are made with the Nullsoft Scriptable Install System, "
        "copyright Nullsoft and contributors, under the zlib/libpng licence."
    )
    return [
        notices.Credit("Python", version, "PSF-2.0", python),
        notices.Credit("distlib's launcher", distlib.version, "PSF-2.0", licence.read_text()),
        notices.Credit("Microsoft Visual C++ runtime", "", "proprietary", microsoft),
        notices.Credit("NSIS", "", "Zlib", nsis),
    ]


def pack(folder: Path, installer: Path, work: Path) -> None:
    """Every file is named to the uninstaller, so that it can leave all others alone."""
    paths = sorted(folder.rglob("*"))
    names = {path: str(PureWindowsPath(path.relative_to(folder))) for path in paths}
    if len({name.lower() for name in names.values()}) < len(names):
        raise BuildFailed("Two files differ only in case, and Windows would keep one of them.")
    removals = []
    for path in reversed(paths):
        target = "$INSTDIR\\" + names[path].replace("$", "$$")
        if path.is_dir():
            removals += [f'RMDir /r "{target}\\__pycache__"', f'RMDir "{target}"']
        else:
            removals.append(f'!insertmacro Remove "{target}"')
    (work / "removals.nsh").write_text("\n".join(removals) + "\n", "utf-8")
    side, picture = Image.new("RGB", (164, 314), "white"), icon.picture(112)
    side.paste(picture, (32, 24), picture)
    side.save(work / "side.bmp")
    values = {
        "VERSION": __version__,
        "SOURCE": folder,
        "WORK": work,
        "OUTPUT": installer,
        "KILOBYTES": sum(path.stat().st_size for path in paths) // 1024,
        "LONGEST_FOLDER": _LONGEST_PATH - max(map(len, names.values())) - 1,
    }
    defined = (f"-D{name}={value}" for name, value in values.items())
    run("makensis", "-V2", "-WX", "-INPUTCHARSET", "UTF8", *defined, _FILES / "campale.nsi")
