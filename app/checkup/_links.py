"""Trying the radios, the other seats and the server, and the clock against what they say."""

from contextlib import suppress
from functools import partial

from app.domain import times
from app.domain.checkup import Check, Part, Verdict
from app.domain.errors import StorageFailed
from app.domain.language import _
from app.domain.progress import Progress
from app.post import Post
from app.radio._trial import try_links
from app.radio.service import Service as Radios
from app.radio.states import LinkState, State
from app.sync import _links as links
from app.sync._protocol import client
from app.sync.review import unshared
from app.sync.service import LinkStatus, Service
from app.sync.trouble import PASSING, LinkFailed, why_refused

_CLOCK_SLACK = 2 * times.MINUTE


class Links:
    """Ask for the clock last: the others find out what time it is elsewhere."""

    def __init__(self, post: Post, radios: Radios | None, sync: Service | None) -> None:
        self._post, self._radios = post, radios
        self._sync = sync or Service(post, lambda: None)
        self._ahead_of: dict[str, int] = {}

    def radios(self, progress: Progress) -> list[Check]:
        found = try_links(self._post, self._radios, progress)
        if found.clock_ahead is not None:
            self._ahead_of[_("GPS del mezzo")] = found.clock_ahead
        none = Check(Part.RADIO, Verdict.SKIPPED, _("Nessun collegamento radio su questo PC."))
        return [_radio(each) for each in found.links] or [none]

    def seats(self, progress: Progress) -> list[Check]:
        self._sync.refresh()
        status = self._sync.status
        found = [self._exchange(Part.SEAT, each, progress) for each in status.seats]
        if status.listen_error:
            advice = _("In Collegamenti, spegni e riaccendi l'ascolto.")
            found.append(Check(Part.SEAT, Verdict.FAILED, status.listen_error, advice))
        return found or [Check(Part.SEAT, Verdict.SKIPPED, _("Nessun'altra postazione abbinata."))]

    def server(self, progress: Progress) -> Check:
        self._sync.refresh()
        if not (server := self._sync.status.server):
            return Check(Part.SERVER, Verdict.SKIPPED, _("Questo PC non è collegato a un server."))
        found = self._exchange(Part.SERVER, server, progress)
        if found.verdict is not Verdict.FAILED:
            if (theirs := client.server_clock(self._post)) is not None:
                self._ahead_of[_("server")] = self._post.now() - theirs
            if warning := unshared(self._post):
                return Check(Part.SERVER, Verdict.WARNING, found.detail, warning)
        return found

    def clock(self) -> Check:
        result, now = partial(Check, Part.CLOCK), times.full_label(self._post.now())
        advice = _("Correggi data e ora nelle impostazioni del sistema.")
        wrong = {name: ms for name, ms in self._ahead_of.items() if abs(ms) > _CLOCK_SLACK}
        if wrong:
            if len(wrong) < len(self._ahead_of):
                advice = _("GPS e server non concordano: confrontali con un altro orologio.")
            return result(Verdict.FAILED, " ".join(map(_difference, wrong, wrong.values())), advice)
        with suppress(StorageFailed):  # The store's own check speaks of that.
            if warning := self._post.clock_warning():
                if not self._ahead_of:
                    return result(Verdict.FAILED, warning, advice)
                advice = _("Ora è giusto: controlla gli orari delle ultime voci.")
                return result(Verdict.WARNING, warning, advice)
        if self._ahead_of:
            detail = _("Segna {now}, in accordo con: {others}.")
            return result(Verdict.PASSED, detail.format(now=now, others=", ".join(self._ahead_of)))
        detail = _("Segna {now}. Senza GPS né server, confrontalo tu con un altro orologio.")
        return result(Verdict.PASSED, detail.format(now=now))

    def _exchange(self, part: Part, link: LinkStatus, progress: Progress) -> Check:
        result = partial(Check, part, subject=link.label if part is Part.SEAT else "")
        try:
            outcome = self._sync.sync_link(link.link, progress)
        except LinkFailed as failure:
            advice = (
                _("Controlla la rete, e che dall'altra parte Campale sia in funzione.")
                if failure.trouble in PASSING
                else _("Finché non è risolto, scambia i dati con una chiavetta.")
            )
            return result(Verdict.FAILED, str(failure), advice)
        if outcome is None:
            if link.connected:
                return result(Verdict.PASSED, _("È collegata in questo momento."))
            detail = _("Da qui non ha un indirizzo: esegui il collaudo su quella postazione.")
            return result(Verdict.SKIPPED, detail)
        memory = links.memory(self._post, link.link)
        if refused := [*memory.refused_there.values(), *memory.refused_here.values()]:
            detail = _("Risponde, ma alcuni eventi sono rifiutati: {why}.")
            why = "; ".join(sorted({why_refused(each.reason) for each in refused}))
            return result(Verdict.WARNING, detail.format(why=why), _("Guarda in Collegamenti."))
        detail = _("Scambio riuscito. Eventi inviati: {sent}, ricevuti: {received}.")
        return result(Verdict.PASSED, detail.format(sent=outcome.sent, received=outcome.received))


def _radio(link: LinkState) -> Check:
    result = partial(Check, Part.RADIO, subject=link.name)
    if link.state is State.OFF:
        return result(Verdict.SKIPPED, _("È spento nelle impostazioni."))
    if link.state is not State.UP:
        advice = _("Il collegamento si prova e si imposta nella pagina Radio.")
        return result(Verdict.FAILED, link.cause or f"{link.label}.", advice)
    if not link.proven:
        detail = _("{place} è aperto, ma non si è sentita nessuna radio.").format(place=link.place)
        advice = _("Con la finestra aperta fai una chiamata di prova, poi ripeti le prove.")
        return result(Verdict.WARNING, f"{detail} {link.cause}".strip(), advice)
    detail = _("La radio risponde su {place}.").format(place=link.place)
    return result(Verdict.WARNING if link.cause else Verdict.PASSED, detail, link.cause)


def _difference(other: str, ahead: int) -> str:
    message = (
        _("Il PC è avanti di {n} minuti rispetto al {other}.")
        if ahead > 0
        else _("Il PC è indietro di {n} minuti rispetto al {other}.")
    )
    return message.format(n=round(abs(ahead) / times.MINUTE), other=other)
