"""The `radio` commands that send: through the window if it holds the links, or else directly."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

import click

from app.cli import _console, _values
from app.cli._parsing import Command, option
from app.cli._radio_links import Wait, interruptible, running
from app.cli._radio_values import signal_cells
from app.cli._session import Session
from app.domain.errors import Refused
from app.domain.language import N_, _
from app.domain.radio import Outgoing
from app.domain.signals import Delivery, Kind, Protocol, Signal
from app.radio._errands import Errand, Receipt, leave, send_errand
from app.radio.states import State

_CONNECTING = 8
_WINDOW_TAKES, _WINDOW_ANSWERS = 8, 60
_CONFIRMING = (Protocol.TETRA, Protocol.MOTOTRBO)
_patience = option(
    "--seconds",
    type=_values.count,
    default="15",
    metavar="N",
    help=N_("Quanto attendere la consegna. Di norma 15."),
)
_Sending = tuple[Callable[[], Receipt], Wait]


@contextmanager
def _sending(session: Session, to: str | None, content: str | int) -> Iterator[_Sending]:
    errand = Errand(session.post.now(), to, content)
    way = _through_the_window if session.post.has_window_elsewhere() else _directly
    with way(session, errand) as sending:
        yield sending


@contextmanager
def _directly(session: Session, errand: Errand) -> Iterator[_Sending]:
    with running(session, saved=True) as (service, wait):
        wait(_CONNECTING, lambda: all(e.state is not State.CONNECTING for e in service.states()))
        id = send_errand(service, errand)
        yield lambda: Receipt(id, *service.delivery(id)), wait


@contextmanager
def _through_the_window(session: Session, errand: Errand) -> Iterator[_Sending]:
    with interruptible() as wait, leave(session.post.folder.radio, errand) as left:
        wait(_WINDOW_TAKES, lambda: left.receipt() is not None)
        if left.withdraw():
            raise Refused(_("La finestra di Campale non risponde: nulla è stato inviato."))
        wait(_WINDOW_ANSWERS, lambda: left.receipt() is not None)
        if (first := left.receipt()) is None:
            raise Refused(_("La finestra di Campale non ha dato l'esito: controlla lì, in Radio."))
        if not first.id:
            raise Refused(first.cause)
        yield lambda: left.receipt() or first, wait


@click.command(cls=Command, help=N_("Invia un testo attraverso i collegamenti salvati."))
@click.argument("text")
@option("--squad", metavar="NAME", help=N_("A questa squadra."))
@option("--all", "to_all", is_flag=True, help=N_("A tutte le squadre in campo."))
@_patience
@click.pass_obj
def send(session: Session, text: str, squad: str | None, to_all: bool, seconds: int) -> int:
    from app.radio._saved import SavedLinks

    def outgoing() -> Outgoing:
        return session.board().radio.texts[text_id]

    if (squad is not None) == to_all:
        raise click.UsageError(_("Scegli tra --squad e --all."))
    session.board()
    ended = {Delivery.DELIVERED, Delivery.FAILED}
    links = SavedLinks(session.post.folder.radio).load()
    if links and not any(each.protocol in _CONFIRMING for each in links):
        ended.add(Delivery.SENT)
    with session.writing():
        with _sending(session, squad, text) as (receipt, wait):
            text_id = receipt().id
            radios = outgoing().sent.radios
            wait(seconds, lambda: all(outgoing().state(each) in ended for each in radios))
        news = outgoing()
        causes = {radio: each.cause for radio, each in news.states.items()}
        return _answer(session, [(each, news.state(each), causes.get(each, "")) for each in radios])


@click.command("send-status", cls=Command, help=N_("Invia un numero di stato a una radio TETRA."))
@click.argument("radio")
@click.argument("status", type=_values.count)
@_patience
@click.pass_obj
def send_status(session: Session, radio: str, status: int, seconds: int) -> int:
    with _sending(session, radio, status) as (receipt, wait):
        wait(seconds, lambda: receipt().delivery is not Delivery.QUEUED)
        last = receipt()
    return _answer(session, [(radio, last.delivery, last.cause)])


def _answer(session: Session, outcomes: list[tuple[str, Delivery, str]]) -> int:
    value = [{"radio": radio, "state": state, "cause": cause} for radio, state, cause in outcomes]
    news = [Signal(Kind.DELIVERY, to, text=cause, delivery=state) for to, state, cause in outcomes]
    session.answer(value, _console.table([signal_cells(each) for each in news]))
    failed = [each for each in news if each.delivery in (Delivery.FAILED, Delivery.QUEUED)]
    session.warn(*(": ".join(signal_cells(each)) for each in failed))
    return int(bool(failed))


COMMANDS: list[click.Command] = [send, send_status]
