"""Run by the installer: `search_path.py add|remove user|all FOLDER` edits Windows' PATH.

NSIS could do it, but it cuts every text at 1024 characters, and many a PATH is longer.
"""

import sys


def edited(path: str, folder: str, *, add: bool) -> str:
    """Other programs' entries stay exactly as they are."""
    entries = path.split(";") if path else []
    others = [each for each in entries if each.rstrip("\\").lower() != folder.lower()]
    return ";".join([*others, folder] if add else others)


if sys.platform == "win32" and __name__ == "__main__":
    import winreg

    action, scope, folder = sys.argv[1:]
    root, name = {
        "user": (winreg.HKEY_CURRENT_USER, "Environment"),
        "all": (
            winreg.HKEY_LOCAL_MACHINE,
            r"SYSTEM\CurrentControlSet\Control\Session Manager\Environment",
        ),
    }[scope]
    with winreg.CreateKeyEx(root, name, access=winreg.KEY_READ | winreg.KEY_SET_VALUE) as key:
        try:
            path, kind = winreg.QueryValueEx(key, "Path")
        except FileNotFoundError:
            path, kind = "", winreg.REG_EXPAND_SZ
        winreg.SetValueEx(key, "Path", 0, kind, edited(path, folder, add=action == "add"))
