"""Whether a window can open, found out before Qt is loaded: Qt aborts the process when it cannot.

`run.py` loads this file outside the private environment, so it needs only the standard library.
"""

import os
import re
import socket
import sys
from pathlib import Path
from platform import freedesktop_os_release
from typing import NamedTuple

from app.domain.errors import CampaleError
from app.domain.language import _

# The system libraries that PySide6's wheel links to, less the C and C++ runtimes, each with its
# package on Debian and on Arch. A test compares the names with the wheel's.
_ALWAYS = {
    "libEGL.so.1": ("libegl1", "libglvnd"),
    "libGL.so.1": ("libgl1", "libglvnd"),
    "libX11.so.6": ("libx11-6", "libx11"),
    "libdbus-1.so.3": ("libdbus-1-3", "dbus"),
    "libfontconfig.so.1": ("libfontconfig1", "fontconfig"),
    "libfreetype.so.6": ("libfreetype6", "freetype2"),
    "libglib-2.0.so.0": ("libglib2.0-0", "glib2"),
    "libgthread-2.0.so.0": ("libglib2.0-0", "glib2"),
    "libxkbcommon.so.0": ("libxkbcommon0", "libxkbcommon"),
    "libz.so.1": ("zlib1g", "zlib"),
    "libzstd.so.1": ("libzstd1", "zstd"),
}
_BY_PLATFORM = {
    "xcb": {
        "libX11-xcb.so.1": ("libx11-xcb1", "libx11"),
        "libxcb-cursor.so.0": ("libxcb-cursor0", "xcb-util-cursor"),
        "libxcb-icccm.so.4": ("libxcb-icccm4", "xcb-util-wm"),
        "libxcb-image.so.0": ("libxcb-image0", "xcb-util-image"),
        "libxcb-keysyms.so.1": ("libxcb-keysyms1", "xcb-util-keysyms"),
        "libxcb-randr.so.0": ("libxcb-randr0", "libxcb"),
        "libxcb-render-util.so.0": ("libxcb-render-util0", "xcb-util-renderutil"),
        "libxcb-render.so.0": ("libxcb-render0", "libxcb"),
        "libxcb-shape.so.0": ("libxcb-shape0", "libxcb"),
        "libxcb-shm.so.0": ("libxcb-shm0", "libxcb"),
        "libxcb-sync.so.1": ("libxcb-sync1", "libxcb"),
        "libxcb-util.so.1": ("libxcb-util1", "xcb-util"),
        "libxcb-xfixes.so.0": ("libxcb-xfixes0", "libxcb"),
        "libxcb-xkb.so.1": ("libxcb-xkb1", "libxcb"),
        "libxcb.so.1": ("libxcb1", "libxcb"),
        "libxkbcommon-x11.so.0": ("libxkbcommon-x11-0", "libxkbcommon-x11"),
    },
    "wayland": {
        "libwayland-client.so.0": ("libwayland-client0", "wayland"),
        "libwayland-cursor.so.0": ("libwayland-cursor0", "wayland"),
    },
}

_X11_FIRST_PORT = 6000
# The Linux installers carry these libraries too. A desktop's own suit its drivers, and come first.
_SPARES = Path(sys.prefix, "lib", "spare")


class Library(NamedTuple):
    file: str
    debian: str
    arch: str


def has_display() -> bool:
    return sys.platform != "linux" or bool(_reachable_platforms())


def require_window() -> None:
    """Raise `CampaleError`, saying what to do, unless Qt will be able to open a window."""
    if not has_display():
        raise CampaleError(
            _(
                "Non c'è uno schermo su cui aprire la finestra. I comandi funzionano anche senza: "
                "per provare Campale usa «campale demo --headless»."
            )
        )
    first_obstacle = None
    for platform in _reachable_platforms():
        obstacle = missing_libraries_message(platform)
        # Qt tries each platform in turn, so one that works is enough.
        if obstacle is None:
            return
        first_obstacle = first_obstacle or obstacle
    if first_obstacle:
        raise CampaleError(first_obstacle)


def missing_libraries_message(platform: str) -> str | None:
    """Name what Qt's plugin `platform` (xcb, wayland, offscreen) lacks, and how to install it."""
    if not all(_loads(library.file) for library in libraries_for(platform)):
        _load_spares()
    missing = [library for library in libraries_for(platform) if not _loads(library.file)]
    if not missing:
        return None
    message = _("Mancano librerie di sistema necessarie alla finestra: {libraries}.").format(
        libraries=", ".join(library.file for library in missing)
    )
    command = install_command(missing, _distribution())
    if command is None:
        return message + "\n" + _("Installale con il gestore di pacchetti del sistema.")
    return message + "\n" + _("Installale con questo comando:") + "\n    " + command


def libraries_for(platform: str) -> list[Library]:
    """On Windows and macOS the wheel carries all that Qt needs."""
    needed = _ALWAYS | _BY_PLATFORM.get(platform, {}) if sys.platform == "linux" else {}
    return [Library(file, *packages) for file, packages in needed.items()]


def install_command(libraries: list[Library], distribution: set[str]) -> str | None:
    """The command for a system with these `ID` and `ID_LIKE` words in its os-release file."""
    # RPM systems find a package by the library it provides, whatever they call it.
    provides = " ".join(f"'{library.file}()(64bit)'" for library in libraries)
    if distribution & {"debian", "ubuntu"}:
        packages = " ".join(sorted({library.debian for library in libraries}))
        return f"sudo apt-get update && sudo apt-get install {packages}"
    if distribution & {"fedora", "rhel"}:
        return f"sudo dnf install {provides}"
    if distribution & {"suse", "opensuse"}:
        return f"sudo zypper install {provides}"
    if "arch" in distribution:
        return "sudo pacman -S " + " ".join(sorted({library.arch for library in libraries}))
    return None


def _distribution() -> set[str]:
    try:
        release = freedesktop_os_release()
    except OSError:
        return set()
    return {release["ID"], *release.get("ID_LIKE", "").split()}


def _load_spares() -> None:
    """Once one is loaded, the loader gives it to whatever asks for that name."""
    order = _SPARES / "order.txt"
    for name in order.read_text("ascii").split() if order.exists() else ():
        if not _loads(name):
            _loads(str(_SPARES / name))


def _loads(file: str) -> bool:
    """Ask the loader itself. Qt is about to load the same files, so the time is not wasted."""
    import ctypes

    try:
        ctypes.CDLL(file)
    except OSError:
        return False
    return True


def _reachable_platforms() -> list[str]:
    """The plugins that Qt will try, in its order, less those with no server behind them."""
    if sys.platform != "linux":
        return []
    # The variable reads like "wayland;xcb" or "offscreen:configfile=screens.json".
    chosen = os.environ.get("QT_QPA_PLATFORM", "").lower().split(";")
    names = [choice.partition(":")[0] for choice in chosen if choice]
    if not names:
        wayland = "WAYLAND_DISPLAY" in os.environ or os.environ.get("XDG_SESSION_TYPE") == "wayland"
        names = ["wayland", "xcb"] if wayland else ["xcb"]
    names = ["wayland" if name.startswith("wayland") else name for name in names]
    servers = {"wayland": _has_wayland_server, "xcb": _has_x_server}
    return [name for name in names if name not in servers or servers[name]()]


def _has_wayland_server() -> bool:
    if os.environ.get("WAYLAND_SOCKET"):
        return True
    # An absolute name replaces the folder, here as in libwayland.
    name = os.environ.get("WAYLAND_DISPLAY") or "wayland-0"
    return _answers(str(Path(os.environ.get("XDG_RUNTIME_DIR", ""), name)))


def _has_x_server() -> bool:
    display = os.environ.get("DISPLAY", "")
    local = re.fullmatch(r"(?:unix)?:([0-9]{1,9})(?:\.[0-9]+)?", display)
    if local is None:
        # Another host, or ssh's forwarding, may be slow to answer: take it on trust.
        return re.search(r":[0-9]", display) is not None
    number = int(local[1])
    path = f"/tmp/.X11-unix/X{number}"
    # The three places where libxcb looks. Under WSL 1 only the last one answers.
    return (
        _answers("\0" + path) or _answers(path) or _answers(("127.0.0.1", _X11_FIRST_PORT + number))
    )


def _answers(address: str | tuple[str, int]) -> bool:
    """Connect, because a server that has died leaves its socket file behind."""
    family = socket.AF_INET
    if sys.platform != "win32" and isinstance(address, str):
        family = socket.AF_UNIX
    try:
        with socket.socket(family) as probe:
            probe.settimeout(0.2)
            probe.connect(address)
    except (TimeoutError, BlockingIOError):
        return True  # Busy, but there.
    except (OSError, OverflowError):
        return False
    return True
