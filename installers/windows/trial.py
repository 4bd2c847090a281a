"""On a spare Windows PC: `python trial.py INSTALLER user|all [--wine]`.

Installs, runs, upgrades and removes Campale, and stops at the first thing that is wrong.
It needs only Python itself. `all` needs an administrator.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

_KEY = r"Software\Microsoft\Windows\CurrentVersion\Uninstall\Campale"
_ENTRY = 'Forlì: "A & B" al 100% di %PATH%, <*> ^ ►'
_RUNNING, _BAD_CHOICE = 3, 6
_IMPORT_ALL = """
import importlib, pkgutil, sys, app
for module in pkgutil.iter_modules(app.__path__, "app."):
    if module.ispkg and module.name not in sys.argv:
        package = importlib.import_module(module.name)
        for inner in pkgutil.walk_packages(package.__path__, module.name + "."):
            if inner.name != "app.server._postgresql":  # Its driver is not shipped to laptops.
                importlib.import_module(inner.name)
"""


class Trial:
    def __init__(self, installer: Path, scope: str, scratch: Path) -> None:
        self.installer, self.for_all = installer.absolute(), scope == "all"
        self.folder = scratch / "Città mia" / "Campale"
        self.data = scratch / "dati"
        self.python = self.folder / "runtime" / "python.exe"
        profile = Path(os.environ["PROGRAMDATA" if self.for_all else "APPDATA"])
        self.shortcut = profile / "Microsoft/Windows/Start Menu/Programs/Campale.lnk"
        os.environ["CAMPALE_DATA"] = str(self.data)

    def install(self, options: str = "") -> int:
        # One string, for NSIS wants /D= last and without quotes.
        scope = "/ALLUSERS" if self.for_all else "/CURRENTUSER"
        return subprocess.call(f'"{self.installer}" /S {scope} {options}'.strip())

    def uninstall(self) -> int:
        """With `_?=` it does not restart from a copy, and so can be waited for."""
        return subprocess.call(f'"{self.folder / "uninstall.exe"}" /S _?={self.folder}')

    def campale(self, *words: str) -> str:
        command = [str(self.folder / "bin" / "campale.exe"), "--json", *words]
        return subprocess.check_output(command, text=True)

    def has_entry(self) -> bool:
        return json.dumps(_ENTRY) in self.campale("log", "list")

    def traces(self) -> list[bool]:
        """In the Start menu, the list of programs and the PATH."""
        root = "HKLM" if self.for_all else "HKCU"
        machine = r"SYSTEM\CurrentControlSet\Control\Session Manager" + "\\"
        path = _registry(f"{root}\\{machine if self.for_all else ''}Environment")
        return [self.shortcut.exists(), bool(_registry(f"{root}\\{_KEY}")), rb"Campale\bin" in path]

    def run(self, *, window: bool) -> None:
        _expect("Campale is not installed yet", not any(self.traces()))
        _expect("a misspelt option is refused", self.install("/ALUSERS") == _BAD_CHOICE)
        _expect("it installs", self.install(f"/D={self.folder}") == 0 and all(self.traces()))
        skipped = [] if window else ["app.checkup", "app.radio", "app.ui"]
        imported = subprocess.call([str(self.python), "-c", _IMPORT_ALL, *skipped])
        _expect("every module imports", imported == 0)
        self.campale("init", "--post", "PCA Prova", "--operator", "CS Bianchi")
        self.campale("emergency", "open", "--name", "Prova", "--exercise")
        self.campale("log", "add", _ENTRY)
        _expect("an entry is kept as it was typed", self.has_entry())
        pdf = Path(json.loads(self.campale("demo", "--headless"))["pdf"])
        _expect("the exercise prints", pdf.read_bytes().startswith(b"%PDF"))

        words = ["-m", "app"] if window else ["-c", "import time; time.sleep(600)"]
        with subprocess.Popen([str(self.python.with_name("pythonw.exe")), *words]) as running:
            try:
                time.sleep(15 if window else 1)
                _expect("it stays running", running.poll() is None)
                _expect("the window is open", not window or (self.data / "window.lock").exists())
                _expect("neither acts meanwhile", self.install() == self.uninstall() == _RUNNING)
            finally:
                running.kill()
        _expect("no error was logged", not (self.data / "errors.log").exists())

        foreign = self.folder / "runtime" / "note.txt"
        foreign.write_bytes(b"not Campale's")
        self.python.with_name("pythonw.exe").unlink()
        _expect("it upgrades in place", self.install() == 0 and all(self.traces()))
        _expect("the files are new", self.python.with_name("pythonw.exe").exists())
        _expect("the logbook is as it was", self.has_entry())
        _expect("it uninstalls", self.uninstall() == 0 and not any(self.traces()))
        left = {path.name for path in self.folder.rglob("*")} - {"uninstall.exe"}
        _expect("only what was not its own is left", left == {"runtime", foreign.name})
        _expect("the data stay", (self.data / "campale.db").exists())


def _registry(key: str) -> bytes:
    done = subprocess.run(["reg", "query", key], capture_output=True)
    return b"" if done.returncode else done.stdout


def _expect(claim: str, holds: bool) -> None:
    print("ok    " if holds else "FAILED", claim, flush=True)
    if not holds:
        sys.exit(1)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("installer", type=Path)
    parser.add_argument("scope", choices=("user", "all"))
    parser.add_argument("--wine", action="store_true", help="without Qt and the serial ports")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        Trial(options.installer, options.scope, Path(scratch)).run(window=not options.wine)
