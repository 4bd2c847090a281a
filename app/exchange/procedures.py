"""The procedures that can be started: the shipped ones, and the Comando's own text files."""

import codecs
from pathlib import Path

from msgspec import Struct
from msgspec.structs import replace

from app._bundled import RESOURCES
from app._files import explained, free_name, safe_name, write_file
from app.domain.errors import CampaleError, Refused, not_a_file
from app.domain.language import _
from app.domain.procedure_file import MAX_CHARACTERS, read_procedure
from app.domain.procedures import Procedure
from app.domain.text import fold
from app.exchange._decoding import NotText, decode
from app.post import Post

__all__ = ["Listed", "add", "copy_to_edit", "find", "library", "read", "withdraw"]

_SHIPPED = RESOURCES / "procedures"
_MOST_BYTES = 4 * MAX_CHARACTERS + 4
_MOST_FILES = 200
_WITHDRAWN = "withdrawn"


class Listed(Struct, frozen=True):
    """A file. One that cannot be used has no `procedure`, and `faults` says why."""

    path: Path
    own: bool
    procedure: Procedure | None = None
    faults: str = ""
    replaces: bool = False
    """It takes the place of a shipped one."""

    @property
    def title(self) -> str:
        return self.procedure.title if self.procedure else _shown(self.path)


def read(path: Path) -> Procedure:
    """Raises `BadProcedure`, which has the faults by line, or another `CampaleError`."""
    return read_procedure(_text(path))


def library(post: Post) -> list[Listed]:
    """By title, and then the files that cannot be used. A bad file replaces nothing."""
    usable: dict[str, Listed] = {}
    bad = []
    for each in (*_files(_SHIPPED, own=False), *_files(post.folder.procedures, own=True)):
        twin = usable.get(fold(each.title))
        if each.procedure is None:
            bad.append(each)
        elif twin and twin.own:
            message = _("Ha lo stesso titolo di {file}. Cambia un titolo, o togli un file.")
            bad.append(Listed(each.path, True, faults=message.format(file=_shown(twin.path))))
        else:
            usable[fold(each.title)] = replace(each, replaces=twin is not None)
    return [usable[title] for title in sorted(usable)] + bad


def find(post: Post, typed: str) -> Procedure:
    """By its title or its file's name, or by words of the title that only one has."""
    wanted, every = fold(typed), library(post)
    found = [e for e in every if wanted in map(fold, (e.title, e.path.stem, e.path.name))]
    found = found or [e for e in every if all(w in fold(e.title) for w in wanted.split())]
    usable = [each.procedure for each in found if each.procedure]
    if len(usable) == 1:
        return usable[0]
    if found and not usable:
        raise Refused(f"{found[0].title}\n{found[0].faults}")
    titles = [each.title for each in found or every if each.procedure]
    message = _("{label}: scegli tra {names}.")
    raise Refused(message.format(label=_("Procedura"), names="; ".join(titles)))


def copy_to_edit(post: Post, listed: Listed) -> Path:
    """The file to edit: its own or, for a shipped one, a new copy that takes its place."""
    return listed.path if listed.own else _write(post, listed.path.stem, _text(listed.path))


def add(post: Post, path: Path) -> Path:
    """Copies a good file in. One of the Comando's with the same title is withdrawn."""
    text = _text(path)
    title = read_procedure(text).title
    twins = [e for e in library(post) if e.own and e.procedure and fold(e.title) == fold(title)]
    written = _write(post, title, text)
    for each in twins:
        withdraw(post, each)
    return written


def withdraw(post: Post, listed: Listed) -> Path:
    """Moves one of the Comando's files out of use, and returns where it is kept."""
    if not listed.own:
        raise Refused(_("Una procedura fornita con il programma non si può togliere."))
    folder = post.folder.procedures / _WITHDRAWN
    with explained(listed.path):
        folder.mkdir(exist_ok=True)
        return listed.path.rename(free_name(folder / listed.path.name))


def _files(folder: Path, *, own: bool) -> list[Listed]:
    try:
        with explained(folder):
            paths = sorted(filter(_is_wanted, folder.iterdir())) if folder.exists() else []
    except CampaleError as error:
        return [Listed(folder, own, faults=str(error))]
    too_many = _("Sono troppi: il massimo è {limit}.").format(limit=_MOST_FILES)
    beyond = [Listed(path, own, faults=too_many) for path in paths[_MOST_FILES:]]
    return [_listed(path, own) for path in paths[:_MOST_FILES]] + beyond


def _is_wanted(path: Path) -> bool:
    """Editors and other systems leave hidden twins beside a file."""
    return path.suffix.lower() == ".txt" and not path.name.startswith((".", "~"))


def _listed(path: Path, own: bool) -> Listed:
    try:
        return Listed(path, own, read(path))
    except CampaleError as error:
        return Listed(path, own, faults=str(error))


def _text(path: Path) -> str:
    with explained(path):
        if path.exists() and not (path.is_file() or path.is_dir()):
            raise not_a_file(path)
        with path.open("rb") as file:
            content = file.read(_MOST_BYTES + 1)
    if len(content) > _MOST_BYTES:
        message = _("Il file è troppo lungo per una procedura: il massimo è {limit} caratteri.")
        raise Refused(message.format(limit=MAX_CHARACTERS))
    try:
        return decode(content, [])
    except NotText:
        message = _("Non è un file di testo. Salvalo come testo semplice (.txt), col Blocco note.")
        raise Refused(message) from None


def _write(post: Post, name: str, text: str) -> Path:
    """With a mark and CRLF, which every version of Notepad reads rightly."""
    folder = post.folder.procedures
    with explained(folder):
        folder.mkdir(parents=True, exist_ok=True)
        path = free_name(folder / safe_name(f"{name.lstrip('.~ ') or 'procedura'}.txt"))
    write_file(path, codecs.BOM_UTF8 + "\r\n".join([*text.splitlines(), ""]).encode())
    return path


def _shown(path: Path) -> str:
    return safe_name(path.name)
