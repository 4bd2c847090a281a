"""Windows' programs and DLLs: which are needed, and whether each will find those that it needs."""

import re
from collections import defaultdict
from pathlib import Path

import pefile

from installers.tools import BuildFailed, remove

_PLUGINS = (
    "platforms/qwindows.dll",
    "platforms/qoffscreen.dll",
    *(f"imageformats/q{name}.dll" for name in ("gif", "ico", "jpeg", "webp")),
)
_CPP_RUNTIME = re.compile(r"(vcruntime|msvcp|concrt|vcamp|vccorlib|vcomp)140(_\w+)?\.dll")
# In every edition of Windows 10, version 1809, that has a desktop.
_OF_WINDOWS = re.compile(
    r"(api-ms-win-[\w-]+|advapi32|authz|bcrypt|bcryptprimitives|comctl32|comdlg32|crypt32|d2d1"
    r"|d3d9|d3d11|d3d12|dwmapi|dwrite|dxgi|gdi32|icuuc|imm32|iphlpapi|kernel32|mpr|mscms|netapi32"
    r"|ntdll|ole32|oleaut32|propsys|psapi|rpcrt4|setupapi|shcore|shell32|shlwapi"
    r"|uiautomationcore|user32|userenv|uxtheme|version|winmm|ws2_32|wtsapi32)\.dll|winspool\.drv"
)


def prune_qt(qt: Path) -> None:
    """Keep the modules, the plugins that Campale uses, and the libraries that these need."""
    plugins = [qt / "plugins" / name for name in _PLUGINS]
    kept, waiting = set(), [*qt.glob("*.pyd"), *plugins]
    beside = {file.name.lower(): file for file in qt.glob("*.dll")}
    while waiting:
        kept.add(file := waiting.pop())
        waiting += [beside.pop(name) for name in imports(file) if name in beside]
    remove(*set(_binaries(qt)) - kept, qt / "resources")
    remove(*qt.parent.rglob("*.lib"))
    for folder in sorted(filter(Path.is_dir, qt.rglob("*")), reverse=True):
        if not any(folder.iterdir()):
            folder.rmdir()


def share_cpp_runtime(runtime: Path) -> None:
    """One copy of each, the newest, beside Python.

    A process loads only the first of a name, and Python's may be older than Qt can work with.
    """
    copies = defaultdict(list)
    for file in _binaries(runtime):
        if _CPP_RUNTIME.fullmatch(file.name.lower()):
            copies[file.name.lower()].append(file)
    needed = {name for file in _binaries(runtime) for name in imports(file)}
    for name, files in copies.items():
        newest = max(files, key=version).read_bytes()
        remove(*files)
        if name in needed:
            (runtime / name).write_bytes(newest)


def check(runtime: Path, site: Path) -> None:
    """A DLL that only a developer's PC happens to have must stop the build."""
    # These packages add their folders to Windows' search as they are imported.
    searched = {runtime, site / "PySide6", site / "shiboken6", *site.glob("*.libs")}
    files = _binaries(runtime)
    held = {(file.parent, file.name.lower()) for file in files}
    faults = [
        f"{file.relative_to(runtime)} needs {name}"
        for file in files
        for name in imports(file)
        if not _OF_WINDOWS.fullmatch(name)
        and not any((folder, name) in held for folder in (file.parent, *searched))
    ]
    if faults:
        raise BuildFailed(
            "\n".join(["These DLLs are neither shipped nor part of Windows:", *faults])
        )


def imports(file: Path) -> list[str]:
    binary = _read(file, "IMPORT", "DELAY_IMPORT")
    at_once = getattr(binary, "DIRECTORY_ENTRY_IMPORT", [])
    later = getattr(binary, "DIRECTORY_ENTRY_DELAY_IMPORT", [])
    return [entry.dll.decode().lower() for entry in (*at_once, *later)]


def processor(file: Path) -> str:
    binary = _read(file)
    name = pefile.MACHINE_TYPE.get(binary.FILE_HEADER.Machine, "unknown")
    return str(name).removeprefix("IMAGE_FILE_MACHINE_")


def version(file: Path) -> tuple[int, ...]:
    binary = _read(file, "RESOURCE")
    if not hasattr(binary, "VS_FIXEDFILEINFO"):
        raise BuildFailed(f"{file.name} does not state its version.")
    found = binary.VS_FIXEDFILEINFO[0]
    return (*divmod(found.FileVersionMS, 2**16), *divmod(found.FileVersionLS, 2**16))


def _binaries(folder: Path) -> list[Path]:
    return sorted(f for f in folder.rglob("*") if f.suffix.lower() in (".dll", ".exe", ".pyd"))


def _read(file: Path, *tables: str) -> pefile.PE:
    try:
        binary = pefile.PE(data=file.read_bytes(), fast_load=True)
    except pefile.PEFormatError:
        raise BuildFailed(f"{file.name} is not a Windows program or library.") from None
    wanted = [pefile.DIRECTORY_ENTRY[f"IMAGE_DIRECTORY_ENTRY_{table}"] for table in tables]
    binary.parse_data_directories(wanted, import_dllnames_only=True)
    return binary
