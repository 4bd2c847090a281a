"""The table of what each status number means."""

from functools import partial

from app.domain.board import Board
from app.domain.language import _, ngettext
from app.domain.radio_codes import Code, Sense, meaning_name
from app.domain.squads import Status
from app.domain.text import fold
from app.ui._board import naming
from app.ui._board.screen import BoardScreen, View
from app.ui._kit.items import Item
from app.ui._notices import Action
from app.ui._radio import teaching
from app.ui._screen import Shell


class CodesPage(BoardScreen):
    def __init__(self, shell: Shell) -> None:
        self._codes: dict[str, Code] = {}
        empty = _("Nessun codice. Ctrl+N aggiunge il primo, oppure scegline uno tra i messaggi.")
        views = {"all": View(_("Tutti"), lambda _board, _now: list(self._codes), empty)}
        super().__init__(shell, _("Codici"), _("Codice"), views)
        self.view.hide()
        self.others.hide()
        self.desk.changed.connect(self._read)

    def enter(self) -> None:
        self._read()
        super().enter()

    def new(self) -> None:
        teaching.edit_code(self.panels, None)

    def edit(self) -> None:
        teaching.edit_code(self.panels, self._codes[self.selected])

    def matching(self, board: Board, words: str) -> list[str]:
        texts = ((k, f"{k} {_(meaning_name(each.meaning))}") for k, each in self._codes.items())
        return [key for key, text in texts if fold(words) in fold(text)]

    def item(self, board: Board, key: str, now: int) -> Item | None:
        if (code := self._codes.get(key)) is None:
            return None
        meaning = naming.capital(_(meaning_name(code.meaning)))
        return Item(key, code.code, meaning, code.protocol.upper())

    def described(self, board: Board, key: str) -> str:
        meaning = self._codes[key].meaning
        if isinstance(meaning, Status):
            effect = _("Cambia lo stato della squadra, ne azzera il tempo e scrive nel diario.")
        elif meaning is Sense.CALL:
            effect = _("Mette la squadra in coda tra le chiamate.")
        elif meaning is Sense.EMERGENCY:
            effect = _("Fa suonare l'emergenza su ogni postazione.")
        elif meaning is Sense.IGNORE:
            effect = _("Non viene registrato.")
        else:
            effect = _("Vale come contatto della squadra e scrive nel diario.")
        return f"{naming.capital(_(meaning_name(meaning)))}\n\n{effect}"

    def summarised(self, board: Board) -> str:
        return ngettext("{n} codice", "{n} codici", len(self._codes))

    def actions_for(self, key: str) -> list[Action]:
        remove = partial(self._remove, self._codes[key])
        return [Action(_("Modifica"), self.edit), Action(_("Togli"), remove)]

    def other_actions(self) -> list[Action]:
        return []

    def _remove(self, code: Code) -> None:
        """Its row goes at once, and with it the only note of what the number meant."""
        map_code = partial(self.desk.post.radio.map_code, code.code, protocol=code.protocol)
        undo = Action(_("Rimettilo"), partial(self.run, partial(map_code, code.meaning)))
        said = _("Tolto il codice {code}: {meaning}.")
        said = said.format(code=code.code, meaning=_(meaning_name(code.meaning)))
        self.desk.write(partial(map_code, None), lambda _done: self.desk.notices.done(said, undo))

    def _read(self) -> None:
        def show(codes: list[Code]) -> None:
            self._codes = {f"{each.code} {each.protocol}": each for each in codes}
            self.select(
                self.selected if self.selected in self._codes else next(iter(self._codes), "")
            )

        if self.isVisible():
            self.desk.reader.submit(self.desk.post.radio.codes, show, self.desk.report)
