"""The alarms' sounds. Qt's own player is not in the part of Qt that we ship."""

import math
import shutil
import sys
import wave
from array import array
from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QObject, QProcess
from PySide6.QtWidgets import QApplication

_RATE = 22_050
# Each tone's pitch and seconds. The operator must tell the two apart without looking.
_SOUNDS = {
    "alarm": ((880, 0.22), (660, 0.22)) * 3,
    "emergency": ((1000, 0.09), (1400, 0.09), (1800, 0.12)) * 6,
}
_PLAYERS = ("afplay", "paplay", "pw-play", "aplay")


class Siren(QObject):
    """Tries the system's players in turn, and ends with its plain beep."""

    def __init__(self, folder: Callable[[], Path], parent: QObject, name: str = "alarm") -> None:
        super().__init__(parent)
        self._folder, self._name = folder, name
        self._untried: list[str] = []
        self._file = ""
        self._player = QProcess(self)
        self._player.finished.connect(self._finished)

    def sound(self) -> None:
        try:
            file = self._folder() / f"{self._name}.wav"
            if not file.exists():
                _write(file, _SOUNDS[self._name])
        except OSError:
            QApplication.beep()
            return
        self._file = str(file)
        if sys.platform == "win32":
            import winsound

            try:
                winsound.PlaySound(self._file, winsound.SND_FILENAME | winsound.SND_ASYNC)
            except RuntimeError:
                QApplication.beep()
        elif self._player.state() == QProcess.ProcessState.NotRunning:
            self._untried = [path for name in _PLAYERS if (path := shutil.which(name))]
            self._try_next()

    def stop(self) -> None:
        self._untried = []
        if self._player.state() != QProcess.ProcessState.NotRunning:
            self._player.blockSignals(True)
            self._player.kill()
            self._player.waitForFinished()
            self._player.blockSignals(False)

    def _try_next(self) -> None:
        if self._untried:
            self._player.start(self._untried.pop(0), [self._file])
        else:
            QApplication.beep()

    def _finished(self, status: int) -> None:
        if status:
            self._try_next()


def _write(file: Path, tones: tuple[tuple[int, float], ...]) -> None:
    samples = array("h")
    for pitch, seconds in tones:
        count = int(_RATE * seconds)
        for n in range(count):
            fade = min(n, count - n, 200) / 200
            samples.append(int(24_000 * fade * math.sin(2 * math.pi * pitch * n / _RATE)))
    with file.open("wb") as raw, wave.open(raw, "wb") as sound:
        sound.setparams((1, 2, _RATE, 0, "NONE", ""))
        sound.writeframes(samples)
