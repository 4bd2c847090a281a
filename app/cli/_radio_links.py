"""The `radio` commands that set links up or run them."""

import signal
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click
from msgspec.structs import asdict

from app.cli import _console, _values
from app.cli._parsing import Command, Group, option
from app.cli._radio_values import (
    Spoken,
    layout_option,
    link_options,
    protocol_option,
    signal_cells,
    signal_json,
)
from app.cli._session import Session
from app.cli._values import given
from app.domain import times
from app.domain.errors import Refused
from app.domain.language import N_, _
from app.domain.radio import Heard
from app.domain.signals import Signal
from app.domain.text import fold
from app.radio.settings import LinkSettings
from app.radio.states import LinkState, State

if TYPE_CHECKING:
    from app.radio.service import Service

_LOOK = 0.05
_BACKUP_EVERY = 60
_LISTED = 1000
_seconds = option(
    "--seconds", type=_values.count, metavar="N", help=N_("Si ferma dopo tanti secondi.")
)
Wait = Callable[[float | None, Callable[[], bool]], None]


@contextmanager
def interruptible() -> Iterator[Wait]:
    """Gives a wait, for some seconds or a condition, that Ctrl+C and SIGTERM end in good order."""
    asked: list[int] = []

    def wait(seconds: float | None, is_done: Callable[[], bool]) -> None:
        began = time.monotonic()
        while not (is_done() or asked) and (seconds is None or time.monotonic() - began < seconds):
            time.sleep(_LOOK)

    with ExitStack() as stack:
        if threading.current_thread() is threading.main_thread():
            for each in (signal.SIGINT, signal.SIGTERM):
                before = signal.signal(each, lambda number, _frame: asked.append(number))
                stack.callback(signal.signal, each, before)
        yield wait


@contextmanager
def running(session: Session, *, saved: bool) -> Iterator[tuple["Service", Wait]]:
    from app.radio.service import Service

    service = Service(session.post, lambda: None)
    with interruptible() as wait:
        service.start(saved=saved)
        try:
            session.warn(service.trouble)
            yield service, wait
        finally:
            service.stop()


class _Watch:
    """Tells what a link hears and how it fares, as it happens."""

    def __init__(self, session: Session, service: "Service") -> None:
        self.heard: deque[dict[str, object]] = deque(maxlen=_LISTED)
        self.last: LinkState | None = None
        self.has_opened = False
        self._session, self._service = session, service
        self._line, self._backed_up = 0, time.monotonic()
        self._said: dict[str, str] = {}

    def look(self) -> bool:
        session, service = self._session, self._service
        for state in service.states():
            self.last = state
            self.has_opened |= state.state in (State.UP, State.SILENT)
            self._say("state", f"{state.place}: {state.label}. {state.cause}".strip())
        self._say("record", service.receiver.trouble)
        self._say("file", service.traffic.recorder.ended if service.traffic.recorder else "")
        for line in service.traffic.lines(self._line):
            self._line = line.number
            if line.signal:
                self.heard.append(_timed(line.time, line.signal))
                if not session.as_json:
                    _console.to_output("  ".join(_cells(line.time, line.signal)))
        if time.monotonic() - self._backed_up > _BACKUP_EVERY:
            self._backed_up = time.monotonic()
            session.warn(*session.post.care.back_up_automatically())
        return False

    def _say(self, subject: str, news: str) -> None:
        if news and news != self._said.get(subject):
            _console.to_errors(news)
        self._said[subject] = news


def _timed(time: int, signal: Signal) -> dict[str, object]:
    return {"time": times.iso(time), **signal_json(signal)}


def _cells(time: int, signal: Signal) -> tuple[str, ...]:
    return times.clock_label(time, seconds=True), *signal_cells(signal)


@click.command(
    cls=Command,
    help=N_(
        "Ascolta una radio senza finestra, e registra ciò che arriva. Ctrl+C lo ferma.\n\n"
        "URL: una porta seriale, socket://HOST:PORTA, rfc2217://HOST:PORTA, udp://HOST oppure "
        "rtp://HOST:PORTA?gateway=IP."
    ),
)
@protocol_option
@click.argument("url")
@_seconds
@option("--record", type=_values.path, metavar="FILE", help=N_("Salva anche il traffico grezzo."))
@link_options
@click.pass_obj
def listen(
    session: Session,
    /,
    chosen: Spoken,
    url: str,
    seconds: int | None,
    record: Path | None,
    **more: Any,
) -> None:
    from app.radio._saved import checked

    [link] = checked([LinkSettings(chosen.protocol.upper(), chosen.protocol, url, **given(more))])
    session.board()
    with session.writing():
        with running(session, saved=False) as (service, wait):
            watch, file = _Watch(session, service), record and service.record(record)
            service.add_temporary(link)
            wait(seconds, watch.look)
        watch.look()
        count, last = service.traffic.signals, watch.last
        if service.receiver.trouble:
            raise Refused(service.receiver.trouble)
        if last and last.state is State.DOWN and not (watch.has_opened or count):
            raise Refused(last.cause)
        value = {
            "state": last and last.state,
            "cause": last and last.cause,
            "signals": count,
            "heard": list(watch.heard),
            "recording": file and str(file),
        }
        text = _("Messaggi ricevuti: {n}.").format(n=count)
        session.answer(
            value, f"{text} {_('Salvato in {path}').format(path=file)}" if file else text
        )


@click.command(cls=Command, help=N_("Elenca le porte seriali di questo PC."))
@click.pass_obj
def ports(session: Session) -> None:
    from app.radio._serial import serial_ports

    found = serial_ports()
    text = _console.table([(each.device, each.description) for each in found])
    session.answer([asdict(each) for each in found], text or _("Nessuna porta seriale."))


link = Group("link", help=N_("I collegamenti radio che la finestra apre su questo PC."))


@link.command("add", help=N_("Salva un collegamento, o sostituisce quello con lo stesso nome."))
@click.argument("name")
@protocol_option
@click.argument("url")
@option("--off", is_flag=True, help=N_("Lo salva spento."))
@link_options
@click.pass_obj
def add_link(
    session: Session, /, name: str, chosen: Spoken, url: str, off: bool, **more: Any
) -> None:
    from app.radio._saved import SavedLinks, checked, with_adapter

    saved = SavedLinks(session.post.folder.radio)
    try:
        others = [each for each in saved.load() if fold(each.name) != fold(name)]
    except Refused as unreadable:
        session.warn(str(unreadable))
        others = []
    new = with_adapter(LinkSettings(name, chosen.protocol, url, not off, **given(more)))
    saved.save(links := checked([*others, new]))
    _answer_links(session, links)


@link.command("list", help=N_("Elenca i collegamenti salvati."))
@click.pass_obj
def list_links(session: Session) -> None:
    from app.radio._saved import SavedLinks

    _answer_links(session, SavedLinks(session.post.folder.radio).load())


@link.command("remove", help=N_("Toglie un collegamento."))
@click.argument("name")
@click.pass_obj
def remove_link(session: Session, name: str) -> None:
    from app.radio._saved import SavedLinks

    saved = SavedLinks(session.post.folder.radio)
    links = saved.load()
    others = [each for each in links if fold(each.name) != fold(name)]
    if others == links:
        raise Refused(_("Non c'è un collegamento radio «{name}».").format(name=name[:60]))
    saved.save(others)
    _answer_links(session, others)


def _answer_links(session: Session, links: list[LinkSettings]) -> None:
    rows = [(e.name, e.protocol, e.url, "" if e.enabled else _("Spento")) for e in links]
    text = _console.table(rows) or _("Nessun collegamento radio.")
    session.answer([asdict(each) for each in links], text)


@click.command(
    cls=Command,
    help=N_("Decodifica di nuovo una registrazione. Entra nel diario solo in un'esercitazione."),
)
@click.argument("file", type=_values.path)
@option("--paced", is_flag=True, help=N_("Al ritmo originale, senza i lunghi silenzi."))
@click.pass_obj
def replay(session: Session, file: Path, paced: bool) -> None:
    heard: list[Heard] = []
    with running(session, saved=False) as (service, wait):
        played = service.replay(file, paced=paced, each=heard.append)
        wait(None, lambda: not played.running)
    if trouble := played.trouble or service.receiver.trouble:
        raise Refused(trouble)
    if heard and not played.recorded:
        session.warn(_("Non è un'esercitazione: nulla è entrato nel diario."))
    value = {
        "recorded": bool(played.recorded),
        "heard": [{"link": each.link, **_timed(each.time, each.signal)} for each in heard],
    }
    session.answer(value, _console.table([_cells(each.time, each.signal) for each in heard]))


@click.command(
    cls=Command,
    help=N_("Fa da gateway su questo PC: le squadre dell'esercitazione chiamano da sole."),
)
@protocol_option
@option("--pty", is_flag=True, help=N_("Su una porta seriale finta, invece che in rete."))
@option("--port", type=_values.count, default="0", metavar="N", help=N_("La porta di rete."))
@option("--pause", type=_values.count, metavar="N", help=N_("I secondi tra due chiamate."))
@layout_option
@_seconds
@click.pass_obj
def simulate(
    session: Session,
    /,
    chosen: Spoken,
    port: int,
    pause: int | None,
    seconds: int | None,
    **more: Any,
) -> None:
    from app.radio._drill import Drill
    from app.radio._replay import is_exercise
    from app.radio.simulator import Gateway

    if port and not 1024 <= port <= 60_000:
        raise click.UsageError(_("La porta del simulatore è un numero da 1024 a 60000."))
    if not is_exercise(session.post):
        raise Refused(_("Il simulatore funziona solo in un'esercitazione: aprine una e riprova."))
    if not any(each.card.radios for each in session.board().squads.values()):
        session.warn(_("Nessuna squadra in campo ha una radio nella sua scheda."))
    if not session.post.radio.codes():
        session.warn(_("Senza codici le squadre non inviano stati: usa «radio map»."))
    with interruptible() as wait, ExitStack() as stack:
        try:
            gateway = stack.enter_context(Gateway(chosen.protocol, port=port, **given(more)))
        except OSError as error:
            message = _("Il simulatore non può aprire la sua porta ({cause}).")
            raise Refused(message.format(cause=error.strerror)) from error
        drill = Drill(gateway, session.post, *([] if pause is None else [max(pause, _LOOK)]))
        drill.start()
        stack.callback(drill.stop)
        text = _("Simulatore in ascolto: {url}. Ctrl+C lo ferma.").format(url=gateway.url)
        session.answer({"protocol": chosen.protocol, "url": gateway.url}, text)
        wait(seconds, lambda: False)


COMMANDS: list[click.Command] = [listen, ports, link, replay, simulate]
