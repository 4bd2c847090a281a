"""Debian's own builds and copyright files, fetched through the build machine's apt."""

import re
from pathlib import Path
from platform import freedesktop_os_release, machine

from app.cli._display import libraries_for
from installers.notices import Credit
from installers.tools import BuildFailed, run

PYTHON = "3.11"

_RELEASE = "bookworm"
_COMMON_LICENCES = Path("/usr/share/common-licenses")
# The libraries whose package is not named as Debian's policy would have it.
_PACKAGES = {
    "libbrotlicommon.so.1": "libbrotli1",
    "libbrotlidec.so.1": "libbrotli1",
    "libcrypto.so.3": "libssl3",
    "libGLdispatch.so.0": "libglvnd0",
    **{each.file: each.debian for name in ("xcb", "wayland") for each in libraries_for(name)},
}


def package_of(library: str) -> str:
    name, _, version = library.lower().replace("_", "-").partition(".so.")
    return _PACKAGES.get(library) or name + ("-" if name[-1].isdigit() else "") + version


class Archive:
    """Packages unpacked in one folder, `root`. apt checks their signatures."""

    def __init__(self, work: Path) -> None:
        if (freedesktop_os_release().get("VERSION_CODENAME"), machine()) != (_RELEASE, "x86_64"):
            raise BuildFailed(f"Build this on Debian {_RELEASE} for amd64, whose Python it holds.")
        self.root, self._downloads = work / "debian", work / "debs"
        self._downloads.mkdir()
        self._sources: dict[str, tuple[str, str]] = {}

    def fetch(self, *packages: str) -> None:
        if not (new := sorted(set(packages) - self._sources.keys())):
            return
        try:
            run("apt-get", "download", *new, cwd=self._downloads)
        except BuildFailed as failure:
            raise BuildFailed(f"{failure}\nTry «sudo apt-get update» first.") from None
        for package in new:
            [file] = self._downloads.glob(f"{package}_*.deb")
            run("dpkg-deb", "--extract", file, self.root)
            fields = "--showformat=${source:Package} ${source:Version}"
            source, version = run("dpkg-deb", "--show", fields, file).split()
            self._sources[package] = source, version

    def library(self, name: str) -> Path:
        self.fetch(package_of(name))
        for file in self.root.glob(f"**/lib/x86_64-linux-gnu/{name}"):
            # A link may name its target from the root of the system.
            return file.with_name(file.readlink().name) if file.is_symlink() else file
        raise BuildFailed(f"{package_of(name)} lacks {name}: name its package in {__file__}.")

    def credit(self, package: str) -> Credit:
        source, version = self._source(package)
        origin = f"Debian's build. Its source: apt-get source {source}={version}"
        return Credit(f"{source} (Debian)", version, "", f"{origin}\n\n{self.copyright(package)}")

    def copyright(self, package: str) -> str:
        self.fetch(package)
        folder = self.root / "usr" / "share" / "doc" / package
        if folder.is_symlink():
            return self.copyright(folder.readlink().name)
        if not (folder / "copyright").is_file():
            raise BuildFailed(f"No licence was found for Debian's {package}.")
        return (folder / "copyright").read_text("utf-8", errors="replace")

    def _source(self, package: str) -> tuple[str, str]:
        self.fetch(package)
        return self._sources[package]


def common_licences(credits: list[Credit]) -> list[Credit]:
    """The texts that copyright files refer to, which only a Debian system would have."""
    text = "".join(credit.text for credit in credits)
    names = set(re.findall(rf"{_COMMON_LICENCES}/([\w.-]*\w)", text))
    files = sorted({(_COMMON_LICENCES / name).resolve() for name in names})
    return [
        Credit(f"common-licenses/{file.name}", "", file.name, file.read_text("utf-8"))
        for file in files
        if file.is_file()
    ]
