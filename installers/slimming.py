"""Takes out of the unpacked wheels what Campale never loads, on any platform.

Qt's libraries and plugins have other names on each platform, and are left to its target.
"""

from pathlib import Path

from installers.tools import remove

QT_MODULES = ("QtCore", "QtGui", "QtPrintSupport", "QtWidgets")

_UNUSED = (
    "**/*.pyi",
    "numpy/**/tests",
    "numpy/_core/include",
    "numpy/f2py",
    # A font under the GPL, for ReportLab's own demonstrations.
    "reportlab/fonts/DarkGarden*",
    "shiboken6/include",
    *(f"PySide6/{name}" for name in ("doc", "glue", "include", "scripts", "typesystems")),
    *(f"PySide6/**/{name}" for name in ("libexec", "metatypes", "qml")),
)
# In each of these places, only the files whose names start so are used.
_ONLY = {
    "babel/locale-data/*.dat": ("root.", "en.", "en_001.", "en_GB.", "en_US", "it.", "it_IT."),
    "qtawesome/fonts/*": ("materialdesignicons6-",),
    "PySide6/**/translations/*": ("qtbase_it.",),
    # On Windows the libraries, named Qt6…, are beside the modules.
    "PySide6/Qt[!6]*.*": tuple(f"{module}." for module in QT_MODULES),
}


def slim(site: Path) -> None:
    for pattern in _UNUSED:
        remove(*site.glob(pattern))
    for pattern, kept in _ONLY.items():
        remove(*(path for path in site.glob(pattern) if not path.name.startswith(kept)))
