"""Installed away from the checkout, `campale` finds its resources and migrations and prints."""

import json
import os
import shutil
import site
import subprocess
import sys
import sysconfig
import venv
from collections.abc import Callable
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]


def call(*command: str | Path, cwd: Path) -> str:
    # Git's variables, set when a hook runs the tests, would point it at the real repository.
    foreign = ("CAMPALE_", "GIT_", "PYTHONPATH")
    environment = {name: text for name, text in os.environ.items() if not name.startswith(foreign)}
    environment |= {
        "GIT_CONFIG_GLOBAL": os.devnull,
        "PYTHON_KEYRING_BACKEND": "keyring.backends.fail.Keyring",
        "PYTHONUTF8": "1",
        "XDG_DATA_HOME": str(cwd / "user-data"),
    }
    done = subprocess.run(
        command, cwd=cwd, env=environment, capture_output=True, encoding="utf-8", timeout=300
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def as_wheel(source: Path) -> str:
    # `build` makes the wheel from the sdist, so what either leaves out is missed.
    call(sys.executable, "-m", "build", "--no-isolation", cwd=source)
    return str(next((source / "dist").glob("*.whl")))


def as_git_url(source: Path) -> str:
    if not shutil.which("git"):
        pytest.skip("needs git")
    call("git", "init", cwd=source)
    call("git", "add", ".", cwd=source)
    author = ["-c", "user.name=Test", "-c", "user.email=test@example.invalid"]
    call("git", *author, "commit", "--message=Copy", cwd=source)
    return f"git+{source.as_uri()}"


def contents(folder: Path) -> dict[Path, bytes]:
    return {
        file.relative_to(folder): file.read_bytes()
        for file in folder.rglob("*")
        if file.is_file() and "__pycache__" not in file.parts
    }


@pytest.mark.parametrize("package", [as_wheel, as_git_url])
def test_the_installed_command_prints_the_exercise(
    package: Callable[[Path], str], tmp_path: Path
) -> None:
    source, home = tmp_path / "source", tmp_path / "environment"
    generated = [".git", ".venv", ".hypothesis", ".*_cache", "__pycache__", "build", "dist"]
    shutil.copytree(ROOT, source, ignore=shutil.ignore_patterns(*generated))
    venv.create(home, symlinks=os.name == "posix")
    paths = sysconfig.get_paths("venv", vars={"base": str(home), "platbase": str(home)})
    packages, scripts = Path(paths["purelib"]), Path(paths["scripts"])
    # Borrowing the dependencies keeps this quick and offline.
    (packages / "borrowed.pth").write_text("\n".join(site.getsitepackages()), "locale")

    offline = ["--no-deps", "--no-build-isolation", "--no-index", "--disable-pip-version-check"]
    install = [scripts / "python", "-m", "pip", "install", "--ignore-installed", *offline]
    call(*install, package(source), cwd=tmp_path)
    source.rename(tmp_path / "gone")

    for original, installed in [
        ("resources", "app/_resources"),
        ("app/store/_migrations", "app/store/_migrations"),
    ]:
        assert contents(packages / installed) == contents(tmp_path / "gone" / original) != {}

    campale = [scripts / "campale", "--data", tmp_path / "data"]
    call(*campale, "init", "--post", "PCA Prova", "--operator", "Anna Rossi", cwd=tmp_path)
    pdf = Path(json.loads(call(*campale, "--json", "demo", "--headless", cwd=tmp_path))["pdf"])
    assert pdf.is_absolute()
    assert pdf.read_bytes().startswith(b"%PDF-")
    assert b"%%EOF" in pdf.read_bytes()[-64:]
