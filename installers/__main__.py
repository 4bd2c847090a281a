"""The command line of `python3 run.py build`."""

import argparse
import sys
import tempfile
from importlib import import_module
from pathlib import Path

from installers.tools import ROOT, BuildFailed

# Each is a module here. `build(options, work)` writes into `options.out`, and returns its file.
TARGETS = (
    "deb",
    "portable",
    "server",
    "windows",
)


def main() -> None:
    parser = argparse.ArgumentParser(prog="run.py build", description="Build an installer.")
    targets = parser.add_subparsers(required=True, metavar="TARGET")
    for name in TARGETS:
        module = import_module(f"installers.{name}")
        target = targets.add_parser(name, help=(module.__doc__ or "").partition("\n")[0])
        target.add_argument("--out", type=Path, default=ROOT / "dist", help="default: dist")
        target.set_defaults(build=module.build)
        if hasattr(module, "add_arguments"):
            module.add_arguments(target)
    options = parser.parse_args()
    try:
        options.out = options.out.resolve()
        options.out.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix="campale-build-") as work:
            print(options.build(options, Path(work)))
    except (BuildFailed, OSError) as failure:
        sys.exit(str(failure))


if __name__ == "__main__":
    main()
