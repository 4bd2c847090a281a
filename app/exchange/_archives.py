"""Reads zip archives in memory. Nothing is unpacked to disk."""

import io
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from app.domain.errors import Refused
from app.domain.language import _
from app.exchange._refusals import too_large
from app.exchange._xlsx_reader import ZIP_DAMAGE


def is_zip(content: bytes) -> bool:
    return content.startswith((b"PK\x03\x04", b"PK\x05\x06"))


@contextmanager
def opened(content: bytes) -> Iterator[zipfile.ZipFile]:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            yield archive
    except ZIP_DAMAGE as error:
        raise Refused(_("L'archivio è danneggiato o incompleto. Copialo di nuovo.")) from error


def ending(members: Iterable[zipfile.ZipInfo], *suffixes: str) -> list[zipfile.ZipInfo]:
    real = (each for each in members if not each.filename.startswith("__MACOSX/"))
    return [each for each in real if each.filename.lower().endswith(suffixes)]


def has_password(member: zipfile.ZipInfo) -> bool:
    return bool(member.flag_bits & 1)


def is_oddly_packed(member: zipfile.ZipInfo) -> bool:
    """Python unpacks the other methods whole, whatever length is asked for."""
    return member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)


def unpacked(
    archive: zipfile.ZipFile, members: Iterable[zipfile.ZipInfo], most_bytes: int
) -> Iterator[tuple[str, bytes]]:
    """The limit is on the bytes that really come out. No member may be oddly packed."""
    room = most_bytes
    for each in members:
        with archive.open(each) as file:
            content = file.read(room + 1)
        if (room := room - len(content)) < 0:
            raise too_large(most_bytes)
        yield each.filename, content
