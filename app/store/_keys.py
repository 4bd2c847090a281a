"""The signing key and other secrets: in the system's keyring or, failing that, in a file."""

import logging
import secrets
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from enum import Enum, auto
from pathlib import Path

from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey

from app._files import explained, make_private_folder, write_file

# A locked keyring waits for a password that nobody may be there to type.
_KEYRING_PATIENCE = 3.0

_log = logging.getLogger(__name__)


class Keyring(Enum):
    WORKS = auto()
    UNUSED = auto()
    ABSENT = auto()
    LOCKED = auto()
    FAULTY = auto()


def device_of(key: Ed25519PrivateKey) -> str:
    return key.public_key().public_bytes_raw().hex()


def _service(name: str) -> str:
    """Windows has one slot for a service: two secrets that are kept at once could lose one."""
    return f"campale/{name}" if sys.platform == "win32" else "campale"


def _probe() -> Keyring:
    import keyring
    from keyring import errors

    name, secret = f"probe-{secrets.token_hex(8)}", secrets.token_hex(16)
    try:
        keyring.set_password(_service(name), name, secret)
        found = keyring.get_password(_service(name), name)
        keyring.delete_password(_service(name), name)
    except (errors.NoKeyringError, errors.InitError):
        return Keyring.ABSENT
    except errors.KeyringLocked:
        return Keyring.LOCKED
    is_gone = keyring.get_password(_service(name), name) is None
    return Keyring.WORKS if found == secret and is_gone else Keyring.FAULTY


class Keys:
    def __init__(self, folder: Path, *, use_keyring: bool) -> None:
        self._folder = folder
        self._use_keyring = use_keyring
        self._silent = False
        self._known: dict[str, Ed25519PrivateKey | None] = {}
        self._made: Ed25519PrivateKey | None = None
        self._lock = threading.Lock()

    def find(self, device: str) -> Ed25519PrivateKey | None:
        with self._lock:
            if device not in self._known:
                self._known[device] = self._load(device) if device else None
            return self._known[device]

    def make(self) -> Ed25519PrivateKey:
        """A new key, safely kept. A write that fails and is tried again gets the same one."""
        with self._lock:
            if self._made is None:
                key = Ed25519PrivateKey.generate()
                self.keep_secret(device_of(key), key.private_bytes_raw().hex())
                self._made = self._known[device_of(key)] = key
            return self._made

    def fell_back_to_file(self, device: str) -> bool:
        return self._use_keyring and self._file(device).is_file()

    def is_readable(self, device: str) -> bool:
        """Asks again, whatever was found before."""
        return Keys(self._folder, use_keyring=self._use_keyring)._load(device) is not None

    def probe(self) -> Keyring:
        """Write, read and delete a secret. A silence here does not turn real ones to files."""
        if not self._use_keyring:
            return Keyring.UNUSED
        asker = Keys(self._folder, use_keyring=True)
        answer = asker._ask(lambda: _probe().name)
        return Keyring[answer] if answer else Keyring.LOCKED if asker._silent else Keyring.FAULTY

    def secret(self, name: str) -> str | None:
        def from_keyring() -> str | None:
            import keyring

            return keyring.get_password(_service(name), name)

        with suppress(OSError, ValueError):
            file = self._file(name)
            return file.read_text("ascii") if file.exists() else self._ask(from_keyring)
        return None

    def keep_secret(self, name: str, secret: str) -> None:
        """`name` is random, so that two data folders of one user never share it."""

        def into_keyring() -> str | None:
            import keyring

            if sys.platform == "win32":
                # It would otherwise follow a domain's user to every PC, and keep what it replaces.
                keyring.get_keyring().persist = "local machine"  # type: ignore[attr-defined]
                with suppress(keyring.errors.PasswordDeleteError):
                    keyring.delete_password(_service(name), name)
            keyring.set_password(_service(name), name, secret)
            # Some backends accept a secret and keep nothing.
            return keyring.get_password(_service(name), name)

        if self._ask(into_keyring) != secret:
            with explained(self._folder):
                make_private_folder(self._folder)
            write_file(self._file(name), secret.encode(), private=True)

    def forget_secret(self, name: str) -> None:
        def out_of_keyring() -> None:
            import keyring

            keyring.delete_password(_service(name), name)

        self._ask(out_of_keyring)
        with explained(self._folder):
            self._file(name).unlink(missing_ok=True)

    def _file(self, name: str) -> Path:
        return self._folder / f"{name[:32]}.key"

    def _load(self, device: str) -> Ed25519PrivateKey | None:
        with suppress(ValueError):
            key = Ed25519PrivateKey.from_private_bytes(bytes.fromhex(self.secret(device) or ""))
            return key if device_of(key) == device else None
        return None

    def _ask(self, question: Callable[[], str | None]) -> str | None:
        """The keyring's answer, or None if it fails or stays silent."""
        if not self._use_keyring or self._silent:
            return None
        answers: list[str | None] = []

        def run() -> None:
            try:
                answers.append(question())
            except Exception as error:  # Each backend has its own errors; none may stop us.
                _log.info("keyring unavailable: %s", type(error).__name__)

        thread = threading.Thread(target=run, name="keyring", daemon=True)
        thread.start()
        thread.join(_KEYRING_PATIENCE)
        self._silent = thread.is_alive()
        return answers[0] if answers else None
