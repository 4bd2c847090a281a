"""This laptop's links, checked and kept in a file of its data folder."""

from collections.abc import Sequence
from pathlib import Path

import msgspec
from msgspec.structs import replace

from app._files import explained, free_name, make_private_folder, patiently, write_file
from app.domain.errors import CampaleError, Refused
from app.domain.language import _
from app.domain.text import clean_name, fold
from app.radio._address import Way, parse_address, whole_number
from app.radio._codecs import make_codec
from app.radio._serial import adapter_at
from app.radio.settings import LinkSettings

MAX_LINKS = 16
SPEEDS = (300, 4_000_000)
_LONGEST_NAME = 60


def checked(links: Sequence[LinkSettings]) -> list[LinkSettings]:
    """Tidied. Raises `Refused` at the first thing wrong."""
    if len(links) > MAX_LINKS:
        raise Refused(_("I collegamenti radio sono al massimo {most}.").format(most=MAX_LINKS))
    names: set[str] = set()
    places: dict[object, str] = {}
    tidied = []
    for link in links:
        name = clean_name(link.name, _("Nome"), required=True)
        if len(name) > _LONGEST_NAME:
            message = _("Il nome del collegamento ha al massimo {most} caratteri.")
            raise Refused(message.format(most=_LONGEST_NAME))
        if fold(name) in names:
            message = _("C'è già un collegamento «{name}»: scegli un altro nome.")
            raise Refused(message.format(name=name))
        names.add(fold(name))
        address = parse_address(link.url, link.protocol)
        whole_number(str(link.speed), _("Velocità"), *SPEEDS)
        make_codec(link)
        adapter = link.adapter if address.way is Way.SERIAL else ""
        place = (address.way in (Way.UDP, Way.RTP), fold(address.place), address.port_offset)
        if link.enabled and (other := places.setdefault((place, adapter), name)) != name:
            message = _("{place} è già usato dal collegamento «{name}».")
            raise Refused(message.format(place=address.place, name=other))
        tidied.append(replace(link, name=name, url=link.url.strip(), adapter=adapter))
    return tidied


def with_adapter(link: LinkSettings) -> LinkSettings:
    is_serial = parse_address(link.url, link.protocol).way is Way.SERIAL
    return replace(link, adapter=adapter_at(link.url)) if is_serial and not link.adapter else link


class SavedLinks:
    def __init__(self, folder: Path) -> None:
        self._path = folder / "links.json"

    def stamp(self) -> object:
        """Differs once the file has been written."""
        try:
            found = self._path.stat()
        except OSError:
            return None
        return found.st_mtime_ns, found.st_size, found.st_ino

    def load(self) -> list[LinkSettings]:
        with explained(self._path):
            if not self._path.exists():
                return []
            content = patiently(self._path.read_bytes).removeprefix(b"\xef\xbb\xbf")
        try:
            return checked(msgspec.json.decode(content, type=list[LinkSettings]))
        except (msgspec.DecodeError, UnicodeError, RecursionError, Refused) as error:
            message = _("{path} è illeggibile ({cause}): imposta di nuovo i collegamenti radio.")
            raise Refused(message.format(path=self._path, cause=error)) from None

    def save(self, links: Sequence[LinkSettings]) -> None:
        """A file that could not be read is kept beside the new one."""
        with explained(self._path):
            make_private_folder(self._path.parent)
            try:
                self.load()
            except CampaleError:
                self._path.rename(free_name(self._path.with_stem("links-unreadable")))
        write_file(self._path, msgspec.json.format(msgspec.json.encode(links)), private=True)
