"""The text that an administrator sends to a post, so that one laptop can join the server."""

import base64
import binascii
import re
from hashlib import sha256
from urllib.parse import urlsplit

import msgspec
from msgspec import Struct

from app.domain.errors import Refused
from app.domain.language import _

_PREFIX = "CAMPALE1-"
_MAX_TEXT = 20_000


class Invitation(Struct, frozen=True, array_like=True):
    url: str
    pin: bytes
    """The SHA-256 of the public key in the server's certificate: see `certificates.pin_of`."""
    secret: bytes
    post_name: str
    public: bool = False
    """Whether a certificate that the system trusts for the URL will do too, as after a renewal."""

    def text(self) -> str:
        """Capitals and digits only, which no mail program or shell takes for anything else."""
        data = msgspec.msgpack.encode(self)
        return _PREFIX + base64.b32encode(data + _check(data)).decode().rstrip("=") + "-0"


def read_invitation(text: str) -> Invitation:
    """Line breaks, quoting marks, letter case and the words around it do not matter."""
    joined = re.sub(r"[\s>]", "", text[:_MAX_TEXT]).upper()
    if _PREFIX not in joined:
        raise Refused(_("Questo non è un invito: un invito comincia con CAMPALE1-."))
    found = re.search(_PREFIX + "([A-Z2-7]+)-0", joined)
    try:
        digits = found[1] if found else ""
        data = base64.b32decode(digits + "=" * (-len(digits) % 8))
        if data[-4:] != _check(data[:-4]):
            raise binascii.Error
        invitation = msgspec.msgpack.decode(data[:-4], type=Invitation)
    except (binascii.Error, msgspec.DecodeError, UnicodeError):
        raise Refused(_("L'invito è incompleto o alterato. Copialo di nuovo per intero.")) from None
    return msgspec.structs.replace(invitation, url=checked_url(invitation.url))


def checked_url(url: str) -> str:
    try:
        parts = urlsplit(url.strip())
        valid = parts.scheme == "https" and parts.hostname and parts.port != 0
        valid = valid and not (parts.username or parts.query or parts.fragment)
    except ValueError:
        valid = False
    if not valid or not url.isprintable() or " " in url.strip():
        message = _("«{url}» non è un indirizzo valido: serve la forma https://nome:porta.")
        raise Refused(message.format(url=url[:100]))
    return url.strip().rstrip("/")


def _check(data: bytes) -> bytes:
    return sha256(data).digest()[:4]
