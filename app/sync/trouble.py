"""What can go wrong with a link, in the operator's words."""

from enum import StrEnum

from app.domain.chains import Reason
from app.domain.errors import CampaleError
from app.domain.language import N_, _
from app.sync._protocol.messages import Denial


class Outage(StrEnum):
    OFFLINE = "offline"
    CUT = "cut"
    PORTAL = "portal"
    PROXY = "proxy"
    CERTIFICATE = "certificate"
    NO_TOKEN = "no-token"


Trouble = Outage | Denial

_WORDS: dict[str, str] = {
    Outage.OFFLINE: N_("Nessuna risposta: manca la rete, o dall'altra parte è tutto spento."),
    Outage.CUT: N_("Il collegamento si è interrotto a metà. Si riprende da dove era arrivato."),
    Outage.PORTAL: N_(
        "La rete risponde con una sua pagina di accesso. Aprila nel browser e completala."
    ),
    Outage.PROXY: N_("Il proxy di questo PC non lascia passare il collegamento. Controllalo."),
    Outage.CERTIFICATE: N_(
        "Chi risponde non ha il certificato atteso, e non gli è stato inviato nulla. Può essere "
        "la pagina di accesso di un Wi-Fi: prova ad aprire il browser."
    ),
    Outage.NO_TOKEN: N_(
        "Le credenziali non si trovano nel portachiavi del sistema. Sbloccalo e riapri Campale, "
        "oppure chiedi un nuovo invito."
    ),
    Denial.MALFORMED: N_(
        "Le due parti non si capiscono: controlla l'indirizzo, o aggiorna Campale."
    ),
    Denial.NO_CREDENTIALS: N_(
        "Dall'altra parte questo PC non è conosciuto. Serve un nuovo invito o abbinamento."
    ),
    Denial.REVOKED: N_(
        "Questo PC è stato revocato. Il diario funziona, ma da qui non viene più accolto."
    ),
    Denial.FORBIDDEN: N_("Questo posto di comando non ha diritto ai dati richiesti."),
    Denial.INVITATION_UNKNOWN: N_("Questo invito non è riconosciuto. Chiedine uno nuovo."),
    Denial.INVITATION_USED: N_("Questo invito è già stato usato. Chiedine uno nuovo."),
    Denial.INVITATION_EXPIRED: N_("Questo invito è scaduto. Chiedine uno nuovo."),
    Denial.OTHER_POST: N_(
        "Questo PC tiene il diario di un altro posto di comando. Se è lo stesso con un altro "
        "nome, correggi prima il nome."
    ),
    Denial.TOO_LARGE: N_("Il messaggio supera la dimensione ammessa ed è stato rifiutato."),
    Denial.TOO_FAST: N_("Troppe richieste in poco tempo. Si riprova tra poco."),
    Denial.UNAVAILABLE: N_("Dall'altra parte il servizio è fermo. Si riprova tra poco."),
}
_REASONS = {
    Reason.ALTERED: N_("sono alterati o non firmati"),
    Reason.GAP: N_("mancano quelli che li precedono"),
    Reason.UNKNOWN_DEVICE: N_("vengono da un PC che non è tra le postazioni conosciute"),
    Reason.OTHER_POST: N_("appartengono a un altro posto di comando"),
    Reason.REVOKED: N_("vengono da un PC revocato, e sono tenuti a parte"),
}
PASSING = frozenset({Outage.OFFLINE, Outage.CUT, Denial.TOO_FAST, Denial.UNAVAILABLE})
"""Normal in the field: nobody need do anything."""


class LinkFailed(CampaleError):
    def __init__(self, trouble: Trouble) -> None:
        super().__init__(explain(trouble))
        self.trouble = trouble


def trouble_named(name: str) -> Trouble | None:
    known: tuple[Trouble, ...] = (*Outage, *Denial)
    return next((each for each in known if each == name), None)


def explain(trouble: str) -> str:
    return _(_WORDS[trouble])


def why_refused(reason: Reason) -> str:
    """Completes «these events were refused because…»."""
    return _(_REASONS[reason])
