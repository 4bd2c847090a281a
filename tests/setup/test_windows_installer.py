"""The parts of the Windows installer's build. distlib's small launchers stand in for every DLL."""

import os
import shutil
import zipfile
from importlib.metadata import distribution
from pathlib import Path

import pytest

from installers import icon, slimming, windows
from installers.tools import BuildFailed
from installers.windows import embedded, libraries
from installers.windows.search_path import edited


def binary(name="t64.exe", needs="SHLWAPI.dll"):
    content = Path(distribution("distlib").locate_file(f"distlib/{name}")).read_bytes()
    return content.replace(b"SHLWAPI.dll", needs.encode().ljust(11, b"\0"))


def fill(folder, files):
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)


def names_in(folder):
    return {file.relative_to(folder).as_posix() for file in folder.rglob("*") if file.is_file()}


def python_zip(folder, stem="python313", dll="t64.exe", without=""):
    files = ("python.exe", "pythonw.exe", "python3.dll", "LICENSE.txt")
    with zipfile.ZipFile(folder / "python.zip", "w") as archive:
        for name in {*files, f"{stem}._pth", f"{stem}.zip", f"{stem}.dll"} - {without}:
            archive.writestr(name, binary(dll))
    return folder / "python.zip"


def test_the_embedded_python_looks_only_in_its_own_folders(tmp_path):
    assert embedded.unpack(python_zip(tmp_path), tmp_path / "runtime").startswith("3.13.")
    places = (tmp_path / "runtime" / "python313._pth").read_text("ascii").split()
    assert places == ["python313.zip", ".", "site-packages"]


@pytest.mark.parametrize(
    ("kind", "said"),
    [
        ({"dll": "t32.exe"}, "processor I386"),
        ({"dll": "t64-arm.exe"}, "processor ARM64"),
        ({"stem": "python310"}, "holds Python 3.10"),
        ({"without": "python313._pth"}, "not an embeddable Python"),
        ({"without": "pythonw.exe"}, "lacks pythonw.exe"),
    ],
)
def test_a_wrong_python_is_refused_by_cause(tmp_path, kind, said):
    with pytest.raises(BuildFailed, match=said):
        embedded.unpack(python_zip(tmp_path, **kind), tmp_path / "runtime")


def test_a_download_that_was_cut_short_or_never_made_is_refused(tmp_path):
    fill(tmp_path, {"cut.zip": python_zip(tmp_path).read_bytes()[:9000]})
    for name, said in (("cut.zip", "incomplete"), ("none.zip", "not a file")):
        with pytest.raises(BuildFailed, match=said):
            embedded.unpack(tmp_path / name, tmp_path / "runtime")


def test_qt_keeps_what_it_needs_and_a_missing_dll_stops_the_build(tmp_path):
    site = tmp_path / "site-packages"
    needed = {f"plugins/{name}": binary() for name in libraries._PLUGINS}
    needed |= {"QtGui.pyd": binary(needs="Qt6Gui.dll"), "Qt6Gui.dll": binary(needs="Qt6Core.dll")}
    needed |= {"Qt6Core.dll": binary()}
    unused = ("QtQml.pyd", "Qt6Qml.dll", "designer.exe", "plugins/tls/qschannelbackend.dll")
    fill(site / "PySide6", needed | dict.fromkeys(unused, binary()))
    slimming.slim(site)
    libraries.prune_qt(site / "PySide6")
    assert names_in(site / "PySide6") == set(needed)
    libraries.check(tmp_path, site)
    (site / "PySide6" / "Qt6Core.dll").rename(site / "Qt6Core.dll")
    with pytest.raises(BuildFailed, match=r"Qt6Gui\.dll needs qt6core\.dll"):
        libraries.check(tmp_path, site)


def test_the_path_gains_and_loses_only_campale():
    theirs, ours = r"%SystemRoot%\system32;;C:\Campale\binari;" + "x" * 3000, r"C:\Campale\bin"
    added = edited(theirs, ours, add=True)
    assert added == f"{theirs};{ours}" == edited(added, ours, add=True)
    assert edited(f"c:\\campale\\BIN\\;{theirs}", ours, add=False) == theirs
    assert edited("", ours, add=True) == ours


@pytest.mark.skipif(
    os.name == "nt" or (not shutil.which("makensis") and "CI" not in os.environ),
    reason="needs Debian's NSIS",
)
def test_the_script_compiles_and_names_every_file_to_the_uninstaller(tmp_path):
    folder = tmp_path / "Campale"
    fill(folder, {"runtime/python.exe": binary(), "runtime/app/città.py": b""})
    icon.write_ico(folder / "campale.ico")
    windows.pack(folder, tmp_path / "campale.exe", tmp_path)
    assert libraries.processor(tmp_path / "campale.exe") == "AMD64"
    lines = (tmp_path / "removals.nsh").read_text("utf-8").splitlines()
    removed = {line.split('"')[1] for line in lines if line.startswith("!insertmacro")}
    assert removed == {"$INSTDIR\\" + name.replace("/", "\\") for name in names_in(folder)}
    assert all(line.endswith('\\__pycache__"') for line in lines if " /r " in line)
