"""Writing to streams that may be closed, full, or unable to show a character."""

import errno
import os
import re
import sys
from collections.abc import Sequence
from contextlib import suppress
from typing import TextIO

from app.domain.errors import StorageFailed
from app.domain.language import _

# A file's name or a stranger's PDF must not be able to send commands to the terminal.
_CONTROLS = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f]")
# Windows reports a pipe with no reader as EINVAL.
_READER_GONE = (errno.EPIPE, errno.EINVAL)
_ERROR_BOX_IN_FRONT = 0x10 | 0x10000


def to_output(text: str) -> None:
    """A reader that has seen enough, like `head`, is no failure. A full disk is."""
    try:
        _write(sys.stdout, _CONTROLS.sub("\ufffd", text) + "\n")
    except OSError as error:
        if error.errno not in _READER_GONE:
            message = _("Il comando è stato eseguito, ma la risposta è andata persa ({cause}).")
            raise StorageFailed(message.format(cause=error.strerror)) from error


def to_errors(text: str) -> None:
    with suppress(OSError):
        _write(sys.stderr, _CONTROLS.sub("\ufffd", text) + "\n")


def to_desktop(text: str) -> None:
    """Started from Windows' Start menu there is no console, and a failure would go unseen."""
    if sys.platform == "win32" and sys.stderr is None:
        import ctypes

        ctypes.windll.user32.MessageBoxW(None, text, "Campale", _ERROR_BOX_IN_FRONT)


def is_attended() -> bool:
    """Whether someone is at a terminal, to be asked a question."""
    return sys.stdin is not None and sys.stdin.isatty() and _errors_go_to_a_terminal()


def table(rows: Sequence[Sequence[str]]) -> str:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)


class Meter:
    """A `Progress` that shows a percentage on a terminal, and nothing in a script's log."""

    def __init__(self) -> None:
        self._visible = _errors_go_to_a_terminal()
        self._shown = ""

    def __call__(self, done: int, total: int) -> None:
        if self._visible and total:
            self._show(f"{min(100 * done // total, 100):3}%")

    def clear(self) -> None:
        self._show("")

    def _show(self, text: str) -> None:
        if text != self._shown:
            self._shown = text
            with suppress(OSError):
                _write(sys.stderr, f"{text:4}\r")


def _errors_go_to_a_terminal() -> bool:
    # On Windows the null device passes `isatty`, but it has no size.
    try:
        os.get_terminal_size(sys.stderr.fileno())
    except (AttributeError, OSError, ValueError):
        return False
    return True


def _write(stream: TextIO | None, text: str) -> None:
    if stream is None:
        return
    encoding = stream.encoding or "utf-8"
    try:
        stream.write(text.encode(encoding, "backslashreplace").decode(encoding))
        stream.flush()
    except OSError:
        # Python flushes again as it exits, and would complain and change the exit status.
        with suppress(OSError), open(os.devnull, "wb") as nowhere:  # noqa: PTH123
            os.dup2(nowhere.fileno(), stream.fileno())
        raise
