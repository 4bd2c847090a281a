"""Every shortcut. The list under F1 is this table."""

from collections.abc import Callable
from enum import Enum
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QApplication, QWidget

from app.domain.language import N_, _


class Key(Enum):
    WRITE = ("F2", N_("Scrivi nel diario, da qualsiasi schermata"))
    RECORD = ("Return", N_("Registra la voce"))
    NEW_LINE = ("Shift+Return", N_("Vai a capo"))
    TIME = ("Alt+O", N_("Orario: 1430, 14.30, ieri 23:50"))
    FUNCTION = ("Alt+F", N_("Funzione"))
    KIND = ("Alt+T", N_("Tipo di voce"))
    SOURCE = ("Alt+N", N_("Fonte"))
    ATTACH = ("Alt+A", N_("Allega un file; puoi anche trascinarlo o incollarlo"))
    MORE = ("Alt+D", N_("Destinatario, chi ha deciso, note"))
    MARK = ("Alt+S", N_("La voce che stai scrivendo è da seguire"))

    LIST = ("F3", N_("Vai all'elenco; Invio apre la riga scelta"))
    SEARCH = ("Ctrl+F", N_("Cerca"))
    FILTER = ("Ctrl+L", N_("Filtri"))
    CORRECT = ("Ctrl+R", N_("Rettifica la voce scelta, o l'ultima"))
    STRIKE = ("Ctrl+K", N_("Annulla la voce scelta, o l'ultima"))
    ACTIVITY = ("Ctrl+B", N_("Crea un'attività dalla voce scelta, o dall'ultima"))
    FOLLOW = ("Ctrl+D", N_("Segna la voce scelta come da seguire, o come risolta"))

    STATUS = ("F4", N_("Stato di una squadra: F4, la sua lettera, il numero dello stato"))
    COMMAND = ("/", N_("Nella barra, come /socc2 sul posto; Tab completa"))
    REQUEST = ("F7", N_("Nuova richiesta di intervento"))
    CALL = ("F5", N_("Rispondi alla chiamata radio: apre una voce con la fonte già scritta"))
    MAYDAY = ("F12", N_("Prendi in carico la chiamata di emergenza"))
    TEXT = ("Ctrl+E", N_("Invia un testo via radio"))
    ALARM = ("F8", N_("Apri l'allarme: la squadra, o chi è in zona rossa"))
    NEW = ("Ctrl+N", N_("Nuova squadra, richiesta, persona o messaggio, secondo la schermata"))
    EDIT = ("Ctrl+M", N_("Modifica la scheda scelta"))
    ASSIGN = ("Ctrl+G", N_("Assegna una squadra all'intervento scelto"))
    CONCLUDE = ("Ctrl+U", N_("Concludi l'intervento, l'attività o la riunione scelta"))
    INBOX = ("F9", N_("Apri ciò che è arrivato da un altro posto"))
    ANSWER = ("Ctrl+I", N_("Conferma la lettura, o prendi in carico l'intervento ricevuto"))
    HAND = ("Ctrl+J", N_("Affida un intervento a un altro posto"))
    OTHERS = ("F10", N_("Altre azioni: appello, importa, esporta, stampa"))

    HANDOVER = ("Ctrl+T", N_("Cambio turno"))
    OPERATOR = ("Ctrl+O", N_("Cambia l'operatore alla postazione"))
    PRINT = ("Ctrl+P", N_("Stampa"))
    SAVE = ("Ctrl+S", N_("Nell'anteprima di stampa, salva il PDF"))
    CONFIRM = ("Ctrl+Return; Ctrl+Enter", N_("Conferma il modulo su cui ti trovi"))
    BACK = ("Esc", N_("Chiudi il pannello o la ricerca, torna al diario"))

    DIARIO = ("Ctrl+1", N_("Diario"))
    INTERVENTIONS = ("Ctrl+2", N_("Interventi"))
    SQUADS = ("Ctrl+3", N_("Squadre"))
    PEOPLE = ("Ctrl+4", N_("Persone"))
    SHEETS = ("Ctrl+5", N_("Fogli"))
    EMERGENCY = ("Ctrl+6", N_("Emergenza"))
    STAFF = ("Ctrl+7", N_("Incarichi"))
    SYSTEM = ("Ctrl+8", N_("Sistema"))
    POSTS = ("Ctrl+9", N_("Posti"))
    LINKS = ("Ctrl+0", N_("Collegamenti: server, altre postazioni, chiavetta"))
    MAP = ("Ctrl+Shift+M", N_("Mappa"))
    SITUATION = ("Ctrl+Shift+S", N_("Situazione"))
    PROCEDURES = ("Ctrl+Shift+P", N_("Procedure"))
    PAPERS = ("Ctrl+Shift+A", N_("Agenda, attività e rubrica"))
    RADIO = ("Ctrl+Shift+R", N_("Radio"))
    ALERTS = ("Ctrl+Shift+C", N_("Messaggi CAP di altre sale"))
    MOBILISATION = ("Ctrl+Shift+B", N_("Mobilitazione: prontezza, richieste, Bottone Rosso"))
    CHECKUP = ("Ctrl+Shift+K", N_("Collaudo settimanale e file di diagnostica"))
    PAGE = ("Ctrl+Tab", N_("Passa alla pagina successiva della schermata"))
    WALL = ("F11", N_("Apri o chiudi lo schermo a parete"))
    NOTICE = ("F6", N_("Vai all'avviso in alto"))
    LARGER = ("Ctrl++; Ctrl+=", N_("Testo più grande"))
    SMALLER = ("Ctrl+-", N_("Testo più piccolo"))
    THEME = ("Ctrl+Shift+N", N_("Tema diurno o notturno"))
    HELP = ("F1", N_("Questo elenco e la guida"))

    LOCATE = ("Ctrl+Shift+V", N_("Mostra in mappa l'intervento o la squadra scelti"))
    FIT = ("Home", N_("Inquadra tutto; frecce, + e - muovono, Invio sceglie sotto il mirino"))
    MEASURE = ("Ctrl+Shift+D", N_("Misura una distanza"))
    AREAS = ("Ctrl+Shift+L", N_("Zone e siti: disegna, importa, esporta"))

    STEP_DONE = ("Space", N_("Il passo scelto è fatto; Invio chiede anche orario e nota"))
    STEP_SKIP = ("S", N_("Salta il passo scelto, con un motivo"))
    STEP_BACK = ("T", N_("Togli il segno dal passo scelto"))
    PHASE = ("F", N_("Cambia fase"))
    ROLES = ("P", N_("Persone nei ruoli; i numeri mostrano un ruolo solo, 0 tutti"))
    REMOVE_ROW = ("Del", N_("Togli la riga scelta da un elenco"))

    ZONE = ("Ctrl+Shift+I", N_("Ingressi in zona rossa; lì Ctrl+N ne registra uno"))
    ZONE_OUT = ("U", N_("La persona scelta esce"))
    ZONE_GROUP_OUT = ("G", N_("Esce con tutto il gruppo con cui è entrata"))
    ZONE_EXTEND = ("R", N_("Proroga il suo tempo, con un motivo"))
    ZONE_UNDO = ("A", N_("Annulla il suo ultimo ingresso, uscita o proroga"))

    @property
    def sequences(self) -> list[QKeySequence]:
        return QKeySequence.listFromString(self.value[0])

    @property
    def label(self) -> str:
        said = self.sequences[0].toString(QKeySequence.SequenceFormat.NativeText)
        return said.replace("Shift", _("Maiusc")).replace("Return", _("Invio"))

    @property
    def purpose(self) -> str:
        return self.value[1]

    def bind(self, widget: QWidget, action: Callable[[], object], *, inside: bool = False) -> None:
        """The key works while `widget` shows or, with `inside`, while it has the focus."""
        shortcut = QShortcut(widget)
        shortcut.setKeys(self.sequences)
        shortcut.setAutoRepeat(False)
        if inside:
            shortcut.setContext(Qt.ShortcutContext.WidgetWithChildrenShortcut)
        shortcut.activated.connect(partial(_act, self, action))


def _act(key: Key, action: Callable[[], object]) -> None:
    # A list of completions left open would take the next key for its own field.
    if popup := QApplication.activePopupWidget():
        popup.close()
        if key is Key.BACK:
            return
    action()
