#!/usr/bin/env python3
"""Set up a private environment in `.venv`, then run Campale, its tests or its benchmarks.

    python3 run.py [WORDS...]         the product; the words go to `campale`
    python3 run.py test [ARGS...]     pytest, in the checkout
    python3 run.py bench [ARGS...]    the benchmarks, in the checkout
    python3 run.py rehearse [ARGS...] a week's deployment, on an accelerated clock
    python3 run.py build TARGET       an installer, in dist/

Standard output belongs to the program that is run, so that `--json` stays parseable. The syntax
here stays within what Python 3.6 parses, so that an old interpreter reaches the version check.
"""

import sys

# Python 2 cannot parse the next line, and so shows it to the user, comment and all.
OLDEST: "tuple[int, int]" = (3, 11)  # Campale richiede Python 3.11 o successivo: usa python3

if sys.version_info < OLDEST:
    sys.exit(
        "Campale richiede Python {}.{} o successivo, ma questo e' Python {}.{}.\n"
        "Installa un Python recente e ripeti il comando con quello.".format(
            *OLDEST, *sys.version_info[:2]
        )
    )

import hashlib
import json
import os
import re
import runpy
import shutil
import signal
import subprocess
import tempfile
import time
import tomllib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NoReturn

ROOT = Path(__file__).resolve().parent
PINS = ROOT / "requirements" / "constraints.txt"
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")
LOCK = VENV / "setup.lock"
PIP_LOG = VENV / "setup.log"
# Written last, so an environment without it is half made. It holds no path: a checkout that is
# moved must go on working where there is no network to rebuild it.
STAMP = VENV / "setup.json"

# What installed packages depend on: the language version and the processor.
IDENTIFY = (
    "import sys, sysconfig; "
    "print(sys.implementation.cache_tag, getattr(sys, 'abiflags', ''), sysconfig.get_platform())"
)
# `-m app` would look in the working directory, and changing that would break relative paths.
LAUNCH = (
    "import runpy, sys; sys.path.insert(0, sys.argv.pop(1)); sys.argv[0] = 'campale'; "
    "runpy.run_module(sys.argv.pop(1), run_name='__main__')"
)

# What pip's output may say, and what the user can do about it. The first match wins.
PIP_ADVICE = (
    (
        r"No space left|not enough space|quota exceeded",
        "Il disco è pieno. Libera almeno 1 GB e riprova.",
    ),
    (
        r"Long Path",
        "Il percorso è troppo lungo per Windows. Sposta la cartella, per esempio in C:\\campale.",
    ),
    (
        r"Permission denied|WinError (5|32)\b",
        "Un file è protetto o in uso. Chiudi Campale, controlla i permessi e riprova.",
    ),
    (
        r"CERTIFICATE_VERIFY_FAILED",
        "Il certificato del sito dei pacchetti non è riconosciuto. Controlla data e ora del "
        "computer; dietro un proxy, indica il suo certificato nella variabile PIP_CERT.",
    ),
    (
        r"Retrying|ConnectionError|ProxyError|[Tt]imed out",
        "La rete non risponde. Serve solo per questa installazione: collegati a Internet "
        "(dietro un proxy, imposta HTTPS_PROXY) e riprova.",
    ),
    (
        r"No matching distribution|ResolutionImpossible",
        "Un pacchetto non si trova per questo Python o per questo sistema. Controlla la rete, "
        "poi cancella la cartella .venv e riprova con Python 3.11, 3.12 o 3.13 a 64 bit.",
    ),
)


class SetupFailed(Exception):
    """The message says what went wrong and what to do."""


def say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def child_environment() -> dict[str, str]:
    """The user's variables, less those that would bring other packages into the environment."""
    foreign = {"PYTHONHOME", "PYTHONPATH", "PIP_PREFIX", "PIP_TARGET"}
    kept = {name: value for name, value in os.environ.items() if name not in foreign}
    return {**kept, "PIP_USER": "0"}


def output_of(*command: str | Path, cwd: str | None = None) -> str | None:
    """What the command prints, or None if it fails or cannot start."""
    try:
        done = subprocess.run(
            command, cwd=cwd, env=child_environment(), stdin=subprocess.DEVNULL, capture_output=True
        )
    except OSError:
        return None
    return done.stdout.decode(errors="replace").strip() if done.returncode == 0 else None


def identify(python: str | Path) -> str | None:
    return output_of(python, "-I", "-S", "-c", IDENTIFY)


def requirements(with_tools: bool) -> dict[str, list[str]]:
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    groups = {"product": project["dependencies"]}
    if with_tools:
        groups["tools"] = project["optional-dependencies"]["dev"]
    return groups


def fingerprints(groups: dict[str, list[str]]) -> dict[str, str]:
    pins = PINS.read_text("utf-8")
    return {
        name: hashlib.sha256(json.dumps([group, pins]).encode()).hexdigest()
        for name, group in groups.items()
    }


def read_stamp() -> dict[str, str]:
    try:
        stamp = json.loads(STAMP.read_text("utf-8"))
    except (OSError, ValueError):
        return {}
    return stamp if isinstance(stamp, dict) else {}


def is_sound(stamp: dict[str, str]) -> bool:
    """Whether the environment was finished, and its interpreter still runs and suits it."""
    return (
        "python" in stamp and (VENV / "pyvenv.cfg").exists() and stamp["python"] == identify(PYTHON)
    )


def is_ready(wanted: dict[str, str]) -> bool:
    stamp = read_stamp()
    return wanted.items() <= stamp.items() and is_sound(stamp)


def try_lock(descriptor: int) -> bool:
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        return False
    return True


@contextmanager
def setup_lock() -> Iterator[None]:
    """One set-up at a time. The system frees the lock of a run that was killed."""
    VENV.mkdir(exist_ok=True)
    with LOCK.open("ab") as lock:
        if not try_lock(lock.fileno()):
            say("Un altro avvio sta preparando l'ambiente: attendo che finisca.")
            while not try_lock(lock.fileno()):
                time.sleep(0.2)
        yield


def link_interpreter() -> None:
    """Make the environment run on this Python, leaving its packages alone."""
    try:
        import venv
    except ImportError:
        raise SetupFailed(
            "A questo Python manca il modulo venv. Installa un Python completo e riprova."
        ) from None
    for stale in PYTHON.parent.glob("python*"):
        stale.unlink()
    venv.create(VENV, symlinks=sys.platform != "win32")


def install_pip() -> None:
    if output_of(PYTHON, "-I", "-m", "ensurepip", "--default-pip") is not None:
        return
    # Debian and Ubuntu leave ensurepip out of Python. Fetching and unpacking their package of pip
    # needs no administrator, and apt checks its signature.
    with tempfile.TemporaryDirectory() as folder:
        output_of("apt-get", "download", "python3-pip-whl", cwd=folder)
        for package in Path(folder).glob("*.deb"):
            output_of("dpkg-deb", "--extract", package, folder)
        for wheel in Path(folder).rglob("pip-*.whl"):
            if output_of(PYTHON, "-I", wheel / "pip", "install", "--no-index", wheel) is not None:
                return
    raise SetupFailed(
        "Non riesco a installare pip nell'ambiente. Controlla lo spazio sul disco; "
        "su Debian e Ubuntu esegui questo comando e riprova:\n"
        "    sudo apt-get update && sudo apt-get install python3-venv"
    )


def create_environment() -> None:
    say(f"Preparo l'ambiente di Campale in {VENV}.")
    STAMP.unlink(missing_ok=True)
    for leftover in VENV.iterdir():
        if leftover.is_dir() and not leftover.is_symlink():
            shutil.rmtree(leftover)
        elif leftover != LOCK:
            leftover.unlink()
    link_interpreter()
    install_pip()


def explain_pip(output: str) -> str:
    # pip's last words mislead (with no network it reports a conflict), so they go to a file.
    PIP_LOG.write_text(output, "utf-8", errors="replace")
    advice = next(
        (text for pattern, text in PIP_ADVICE if re.search(pattern, output)),
        output.strip().rpartition("\n")[2],
    )
    return f"Installazione dei pacchetti non riuscita. {advice}\nI dettagli sono in {PIP_LOG}."


def install_packages(packages: list[str]) -> None:
    say("Installo i pacchetti: serve la rete, e può volerci qualche minuto.")
    options = ["--disable-pip-version-check", "--no-input", "--retries=2", "--only-binary=:all:"]
    lines = []
    with subprocess.Popen(
        [PYTHON, "-I", "-u", "-m", "pip", "install", *options, "--constraint", PINS, *packages],
        env=child_environment(),
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        errors="replace",
    ) as pip:
        for line in pip.stdout or ():
            lines.append(line)
            if line.startswith("Collecting "):
                say("  scarico " + re.split(r"[^\w.-]", line.split()[1])[0])
            elif line.startswith("Installing collected"):
                # Until here a failure, such as no network, has left the old packages whole.
                STAMP.unlink(missing_ok=True)
                say("  copio i file")
    if pip.returncode != 0:
        raise SetupFailed(explain_pip("".join(lines)))


def set_up(with_tools: bool) -> None:
    groups = requirements(with_tools)
    wanted = fingerprints(groups)
    if is_ready(wanted):
        return
    if VENV.is_symlink():
        raise SetupFailed(
            f"{VENV} è un collegamento a un altro ambiente, che non modifico. Eliminalo e riprova."
        )
    with setup_lock():
        # Read again: the run that held the lock may have done the work.
        stamp = read_stamp()
        if stamp and not is_sound(stamp) and stamp.get("python") == identify(sys.executable):
            link_interpreter()
        if not is_sound(stamp):
            create_environment()
            stamp = {"python": identify(PYTHON) or ""}
        if not wanted.items() <= stamp.items():
            install_packages([package for group in groups.values() for package in group])
            STAMP.write_text(json.dumps({**stamp, **wanted}), "utf-8")
            say("L'ambiente è pronto.")


def display_module() -> dict[str, Any]:
    """Load `_display` by its path: its package needs libraries that this Python may lack."""
    sys.path.insert(0, str(ROOT))
    return runpy.run_path(str(ROOT / "app" / "cli" / "_display.py"))


def pytest_options() -> list[str]:
    options = ["--numprocesses", str(max(2, min(os.cpu_count() or 2, 8)))]
    missing = display_module()["missing_libraries_message"]("offscreen")
    if missing is None:
        return options
    if os.environ.get("CI", "").lower() == "true":
        raise SetupFailed(f"{missing}\nCon CI=true i test della finestra non si possono saltare.")
    say(f"{missing}\nSalto i test della finestra (tests/ui).")
    # pytest-qt imports Qt as it starts, and without it pyproject's qt_ options are unknown.
    unknown_options = "ignore:Unknown config option:pytest.PytestConfigWarning"
    return [*options, "-p", "no:pytest-qt", "-W", unknown_options, "--ignore", "tests/ui"]


def hand_over(*arguments: str) -> NoReturn:
    """Give the terminal, its Ctrl-C and the exit status to the environment's Python."""
    command = [str(PYTHON), *arguments]
    if sys.platform == "win32":
        # Windows has no real exec. The console sends Ctrl-C to both processes, so this one waits.
        signal.signal(signal.SIGINT, lambda number, frame: None)
        status = subprocess.call(command, env=child_environment())
        # Statuses such as that of Ctrl-C come back unsigned, and `exit` takes a signed one.
        sys.exit(status - 2**32 if status >= 2**31 else status)
    else:
        os.execve(PYTHON, command, child_environment())


def main(words: list[str]) -> NoReturn:
    set_up(with_tools=words[:1] in (["test"], ["build"], ["rehearse"]))
    if words[:1] == ["test"]:
        os.chdir(ROOT)
        hand_over("-m", "pytest", *pytest_options(), *words[1:])
    if words[:1] == ["bench"]:
        os.chdir(ROOT)
        hand_over("-m", "benchmarks", *words[1:])
    if words[:1] == ["rehearse"]:
        os.chdir(ROOT)
        hand_over("-m", "tests.rehearsal", *words[1:])
    if words[:1] == ["build"]:
        hand_over("-P", "-c", LAUNCH, str(ROOT), "installers", *words[1:])
    if not words and not display_module()["has_display"]():
        say("Non c'è uno schermo su cui aprire la finestra: eseguo l'esercitazione senza finestra.")
        words = ["demo", "--headless"]
    hand_over("-P", "-c", LAUNCH, str(ROOT), "app", *words)


if __name__ == "__main__":
    try:
        main(sys.argv[1:])
    except SetupFailed as failure:
        sys.exit(str(failure))
    except tomllib.TOMLDecodeError as error:
        sys.exit(f"pyproject.toml non è leggibile: {error}")
    except OSError as error:
        sys.exit(
            f"Non riesco a preparare l'ambiente ({error}).\n"
            f"Controlla che {ROOT} sia completa e scrivibile e che il disco non sia pieno."
        )
    except KeyboardInterrupt:
        say("\nInterrotto. Ripeti il comando per completare la preparazione.")
        sys.exit(130)
