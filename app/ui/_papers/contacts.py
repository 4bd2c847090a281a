"""The telephone list."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from app.domain import directory
from app.domain.board import Board, Done
from app.domain.language import _, ngettext
from app.domain.papers import CONTACT_LABELS, Contact
from app.domain.progress import Progress
from app.domain.registers import Kept
from app.post import Imported
from app.ui._board import erasing
from app.ui._board.screen import BoardScreen, View
from app.ui._editor import Input, Values, Work, draft_key
from app.ui._kit import picker
from app.ui._kit.controls import Area, Check, Field, shortened
from app.ui._kit.items import Item
from app.ui._notices import Action
from app.ui._papers import naming
from app.ui._screen import Shell

_FORM = "contact"
_TEXTS = ("name", "role", "body", "email", "notes")
_EMERGENCIES_OFFERED = 5


def _fields() -> dict[str, Input]:
    labels = {key: _(label) for key, label in CONTACT_LABELS.items()}
    return {
        "name": Field(labels["name"], _("Una persona o un ufficio")),
        "phone": Field(labels["phones"]),
        "role": Field(labels["role"]),
        "body": Field(labels["body"]),
        "private": Check(_("Riservato: non affiggere")),
        "others": Area(_("Altri numeri"), _("Uno per riga, anche con (fax) o (casa)")),
        "email": Field(labels["email"]),
        "notes": Area(labels["notes"]),
    }


class ContactsPage(BoardScreen):
    def __init__(self, shell: Shell) -> None:
        empty = _("La rubrica è vuota. Ctrl+N aggiunge un contatto; «Altro» importa un file.")
        views = {
            "all": View(_("Tutti"), partial(self._among, None), empty),
            "public": View(_("Da affiggere"), partial(self._among, False)),
            "private": View(_("Riservati"), partial(self._among, True)),
        }
        super().__init__(shell, _("Rubrica"), _("Contatto"), views)
        self._sorted: tuple[object, list[Kept[Contact]]] = (None, [])
        self.list.typed.connect(self._start_search)

    def new(self) -> None:
        self._ask("", _("Nuovo contatto"), Contact(), self.desk.post.contacts.add)

    def edit(self) -> None:
        old = self.desk.board.contacts[self.selected]
        change = partial(self.desk.post.contacts.edit, old.id, seen=old.value)
        self._ask(old.id, old.value.title, old.value, change)

    def print(self) -> None:
        self.print_order(_("Rubrica"), "CONTACTS")

    def matching(self, board: Board, words: str) -> list[str]:
        return [each.id for each in directory.search(self._listed(board), words)]

    def item(self, board: Board, key: str, now: int) -> Item | None:
        found = board.contacts.get(key)
        return naming.contact_item(found) if found else None

    def described(self, board: Board, key: str) -> str:
        return naming.contact_text(board.contacts[key].value)

    def summarised(self, board: Board) -> str:
        count = len(self._listed(board))
        return ngettext("{n} contatto", "{n} contatti", count) if count else ""

    def actions_for(self, key: str) -> list[Action]:
        erase = partial(self.desk.post.contacts.erase, key)
        ask = partial(self._erase, self.heading.text(), erase, draft_key(_FORM, key))
        return [Action(_("Modifica"), self.edit), Action(_("Cancella il contatto"), ask)]

    def other_actions(self) -> list[Action]:
        contacts, here = self.desk.post.contacts, self.desk.emergency
        others = [
            each
            for each in self.desk.post.emergencies.own()
            if each.id != here.id and (here.exercise or not each.exercise)
        ]
        copies = [
            Action(
                _("Copia la rubrica di «{name}»").format(
                    name=shortened(each.name, 40).replace("&", "&&")
                ),
                partial(self._take, partial(contacts.copy_from, each.id)),
            )
            for each in sorted(others, key=lambda each: -each.opened)[:_EMERGENCIES_OFFERED]
        ]
        whole = partial(self.print_order, _("Rubrica"), "CONTACTS", personal=True)
        erase = partial(self._erase, _("Tutta la rubrica"), contacts.erase_all, draft_key(_FORM))
        return [
            Action(_("Stampa la rubrica da affiggere"), self.print),
            Action(_("Stampa anche i riservati e le note"), whole),
            Action(_("Importa da CSV, XLSX o vCard…"), self._choose_file),
            *copies,
            Action(_("Esporta in XLSX…"), partial(self._export, ".xlsx")),
            Action(_("Esporta in CSV…"), partial(self._export, ".csv")),
            Action(_("Esporta in vCard, per i telefoni…"), partial(self._export, ".vcf")),
            Action(_("Cancella tutta la rubrica…"), erase),
        ]

    def _listed(self, board: Board) -> list[Kept[Contact]]:
        """Sorted once, not at every tick of the clock."""
        if self._sorted[0] is not board.contacts:
            self._sorted = (board.contacts, directory.listed(board))
        return self._sorted[1]

    def _among(self, private: bool | None, board: Board, _now: int) -> list[str]:
        return [each.id for each in self._listed(board) if private in (None, each.value.private)]

    def _start_search(self, character: str) -> None:
        """Whoever opens a telephone list and types wants a number."""
        if character.isprintable() and character.strip():
            self.search.clear()
            self.search.setFocus()
            self.search.insert(character)

    def _ask(
        self, subject: str, name: str, old: Contact, save: Callable[[Contact], Done[Kept[Contact]]]
    ) -> None:
        def plan(values: Values) -> Work:
            phones = old.phones
            if any(values[key] != text for key, text in numbers.items()):
                phones = directory.read_phones(f"{values['phone']}\n{values['others']}")
            texts = {key: values[key] for key in _TEXTS}
            return partial(save, Contact(phones=phones, private=bool(values["private"]), **texts))

        first, *others = [*map(str, old.phones)] or [""]
        numbers = {"phone": first, "others": "\n".join(others)}
        editor = self.panels.editor(_FORM, _("Salva"), _fields)
        bodies = (each.value.body for each in self._listed(self.desk.board))
        editor.line("body").offer(sorted(set(filter(None, bodies))))
        values = {key: getattr(old, key) for key in _TEXTS} | {"private": "yes" * old.private}
        editor.begin(subject, name, values | numbers, plan)

    def _erase(self, title: str, erase: Callable[[str], Done[int]], drafts: str) -> None:
        note = _(
            "Nomi e numeri spariscono per sempre, anche dalle altre postazioni. Stampe, file "
            "esportati e rubriche di altre emergenze non cambiano."
        )
        erasing.ask(self, title, erase, [drafts], note)

    def _choose_file(self) -> None:
        def work(path: Path, progress: Progress) -> Imported:
            from app.exchange.contacts import import_contacts

            return import_contacts(self.desk.post, path, progress)

        filters = [f"{_('Rubriche')} (*.vcf *.xlsx *.csv *.txt)"]
        picker.open_file(self, _("Importa"), filters, lambda path: self._take(partial(work, path)))

    def _take(self, work: Callable[[Progress], Imported]) -> None:
        def done(result: Imported) -> None:
            said = _("Contatti importati: {imported}. Già presenti: {skipped}.")
            self.desk.notices.done(said.format(imported=result.imported, skipped=result.skipped))
            if result.warnings:
                self.desk.notices.warn("contacts", " ".join(result.warnings))

        self.desk.job(_("Importazione"), work, done)

    def _export(self, suffix: str) -> None:
        def write(path: Path, progress: Progress) -> Path:
            from app.exchange.contacts import export_contacts

            return export_contacts(self.desk.post, path, progress)

        self.export(_("Rubrica"), suffix, write)
