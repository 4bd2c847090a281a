"""The server's Debian package, with its systemd units and without Qt."""

from argparse import Namespace
from pathlib import Path

from installers.linux import bundle, package

_FILES = Path(__file__).parent
_PLACES = {
    "campale-server": "usr/bin",
    "server.conf": "etc/campale",
    "campale-server.service": "lib/systemd/system",
    "campale-backup.service": "lib/systemd/system",
    "campale-backup.timer": "lib/systemd/system",
}


def build(options: Namespace, work: Path) -> Path:
    tree = work / "tree"
    bundle.assemble(tree / "opt" / "campale-server", work, window=False)
    for name, folder in _PLACES.items():
        bundle.copy(_FILES / name, tree / folder / name)
    return package.pack("campale-server", tree, _FILES, options.out)
