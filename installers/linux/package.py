"""Makes a Debian package of a tree of files."""

import hashlib
from pathlib import Path
from string import Template

from app import __version__
from installers.linux import bundle, libraries
from installers.tools import run

_SCRIPTS = ("preinst", "postinst", "prerm", "postrm")


def pack(name: str, tree: Path, control: Path, out: Path) -> Path:
    """`tree` has the program in /opt/`name`. `control` holds the package's fields and scripts."""
    program = tree / "opt" / name
    bundle.copy(program / bundle.LICENCES, tree / "usr" / "share" / "doc" / name / "copyright")
    files = sorted(file for file in tree.rglob("*") if file.is_file() and not file.is_symlink())
    fields = Template((control / "control").read_text("utf-8")).substitute(
        version=__version__,
        glibc=libraries.oldest_glibc(program),
        size=sum(file.stat().st_size // 1024 + 1 for file in files),
    )
    sums = [f"{hashlib.md5(f.read_bytes()).hexdigest()}  {f.relative_to(tree)}\n" for f in files]
    settings = [f"/{f.relative_to(tree)}\n" for f in files if f.is_relative_to(tree / "etc")]
    (tree / "DEBIAN").mkdir()
    for file, lines in {"control": [fields], "md5sums": sums, "conffiles": settings}.items():
        if lines:
            (tree / "DEBIAN" / file).write_text("".join(lines), "utf-8")
    for script in _SCRIPTS:
        if (control / script).exists():
            bundle.copy(control / script, tree / "DEBIAN" / script)
    bundle.set_modes(tree)
    package = out / f"{name}_{__version__}_amd64.deb"
    run("dpkg-deb", "--root-owner-group", "-Zzstd", "-z9", "--build", tree, package)
    return package
