"""Which shared libraries a folder needs, and from where each one comes."""

import re
import shutil
from collections.abc import Iterable
from graphlib import TopologicalSorter
from importlib import metadata
from pathlib import Path

from app.reports._licences import gather
from installers.linux.debian import Archive
from installers.notices import Credit
from installers.tools import BuildFailed, remove, run

# Every Linux has these. Printing needs the system's CUPS, so its library is never brought along.
_OF_THE_SYSTEM = re.compile(
    r"ld-linux|lib(c|m|dl|rt|util|pthread|resolv|gcc_s|stdc\+\+|z|cups)\.so\."
)
_QT_PLUGINS = (
    *(f"imageformats/libq{name}.so" for name in ("gif", "jpeg", "tiff", "webp")),
    "platforminputcontexts/libcomposeplatforminputcontextplugin.so",
    "platforminputcontexts/libibusplatforminputcontextplugin.so",
    *(f"platforms/libq{name}.so" for name in ("offscreen", "wayland", "xcb")),
    "platformthemes/libqxdgdesktopportal.so",
    "printsupport/libcupsprintersupport.so",
    "wayland-decoration-client/libadwaita.so",
    "wayland-decoration-client/libbradient.so",
    "wayland-shell-integration/libxdg-shell.so",
)
# Some wheels carry a library and not its licence. Debian's package of that library has it.
_LICENSED_AS = {
    "libcom_err": "libcom-err2",
    "libcrypt-": "libcrypt1",
    "libcrypto": "libssl3",
    "libgssapi_krb5": "libkrb5-3",
    "libicu": "libicu72",
    "libk5crypto": "libkrb5-3",
    "libkeyutils": "libkeyutils1",
    "libkrb5": "libkrb5-3",
    "liblber": "libldap-2.5-0",
    "libldap": "libldap-2.5-0",
    "libpq": "libpq5",
    "libQt6": "libqt6core6",
    "libsasl2": "libsasl2-2",
    "libsharpyuv": "libwebp7",
    "libssl": "libssl3",
}


def binaries(folder: Path) -> list[Path]:
    return [file for file in folder.rglob("*") if file.is_file() and _is_elf(file)]


def needed_by(files: Iterable[Path]) -> set[str]:
    listed = "".join(run("readelf", "--dynamic", file) for file in files)
    names = re.findall(r"\(NEEDED\).*\[(.+)\]", listed)
    return {name for name in names if not _OF_THE_SYSTEM.match(name)}


def oldest_glibc(folder: Path) -> str:
    listed = run("readelf", "--version-info", *binaries(folder))
    return f"2.{max(map(int, re.findall(r'Name: GLIBC_2[.]([0-9]+)', listed)))}"


def prune_qt(pyside: Path) -> None:
    """Keep the modules that are left, the plugins above, and the libraries that those load."""
    plugins = [pyside / "Qt" / "plugins" / name for name in _QT_PLUGINS]
    everything = {file.name: file for file in binaries(pyside)}
    kept, new = set[Path](), {*pyside.glob("Qt*.so"), *plugins}
    while new:
        kept |= new
        new = {everything[name] for name in needed_by(new) if name in everything} - kept
    remove(*(file for file in binaries(pyside) if file not in kept))
    remove(*(folder for folder in pyside.glob("Qt/plugins/*") if not any(folder.iterdir())))


def bring(archive: Archive, users: list[Path], held: set[str], folder: Path) -> list[str]:
    """Copy in all that `users` need beyond `held`. Each name comes after those that it needs."""
    folder.mkdir(parents=True, exist_ok=True)
    needs: dict[str, set[str]] = {}
    waiting = needed_by(users) - held
    while waiting:
        name = waiting.pop()
        shutil.copyfile(archive.library(name), folder / name)
        needs[name] = needed_by([folder / name]) - held
        waiting |= needs[name] - needs.keys()
    return list(TopologicalSorter({n: sorted(needs[n]) for n in sorted(needs)}).static_order())


def credits_within_wheels(site: Path, archive: Archive) -> list[Credit]:
    """For the libraries that a wheel carries, and that its own licence files do not name."""
    borrowed: dict[str, set[str]] = {}
    for wheel in metadata.distributions(path=[str(site)]):
        carried = [
            file.name
            for file in wheel.files or ()
            if (file.parent.suffix == ".libs" or file.match("Qt/lib/*")) and (site / file).exists()
        ]
        for name in carried:
            if package := next((p for s, p in _LICENSED_AS.items() if name.startswith(s)), None):
                borrowed.setdefault(package, set()).add(name)
            elif not _is_named(name, wheel):
                raise BuildFailed(f"No licence was found for {name}, in {wheel.name}: {__file__}")
    note = "For {}, inside a wheel. The notices are from Debian's {}, whose version may differ.\n\n"
    return [
        Credit(package, "", "", note.format(", ".join(sorted(names)), package) + text)
        for package, names in sorted(borrowed.items())
        if (text := archive.copyright(package))
    ]


def _is_named(library: str, wheel: metadata.Distribution) -> bool:
    [text] = (credit.text for credit in gather([wheel]) if credit.name == wheel.name)
    # libwebpmux-8fb1.so.3 is named as «webp», and libopenjp2 as «openjpeg».
    return re.split(r"[-.\d]", library.removeprefix("lib").lower())[0][:4] in text.lower()


def _is_elf(file: Path) -> bool:
    with file.open("rb") as opened:
        return opened.read(4) == b"\x7fELF"
