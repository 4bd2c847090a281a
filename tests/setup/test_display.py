"""The checks made before Qt is loaded, against real sockets and the real loader."""

import importlib.util
import os
import re
import shutil
import socket
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from platform import machine

import pytest

from app.cli import _display
from app.domain.errors import CampaleError

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux can lack these")

ROOT = Path(__file__).resolve().parents[2]


@pytest.fixture(autouse=True)
def no_session(monkeypatch: pytest.MonkeyPatch) -> None:
    for name in [
        "DISPLAY",
        "QT_QPA_PLATFORM",
        "WAYLAND_DISPLAY",
        "WAYLAND_SOCKET",
        "XDG_SESSION_TYPE",
    ]:
        monkeypatch.delenv(name, raising=False)


@pytest.fixture
def x_sockets(monkeypatch: pytest.MonkeyPatch) -> Iterator[dict[str, socket.socket]]:
    """The sockets of the display in DISPLAY, reserved but not yet listening."""
    with socket.socket() as tcp, socket.socket(socket.AF_UNIX) as unix:
        tcp.bind(("127.0.0.1", 0))
        number = tcp.getsockname()[1] - 6000
        unix.bind(f"\0/tmp/.X11-unix/X{number}")
        monkeypatch.setenv("DISPLAY", f":{number}.0")
        yield {"tcp": tcp, "unix": unix}


@pytest.fixture
def compositor(
    monkeypatch: pytest.MonkeyPatch, tmp_path_factory: pytest.TempPathFactory
) -> Iterator[socket.socket]:
    folder = tmp_path_factory.mktemp("run")
    monkeypatch.setenv("XDG_RUNTIME_DIR", str(folder))
    monkeypatch.setenv("WAYLAND_DISPLAY", "w")
    with socket.socket(socket.AF_UNIX) as server:
        server.bind(str(folder / "w"))
        server.listen()
        yield server


def refusal_without(libraries: list[str], folder: Path) -> str:
    """What `require_window` says in a new process that finds these libraries empty."""
    for library in libraries:
        (folder / library).touch()
    script = (
        "import runpy; display = runpy.run_path('app/cli/_display.py')\n"
        "try: display['require_window']()\n"
        "except display['CampaleError'] as error: print(error)"
    )
    # -S leaves only the standard library, which is all that run.py has when it loads the file.
    return subprocess.check_output(
        [sys.executable, "-S", "-c", script],
        cwd=ROOT,
        env={**os.environ, "LD_LIBRARY_PATH": str(folder)},
        text=True,
    )


def test_with_no_display_the_refusal_suggests_the_headless_exercise() -> None:
    assert not _display.has_display()
    with pytest.raises(CampaleError, match="campale demo --headless"):
        _display.require_window()


@pytest.mark.parametrize("system", ["win32", "darwin"])
def test_windows_and_macos_lack_nothing(system: str, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setattr(sys, "platform", system)
    _display.require_window()
    assert _display.has_display()
    assert _display.libraries_for("offscreen") == []


@pytest.mark.parametrize(
    ("choice", "expected"),
    [("offscreen", True), ("xcb;offscreen:configfile=a", True), ("xcb", False), ("", False)],
)
def test_a_chosen_platform_counts_unless_it_needs_a_server(
    choice: str, expected: bool, monkeypatch: pytest.MonkeyPatch
) -> None:
    monkeypatch.setenv("QT_QPA_PLATFORM", choice)
    assert _display.has_display() is expected


@pytest.mark.parametrize("kind", ["unix", "tcp"])
def test_a_local_display_counts_only_while_a_server_listens(
    kind: str, x_sockets: dict[str, socket.socket]
) -> None:
    assert not _display.has_display()
    x_sockets[kind].listen()
    assert _display.has_display()


@pytest.mark.parametrize(("display", "expected"), [("localhost:10.0", True), ("yes", False)])
def test_a_forwarded_display_is_trusted_and_nonsense_is_not(
    display: str, expected: bool, monkeypatch: pytest.MonkeyPatch
) -> None:
    monkeypatch.setenv("DISPLAY", display)
    assert _display.has_display() is expected


def test_the_socket_that_a_dead_compositor_left_is_no_display(compositor: socket.socket) -> None:
    assert _display.has_display()
    compositor.close()
    assert not _display.has_display()


def test_all_missing_libraries_of_the_platform_in_use_are_named(
    x_sockets: dict[str, socket.socket], tmp_path: Path
) -> None:
    x_sockets["unix"].listen()
    message = refusal_without(
        ["libEGL.so.1", "libxcb-cursor.so.0", "libwayland-cursor.so.0"], tmp_path
    )
    assert "libEGL.so.1" in message
    assert "libxcb-cursor.so.0" in message
    assert "wayland" not in message


def test_wayland_s_libraries_matter_only_when_qt_cannot_fall_back_on_x(
    compositor: socket.socket, x_sockets: dict[str, socket.socket], tmp_path: Path
) -> None:
    assert "libwayland-cursor.so.0" in refusal_without(["libwayland-cursor.so.0"], tmp_path)
    if _display.missing_libraries_message("xcb"):
        pytest.skip("this machine lacks the libraries for X")
    x_sockets["unix"].listen()
    assert refusal_without(["libwayland-cursor.so.0"], tmp_path) == ""


@pytest.mark.parametrize(
    ("distribution", "command"),
    [
        ({"linuxmint", "ubuntu"}, "sudo apt-get update && sudo apt-get install libegl1 libgl1"),
        ({"fedora"}, "sudo dnf install 'libEGL.so.1()(64bit)' 'libGL.so.1()(64bit)'"),
        ({"suse"}, "sudo zypper install 'libEGL.so.1()(64bit)' 'libGL.so.1()(64bit)'"),
        ({"manjaro", "arch"}, "sudo pacman -S libglvnd"),
        ({"nixos"}, None),
    ],
)
def test_one_command_installs_them(distribution: set[str], command: str | None) -> None:
    libraries = [each for each in _display.libraries_for("offscreen") if "GL" in each.file]
    assert _display.install_command(libraries, distribution) == command


@pytest.mark.skipif(not shutil.which("readelf"), reason="needs readelf, from binutils")
@pytest.mark.skipif(machine() != "x86_64", reason="the table was made from the x86-64 wheel")
@pytest.mark.parametrize("platform", ["offscreen", "wayland", "xcb"])
def test_the_table_lists_what_the_wheel_links_to(platform: str) -> None:
    package = Path(importlib.util.find_spec("PySide6").origin).parent
    bundled = {file.name: file for file in (package / "Qt" / "lib").iterdir()}
    waiting = [
        package / "Qt" / "plugins" / "platforms" / f"libq{platform}.so",
        bundled["libQt6PrintSupport.so.6"],
    ]
    linked = set()
    while waiting:
        listing = subprocess.check_output(["readelf", "--dynamic", waiting.pop()], text=True)
        new = set(re.findall(r"\(NEEDED\).*\[(.+)\]", listing)) - linked
        linked |= new
        waiting += [bundled[name] for name in new if name in bundled]
    runtime = re.compile(r"ld-linux|lib(c|dl|gcc_s|m|pthread|rt|stdc\+\+)\.so")
    from_system = {name for name in linked - set(bundled) if not runtime.match(name)}
    assert {library.file for library in _display.libraries_for(platform)} == from_system
