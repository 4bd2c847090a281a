"""Other posts, their squads and interventions, and dispatches, as rows and as text to read."""

from collections.abc import Mapping

from app.domain import times
from app.domain.board import Board
from app.domain.coordinates import format_point
from app.domain.dispatches import STAGE_NAMES, Dispatch, Stage
from app.domain.interventions import PRIORITY_NAMES, STATE_NAMES, Priority, State
from app.domain.language import _, ngettext
from app.domain.neighbours import Figures, Neighbour, Reach
from app.domain.squads import STATUS_NAMES
from app.ui._board import naming
from app.ui._kit.items import Item
from app.ui._kit.prose import joined, paragraphs

_STAGE_TONES = {
    Stage.SENT: "grey",
    Stage.DELIVERED: "blue",
    Stage.READ: "green",
    Stage.ACCEPTED: "green",
    Stage.DECLINED: "amber",
}


def counts(figures: Figures) -> str:
    return joined(
        ngettext("{n} squadra", "{n} squadre", sum(figures.squads.values())),
        _("{people} unità").format(people=figures.people),
        _("{count} in attesa").format(count=figures.interventions[State.WAITING]),
        _("{count} in corso").format(count=figures.running),
        ngettext("{n} disperso", "{n} dispersi", figures.missing) if figures.missing else "",
    )


def age(post: Neighbour, now: int) -> str:
    if post.is_stale(now):
        return _("Non aggiornato: {age}").format(age=post.age(now))
    return naming.capital(post.age(now))


def freshness(post: Neighbour, now: int) -> str:
    heard = post.heard(now)
    if heard is None:
        return _("Età dei dati ignota: l'orologio di quel posto, o di questo PC, è sbagliato.")
    message = (
        _("DATI NON AGGIORNATI: ultima registrazione {age}, il {time}.")
        if post.is_stale(now)
        else _("Ultima registrazione: {age}, il {time}.")
    )
    return message.format(age=post.age(now), time=times.full_label(heard))


def post_item(key: str, post: Neighbour, now: int) -> Item:
    emergency, stale = post.emergency, post.is_stale(now)
    drill = emergency.exercise and post.reach is Reach.OTHER_KIND
    which = (emergency.codem or emergency.name[:20]) * (post.reach is not Reach.LINKED)
    marks = joined(_("ESERCITAZIONE") * drill, which, _("chiusa") * emergency.closed)
    tone = "amber" if stale else "grey" if emergency.closed else "green"
    return Item(key, emergency.post_name, counts(post.figures), age(post, now), tone, marks)


def post_text(post: Neighbour, now: int) -> str:
    emergency, figures = post.emergency, post.figures
    about = {
        _("Emergenza"): joined(
            _("ESERCITAZIONE") * emergency.exercise, emergency.name, _("chiusa") * emergency.closed
        ),
        _("CODEM"): emergency.codem,
        _("CODEM superiore"): emergency.under,
        _("Responsabile di sala"): emergency.room_lead,
    }
    squads = {_(STATUS_NAMES[status]): count for status, count in figures.squads.items()}
    requests = {_(STATE_NAMES[state]): count for state, count in figures.interventions.items()}
    counted = {
        _("Squadre"): _broken_down(squads),
        _("Unità"): str(figures.people),
        _("Interventi"): _broken_down(requests),
        _("Persone disperse"): str(figures.missing),
    }
    return paragraphs(freshness(post, now), counted, about)


def squad_item(key: str, post: Neighbour, id: str, now: int) -> Item:
    return _of_post(naming.squad_item(post.board, post.board.squads[id], now), key, post, now)


def intervention_item(key: str, post: Neighbour, id: str, now: int) -> Item:
    each = post.board.interventions[id]
    item = _of_post(naming.intervention_item(post.board, each, now), key, post, now)
    if each.open and each.request.priority is Priority.URGENT:
        return item._replace(detail=joined(_("URGENTE"), item.detail))
    return item


def within(post: Neighbour, text: str, now: int) -> str:
    return paragraphs(f"{post.emergency.post_name}. {freshness(post, now)}", text)


def dispatch_item(key: str, dispatch: Dispatch, board: Board, now: int) -> Item:
    """`board` is the recipient's."""
    sent, handed = dispatch.sent, dispatch.sent.handed
    title = (
        _("Da {post}").format(post=sent.sender)
        if dispatch.incoming
        else _("A {post}").format(post=sent.recipient)
    )
    badge, tone = naming.capital(_(STAGE_NAMES[dispatch.stage])), _STAGE_TONES[dispatch.stage]
    waits = dispatch.incoming and dispatch.pending
    if waits:
        badge, tone = _("Da prendere in carico") if handed else _("Da leggere"), "amber"
    request = (handed.number, handed.request.place, handed.request.description) if handed else ()
    detail = joined(_taken_as(dispatch, board), *request, sent.text)
    return Item(key, title, detail, badge, tone, naming.when(sent.time, now), "amber" * waits)


def dispatch_text(dispatch: Dispatch, board: Board) -> str:
    sent, asked = dispatch.sent, {}
    if handed := sent.handed:
        request, caller = handed.request, dispatch.caller
        asked = {
            _("Intervento"): f"{handed.number} ({sent.sender})",
            _("Priorità"): _(PRIORITY_NAMES[request.priority]),
            _("Tipologia"): request.type,
            _("Luogo"): joined(request.address, request.locality, request.comune),
            _("Coordinate"): format_point(request.point) if request.point else "",
            _("Descrizione"): request.description,
            _("Persone coinvolte"): str(request.involved or ""),
            _("Richiedente"): joined(caller.name, caller.phone)
            or _("dati cancellati") * dispatch.erased,
            _("Note"): request.notes,
        }
    delivered, read = dispatch.delivered, dispatch.read
    course = {
        _("Inviato"): _stamp(sent.time, sent.by),
        _("Consegnato"): _stamp(delivered.time) if delivered else _("non ancora"),
        _("Letto"): _stamp(read.time, read.by) if read else _("non ancora"),
    }
    if accepted := dispatch.accepted:
        course[_("Preso in carico")] = _stamp(accepted.time, accepted.by)
        course[_("Adesso")] = _taken_as(dispatch, board)
    if declined := dispatch.declined:
        course[_("Rifiutato")] = _stamp(declined.time, declined.by)
        course[_("Motivo")] = declined.reason
    return paragraphs(sent.text, asked, course)


def _taken_as(dispatch: Dispatch, board: Board) -> str:
    if not dispatch.accepted:
        return ""
    taken = board.interventions.get(dispatch.intervention)
    if taken is None:
        return dispatch.accepted.number
    return f"{taken.number}, {naming.state_name(taken).lower()}"


def _of_post(item: Item, key: str, post: Neighbour, now: int) -> Item:
    """With no alarm: a squad that seems silent may only belong to a post that is out of reach."""
    detail = joined(post.emergency.post_name, item.detail)
    return item._replace(key=key, detail=detail, aside=age(post, now), alert="")


def _stamp(time: int, by: str = "") -> str:
    return joined(times.full_label(time), by)


def _broken_down(parts: Mapping[str, int]) -> str:
    return f"{sum(parts.values())}" + "".join(f"\n  {k}: {n}" for k, n in parts.items() if n)
