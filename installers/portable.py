"""The portable folder for Linux, as a .tar.gz."""

from argparse import Namespace
from pathlib import Path

from app import __version__
from installers import icon
from installers.linux import bundle
from installers.tools import run


def build(options: Namespace, work: Path) -> Path:
    folder = work / f"campale-{__version__}"
    bundle.assemble(folder, work)
    icon.write_theme(folder / "share" / "icons")
    bundle.copy(bundle.FILES / "campale.desktop", folder / "share" / "campale.desktop")
    for name in ("add-to-menu", "LEGGIMI.txt"):
        bundle.copy(bundle.FILES / name, folder / name)
    bundle.set_modes(folder)
    archive: Path = options.out / f"{folder.name}-linux-x86_64.tar.gz"
    run("tar", "--owner=0", "--group=0", "--sort=name", "-czf", archive, "-C", work, folder.name)
    return archive
