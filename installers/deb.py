"""The Debian package for a laptop."""

from argparse import Namespace
from pathlib import Path

from installers import icon
from installers.linux import bundle, package


def build(options: Namespace, work: Path) -> Path:
    tree = work / "tree"
    bundle.assemble(tree / "opt" / "campale", work)
    share = tree / "usr" / "share"
    icon.write_theme(share / "icons")
    bundle.copy(bundle.FILES / "campale.desktop", share / "applications" / "campale.desktop")
    (tree / "usr" / "bin").mkdir()
    (tree / "usr" / "bin" / "campale").symlink_to("/opt/campale/campale")
    return package.pack("campale", tree, bundle.FILES, options.out)
