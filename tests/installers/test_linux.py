"""The Linux targets' parts. installers/linux/trial tries the whole builds."""

import ctypes
import os
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from app.cli import _display
from installers.linux import bundle, libraries, package
from installers.tools import ROOT, run

pytestmark = pytest.mark.skipif(
    sys.platform != "linux"
    or ("CI" not in os.environ and not all(map(shutil.which, ("dpkg-deb", "readelf")))),
    reason="needs Linux, with dpkg-deb and readelf",
)


def test_the_portable_folder_goes_in_the_menu_and_on_the_path_and_out_again(tmp_path):
    folder, home = tmp_path / "chiavetta dell'unità", tmp_path / "home"
    for name in ("campale", "add-to-menu", "share/campale.desktop"):
        bundle.copy(bundle.FILES / Path(name).name, folder / name)
    (folder / "bin").mkdir()
    (folder / "bin" / "python3.11").write_text('#!/bin/sh\nprintf "%s|" "$@"\n')
    bundle.set_modes(folder)

    def add(place, *words):
        settings = {"HOME": str(home), "PATH": os.defpath}
        return subprocess.run([place / "add-to-menu", *words], env=settings, capture_output=True)

    assert add(folder).returncode == 0
    entry, link = home / ".local/share/applications/campale.desktop", home / ".local/bin/campale"
    fields = dict(line.split("=") for line in entry.read_text("utf-8").splitlines()[1:])
    assert run(*shlex.split(fields["Exec"])) == "-I|-B|-m|app|"
    assert run(link, "log", "add", "due parole").endswith("app|log|add|due parole|")
    assert add(folder, "--remove").returncode == 0
    odd = folder.rename(tmp_path / "100%")
    assert b"rinomina" in add(odd).stderr
    assert not entry.exists() and not link.is_symlink()
    link.write_text("di un altro")
    assert add(odd, "--remove").returncode == 1
    assert link.read_text("utf-8") == "di un altro"


def test_a_package_is_roots_and_readable_by_all_whatever_the_umask(tmp_path):
    tree, files = tmp_path / "tree", ROOT / "installers" / "server"
    bundle.copy(Path(shutil.which("true")), tree / "opt/campale-server/bin/python3.11")
    bundle.copy(ROOT / "LICENSE", tree / "opt/campale-server" / bundle.LICENCES)
    bundle.copy(files / "server.conf", tree / "etc/campale/server.conf")
    for path in tree.rglob("*"):
        path.chmod(0o700)
    built = package.pack("campale-server", tree, files, tmp_path)
    lines = map(str.split, run("dpkg-deb", "--contents", built).splitlines())
    listed = {Path(words[-1]).name: " ".join(words[:2]) for words in lines}
    assert listed["python3.11"] == "-rwxr-xr-x root/root"
    assert listed["copyright"] == listed["server.conf"] == "-rw-r--r-- root/root"
    assert run("dpkg-deb", "--field", built, "Depends").startswith("libc6 (>= 2.")
    assert run("dpkg-deb", "--info", built, "conffiles") == "/etc/campale/server.conf\n"
    assert "useradd" in run("dpkg-deb", "--info", built, "postinst")


def test_a_spare_library_is_loaded_only_where_the_system_lacks_its_own(tmp_path, monkeypatch):
    ctypes.CDLL("libz.so.1")
    mapped = Path("/proc/self/maps").read_text
    zlib = next(word for word in mapped().split() if "/libz.so.1" in word)
    # Another library, as far as the loader can tell.
    renamed = Path(zlib).read_bytes().replace(b"libz.so.1\0", b"libZ.so.1\0")
    (tmp_path / "libZ.so.1").write_bytes(renamed)
    shutil.copy(zlib, tmp_path / "libz.so.1")
    monkeypatch.setattr(_display, "_SPARES", tmp_path)
    monkeypatch.setattr(_display, "_ALWAYS", {"libZ.so.1": ("", ""), "libz.so.1": ("", "")})
    assert "libZ.so.1" in _display.missing_libraries_message("offscreen")
    (tmp_path / "order.txt").write_text("libz.so.1\nlibZ.so.1\n")
    assert _display.missing_libraries_message("offscreen") is None
    assert str(tmp_path / "libz.so.1") not in mapped()


def test_spares_come_after_what_they_need(tmp_path):
    class ThisSystem:
        def library(self, name):
            return next(Path("/usr/lib").glob(f"*-linux-gnu/{name}"))

    user = ThisSystem().library("libX11-xcb.so.1"), ThisSystem().library("libX11.so.6")
    order = libraries.bring(ThisSystem(), list(user), {"libXdmcp.so.6"}, tmp_path)
    assert order.index("libXau.so.6") < order.index("libxcb.so.1")
    assert sorted(order) == sorted(file.name for file in tmp_path.iterdir())
    assert not {"libXdmcp.so.6", "libc.so.6"} & set(order)
