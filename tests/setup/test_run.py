"""The real run.py, venv and pip, on a tiny checkout whose packages come from a local folder."""

import json
import os
import shutil
import signal
import site
import socket
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs signals or symbolic links")
linux_only = pytest.mark.skipif(sys.platform != "linux", reason="only Linux can lack these")

PYPROJECT = """
[project]
dependencies = ["hose"]
optional-dependencies.dev = ["toolbox"]

[tool.pytest.ini_options]
filterwarnings = ["error"]
qt_api = "pyside6"
"""
PROGRAM = """
import json, os, sys, time
import hose
words = sys.argv[1:]
try:
    print(json.dumps({"words": words, "cwd": os.getcwd(), "hose": hose.VERSION}), flush=True)
    if words == ["wait"]:
        time.sleep(60)
except KeyboardInterrupt:
    sys.exit(42)
sys.exit(3 if words == ["fail"] else 0)
"""


def write(path: Path, text: str) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, "utf-8")


def make_wheel(folder: Path, name: str, version: str, files: dict[str, str]) -> None:
    info = f"{name}-{version}.dist-info"
    files = files | {
        f"{info}/METADATA": f"Metadata-Version: 2.1\nName: {name}\nVersion: {version}\n",
        f"{info}/WHEEL": "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n",
        f"{info}/RECORD": "".join(f"{path},,\n" for path in [*files, f"{info}/METADATA"]),
    }
    folder.mkdir(exist_ok=True)
    with zipfile.ZipFile(folder / f"{name}-{version}-py3-none-any.whl", "w") as wheel:
        for path, text in files.items():
            wheel.writestr(path, text)


def pin(checkout: Path, version: str) -> None:
    write(checkout / "requirements" / "constraints.txt", f"hose=={version}\n")


def start(
    checkout: Path, *words: str, cwd: Path | None = None, **variables: str
) -> subprocess.Popen[str]:
    foreign = ("CI", "DISPLAY", "PIP_", "PYTEST_", "QT_", "WAYLAND_", "XDG_SESSION_TYPE")
    environment = {name: text for name, text in os.environ.items() if not name.startswith(foreign)}
    environment |= {
        "PIP_CONFIG_FILE": os.devnull,
        "PIP_FIND_LINKS": (checkout / "wheels").as_uri(),
        "PIP_NO_INDEX": "1",
        "PYTHONUTF8": "1",
    }
    return subprocess.Popen(
        [sys.executable, checkout / "run.py", *words],
        cwd=cwd or checkout,
        env=environment | variables,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        encoding="utf-8",
    )


def finish(process: subprocess.Popen[str]) -> subprocess.CompletedProcess[str]:
    output, errors = process.communicate(timeout=300)
    return subprocess.CompletedProcess(process.args, process.returncode, output, errors)


def run(
    checkout: Path, *words: str, cwd: Path | None = None, **variables: str
) -> subprocess.CompletedProcess[str]:
    return finish(start(checkout, *words, cwd=cwd, **variables))


def lay_out(checkout: Path) -> Path:
    for name in ["run.py", "app/cli/_display.py", "app/domain/errors.py", "app/domain/language.py"]:
        write(checkout / name, (ROOT / name).read_text("utf-8"))
    write(checkout / "pyproject.toml", PYPROJECT)
    write(checkout / "app" / "__init__.py", "")
    write(checkout / "app" / "__main__.py", PROGRAM)
    write(checkout / "benchmarks" / "__main__.py", PROGRAM)
    for version in ("1", "2"):
        make_wheel(checkout / "wheels", "hose", version, {"hose.py": f"VERSION = {version}"})
    # Stands in for the test tools by lending those that are running now.
    make_wheel(checkout / "wheels", "toolbox", "1", {"lent.pth": "\n".join(site.getsitepackages())})
    pin(checkout, "1")
    return checkout


@pytest.fixture(scope="module")
def prepared(tmp_path_factory: pytest.TempPathFactory) -> Path:
    checkout = lay_out(tmp_path_factory.mktemp("prepared"))
    first = run(checkout, "go")
    assert first.returncode == 0, first.stderr
    return checkout


@pytest.fixture
def checkout(prepared: Path, tmp_path: Path) -> Path:
    """A checkout that was set up elsewhere and brought here."""
    return shutil.copytree(prepared, tmp_path / "unità di crisi", symlinks=True)


def test_two_first_runs_at_once_share_one_set_up_and_keep_stdout_pure(tmp_path: Path) -> None:
    checkout = lay_out(tmp_path)
    results = [finish(process) for process in [start(checkout, "go"), start(checkout, "go")]]
    assert [json.loads(result.stdout)["hose"] for result in results] == [1, 1]
    assert sum(result.stderr.count("Installo i pacchetti") for result in results) == 1


def test_a_moved_checkout_starts_silently_with_nowhere_to_get_packages(checkout: Path) -> None:
    shutil.rmtree(checkout / "wheels")
    result = run(checkout, "go")
    assert (result.returncode, result.stderr) == (0, "")


def test_words_directory_and_status_pass_through_and_another_app_is_ignored(
    prepared: Path, tmp_path: Path
) -> None:
    for decoy in ["app/__init__.py", "app/__main__.py", "hose.py"]:
        write(tmp_path / decoy, "raise SystemExit('decoy')")
    words = ["--json", "-c", "città & 'test'", ""]
    result = run(prepared, *words, cwd=tmp_path, PYTHONPATH=str(tmp_path))
    assert json.loads(result.stdout) == {"words": words, "cwd": str(tmp_path), "hose": 1}
    assert run(prepared, "fail").returncode == 3


@posix_only
def test_ctrl_c_reaches_the_product(prepared: Path) -> None:
    # A shell's background job ignores Ctrl-C, and its children would inherit that.
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    process = start(prepared, "wait")
    signal.signal(signal.SIGINT, previous)
    process.stdout.readline()
    process.send_signal(signal.SIGINT)
    assert finish(process).returncode == 42


@linux_only
def test_no_words_and_no_display_plays_the_exercise(prepared: Path) -> None:
    result = run(prepared)
    assert "Non c'è uno schermo" in result.stderr
    assert json.loads(result.stdout)["words"] == ["demo", "--headless"]
    assert json.loads(run(prepared, QT_QPA_PLATFORM="offscreen").stdout)["words"] == []


def test_benchmarks_run_in_the_checkout(prepared: Path, tmp_path: Path) -> None:
    said = json.loads(run(prepared, "bench", "--quick", cwd=tmp_path).stdout)
    assert (said["words"], said["cwd"]) == (["--quick"], str(prepared))


def test_a_changed_pin_is_installed(checkout: Path) -> None:
    pin(checkout, "2")
    assert json.loads(run(checkout, "go").stdout)["hose"] == 2


def test_no_network_is_explained_and_leaves_the_old_environment_usable(checkout: Path) -> None:
    pin(checkout, "3")
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        index = f"http://127.0.0.1:{deaf.getsockname()[1]}/"
        result = run(checkout, "go", PIP_NO_INDEX="0", PIP_INDEX_URL=index, no_proxy="*")
    assert (result.returncode, result.stdout) == (1, "")
    assert "La rete non risponde" in result.stderr
    pin(checkout, "1")
    result = run(checkout, "go")
    assert (result.returncode, result.stderr) == (0, "")


def test_a_half_made_environment_is_made_again(checkout: Path) -> None:
    (checkout / ".venv" / "setup.json").write_text('{"pyth')
    next((checkout / ".venv").rglob("hose.py")).write_text("VERS")
    assert json.loads(run(checkout, "go").stdout)["hose"] == 1


@posix_only
def test_an_environment_whose_python_is_gone_keeps_its_packages(checkout: Path) -> None:
    shutil.rmtree(checkout / "wheels")
    python = checkout / ".venv" / "bin" / "python"
    python.unlink()
    python.symlink_to(checkout / "uninstalled")
    assert json.loads(run(checkout, "go").stdout)["hose"] == 1


@posix_only
def test_someone_else_s_environment_is_not_emptied(tmp_path: Path) -> None:
    checkout = lay_out(tmp_path / "checkout")
    write(tmp_path / "theirs" / "precious", "")
    (checkout / ".venv").symlink_to(tmp_path / "theirs")
    assert "è un collegamento" in run(checkout, "go").stderr
    assert (tmp_path / "theirs" / "precious").exists()


def test_a_folder_that_cannot_be_made_is_explained(tmp_path: Path) -> None:
    write(lay_out(tmp_path) / ".venv", "")
    result = run(tmp_path, "go")
    assert result.returncode == 1
    assert result.stderr.startswith("Non riesco a preparare l'ambiente")


def test_an_old_python_is_told_so() -> None:
    script = (
        "import ast, sys; source = open('run.py', encoding='utf-8').read(); "
        "code = compile(ast.parse(source, feature_version=(3, 6)), 'run.py', 'exec'); "
        "sys.version_info = (3, 6, 15); exec(code, {'__name__': 'run'})"
    )
    result = subprocess.run([sys.executable, "-c", script], cwd=ROOT, capture_output=True)
    assert result.returncode == 1
    assert b"richiede Python 3.11 o successivo, ma questo e' Python 3.6" in result.stderr


@linux_only
def test_without_qt_s_libraries_the_window_s_tests_are_skipped_except_in_ci(
    checkout: Path, tmp_path: Path
) -> None:
    write(checkout / "tests" / "test_rule.py", "def test_rule(worker_id): assert 'gw' in worker_id")
    write(checkout / "tests" / "ui" / "test_window.py", "import PySide6.QtWidgets")
    write(tmp_path / "broken" / "libEGL.so.1", "")
    without = {"LD_LIBRARY_PATH": str(tmp_path / "broken")}

    result = run(checkout, "test", cwd=tmp_path, **without)
    assert result.returncode == 0, result.stdout + result.stderr
    assert "1 passed" in result.stdout
    assert "libEGL.so.1" in result.stderr

    result = run(checkout, "test", CI="true", **without)
    assert result.returncode == 1
    assert "libEGL.so.1" in result.stderr
